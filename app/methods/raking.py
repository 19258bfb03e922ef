"""Survey weights that match a sample's margins to a population's, by iterative proportional fitting."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.states import Floats

_MOST_SWEEPS = 500
_RESAMPLE_SWEEPS = 29
_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Raking:
    categories: NDArray[np.intp]  # (n, M) each person's category in each margin
    shares: Sequence[Floats]  # per margin, adding up to 1

    @cached_property
    def _cells(self) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
        """People of one cell get one factor. The cells, each person's, and how to sum people by cell."""
        cells, cell = np.unique(self.categories, axis=0, return_inverse=True)
        order = np.argsort(cell, kind="stable")
        return cells, cell, order, np.searchsorted(cell[order], np.arange(len(cells)))

    def _rake(self, weights: Floats, sweeps: int) -> tuple[Floats, bool]:
        cells, cell, order, starts = self._cells
        start = np.add.reduceat(weights[:, order], starts, axis=1)  # (B, cells)
        totals, moved = start / start.sum(axis=1, keepdims=True), np.inf
        members = [
            np.eye(len(shares))[category] for category, shares in zip(cells.T, self.shares, strict=True)
        ]
        for _ in range(sweeps):
            moved = 0.0
            for member, shares in zip(members, self.shares, strict=True):
                have = totals @ member
                # A resample may lack a category; the others then share its place.
                want = shares * (have > 0)
                want /= want.sum(axis=1, keepdims=True)
                moved = max(moved, float(np.abs(want - have).max()))
                totals *= (want / np.where(have > 0, have, 1)) @ member.T
            if moved <= _TOLERANCE:
                break
        factors = totals / np.where(start > 0, start, 1)
        return weights * factors[:, cell] * len(cell), moved <= _TOLERANCE

    def weights(self, start: Floats) -> Floats:
        """(n,) with mean 1."""
        raked, converged = self._rake(start[None], _MOST_SWEEPS)
        if not converged:
            raise TooLittleData(
                "No weights meet all these targets at once, because the sample lacks some combinations of "
                "them. Merge small categories, or use fewer targets."
            )
        return np.asarray(raked[0])

    def resampled(self, weights: Floats) -> Floats:
        """Rakes (B, n) bootstrap weights again, so that intervals allow for the weighting."""
        return self._rake(weights, _RESAMPLE_SWEEPS)[0]


def effective_size(weights: Floats) -> float:
    """Kish's."""
    return float(weights.sum() ** 2 / (weights**2).sum())
