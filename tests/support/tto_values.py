"""Simulated time trade-off values and pairs from the same people."""

import numpy as np

from app.health.states import dummies
from app.methods.logit import Choices
from app.methods.tto import Values
from tests.support.instruments import shaped

SMALL = shaped(3, 3, 3)
TRUTH = np.array([0.15, 0.6, 0.1, 0.4, 0.2, 0.7])


def simulated(seed=0, people=150, tasks=6, tau=0.3, sigma=0.35, of_pairs=5 * TRUTH, tastes=0.0):
    """`tastes` spreads each person's coefficients, alike in both methods."""
    rng, person = np.random.default_rng(seed), np.arange(people).repeat(tasks)
    states, a, b = rng.integers(1, 4, (3, len(person), 3), dtype=np.int8)
    own = rng.normal(0, tastes, (people, 6))[person]
    x, contrast = dummies((3, 3, 3), states), dummies((3, 3, 3), b) - dummies((3, 3, 3), a)
    y = (x * (TRUTH + own)).sum(axis=1) + rng.normal(0, tau, people)[person] + rng.normal(0, sigma, len(x))
    chosen = (contrast * (of_pairs + 5 * own)).sum(axis=1) + rng.logistic(size=len(x)) > 0
    names = [f"p{number}" for number in range(people)]
    pairs = Choices(SMALL, "pairs", names, person, a, b, np.zeros((len(x), 0)), chosen[:, None].astype(int))
    return Values(SMALL, names, person, states, np.maximum(1 - y, -1)), pairs
