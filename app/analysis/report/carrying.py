"""What was said of a value set is said again of whatever is made from it."""

from collections.abc import Iterable
from dataclasses import replace

from app.analysis.report.cautions import FROM_SIMULATED, SIMULATED, Carried, caution_of, notice_of
from app.analysis.report.result import Result
from app.health.notices import ASSUMPTION, Notice
from app.health.value_set import ValueSet
from app.tables.table import Table

POPULATION = "The sample is taken to represent the population."


def with_simulated(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return (notice_of(FROM_SIMULATED), *(one for one in notices if one.topic != SIMULATED.key))


def is_simulated(table: Table) -> bool:
    """A study's downloads say so in one column, and the examples in another."""
    marks = {"simulated": "1", "source": "simulated"}
    return any(column in table and mark in table.cells(column) for column, mark in marks.items())


def with_origin(result: Result, tables: Iterable[Table]) -> Result:
    """A set from simulated answers says so wherever it goes, since a file's name is easily lost."""
    return replace(result, simulated=True) if result.value_set and any(map(is_simulated, tables)) else result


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
