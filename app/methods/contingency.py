"""Pearson's chi-square test of independence, without a continuity correction."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class ChiSquare(NamedTuple):
    statistic: float
    df: int
    p: float
    sparse: bool
    """More than a fifth of the expected counts are below 5 (Cochran's rule), so p is rough."""


def chi_square(counts: ArrayLike) -> ChiSquare | None:
    """Empty rows and columns are left out. None if that leaves nothing to compare."""
    from scipy.special import chdtrc  # scipy.stats takes most of a second to load

    table = np.asarray(counts, dtype=float)
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(table.shape) < 2:
        return None
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    statistic, df = float(((table - expected) ** 2 / expected).sum()), (len(table) - 1) * (table.shape[1] - 1)
    return ChiSquare(statistic, df, float(chdtrc(df, statistic)), bool((expected < 5).mean() > 0.2))
