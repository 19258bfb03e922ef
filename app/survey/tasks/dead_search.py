"""OPUF's search for dead, on a given latent value set instead of the person's own."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Literal

from pydantic import Field

from app.health.instrument import Instrument
from app.health.library import published_value_set
from app.methods.opuf_search import Ranking, even_ladder
from app.model import Setting
from app.survey.context import Context
from app.survey.questions import Code
from app.survey.task import Task
from app.survey.tasks.position_of_dead import SearchForDead
from app.tables.reader import read_table
from app.tables.source import Source
from app.tables.value_sets import COLUMNS, read_value_set


def _row(line: str) -> str:
    """A parameter and its estimate, without any further figures. A comma may separate, or mark decimals."""
    line = re.sub(r"^([^\s,]+\s+[-−+]?\d+),(?=\d+(?:\s|$))", r"\1.", line)
    return "\t".join(line.replace(",", " ", 1).split()[:2])


@lru_cache(maxsize=16)
def _coefficients(instrument: Instrument, published: str, lines: tuple[str, ...]) -> tuple[float, ...]:
    if published:
        return tuple(published_value_set(published).on(instrument).additive_coefficients().tolist())
    if "parameter" not in lines[0].casefold():
        lines = ("parameter\testimate", *map(_row, lines))
    table = read_table(Source("coefficients", "\n".join(lines).encode()), COLUMNS)
    return tuple(read_value_set(table, instrument).coefficients.tolist())


class DeadSearch(SearchForDead):
    """Search for dead on a latent set

    Finds where each person puts being dead among states that a given value set orders.
    """

    type: Literal["dead_search"] = "dead_search"

    value_set: Annotated[str, Field(title="Published value set"), Setting(picks="published_sets")] = ""
    """A published set that orders the states."""
    coefficients: Annotated[tuple[Code, ...], Field(title="Coefficients of your own", max_length=250)] = ()
    """Or paste a value-set file here, or lines such as `MOB2, -3.22`."""

    def check(self, instrument: Instrument, earlier: Sequence[Task]) -> None:
        if bool(self.value_set) == bool(self.coefficients):
            raise ValueError("it needs either a value_set or coefficients")
        if sum(_coefficients(instrument, self.value_set, self.coefficients)) >= 0:
            raise ValueError("the coefficients are decrements, so they must be negative")

    def ranking(self, context: Context) -> Ranking:
        coefficients = _coefficients(context.instrument, self.value_set, self.coefficients)
        return even_ladder(context.instrument.level_counts, coefficients, context.seed)
