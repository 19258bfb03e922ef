"""Personal utility functions (Schneider et al.): ratings and swing weights, anchored on dead.

Every function takes one person or many: leading axes are people.
"""

import numpy as np
from numpy.typing import ArrayLike

from app.health.states import Floats


def scaled_disutilities(counts: tuple[int, ...], weights: ArrayLike, ratings: ArrayLike) -> Floats:
    """(..., P) disutilities on a scale where full health has 0 and the worst state 1.

    `weights` is (..., D). `ratings` is (..., P): levels 2 to worst of each dimension, 100 best and 0 worst.
    All-zero weights give NaN.
    """
    weights = np.asarray(weights, dtype=np.float64)
    with np.errstate(invalid="ignore"):
        shares = weights / weights.sum(axis=-1, keepdims=True)
    losses = 1 - np.asarray(ratings, dtype=np.float64) / 100
    return np.asarray(np.repeat(shares, np.array(counts) - 1, axis=-1) * losses)


def utility_range(dead_disutility: ArrayLike, worst_vas: ArrayLike, dead_vas: ArrayLike) -> Floats:
    """The distance from full health to the worst state on the QALY scale, from whichever anchor is not NaN.

    `dead_disutility` is the scaled disutility of the state that equals dead. The range is NaN without an
    anchor, and infinite where dead was put level with full health.
    """
    with np.errstate(divide="ignore"):
        by_state = 1 / np.asarray(dead_disutility, dtype=np.float64)
        by_dead_vas = 100 / (100 - np.asarray(dead_vas, dtype=np.float64))
    by_worst_vas = 1 - np.asarray(worst_vas, dtype=np.float64) / 100
    return np.where(np.isnan(by_state), np.where(np.isnan(by_worst_vas), by_dead_vas, by_worst_vas), by_state)
