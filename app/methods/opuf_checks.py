"""Patterns in people's OPUF anchors that a group's set hides."""

import math

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats, dummies, representative_states
from app.methods.opuf_group import PersonalSets
from app.methods.opuf_search import BISECTIONS, Interval

_MOST_CELLS = 2_000_000  # people × states


def extreme_people(ranges: Floats) -> NDArray[np.bool_]:
    """(n,): worst states below −1, and more than five robust standard deviations below the median."""
    centre = np.median(ranges)
    spread = 1.4826 * np.median(np.abs(ranges - centre))
    # A minority at one far value is extreme even if all others agree, but not one that is barely apart.
    return np.asarray(ranges > max(2, centre + max(5 * spread, 0.5)))


def share_in_last_interval(people: PersonalSets, searched: NDArray[np.bool_]) -> float:
    """The share of these usable people whom a search by number of states left in its most severe interval.

    A table does not say how it was searched. A search by number gives all such people the same rank, and a
    search by value spreads them out; then this is 0. A large sample is judged by evenly spaced people.
    """
    if not searched.any():
        return 0
    instrument = people.instrument
    states = representative_states(instrument.level_counts, np.random.default_rng(0))
    last = Interval(0, len(states) - 1)
    for _ in range(BISECTIONS):
        last = last.narrowed(prefers_state=True)
    if not last.divisible:
        return 0
    rows = np.flatnonzero(searched)
    rows = rows[:: math.ceil(len(rows) * len(states) / _MOST_CELLS)]
    disutilities = people.scaled[rows] @ dummies(instrument.level_counts, states).T  # (people, states)
    at_dead = 1 / people.ranges[rows, None]
    # The ranks that the anchor shares with its ties. Each person ranked another sample of a large instrument.
    slack = 0 if len(states) == instrument.state_count else 0.004 * len(states)
    first = (disutilities < at_dead - 1e-8).sum(axis=1) - slack
    after = (disutilities <= at_dead + 1e-8).sum(axis=1) + slack
    in_the_middle = (first <= last.midpoint) & (last.midpoint < after)
    severe = after > last.better + 1 + slack
    if in_the_middle.sum() < 0.8 * severe.sum():
        return 0
    return float(in_the_middle.mean() * searched.mean())
