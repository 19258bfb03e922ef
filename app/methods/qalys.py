"""Discounted QALYs from a survival curve, when utility is a function of time to death."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from app.health.states import Floats
from app.methods.ttd import DAYS_IN_YEAR

LONGEST_YEARS = 300
_GONE = 1e-9


@dataclass(frozen=True, eq=False)
class Survival:
    alive: Callable[[Floats], Floats]
    """The share alive after so many days."""
    known_days: float = np.inf
    """Past this day the curve is extrapolated."""

    @classmethod
    def weibull(cls, median_days: float, shape: float = 1) -> Self:
        return cls(lambda days: np.asarray(0.5 ** (days / median_days) ** shape))

    @classmethod
    def through(cls, days: Floats, alive: Floats) -> Self:
        """Points that begin at (0, 1). The hazard is constant between them; the fall to 0 is linear.

        If some are alive at the end, the hazard of the last quarter goes on, or else that of the whole curve.
        """
        if alive[-1] == 0:
            last = int((alive > 0).sum()) - 1
            return cls(
                lambda t: np.where(
                    t <= days[last],
                    np.exp(np.interp(t, days[: last + 1], np.log(alive[: last + 1]))),
                    np.interp(t, days, alive),
                )
            )
        logs = np.log(alive)
        in_last_quarter = (np.interp(0.75 * days[-1], days, logs) - logs[-1]) / (0.25 * days[-1])
        hazard = in_last_quarter or -logs[-1] / days[-1]
        return cls(
            lambda t: np.exp(np.interp(t, days, logs) - hazard * (t - days[-1]).clip(0)), float(days[-1])
        )


class Exposure(NamedTuple):
    """The discounted years that are lived at each time to death. QALYs are a sum over it."""

    days: Floats
    years: Floats


def exposure(survival: Survival, discount_rate: float, horizon_years: float | None = None) -> Exposure:
    """Whoever dies at T is s days from death at T − s. A year t counts (1 + rate)^−t, up to the horizon."""
    end = 1.0
    while end < LONGEST_YEARS * DAYS_IN_YEAR and survival.alive(np.array([end]))[0] > _GONE:
        end *= 1.5
    # Fine near 0, where log and 1/√ are steep; whole days are edges, so that groups end exactly.
    edges = np.unique(
        np.r_[0, np.geomspace(1e-7, 30, 600), np.arange(0, min(end, 2000), 0.25), np.arange(0, end + 1)]
    )
    middles, alive = (edges[1:] + edges[:-1]) / 2, survival.alive(edges)
    deaths, force = -np.diff(np.r_[alive[:-1], 0]), np.log1p(discount_rate) / DAYS_IN_YEAR

    def later(days: Floats) -> Floats:
        """The discounted deaths after these days."""
        totals = np.r_[np.cumsum((deaths * np.exp(-force * middles))[::-1])[::-1], 0]
        return np.asarray(np.interp(days, edges, totals))

    within = later(middles) - (0 if horizon_years is None else later(middles + horizon_years * DAYS_IN_YEAR))
    return Exposure(middles, np.exp(force * middles) * within * np.diff(edges) / DAYS_IN_YEAR)
