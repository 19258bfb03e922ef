"""Arms are asked different questions on purpose, so a set that pools them must say so."""

from collections.abc import Sequence
from dataclasses import replace

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Result
from app.analysis.sample.cells import given_cells
from app.analysis.sample.filters import MOST_GROUPS
from app.tables.table import Table

POOLED_ARMS = Topic("pooled-arms", Weight.MISLEADING)
"""The set mixes the answers of several arms, which are groups that were asked different questions on purpose.
If the questions change the answers, the set describes none of the arms.

Look at each arm's own set, and report the pooled one only with your reason for pooling."""
POOLS = "This set pools the arms"


def arms_in(*tables: Table) -> list[str]:
    """The values of their columns `arm`."""
    arms: set[str] = set()
    for table in tables:
        if "arm" in table:
            labels = table.labels_of("arm")
            arms.update(labels.get(cell, cell) for cell in given_cells(table, "arm"))
    return sorted(arms)


def _named(arms: Sequence[str]) -> str:
    named = ", ".join(f"‘{arm}’" for arm in arms[:MOST_GROUPS])
    return f"{named} and more" if len(arms) > MOST_GROUPS else named


def _warnings(arms: Sequence[str]) -> list[str]:
    text = (
        f"{POOLS} {_named(arms)}, which may value health differently. For an arm's own set, "
        "keep only that arm, or ask for subgroups by arm."
    )
    return [POOLED_ARMS.warning(text)] if len(arms) > 1 else []


def pooled_arms(*tables: Table) -> list[str]:
    """A warning, if the tables hold several arms between them."""
    return _warnings(arms_in(*tables))


def with_pooled_arms(result: Result, arms: Sequence[str]) -> Result:
    """Says so in the warnings and in the methods paragraph, if there are several."""
    if len(arms) < 2:
        return result
    methods = f"{result.methods} The answers of the arms {_named(arms)} were pooled.".strip()
    return replace(result, warnings=[*result.warnings, *_warnings(arms)], methods=methods)
