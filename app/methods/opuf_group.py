"""From everyone's OPUF answers to personal value sets and the group's."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from app.health.instrument import Instrument
from app.health.states import Floats, States, level_table
from app.health.value_set import ValueSet
from app.methods.bootstrap import bootstrap
from app.methods.opuf import scaled_disutilities, utility_range

Aggregate = Literal["mean", "median", "group_anchor", "rescaled_median"]

EXCLUSIONS = {
    "incomplete": "a weight or rating is missing",
    "zero_weights": "every weight is 0",
    "no_anchor": "no position of dead",
    "infinite_range": "dead was put level with full health",
}


@dataclass(frozen=True, eq=False)
class Answers:
    """One row per person; NaN where an answer is missing."""

    instrument: Instrument
    respondents: Sequence[str]
    weights: Floats  # (n, D)
    ratings: Floats  # (n, P)
    dead_state: States  # (n, D), zeros if there is none
    worst_vas: Floats  # (n,)
    dead_vas: Floats  # (n,)


@dataclass(frozen=True, eq=False)
class PersonalSets:
    instrument: Instrument
    scaled: Floats  # (n, P)
    ranges: Floats  # (n,)
    exclusion: NDArray[np.str_]  # (n,) a key of EXCLUSIONS, or empty
    disordered: NDArray[np.bool_]  # (n,)

    @property
    def usable(self) -> NDArray[np.bool_]:
        return np.asarray(self.exclusion == "")

    @property
    def excluded(self) -> dict[str, int]:
        return dict(Counter(self.exclusion[~self.usable].tolist()))

    @property
    def coefficients(self) -> Floats:
        """(n, P), NaN for those left out."""
        return np.asarray(0.0 - np.where(self.usable, self.ranges, np.nan)[:, None] * self.scaled)

    def floored(self, floor: float | None) -> Self:
        """A set whose worst state lies below the floor is rescaled to end there."""
        return self if floor is None else replace(self, ranges=np.minimum(self.ranges, 1 - floor))

    def select(self, keep: NDArray[np.bool_]) -> Self:
        parts = (self.scaled, self.ranges, self.exclusion, self.disordered)
        return type(self)(self.instrument, *(part[keep] for part in parts))  # type: ignore[arg-type]


def personal_sets(answers: Answers) -> PersonalSets:
    counts = answers.instrument.level_counts
    scaled = scaled_disutilities(counts, answers.weights, answers.ratings)
    by_level = np.take_along_axis(level_table(counts, scaled), answers.dead_state[:, :, None], axis=2)
    at_dead = np.where(answers.dead_state[:, 0] > 0, by_level.sum(axis=(1, 2)), np.nan)
    ranges = utility_range(at_dead, answers.worst_vas, answers.dead_vas)
    exclusion = np.select(
        [
            np.isnan(answers.weights).any(axis=1) | np.isnan(answers.ratings).any(axis=1),
            answers.weights.sum(axis=1) == 0,
            np.isnan(ranges),
            np.isinf(ranges),
        ],
        list(EXCLUSIONS),
        "",
    )
    same_dimension = np.diff(np.repeat(np.arange(len(counts)), np.array(counts) - 1)) == 0
    disordered = np.asarray((np.diff(answers.ratings, axis=1)[:, same_dimension] > 0).any(axis=1))
    return PersonalSets(answers.instrument, scaled, ranges, exclusion, disordered)


def aggregator(people: PersonalSets, aggregate: Aggregate) -> Callable[[Floats], Floats]:
    """A function from (B, n) weights of usable people to (B, P) group coefficients."""
    coefficients = people.coefficients

    def mean(weights: Floats, values: Floats) -> Floats:
        return np.asarray(weights @ values / weights.sum(axis=1, keepdims=True))

    if aggregate == "mean":
        return lambda weights: mean(weights, coefficients)
    if aggregate == "group_anchor":
        return lambda weights: -mean(weights, people.scaled) * mean(weights, people.ranges[:, None])

    if aggregate == "median":
        return weighted_medians(coefficients)

    medians = weighted_medians(np.column_stack([coefficients, people.ranges]))
    worst_levels = np.cumsum(np.array(people.instrument.level_counts) - 1) - 1

    def rescaled_median(weights: Floats) -> Floats:
        shape, anchor = np.hsplit(medians(weights), [-1])  # (B, P) and (B, 1)
        # Where most people give each dimension no weight, the medians are all 0 and cannot be rescaled.
        flat = ~shape[:, worst_levels].any(axis=1)
        shape[flat] = -mean(weights[flat], people.scaled)
        return np.asarray(0.0 + shape * anchor / -shape[:, worst_levels].sum(axis=1, keepdims=True))

    return rescaled_median


def weighted_medians(columns: Floats) -> Callable[[Floats], Floats]:
    """A function from (B, n) weights to the (B, K) medians of (n, K) columns."""
    orders = np.argsort(columns, axis=0).T

    def median(weights: Floats) -> Floats:
        half = weights.sum(axis=1, keepdims=True) / 2
        medians = []
        for values, order in zip(columns.T, orders, strict=True):
            running = weights.take(order, axis=1).cumsum(axis=1)
            # Where exactly half the weight lies on each side, the two middle values are averaged.
            lower, upper = ((running > half * (1 + nudge)).argmax(axis=1) for nudge in (-1e-12, 1e-12))
            medians.append((values[order[lower]] + values[order[upper]]) / 2)
        return np.column_stack(medians)

    return median


def group_set(
    people: PersonalSets,
    weights: Floats,
    aggregate: Aggregate = "mean",
    resamples: int = 0,
    seed: int = 0,
    reweigh: Callable[[Floats], Floats] | None = None,
) -> ValueSet:
    """From usable people with positive (n,) weights. With resamples, and two people, it has intervals.

    `reweigh` turns a resample's counts into its weights, where those are not just the product.
    """
    statistic = aggregator(people, aggregate)
    value_set = ValueSet(people.instrument, statistic(weights[None])[0])
    if resamples < 2 or len(weights) < 2:
        return value_set
    return value_set.with_draws(
        bootstrap(
            lambda counts: statistic(reweigh(counts) if reweigh else counts * weights),
            len(weights),
            resamples,
            seed,
        )
    )


def influence(people: PersonalSets, weights: Floats) -> Floats:
    """(n,): how far each person moves the mean value of the worst state, against leaving them out."""
    mean = np.average(people.ranges, weights=weights)
    return np.asarray(weights * (mean - people.ranges) / (weights.sum() - weights))
