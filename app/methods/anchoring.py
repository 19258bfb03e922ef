"""Where dead lies on a latent scale. Four estimators, each for many resamples at once.

An estimator takes (B, P) latent coefficients and (B, Q) counts of the Q things that people said, and
gives (B,) latent values of dead, with NaN where there is none. Dividing by its size anchors the coefficients.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from app.health.states import Floats, States, sum_terms
from app.methods.bootstrap import bootstrap
from app.methods.ranks import Flags, Indices, Rankings

Estimator = Callable[[Floats, Floats], Floats]
_MOST_STEPS = 30
_SETTLED = 1e-7


@dataclass(frozen=True, eq=False)
class Tally:
    """How often each of Q things was said, and by whom if that is known."""

    counts: Floats  # (Q,)
    person: Indices | None = None  # (n,) numbered from 0
    said: Indices | None = None  # (n,)

    @classmethod
    def of(cls, person: Indices, said: Indices, kinds: int) -> Self:
        return cls(
            np.bincount(said, minlength=kinds).astype(float), np.unique(person, return_inverse=True)[1], said
        )

    @property
    def people(self) -> int | None:
        return None if self.person is None else int(self.person.max(initial=-1)) + 1

    def resampled(self, statistic: Callable[[Floats], Floats], resamples: int, seed: int) -> Floats:
        """People are resampled. Bare counts, which come as two halves of verdicts, are drawn as binomial."""
        if self.person is None or self.said is None:
            worse, better = self.counts.reshape(2, -1)
            shown = (worse + better).astype(int)
            drawn = np.random.default_rng(seed).binomial(shown, worse / shown, (resamples, len(shown)))
            batches = np.array_split(np.hstack([drawn, shown - drawn]).astype(float), -(-resamples // 100))
            return np.concatenate(list(map(statistic, batches)))
        from scipy.sparse import csr_array

        by_person = csr_array(
            (np.ones(len(self.said)), (self.said, self.person)), (len(self.counts), self.people or 0)
        )

        def of_people(times: Floats) -> Floats:
            batches = np.array_split(times, -(-len(times) // 100))
            return np.concatenate([statistic(np.asarray(by_person @ batch.T).T) for batch in batches])

        return bootstrap(of_people, self.people or 0, resamples, seed)


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Whether states were judged worse than dead. The tally counts S times 'worse', then S times 'better'."""

    counts: tuple[int, ...]
    states: States  # (S, D)
    tally: Tally

    @classmethod
    def of_rankings(cls, rankings: Rankings) -> Self:
        dead_row = np.full(len(rankings.sizes), -1)
        dead_row[rankings.ranking[rankings.dead]] = np.flatnonzero(rankings.dead)
        rows, beside = np.arange(len(rankings.states)), dead_row[rankings.ranking]
        # A state that shares the last place with dead was not compared with it.
        judged = (beside >= 0) & ~rankings.dead & rankings.beats_rest[np.minimum(rows, beside)]
        states, place = np.unique(rankings.states[judged], axis=0, return_inverse=True)
        said = place + len(states) * (rows < beside)[judged]
        tally = Tally.of(rankings.person[rankings.ranking[judged]], said, 2 * len(states))
        return cls(rankings.instrument.level_counts, states, tally)

    @cached_property
    def shown(self) -> Floats:
        return np.asarray(self.tally.counts.reshape(2, -1).sum(axis=0))

    @cached_property
    def worse(self) -> Floats:
        return self.tally.counts[: len(self.states)]

    def severe(self, least_level: int | None) -> Flags:
        """Without a level: each dimension is at one of its two worst."""
        least = np.minimum(least_level, self.counts) if least_level else np.array(self.counts) - 1
        return np.asarray((self.states >= least).all(axis=1))

    def in_window(self, tally: Floats, window: tuple[float, float]) -> Flags:
        """(B, S)."""
        worse, better = np.split(tally, 2, axis=-1)
        shown = worse + better
        return np.asarray(
            (shown > 0) & (worse >= window[0] * shown - 1e-9) & (worse <= window[1] * shown + 1e-9)
        )

    def division(self, window: tuple[float, float], least_level: int | None) -> Estimator:
        """The mean latent value of the severe states that about half judged worse than dead."""
        severe = self.severe(least_level)

        def estimate(latent: Floats, tally: Floats) -> Floats:
            inside = self.in_window(tally, window)[:, severe]
            with np.errstate(invalid="ignore"):
                return np.asarray(
                    (sum_terms(self.counts, latent, self.states[severe]) * inside).sum(axis=1)
                    / inside.sum(axis=1)
                )

        return estimate

    def logistic(self) -> Estimator:
        """The latent value at which a logistic curve of 'worse than dead' passes one half."""
        places, dead = np.arange(len(self.states)), np.full(len(self.states), len(self.states))
        sets = np.concatenate([np.column_stack([dead, places]), np.column_stack([places, dead])])
        return _against_dead(self.counts, self.states, sets)


def dead_coefficient(rankings: Rankings) -> tuple[Estimator, Tally]:
    """A rank-ordered logit on the latent value and a dummy for dead; the one divided by the other."""
    rankings = rankings.select(~rankings.drop_down)
    states, place = np.unique(rankings.states, axis=0, return_inverse=True)  # dead, all zeros, comes first
    place = np.where(rankings.dead, len(states) - 1, place - 1)
    chosen = np.flatnonzero(rankings.beats_rest)
    rows = chosen[:, None] + np.arange(rankings.sizes.max())
    offered = rows <= rankings.ends[rankings.ranking[chosen], None]
    sets, said = np.unique(
        np.where(offered, place[np.where(offered, rows, 0)], -1), axis=0, return_inverse=True
    )
    tally = Tally.of(rankings.person[rankings.ranking[chosen]], said, len(sets))
    return _against_dead(rankings.instrument.level_counts, states[1:], sets), tally


def _against_dead(counts: tuple[int, ...], states: States, sets: Indices) -> Estimator:
    """`sets` (Q, M) are choices: the chosen state's place first, S for dead, and −1 as padding."""
    sets = sets.T  # (M, Q)
    is_dead = (sets == len(states)).astype(float)[:, None]
    absent = np.where(sets < 0, -np.inf, 0)[:, None]

    def estimate(latent: Floats, tally: Floats) -> Floats:
        values = sum_terms(counts, latent, states)
        centre, spread = values.mean(axis=1, keepdims=True), values.std(axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            standard = np.pad((values - centre) / spread, ((0, 0), (0, 1)))
            value = standard[:, sets].swapaxes(0, 1)  # (M, B, Q)
            slope, dead, step = np.zeros((3, len(values), 1))
            for _ in range(_MOST_STEPS):
                chance = np.exp(slope * value + dead * is_dead + absent)
                chance /= chance.sum(axis=0)
                moves = _newton_step(chance, value, is_dead, tally)
                slope = slope + moves[0]
                dead = dead + moves[1]
                step = np.abs(moves).max(axis=0)
                if not (step > _SETTLED).any():
                    break
            return np.where((step <= _SETTLED) & (slope > 0), centre + spread * dead / slope, np.nan)[:, 0]

    return estimate


def _newton_step(chance: Floats, x: Floats, y: Floats, tally: Floats) -> tuple[Floats, Floats]:
    """The (B, 1) changes in the coefficients of a logit's two terms. `chance` and the terms are (M, B, Q).

    The 2 × 2 system is solved by hand, so that a singular one gives NaN in its own resample only.
    """

    def total(by_choice: Floats) -> Floats:
        return np.asarray((by_choice * tally).sum(axis=1, keepdims=True))

    mean_x, mean_y = (chance * x).sum(axis=0), (chance * y).sum(axis=0)
    score_x, score_y = total(x[0] - mean_x), total(y[0] - mean_y)
    xx = total((chance * x * x).sum(axis=0) - mean_x * mean_x)
    xy = total((chance * x * y).sum(axis=0) - mean_x * mean_y)
    yy = total((chance * y * y).sum(axis=0) - mean_y * mean_y)
    determinant = xx * yy - xy * xy
    return (yy * score_x - xy * score_y) / determinant, (xx * score_y - xy * score_x) / determinant


@dataclass(frozen=True, eq=False)
class Positions:
    """Each person's own position of dead, from the search or the Dead-VAS."""

    counts: tuple[int, ...]
    states: States  # (n, D) the state that equals dead, or else the worst state
    stretch: Floats  # (n,) dead's latent value over that state's; it may be infinite

    @property
    def tally(self) -> Tally:
        everyone = np.arange(len(self.states))
        return Tally.of(everyone, everyone, len(everyone))

    def values(self, latent: Floats) -> Floats:
        return np.asarray(sum_terms(self.counts, latent, self.states) * self.stretch)

    def median(self, latent: Floats, tally: Floats) -> Floats:
        """The median is where half find a state worse than dead, as for the other anchors."""
        values = self.values(latent)
        order = np.argsort(values, axis=1)
        values = np.take_along_axis(values, order, 1)
        running = np.take_along_axis(tally, order, 1).cumsum(axis=1)
        half, rows = running[:, -1:] / 2, np.arange(len(values))
        return np.asarray(
            (values[rows, (running >= half).argmax(axis=1)] + values[rows, (running > half).argmax(axis=1)])
            / 2
        )
