"""Each subgroup's own value set, with intervals on the differences."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from app.analysis.sample.filters import MOST_GROUPS, group_name, groups, matching
from app.analysis.sample.weighting import Sample
from app.errors import InputError, TooLittleData
from app.health.instrument import state_code
from app.health.states import Floats, example_states, sum_terms
from app.health.value_set import ValueSet
from app.methods.bootstrap import interval

Members = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class SubgroupFits:
    column: str
    whole: ValueSet
    """The set of all the people."""
    members: Mapping[str, Members]
    sets: Mapping[str, ValueSet]
    unfitted: Mapping[str, str]
    """Why a subgroup has no set."""
    differences: Mapping[tuple[str, str], Floats]
    """The second subgroup minus the first, (key states + P, 3): the estimate and its interval."""

    @property
    def comparable(self) -> bool:
        return len(self.sets) >= 2


def members_by_group(sample: Sample) -> dict[str, Members]:
    if not (column := sample.options.by):
        return {}
    found = {
        group_name(filters): matching(sample.people, filters) for filters in groups(sample.people, column)
    }
    if not found and len(sample.people.distinct(column)[0]) > 1:
        raise InputError(f"by: {column} has more than {MOST_GROUPS} different values")
    return {name: members for name, members in found.items() if members.any()}


def fit_subgroups(
    sample: Sample, whole: ValueSet, fit: Callable[[Members, int], ValueSet]
) -> SubgroupFits | None:
    """None unless subgroups were asked for. `fit` gives the set of some of the people, from a seed."""
    if not (column := sample.options.by):
        return None
    members = members_by_group(sample)
    sets = {}
    unfitted = {}
    for number, (name, who) in enumerate(members.items(), start=1):
        try:
            sets[name] = replace(fit(who, sample.options.seed + number), name=f"{name} ({who.sum():,})")
        except TooLittleData as reason:
            unfitted[name] = str(reason)
    differences = {
        (a, b): set_difference(sets[b], sets[a], independent=not (members[a] & members[b]).any())
        for a, b in combinations(sets, 2)
    }
    return SubgroupFits(column, whole, members, sets, unfitted, differences)


def compared_values(value_set: ValueSet, coefficients: Floats) -> Floats:
    """(..., key states + P): the values of the key states, then the coefficients."""
    counts = value_set.instrument.level_counts
    return np.concatenate(
        [1 + sum_terms(counts, coefficients, example_states(counts)), coefficients], axis=-1
    )


def compared_rows(value_set: ValueSet) -> list[tuple[int, str]]:
    """Places in `compared_values`, with their names. On a latent scale, states have no values to show."""
    states = [state_code(state) for state in example_states(value_set.instrument.level_counts)]
    rows = list(enumerate([*states, *value_set.instrument.parameters]))
    return rows if value_set.anchored else rows[len(states) :]


def set_difference(first: ValueSet, second: ValueSet, independent: bool) -> Floats:
    """The first minus the second, (key states + P, 3): the estimate and its 95% interval.

    The draws are subtracted in order, so there is an interval only if they are `independent`.
    """
    estimate = compared_values(first, first.coefficients) - compared_values(second, second.coefficients)
    if not independent or first.draws is None or second.draws is None:
        return np.column_stack([estimate, np.full((len(estimate), 2), np.nan)])
    draws = compared_values(first, first.draws) - compared_values(second, second.draws)
    return np.column_stack([estimate, *interval(draws)])
