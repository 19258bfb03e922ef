"""The OPUF fit of a table in the OPUF layout, whether a study's or a user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Annotated

import numpy as np
from pydantic import Field

from app.analysis.models.opuf.distances import Distances, fit_distances
from app.analysis.sample.filters import numeric
from app.analysis.sample.subgroup_fits import Members, SubgroupFits, fit_subgroups, members_by_group
from app.analysis.sample.weighting import Sample, SampleOptions
from app.errors import TooLittleData
from app.health.instrument import Instrument, State
from app.health.states import Floats, example_states, sum_terms
from app.health.value_set import ValueSet
from app.methods.opuf_group import (
    EXCLUSIONS,
    Aggregate,
    Answers,
    PersonalSets,
    group_set,
    influence,
    personal_sets,
    weighted_medians,
)
from app.methods.opuf_search import DISTANCES
from app.tables.opuf import instrument_from_columns, read_opuf
from app.tables.table import Table

_HITS = [f"validation_{n}_hit" for n in range(1, len(DISTANCES) + 1)]


class OpufOptions(SampleOptions):
    aggregate: Aggregate = "mean"
    """The mean or median of the personal sets, the mean scaled set times the mean range, or the median
    rescaled to the median person's worst state."""
    floor: Annotated[float, Field(le=0)] | None = None
    """Rescale each set whose worst state lies below this value, such as -1, to end there."""
    resamples: Annotated[int, Field(ge=0, le=100_000)] = 10_000
    """Bootstrap resamples of the people."""


@dataclass(frozen=True, eq=False)
class ConsistencyChecks:
    """Answers that do not enter the value set. Each is None if the table lacks its columns."""

    ranks: Floats | None = None
    """(n, D) ranks of the dimensions."""
    hits: Floats | None = None
    """(n, 3): 1 where a validation choice was as predicted."""
    distances: Floats | None = None
    """(n, 3) distances between the two states of a validation choice."""

    @property
    def scored(self) -> bool:
        """Whether any validation choice counts as a hit or a miss."""
        return self.hits is not None and not np.isnan(self.hits).all()


@dataclass(frozen=True, eq=False)
class OpufFit:
    """What the group's set does not depend on is computed on first use, and kept."""

    options: OpufOptions
    answers: Answers
    everyone: PersonalSets
    """One per row of the table, before any floor."""
    used: PersonalSets
    sample: Sample
    value_set: ValueSet
    checks: ConsistencyChecks = ConsistencyChecks()
    notes: Sequence[str] = ()
    """What was assumed in reading the table."""

    @property
    def weights(self) -> Floats:
        """Of those used."""
        return self.sample.weights

    @property
    def compared_floor(self) -> float:
        """The floor of the floored mean in `by_aggregate`."""
        return -1 if self.options.floor is None else self.options.floor

    @cached_property
    def by_aggregate(self) -> Mapping[str, ValueSet]:
        """The group's set under three ways to combine people, without intervals."""
        unfloored = self.everyone.select(self.everyone.usable)
        return {
            "mean": group_set(unfloored, self.weights),
            "floored_mean": group_set(unfloored.floored(self.compared_floor), self.weights),
            "median": group_set(unfloored, self.weights, "median"),
        }

    @cached_property
    def rescaled_median(self) -> ValueSet:
        """Of the sets as used, without intervals."""
        return group_set(self.used, self.weights, "rescaled_median")

    @cached_property
    def median_values(self) -> Mapping[State, float]:
        """The weighted median of people's own values of each key state. No additive set need give these."""
        counts = self.value_set.instrument.level_counts
        states = example_states(counts)
        values = 1 + sum_terms(counts, self.used.coefficients, states)  # (n, states)
        return dict(zip(states, weighted_medians(values)(self.weights[None])[0].tolist(), strict=True))

    @cached_property
    def quantiles(self) -> Floats:
        """(P, 5): the minimum, quartiles and maximum of the personal coefficients, unweighted."""
        return np.percentile(self.used.coefficients, [0, 25, 50, 75, 100], axis=0).T

    @property
    def flagged(self) -> dict[str, int]:
        """How many of those used gave doubtful answers."""
        return {
            "disordered_ratings": int(self.used.disordered.sum()),
            "zero_range": int((self.used.ranges == 0).sum()),
        }

    @cached_property
    def influences(self) -> Floats | None:
        """How far each person used moves the group's worst state. None for a median or a single person."""
        if len(self.weights) == 1 or self.options.aggregate in ("median", "rescaled_median"):
            return None
        return influence(self.used, self.weights)

    @cached_property
    def distances(self) -> Distances | None:
        members = members_by_group(self.sample)
        return fit_distances(self.value_set, self.used.coefficients, members, self.options.seed)

    @cached_property
    def subgroups(self) -> SubgroupFits | None:
        def of_subgroup(who: Members, seed: int) -> ValueSet:
            options = self.options
            return group_set(
                self.used.select(who), self.weights[who], options.aggregate, options.resamples, seed
            )

        return fit_subgroups(self.sample, self.value_set, of_subgroup)


def fit_opuf(table: Table, instrument: Instrument | None, options: OpufOptions) -> OpufFit:
    answers = read_opuf(table, instrument or instrument_from_columns(table))
    everyone = personal_sets(answers)
    if not everyone.usable.any():
        reasons = "; ".join(f"{count} with {EXCLUSIONS[name]}" for name, count in everyone.excluded.items())
        raise TooLittleData(
            f"{table.name}: nobody has usable answers" + (f" ({reasons})" if reasons else " yet")
        )
    sample = Sample.of(table, list(compress(answers.respondents, everyone.usable)), options)
    used = everyone.select(everyone.usable).floored(options.floor)
    value_set = group_set(
        used, sample.weights, options.aggregate, options.resamples, options.seed, sample.resampled
    )
    checks = read_checks(table, answers.instrument)
    return OpufFit(
        options, answers, everyone, used, sample, value_set, checks, (*table.notes, *_unread_hits(table))
    )


def read_checks(table: Table, instrument: Instrument) -> ConsistencyChecks:
    def columns(names: Sequence[str]) -> Floats | None:
        if not any(name in table for name in names):
            return None
        absent = np.full(len(table), np.nan)
        return np.column_stack([numeric(table, name) if name in table else absent for name in names])

    ranks = [f"rank_{dimension}" for dimension in instrument.dimension_ids]
    hits = columns(_HITS)
    return ConsistencyChecks(
        ranks=columns(ranks) if all(name in table for name in ranks) else None,
        hits=None if hits is None or _unread_hits(table) else hits,
        distances=columns([name.replace("_hit", "_distance") for name in _HITS]),
    )


def _unread_hits(table: Table) -> list[str]:
    """A note if hits are coded otherwise, since reading 1 and 2 as they stand would count only the hits."""
    for name in filter(table.__contains__, _HITS):
        numbers = numeric(table, name)
        words = np.isnan(numbers).all() and any(table.distinct(name)[0])
        if words or not np.isin(numbers[~np.isnan(numbers)], (0, 1)).all():
            return [
                f"The validation choices were not checked, because {name} holds more than 0 and 1. "
                "Write 1 for a choice as predicted and 0 for one against, and leave a tie empty."
            ]
    return []
