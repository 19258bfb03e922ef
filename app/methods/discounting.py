"""The present value of T years at a discount rate r: NPV = (1 − exp(−rT)) / (exp(r) − 1), and T at r = 0."""

import numpy as np
from numpy.typing import ArrayLike

from app.health.states import Floats

_NEAR_ZERO = 1e-3


def _growth(x: Floats) -> Floats:
    """(exp(x) − 1) / x."""
    return np.divide(np.expm1(x), x, out=np.ones_like(x), where=x != 0)


def _log_growth_slope(x: Floats) -> Floats:
    small = np.abs(x) < _NEAR_ZERO  # where the closed form cancels
    safe = np.where(small, 1.0, x)
    return np.where(small, 0.5 + x / 12, -1 / np.expm1(-safe) - 1 / safe)


def npv(years: ArrayLike, rate: ArrayLike) -> Floats:
    t, r = np.asarray(years, dtype=np.float64), np.asarray(rate, dtype=np.float64)
    return np.asarray(t * _growth(np.asarray(-r * t)) / _growth(r))


def npv_slope(years: ArrayLike, rate: ArrayLike) -> Floats:
    """The derivative with respect to the rate."""
    t, r = np.asarray(years, dtype=np.float64), np.asarray(rate, dtype=np.float64)
    return np.asarray(npv(t, r) * (-t * _log_growth_slope(np.asarray(-r * t)) - _log_growth_slope(r)))


def npv_and_slope(years: Floats, rate: float) -> tuple[Floats, Floats]:
    """Both for one rate, quickly."""
    if abs(rate) < _NEAR_ZERO:
        return npv(years, rate), npv_slope(years, rate)
    lost, growth = np.expm1(-rate * years), np.expm1(rate)
    present = -lost / growth
    return present, (years * (1 + lost) - present * (1 + growth)) / growth
