"""What OPUF asks after ratings and weights: validation pairs, and the search for dead."""

import math
import threading
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import LRUCache, cached

from app.health.instrument import State
from app.health.states import ENUMERATION_LIMIT, Floats, States, dominance, representative_states, sum_terms

PERCENTILES = (25, 50, 75)
DISTANCES = (0.1, 0.2, 0.3)
DISTANCE_TOLERANCE = 0.01
BISECTIONS = 5

# Sums of the same terms differ in their last bits; anything closer than this is a tie.
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Ranking:
    """States from best to worst under one person's scaled function."""

    states: States  # (n, D)
    disutilities: Floats  # (n,) from 0 to 1

    def __len__(self) -> int:
        return len(self.states)

    def state(self, rank: int) -> State:
        return tuple(self.states[rank].tolist())

    def nbytes(self) -> int:
        return self.states.nbytes + self.disutilities.nbytes + 2000  # with its key and its pairs


# Nine pages in a row need a person's ranking. This holds those of 2,000 people at once on the EQ-5D-5L.
@cached(LRUCache(100_000_000, Ranking.nbytes), lock=threading.Lock())
def rank_states(counts: tuple[int, ...], scaled: tuple[float, ...], seed: int) -> Ranking:
    """Ties are broken by the seed, except that full health stays first and the worst state last."""
    rng = np.random.default_rng(seed)
    states = representative_states(counts, rng)
    ticks = np.rint(sum_terms(counts, np.array(scaled), states) / _TIE).astype(np.int64)
    n = len(states)
    tie_break = np.concatenate([[0], 1 + rng.permutation(n - 2), [n - 1]])
    order = np.argsort(ticks * n + tie_break)
    return Ranking(states.take(order, axis=0), ticks[order].astype(np.float64) * _TIE)


@lru_cache(maxsize=32)
def even_ladder(counts: tuple[int, ...], coefficients: tuple[float, ...], seed: int) -> Ranking:
    """States at even steps of value from full health to the worst, as many as the search can tell apart.

    Halving a large instrument's states by number would leave its few severe ones in a single last interval.
    """
    states, scaled = _ways_down(counts, coefficients, seed)
    nearest = np.abs(scaled - np.linspace(0, 1, 2 ** (BISECTIONS + 1) + 1)[:, None]).argmin(axis=1)
    nearest[-1] = len(states) - 1
    rungs = list(dict.fromkeys(nearest.tolist()))
    return Ranking(states[rungs], scaled[rungs])


def rank_whole_range(counts: tuple[int, ...], scaled: tuple[float, ...], seed: int) -> Ranking:
    """Every state or, if too many, states of every severity: a uniform sample has few severe ones."""
    if math.prod(counts) <= ENUMERATION_LIMIT:
        return rank_states(counts, scaled, seed)
    states, disutilities = _ways_down(counts, scaled, seed)
    disutilities = np.rint(disutilities / _TIE) * _TIE
    order = np.argsort(disutilities, kind="stable")
    return Ranking(states[order], disutilities[order])


def _ways_down(counts: tuple[int, ...], coefficients: tuple[float, ...], seed: int) -> tuple[States, Floats]:
    """States and their scaled disutilities. Full health is first, and the worst state last."""
    rng, steps = np.random.default_rng(seed), np.repeat(np.arange(len(counts)), np.array(counts) - 1)
    paths = rng.permuted(np.tile(steps, (40, 1)), axis=1)  # random ways down, a level at a time
    states = (1 + np.eye(len(counts), dtype=np.int8)[paths].cumsum(axis=1, dtype=np.int8)).reshape(
        -1, len(counts)
    )
    terms = sum_terms(counts, np.array(coefficients), states)
    return np.vstack([np.ones_like(states[:1]), states]), np.r_[0, terms / terms[-1]]


@dataclass(frozen=True)
class ValidationPair:
    a: State
    b: State
    target: float
    advantage: float
    """Scaled value of A minus that of B. Its size is the true distance, and 0 is a predicted tie."""


# A page is worked out when it is shown, and again when it is saved. Pairs are forgotten with their ranking.
_pairs: WeakKeyDictionary[Ranking, dict[tuple[int, int], ValidationPair]] = WeakKeyDictionary()


def validation_pair(ranking: Ranking, index: int, seed: int) -> ValidationPair:
    """The person's first, second or third pair. Neither of its states dominates the other."""
    if (index, seed) not in (known := _pairs.setdefault(ranking, {})):
        known[index, seed] = _find_pair(ranking, index, seed)
    return known[index, seed]


def _find_pair(ranking: Ranking, index: int, seed: int) -> ValidationPair:
    orders = np.random.default_rng([seed, 0])
    percentile = int(orders.permutation(PERCENTILES)[index])
    target = float(orders.permutation(DISTANCES)[index])
    # Every state but the two ends has a partner that neither dominates it nor is dominated.
    a = min(max(round(percentile / 100 * (len(ranking) - 1)), 1), len(ranking) - 2)

    advantages = ranking.disutilities - ranking.disutilities[a]
    misses = np.abs(np.abs(advantages) - target)
    candidates = np.flatnonzero(misses <= DISTANCE_TOLERANCE)
    candidates = candidates[~dominance(ranking.states[candidates], ranking.states[a])]
    if not len(candidates):
        misses[dominance(ranking.states, ranking.states[a])] = np.inf
        candidates = np.flatnonzero(misses <= misses.min() + _TIE)
    b = int(np.random.default_rng([seed, 1 + index]).choice(candidates))
    return ValidationPair(ranking.state(a), ranking.state(b), target, round(float(advantages[b]), 9))


@dataclass(frozen=True)
class Interval:
    """Dead lies between these two ranks: `better` was preferred to it, and it was preferred to `worse`."""

    better: int
    worse: int

    @property
    def midpoint(self) -> int:
        # Rounded up, so that full health is never taken to equal dead.
        return (self.better + self.worse + 1) // 2

    @property
    def divisible(self) -> bool:
        return self.worse - self.better > 1

    def narrowed(self, prefers_state: bool) -> Self:
        return replace(self, better=self.midpoint) if prefers_state else replace(self, worse=self.midpoint)


@dataclass(frozen=True)
class ValueInterval(Interval):
    """An interval that is halved in value, and not in its number of states."""

    disutilities: Floats = field(compare=False)
    """(n,) of the ranking, ascending."""

    @property
    def _inside(self) -> range:
        """The ranks whose values differ from both ends'. Asking about a tie would tell nothing new."""
        values = self.disutilities
        first = values.searchsorted(values[self.better], "right")
        return range(first, values.searchsorted(values[self.worse], "left"))

    @property
    def midpoint(self) -> int:
        """The state nearest the middle. With none inside it is the worse end, which is never full health."""
        values, inside = self.disutilities, self._inside
        if not inside:
            return max(inside.stop, self.better)
        middle = (values[self.better] + values[self.worse]) / 2
        return inside.start + int(np.abs(values[inside.start : inside.stop] - middle).argmin())

    @property
    def divisible(self) -> bool:
        return bool(self._inside)
