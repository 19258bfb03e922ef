"""What was said of a value set is said again of whatever is made from it."""

from collections.abc import Iterable
from dataclasses import replace

from app.analysis.report.cautions import Carried, Topic, Weight, caution_of, notice_of
from app.analysis.report.result import Result
from app.health.notices import ASSUMPTION, Notice
from app.health.value_set import ValueSet

POPULATION = "The sample is taken to represent the population."

SIMULATED = Topic("simulated", Weight.MISLEADING)
"""The value set was fitted to answers that a computer made up. It says nothing about what real people prefer.

Use it only to try things out, and call it simulated wherever you show it."""


def with_simulated(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    text = "This set comes from simulated people. Use it only to try things out."
    return (notice_of(SIMULATED.warning(text)), *(one for one in notices if one.topic != SIMULATED.key))


def carrying(result: Result, value_set: ValueSet, source: str = "") -> Result:
    """`source` opens each warning, where it would not be clear what ‘this set’ is."""
    opening = f"{source}: " if source else ""
    cautions = [caution_of(one) for one in value_set.notices if one.weight != ASSUMPTION]
    warnings = [Carried(opening + one, one.topic) for one in cautions if one not in result.warnings]
    assumptions = [one.text for one in value_set.notices if one.weight == ASSUMPTION]
    return replace(
        result,
        warnings=[*result.warnings, *warnings],
        assumptions=list(dict.fromkeys([*result.assumptions, *assumptions])),
    )


def with_population(result: Result) -> Result:
    """Without survey weights, nothing has made the sample resemble anyone else."""
    is_said = any(POPULATION[:-1] in assumption for assumption in result.assumptions)
    if result.value_set is None or result.data.get("weighting") or is_said:
        return result
    return replace(result, assumptions=[*result.assumptions, POPULATION])
