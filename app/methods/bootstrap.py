"""Resampling people, in batches that keep memory flat."""

from collections.abc import Callable

import numpy as np

from app.health.states import Floats

_BATCH_CELLS = 250_000  # fits the processor's cache


def bootstrap(statistic: Callable[[Floats], Floats], people: int, resamples: int, seed: int) -> Floats:
    """(resamples, K). `statistic` takes (B, people), how often each person was drawn, and gives (B, K)."""
    rng = np.random.default_rng(seed)
    batch = max(_BATCH_CELLS // people, 16)
    results = []
    for first in range(0, resamples, batch):
        size = min(batch, resamples - first)
        counts = np.empty((size, people))
        for row, drawn in zip(counts, rng.integers(people, size=(size, people)), strict=True):
            row[:] = np.bincount(drawn, minlength=people)
        results.append(statistic(counts))
    return np.concatenate(results)


def interval(draws: Floats) -> tuple[Floats, Floats]:
    """The central 95% along the first axis."""
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    return low, high
