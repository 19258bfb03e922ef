"""The analyses that run on a table, whether it is a study's or a user's own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from app.analysis.choices import LogitOptions, logit_result
from app.analysis.opuf import OpufOptions, opuf_result
from app.analysis.result import Result
from app.model import Frozen
from app.tables import choices, opuf
from app.tables.table import Table


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    columns: tuple[str, ...]
    options: type[Frozen]
    run: Callable[[Table, Any, Any], Result]
    """Takes the table, the instrument and the options."""
    steps: tuple[str, ...] = ()
    """The task types whose answers it analyses."""


METHODS = {
    method.name: method
    for method in (
        Method("opuf", "OPUF", opuf.COLUMNS, OpufOptions, opuf_result, ("position_of_dead",)),
        Method(
            "triplets",
            "Split triplets",
            choices.TRIPLET_COLUMNS,
            LogitOptions,
            partial(logit_result, triplets=True),
            ("triplets",),
        ),
        Method(
            "pairs",
            "Pairs",
            choices.PAIR_COLUMNS,
            LogitOptions,
            partial(logit_result, triplets=False),
            ("pairs",),
        ),
    )
}
