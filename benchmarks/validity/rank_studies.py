"""Simulated patients who answer Drop-Down, and members of the public who rank two states and dead."""

from dataclasses import dataclass

import numpy as np

from app.health.instrument import Instrument, state_code
from app.health.value_set import ValueSet
from app.tables.ranks import COLUMNS
from app.tables.table import Table

INSTRUMENT = Instrument.from_structure(dict.fromkeys("ABCDE", 5))
WEIGHTS = np.array([0.26, 0.23, 0.2, 0.17, 0.14])
RISING = np.array([0.125, 0.3125, 0.625, 1.0])
"""With the worst state at 0, the states 22222, 33333 and 44444 are worth 0.875, 0.688 and 0.375."""
WORST = -0.3


def truth(levels: np.ndarray = RISING, weights: np.ndarray = WEIGHTS, worst: float = WORST) -> ValueSet:
    return ValueSet(INSTRUMENT, (worst - 1) * np.outer(weights, levels).ravel())


@dataclass(frozen=True)
class People:
    """The population's mean is `truth(levels)` in every case."""

    levels: tuple[float, ...] = tuple(RISING)
    varied: bool = False
    """Each has their own weights of the dimensions, and their own position of dead."""
    random: float = 0.0
    """The share who answer at random."""
    unbalanced: bool = False
    """The population has two equal groups, one of which minds ill health more. It is 80% of the sample."""

    def losses(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """(count, 5, 5): each person's loss by dimension and level."""
        weights = np.tile(WEIGHTS * (1 - WORST), (count, 1))
        if self.varied:
            weights *= rng.gamma(6, 1 / 6, weights.shape) * rng.gamma(16, 1 / 16, (count, 1))
        if self.unbalanced:
            weights *= np.where(rng.random((count, 1)) < 0.8, 1.08, 0.92)
        weights[rng.random(count) < self.random] = 0
        return weights[:, :, None] * np.r_[0, self.levels]


def patients(people: People, count: int, seed: int) -> Table:
    rng, rows = np.random.default_rng([seed, 1]), []
    states = rng.choice(5, (count, 5), p=[0.3, 0.25, 0.2, 0.15, 0.1]) + 1
    for who, (own, losses) in enumerate(zip(states, people.losses(rng, count), strict=True)):
        ill = np.flatnonzero(own > 1)
        gains = losses[ill, own[ill] - 1] - losses[ill, own[ill] - 2] + rng.gumbel(0, 0.025, len(ill))
        ranked = [*(own - np.eye(5, dtype=int))[ill[np.argsort(-gains)]], own]
        rows += [(who, 0, state_code(state), rank) for rank, state in enumerate(ranked, start=1)]
    return Table.of_rows("patients", COLUMNS, rows)


def public(people: People, count: int, seed: int, tasks: int = 10) -> Table:
    rng, rows = np.random.default_rng([seed, 2]), []
    for who, losses in enumerate(people.losses(rng, count)):
        states = rng.choice(5, (tasks, 2, 5), p=[0.16, 0.16, 0.18, 0.22, 0.28])
        worth = np.column_stack([1 - losses[np.arange(5), states].sum(axis=2), np.zeros(tasks)])
        orders = np.argsort(-worth * losses.any() - rng.gumbel(0, 0.12, worth.shape))
        for task, (pair, order) in enumerate(zip(states + 1, orders.tolist(), strict=True), start=1):
            codes = [*map(state_code, pair), "dead"]
            if codes[0] != codes[1]:
                rows += [(who, task, codes[n], rank) for rank, n in enumerate(order, start=1)]
    return Table.of_rows("public", COLUMNS, rows)
