"""What a design search is asked for."""

from itertools import combinations
from math import comb, prod
from typing import Annotated

import numpy as np
from pydantic import Field

from app.errors import InputError
from app.health.instrument import Instrument
from app.methods.comparisons import parameter_names
from app.methods.design import Kind
from app.model import Frozen, Seed

MOST_TASKS = 3000
MOST_PARAMETERS = 122

Years = Annotated[float, Field(gt=0, le=100)]


class DesignSettings(Frozen):
    blocks: Annotated[int, Field(ge=1, le=200)] = 10
    """Each participant answers one block."""
    tasks: Annotated[int, Field(ge=1, le=100)] = 15
    """Tasks in each block."""
    overlap: Annotated[int, Field(ge=0)] = 2
    """How many dimensions are the same in A and B."""
    durations: Annotated[tuple[Years, ...], Field(min_length=2, max_length=60)] = (0.25, 0.5, *range(1, 16))
    """In years."""
    spread_years: bool = True
    """Each block spreads A's duration evenly over those of a year or more. Else it tends to the longest."""
    severe_share: Annotated[float, Field(ge=0, le=1)] = 0
    """The share of tasks whose states have only each dimension's two worst levels."""
    effort: Annotated[float, Field(gt=0, le=20)] = 1
    """Multiplies the length of the search."""
    seed: Seed = 0

    @property
    def severe_tasks(self) -> int:
        return round(self.severe_share * self.tasks)

    def check(self, instrument: Instrument, kind: Kind) -> None:
        dims, total = len(instrument.dimensions), self.blocks * self.tasks
        parameters = len(parameter_names(instrument, kind != "pairs"))
        if total > MOST_TASKS or parameters > MOST_PARAMETERS:
            raise InputError(f"a search takes at most {MOST_TASKS:,} tasks and {MOST_PARAMETERS} parameters")
        if dims - self.overlap < 2:
            raise InputError(
                f"overlap: with {self.overlap} of {dims} dimensions the same, one state always dominates; "
                f"use at most {dims - 2}"
            )
        if (answers := total * (2 if kind == "triplets" else 1)) < parameters:
            raise InputError(
                f"{answers} different choices cannot identify {parameters} parameters; add tasks"
            )
        if kind != "pairs" and len(set(self.durations)) < 3:
            raise InputError("durations: at least three different ones are needed to estimate discounting")
        for counts, needed in (
            (instrument.level_counts, total),
            ((2,) * dims, self.blocks * self.severe_tasks),
        ):
            if (pairs := _pair_count(counts, self.overlap)) < needed:
                raise InputError(
                    f"only {pairs:,} different pairs fit these settings, and {needed:,} are needed; "
                    "use fewer tasks, blocks or severe pairs, or change the overlap"
                )

    def main_durations(self, kind: Kind) -> list[int]:
        """Each task's first duration, as a place among the sorted durations."""
        values = np.unique(self.durations)
        places = np.arange(int(kind == "triplets"), len(values))
        places = places[values[places] >= 1] if (values[places] >= 1).sum() > 1 else places
        return places[np.linspace(len(places) - 1, 0, self.tasks).round().astype(int)][::-1].tolist()  # type: ignore[no-any-return]


def _pair_count(counts: tuple[int, ...], overlap: int) -> int:
    """Unordered pairs in which neither state dominates. Counting stops once there are plenty."""
    total = 0
    for same in combinations(range(len(counts)), overlap):
        ways = prod(count if d in same else comb(count, 2) for d, count in enumerate(counts))
        total += ways * (2 ** (len(counts) - overlap - 1) - 1)
        if total > MOST_TASKS:
            break
    return total
