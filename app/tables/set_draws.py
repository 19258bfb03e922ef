"""A file of draws that is given beside a value set, and that must be that set's own."""

from dataclasses import replace

import numpy as np

from app.health.states import Floats
from app.health.value_set import ValueSet
from app.methods.common_step import MARK, rests_on_prior
from app.methods.draw_checks import evenly_spaced, furthest, of_another_set
from app.tables.state_sheets import read_draws
from app.tables.table import Table

ADVICE = "Give the draws that were written with this set, or none."


def furthest_text(value_set: ValueSet, draws: Floats) -> str:
    place = furthest(value_set, draws)
    low, high = np.percentile(draws[:, place], [2.5, 97.5])
    return (
        f"{value_set.instrument.parameters[place]} is {value_set.coefficients[place]:z,.3f} in the set, and "
        f"{low:z,.3f} to {high:z,.3f} in 95% of the draws"
    )


def with_draws_from(table: Table, value_set: ValueSet) -> ValueSet:
    draws = read_draws(table, value_set.instrument)
    # The draws of a set that rests on a prior are never used, so they can do no harm.
    if not rests_on_prior(value_set):
        _refuse_foreign(table, value_set, draws)
    return replace(value_set, draws=draws)


def _refuse_foreign(table: Table, value_set: ValueSet, draws: Floats) -> None:
    if not len(draws):
        raise table.error(f"there are no draws. {ADVICE}")
    is_marked = "warning" in table and any(MARK in cell for cell in table.cells("warning"))
    if is_marked or evenly_spaced(draws):
        raise table.error(
            "these rows span the range of a set from Drop-Down answers alone, and give no 95% intervals. "
            f"If '{value_set.name}' is that set, use its file as it was written, with the column warning. "
            "If not, give its own draws, or none."
        )
    foreign = f"these are not draws of '{value_set.name}'"
    for dimension in value_set.instrument.dimensions:
        name = f"{dimension.id}{len(dimension.levels) + 1}"
        if name in table and name not in value_set.instrument.parameters:
            raise table.error(f"{foreign}, which has no level {name}. {ADVICE}")
    if of_another_set(value_set, draws):
        raise table.error(f"{foreign}: {furthest_text(value_set, draws)}. {ADVICE}")
