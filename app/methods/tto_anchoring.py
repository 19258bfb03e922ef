"""Latent coefficients on the QALY scale, from the mean time trade-off values of a few states.

This is the way of the EQ-5D-Y protocol (Ramos-Goñi et al. 2020, doi:10.1007/s40273-020-00909-3).
Arrays with a leading B have a row for each resample.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import log_ndtr

from app.health.states import Floats, States
from app.methods.tto import Values

_HALVINGS = 48
_FURTHEST = 40.0  # standard deviations between the floor and the mean


@dataclass(frozen=True, eq=False)
class StateSums:
    """All that a state's mean needs from each person, so that a resample costs one product."""

    states: States  # (S, D)
    floor: float
    sums: Floats
    """(4, people, S): the count at the floor, then the count, sum and sum of squares of heights above it."""

    @classmethod
    def of(cls, values: Values, floor: float) -> Self:
        states, state = np.unique(values.states, axis=0, return_inverse=True)
        height = values.value - floor
        above = height > 1e-6
        sums = np.zeros((4, len(values.respondents), len(states)))
        for total, part in zip(sums, (~above, above, above * height, above * height**2), strict=True):
            np.add.at(total, (values.person, state), part.astype(float))
        return cls(states, floor, sums)

    def means(self, weights: Floats, censored: bool) -> Floats:
        """(B, S) from (B, people) weights. NaN without values or, if censored, with none above the floor."""
        at_floor, above, total, squares = weights @ self.sums
        with np.errstate(divide="ignore", invalid="ignore"):
            plain = total / (at_floor + above)
            if not censored:
                return np.asarray(self.floor + plain)
            mean = total / above
            tobit = _censored_mean(at_floor / above, mean, (squares / above - mean**2).clip(0))
        return np.asarray(self.floor + np.where(at_floor > 0, tobit, plain))


def _censored_mean(odds: Floats, mean: Floats, variance: Floats) -> Floats:
    """The maximum-likelihood mean of a normal variable that is censored at 0.

    `mean` and `variance` are those above 0, and `odds` those of being censored. The two likelihood equations
    reduce to one that falls in z, the floor's standard score (Cohen 1959), so halving finds its root.
    """
    low, high = np.full_like(mean, -_FURTHEST), np.full_like(mean, _FURTHEST)
    for _ in range(_HALVINGS):
        z = (low + high) / 2
        pull = odds * np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
        precision = (pull - z).clip(0) / mean  # 1 / sigma
        too_low = variance * precision**2 + pull * mean * precision > 1
        low, high = np.where(too_low, z, low), np.where(too_low, high, z)
    return np.asarray(-z / precision)


def regress(losses: Floats, means: Floats, intercept: bool) -> Floats:
    """(B, 2): a and b of 1 − mean = a + b × latent loss, by least squares over (B, S) states.

    Each state counts once. Without an intercept a is 0, and one state alone then gives its own ratio.
    """
    x, y = np.broadcast_arrays(losses, 1 - means)
    centre_x = centre_y = np.zeros((len(x), 1))
    if intercept:
        centre_x, centre_y = x.mean(axis=1, keepdims=True), y.mean(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = ((x - centre_x) * (y - centre_y)).sum(axis=1) / ((x - centre_x) ** 2).sum(axis=1)
    return np.column_stack([centre_y[:, 0] - slope * centre_x[:, 0], slope])
