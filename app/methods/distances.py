"""Distances between additive value sets over all states, without listing states or pairs of people."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats

PERMUTATIONS = 999


def state_moments(counts: tuple[int, ...]) -> Floats:
    """(P, P): the share of all states that have both levels."""
    dimension = np.repeat(np.arange(len(counts)), np.array(counts) - 1)
    share = 1 / np.array(counts)[dimension]
    return np.where(dimension[:, None] == dimension, np.diag(share), np.outer(share, share))


def embed(counts: tuple[int, ...], coefficients: Floats) -> Floats:
    """(n, P) points whose distances are the root mean square differences over all states.

    Times the root of the number of states, that is the Euclidean distance between the full lists of values.
    """
    return np.asarray(coefficients @ np.linalg.cholesky(state_moments(counts)))


class Permanova(NamedTuple):
    pseudo_f: float
    r_squared: float
    p: float
    df: tuple[int, int]


def permanova(
    points: Floats, groups: NDArray[np.intp], seed: int, permutations: int = PERMUTATIONS
) -> Permanova:
    """Anderson (2001), one way. With Euclidean distances its sums of squares are those about the centroids.

    `groups` are numbered from 0, with none empty.
    """
    centred, sizes = points - points.mean(axis=0), np.bincount(groups)
    total, numbers = float((centred**2).sum()), np.arange(len(sizes))[:, None]

    def between(labels: NDArray[np.intp]) -> float:
        return float((((labels == numbers) @ centred) ** 2).sum(axis=1) @ (1 / sizes))

    rng, observed = np.random.default_rng(seed), between(groups)
    # F rises with the sum of squares between groups, since the total is the same in every permutation.
    as_large = sum(between(rng.permutation(groups)) >= observed - 1e-9 * total for _ in range(permutations))
    df = len(sizes) - 1, len(groups) - len(sizes)
    with np.errstate(divide="ignore", invalid="ignore"):
        f, r_squared = np.divide(observed * df[1], (total - observed) * df[0]), np.divide(observed, total)
    return Permanova(float(f), float(r_squared), (as_large + 1) / (permutations + 1), df)
