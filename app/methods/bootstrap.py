"""Resampling people, in batches that keep memory flat."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.health.states import Floats

_BATCH_CELLS = 250_000  # fits the processor's cache


def bootstrap(statistic: Callable[[Floats], Floats], people: int, resamples: int, seed: int) -> Floats:
    """(resamples, K). `statistic` takes (B, people), how often each person was drawn, and gives (B, K)."""
    rng = np.random.default_rng(seed)
    batch = max(_BATCH_CELLS // people, 16)
    sizes = [min(batch, resamples - first) for first in range(0, resamples, batch)]
    results = []
    # Drawing takes as long as the rest, so a second core draws one batch ahead, from the same stream.
    with ThreadPoolExecutor(1) as drawing:
        ahead = drawing.submit(rng.integers, people, size=(sizes[0], people))
        for following in [*sizes[1:], 0]:
            drawn, ahead = ahead.result(), drawing.submit(rng.integers, people, size=(following, people))
            counts = np.empty(drawn.shape)
            for row, resample in zip(counts, drawn, strict=True):
                row[:] = np.bincount(resample, minlength=people)
            results.append(statistic(counts))
    return np.concatenate(results)


def interval(draws: Floats) -> tuple[Floats, Floats]:
    """The central 95% along the first axis."""
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    return low, high
