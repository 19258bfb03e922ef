"""The delete-a-group jackknife (Kott 2001), for several estimates from the same people."""

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats

MOST_GROUPS = 40
DRAWS = 4000


def deal(people: int, seed: int) -> NDArray[np.intp]:
    """(people,) each person's group, at random and as evenly as can be."""
    return np.asarray(np.random.default_rng(seed).permutation(people) % MOST_GROUPS, dtype=np.intp)


def joint_draws(estimate: Floats, without: Floats, seed: int) -> Floats:
    """(B, P) from a multivariate t with the jackknife's covariance. `without` is (G, P): a fit per group.

    Estimates that share their groups and the seed get draws that are correlated as they are.
    """
    groups, rng = len(without), np.random.default_rng(seed)
    spread = np.sqrt((groups - 1) / rng.chisquare(groups - 1, (DRAWS // 2, 1)))
    half = rng.standard_normal((DRAWS // 2, groups)) * spread * np.sqrt((groups - 1) / groups)
    return np.asarray(estimate + np.vstack([half, -half]) @ (without - without.mean(axis=0)))
