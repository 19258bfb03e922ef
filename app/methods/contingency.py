"""Pearson's chi-square test of independence, without a continuity correction."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class ChiSquare(NamedTuple):
    statistic: float
    df: int
    p: float
    sparse: bool
    """More than a fifth of the expected counts are below 5 (Cochran's rule), so p is rough."""


def _upper_tail(statistic: float, df: int) -> float:
    """The finite series for whole df, since loading SciPy would add a third to a page's first showing."""
    if (half := statistic / 2) <= 0:
        return 1.0
    powers = (df / 2 - step for step in range(1, df // 2 + 1))
    terms = (math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(math.fsum(terms) + df % 2 * math.erfc(math.sqrt(half)), 1.0)


def chi_square(counts: ArrayLike) -> ChiSquare | None:
    """Empty rows and columns are left out. None if that leaves nothing to compare."""
    table = np.asarray(counts, dtype=float)
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(table.shape) < 2:
        return None
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    statistic, df = float(((table - expected) ** 2 / expected).sum()), (len(table) - 1) * (table.shape[1] - 1)
    return ChiSquare(statistic, df, _upper_tail(statistic, df), bool((expected < 5).mean() > 0.2))
