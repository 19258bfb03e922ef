"""The pooled logit with no level valued above the one before it."""

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.logit_cells import Cells, Maximum, climb

_DRAWS = 4000
_BOLD_ROUNDS, _MOST_ROUNDS = 5, 200


def _steps(cells: Cells) -> tuple[Floats, NDArray[np.bool_]]:
    """The (K, K) matrix that sums steps between levels into parameters, and which parameters are levels."""
    counts = np.array(cells.comparisons.instrument.level_counts) - 1
    dimension, places = np.arange(len(counts)).repeat(counts), cells.level_places
    summing = np.eye(len(cells.names))
    summing[np.ix_(places, places)] = np.tril(dimension[:, None] == dimension)
    return summing, np.isin(np.arange(len(summing)), places)


def in_order(unconstrained: Maximum) -> tuple[Maximum, list[str]]:
    """The constrained maximum, and the levels that are merged with the one before.

    Steps are tied at 0 and released until the Karush-Kuhn-Tucker conditions hold.
    """
    cells, maximum = unconstrained.cells, unconstrained
    summing, is_level = _steps(cells)
    free, tied = unconstrained.basis.any(axis=1), np.zeros_like(is_level)
    for number in range(_MOST_ROUNDS):
        steps = np.linalg.solve(summing, maximum.theta)
        slope = cells.evaluate(maximum.theta, summing).scores[0]
        wrong = is_level & np.where(tied, slope < -1e-6, steps > 1e-10)
        if not wrong.any():
            return maximum, [name for name, merged in zip(cells.names, tied, strict=True) if merged]
        # Changing all at once is quick but can cycle; changing only the first (Murty's rule) ends that.
        tied = tied ^ (wrong if number < _BOLD_ROUNDS else wrong & (np.cumsum(wrong) == 1))
        if not (free & ~tied).any():
            break
        maximum = climb(cells, summing @ np.where(tied, 0, steps), summing, free & ~tied)
    raise TooLittleData(
        "These choices give no set with its levels in order. Check that level 1 is the best, and how the "
        "choices are coded."
    )


def ordered_draws(unconstrained: Maximum, theta: Floats, seed: int) -> Floats:
    """(B, K) around the constrained `theta`.

    Errors from the model with merged levels would take the merging for certain. So each draw has the
    unconstrained model's error, and is then moved to the nearest point in order, as a new fit would be.
    """
    from scipy.optimize import nnls  # loaded late, since few pages need SciPy

    summing, is_level = _steps(unconstrained.cells)
    basis = unconstrained.basis
    values, vectors = np.linalg.eigh(unconstrained.covariance)
    noise = np.random.default_rng(seed).standard_normal((_DRAWS, len(values)))
    draws: Floats = theta + noise @ (vectors * np.sqrt(values.clip(0))) @ vectors.T @ basis.T
    differencing = np.linalg.inv(summing)[is_level]  # (P, K)
    # The dual problem has one multiplier for each step, and each pushes the draw along a column of `push`.
    push = basis @ np.linalg.solve(unconstrained.found.information, basis.T @ differencing.T)  # (K, P)
    root = np.linalg.cholesky(differencing @ push)
    steps = draws @ differencing.T
    targets = np.linalg.solve(root, steps.T).T
    for row in np.flatnonzero((steps > 0).any(axis=1)):
        draws[row] -= push @ nnls(root.T, targets[row])[0]
    return draws
