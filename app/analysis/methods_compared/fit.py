"""Value sets from the same people, with draws that keep the pairing.

An array of figures has the estimate in its first row and the draws below it, so that a difference between
two methods is a plain subtraction.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.analysis.methods_compared.entrants import Entrant, Indices
from app.analysis.report.result import Result
from app.errors import TooLittleData
from app.health.instrument import Instrument, state_code
from app.health.states import Floats, States, dummies, example_states, representative_states
from app.methods.jackknife import deal, joint_draws

SEED = 0
LEAST_PEOPLE = 10
_LEAST_FALL = 4  # standard errors; nearer to 0, a ratio's draws run wild


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    @classmethod
    def of(cls, figures: Floats) -> "Interval":
        low, high = np.percentile(figures[1:], [2.5, 97.5])
        return cls(float(figures[0]), float(low), float(high))


def compared_states(instrument: Instrument) -> States:
    return representative_states(instrument.level_counts, np.random.default_rng(SEED))


def can_rescale(instrument: Instrument, coefficients: Floats) -> bool:
    """Whether the fall to the worst state is sure enough to divide by. `coefficients` is (1 + B, P)."""
    total = coefficients @ dummies(instrument.level_counts, instrument.worst)[0]
    return bool(-total[0] > _LEAST_FALL * total[1:].std())


def worst_at_zero(instrument: Instrument, coefficients: Floats) -> Floats:
    """(..., P) rescaled so that the worst state is 0, which needs no anchor."""
    total = coefficients @ dummies(instrument.level_counts, instrument.worst)[0]
    return np.asarray(coefficients / -total[..., None])


@dataclass(frozen=True, eq=False)
class Contender:
    title: str
    entrant: Entrant
    result: Result
    places: Indices
    """Where each of the entrant's respondents stands among the people compared."""
    groups: Indices
    """The jackknife's group of each of them."""
    without: Floats
    """(G, P) coefficients without each group."""

    @property
    def instrument(self) -> Instrument:
        return self.entrant.value_set.instrument

    @property
    def anchored(self) -> bool:
        return self.entrant.value_set.anchored

    @cached_property
    def coefficients(self) -> Floats:
        """(1 + B, P)"""
        estimate = self.entrant.value_set.coefficients
        return np.vstack([estimate, joint_draws(estimate, self.without, SEED)])

    @cached_property
    def rescales(self) -> bool:
        return can_rescale(self.instrument, self.coefficients)

    def on_scale(self, qaly: bool) -> Floats:
        """The draws are NaN where rescaling them would give nonsense."""
        if qaly:
            return self.coefficients
        rescaled = worst_at_zero(self.instrument, self.coefficients)
        if not self.rescales:
            rescaled[1:] = np.nan
        return rescaled

    def key_values(self, qaly: bool) -> dict[str, Floats]:
        counts = self.instrument.level_counts
        states = [state for state in example_states(counts) if qaly or state != counts]
        found = {state_code(one): 1 + self.on_scale(qaly) @ dummies(counts, one)[0] for one in states}
        terms = dummies(counts, compared_states(self.instrument))
        found["Mean of all states"] = 1 + self.on_scale(qaly) @ terms.mean(axis=0)
        return found | ({"Share of states below 0": self._share_below_zero} if qaly else {})

    @cached_property
    def _share_below_zero(self) -> Floats:
        terms = dummies(self.instrument.level_counts, compared_states(self.instrument))
        parts = np.array_split(self.coefficients, 100)  # all at once would take too much memory
        return np.concatenate([(part @ terms.T < -1 - 1e-12).mean(axis=1) for part in parts])

    @cached_property
    def shares(self) -> dict[str, Floats]:
        """Each dimension's part in the fall from full health to the worst state."""
        worst_levels = np.cumsum(np.array(self.instrument.level_counts) - 1) - 1
        return dict(zip(self.instrument.dimension_ids, -self.on_scale(False).T[worst_levels], strict=True))

    @property
    def order(self) -> list[str]:
        return sorted(self.shares, key=lambda name: -self.shares[name][0])


def contender(title: str, entrant: Entrant, result: Result, respondents: Sequence[str]) -> Contender:
    value_set = entrant.value_set
    if value_set.value(value_set.instrument.worst) >= 1:
        raise TooLittleData("Its worst state is not valued below full health.")
    place_of = {who: place for place, who in enumerate(respondents)}
    places = np.array([place_of[who] for who in entrant.respondents], dtype=np.intp)
    dealt = deal(len(respondents), SEED)
    without = np.array([entrant.refit(dealt[places] != group) for group in range(dealt.max() + 1)])
    return Contender(title, entrant, result, places, dealt[places], without)


@dataclass(frozen=True, eq=False)
class Agreement:
    """After Bland and Altman, over states."""

    first: Contender
    second: Contender
    qaly: bool
    values: Floats  # (2, states)
    mean: Interval
    sd: float
    sd_from_noise: float
    """What sampling error alone would give two methods that agree: the median over draws, or NaN."""

    @property
    def name(self) -> str:
        return f"{self.first.title} minus {self.second.title}"

    @property
    def limits(self) -> tuple[float, float]:
        return self.mean.estimate - 1.96 * self.sd, self.mean.estimate + 1.96 * self.sd


def agreement(first: Contender, second: Contender) -> Agreement:
    qaly = first.anchored and second.anchored
    terms = dummies(first.instrument.level_counts, compared_states(first.instrument))
    one, other = first.on_scale(qaly), second.on_scale(qaly)
    gap, values = one - other, 1 + np.array([one[0], other[0]]) @ terms.T
    noise = gap[1:] - gap[0]
    variances = ((noise @ np.atleast_2d(np.cov(terms.T))) * noise).sum(axis=1)
    return Agreement(
        first,
        second,
        qaly,
        values,
        mean=Interval.of(gap @ terms.mean(axis=0)),
        sd=float((values[0] - values[1]).std(ddof=1)),
        sd_from_noise=float(np.sqrt(np.median(variances))),
    )


class OrderEffect(NamedTuple):
    method: str
    qaly: bool
    people: tuple[int, int]
    """Those who met it first, and later."""
    seconds: tuple[float, float]
    difference: Interval | None
    """In the mean of all states. None if either group is too small to fit."""


class Burden(NamedTuple):
    method: str
    began: int
    stopped: int
    seconds: Floats
    """Of those who finished the survey."""
    flags: Mapping[str, int]


@dataclass(frozen=True, eq=False)
class Compared:
    contenders: Sequence[Contender]
    agreements: Sequence[Agreement]
    finished: int
    people: int
    dropped: Mapping[str, int]
    """By the first reason that applies."""
    order_effects: Sequence[OrderEffect]
    warnings: Sequence[str]
    burdens: Sequence[Burden] = ()
