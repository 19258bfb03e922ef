"""What Drop-Down answers alone leave open: the size of the common step against the differences between steps.

Adding one amount to every step changes no order of drops. So the answers fit every set along a line, from
steps so unequal that the smallest are nil to steps that are all alike. The prior picks one point on it.
"""

from dataclasses import replace

import numpy as np

from app.health.states import Floats
from app.health.value_set import ValueSet
from app.methods.ranks import steps_to_levels

MARK = "DROP-DOWN ANSWERS ALONE"
"""Opens the caveat. Files, archives and saved sets keep that, so the set is known wherever it turns up."""

AS_FITTED = "As fitted"
# The very smallest estimate is partly noise, and would end the line too soon.
_NIL_SHARE = 0.1
_POINTS = {"Smallest steps nil": 0.0, "Common step 25%": 0.25, "Common step 50%": 0.5, "Equal steps": 1.0}


def rests_on_prior(value_set: ValueSet) -> bool:
    return MARK in value_set.caveat


def without_prior_intervals(value_set: ValueSet) -> ValueSet:
    if not rests_on_prior(value_set):
        return value_set
    return replace(value_set, low=None, high=None, se=None, draws=None)


def along_range(latent: ValueSet, shares: Floats) -> Floats:
    """(B, P) coefficients in which the common step makes up each of (B,) shares of the same worst state."""
    to_levels = steps_to_levels(latent.instrument)
    sizes = -np.linalg.solve(to_levels, latent.coefficients)
    excess = (sizes - np.quantile(sizes, _NIL_SHARE, method="lower")).clip(0)
    equal = np.full(len(sizes), 1 / len(sizes))
    unequal = excess / excess.sum() if excess.sum() > 1e-9 * abs(sizes.sum()) else equal
    steps = shares[:, None] * equal + (1 - shares[:, None]) * unequal
    return np.asarray(-sizes.sum() * steps @ to_levels.T)


def common_step_variants(latent: ValueSet) -> dict[str, ValueSet]:
    """Both ends of the line, two points between them, and the fitted set."""
    rows = [*along_range(latent, np.array([*_POINTS.values()])), latent.coefficients]
    return {
        name: ValueSet(latent.instrument, row, name=name, anchored=False)
        for name, row in zip([*_POINTS, AS_FITTED], rows, strict=True)
    }


def across_range(latent: ValueSet) -> Floats:
    """(101, P): evenly spaced from one end of the line to the other."""
    return along_range(latent, np.linspace(0, 1, 101))
