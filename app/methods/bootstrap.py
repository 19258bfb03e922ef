"""Resampling people, in batches that keep memory flat."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats

_BATCH_CELLS = 250_000  # fits the processor's cache
_BATCHES_AHEAD = 2


def bootstrap(statistic: Callable[[Floats], Floats], people: int, resamples: int, seed: int) -> Floats:
    """(resamples, K). `statistic` takes (B, people), how often each person was drawn, and gives (B, K)."""
    rng = np.random.default_rng(seed)
    batch = max(_BATCH_CELLS // people, 16)
    sizes = [min(batch, resamples - first) for first in range(0, resamples, batch)]
    results = []
    ahead: deque[Future[Floats]] = deque()
    # Drawing and counting each take as long as the statistic, so each runs ahead of it in a thread of its
    # own. The batches keep their order and come from one stream, so the figures are those of a plain loop.
    with ThreadPoolExecutor(1) as drawing, ThreadPoolExecutor(1) as counting:
        for size in sizes:
            ahead.append(counting.submit(_counts, drawing.submit(rng.integers, people, size=(size, people))))
            if len(ahead) > _BATCHES_AHEAD:
                results.append(statistic(ahead.popleft().result()))
        results += [statistic(counts.result()) for counts in ahead]
    return np.concatenate(results)


def _counts(drawing: Future[NDArray[np.int64]]) -> Floats:
    drawn = drawing.result()  # (B, people)
    counts = np.empty(drawn.shape)
    for row, resample in zip(counts, drawn, strict=True):
        row[:] = np.bincount(resample, minlength=len(row))
    return counts


def interval(draws: Floats) -> tuple[Floats, Floats]:
    """The central 95% along the first axis."""
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    return low, high
