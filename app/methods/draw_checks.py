"""Whether draws can be those of a value set.

An estimate lies among its own draws however skewed they are, and at their very end if it is constrained. So
the measure is how far it lies outside their middle 95%, and not how far from their mean.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from app.health.states import Floats
from app.health.value_set import ValueSet
from app.methods.ranks import Flags

FEW_DRAWS = 20
_CHANCE = 1e-4  # that a few true draws all fall to one side of some estimate by more than is allowed
_ROUNDING = 0.01  # of the largest coefficient
_OUTSIDE = 0.25  # standard deviations
_FAR_OUTSIDE = 2


def _outside(value_set: ValueSet, draws: Floats) -> Floats:
    """(P,) standard deviations by which the estimates miss the draws, beyond rounding and chance."""
    count, size = draws.shape
    estimates, se = value_set.coefficients, value_set.se
    if se is None and count < 2:
        return np.zeros(size)
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    rounding = _ROUNDING * (np.abs(estimates).max() or 1)
    gap = np.maximum(low - estimates, estimates - high) - rounding
    spread = np.maximum(draws.std(axis=0, ddof=min(count - 1, 1)), rounding)
    if se is None:
        by_chance = -stdtrit(count - 1, _CHANCE / size)
    else:
        spread, by_chance = np.maximum(spread, se), -ndtri(_CHANCE / size)
    return np.asarray(gap / spread - by_chance / np.sqrt(count))


def missed(value_set: ValueSet, draws: Floats) -> Flags:
    """(P,) the estimates that lie outside the (B, P) draws."""
    return _outside(value_set, draws) > _OUTSIDE


def of_another_set(value_set: ValueSet, draws: Floats) -> bool:
    """A quarter of the estimates lie far outside the draws, which no bias of true draws explains."""
    return bool((_outside(value_set, draws) > _FAR_OUTSIDE).mean() >= 0.25)


def furthest(value_set: ValueSet, draws: Floats) -> int:
    """The place of the estimate that lies furthest outside the draws."""
    return int(_outside(value_set, draws).argmax())


def width_ratio(value_set: ValueSet, draws: Floats) -> float | None:
    """The median width of the draws' intervals over that of the set's own. None if it cannot be told."""
    if value_set.low is None or value_set.high is None or len(draws) < FEW_DRAWS:
        return None
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    stated = np.abs(value_set.high - value_set.low)
    varies = stated > 0
    return float(np.median((high - low)[varies] / stated[varies])) if varies.any() else None


def evenly_spaced(draws: Floats) -> bool:
    """Whether the rows step along one line, as those over the range of the common step do."""
    if len(draws) < FEW_DRAWS:
        return False
    line = np.linspace(draws[0], draws[-1], len(draws))
    return bool(np.abs(draws - line).max() < 0.02 * np.abs(draws[-1] - draws[0]).max())
