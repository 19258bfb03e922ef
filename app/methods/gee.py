"""Gaussian generalised estimating equations with robust errors.

The exchangeable correlation is estimated as in R's geepack, with no correction for the number of parameters.
With it, each cluster's inverse correlation matrix has a closed form, so a fit needs only sums by cluster.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.likelihood import cluster_sums

Correlation = Literal["exchangeable", "independence"]

_MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class Gee:
    coefficients: Floats  # (K,)
    residuals: Floats  # (n,)
    correlation: float


class _Design:
    """Columns scaled to one size, so that squared days and a constant can be solved for together."""

    def __init__(self, x: Floats, cluster: NDArray[np.intp]) -> None:
        self.scale, self.cluster, self.sizes = np.abs(x).max(axis=0), cluster, np.bincount(cluster)
        if (self.scale < 1e-8).any():
            raise TooLittleData("a term is 0 for every assessment")
        self.x = x / self.scale
        self.sums, self.products = cluster_sums(self.x, cluster), self.x.T @ self.x
        if np.linalg.cond(self.products) > 1e13:
            raise TooLittleData("its terms cannot be told apart")

    def shrunk(self, correlation: float) -> Floats:
        """(G, K). Up to a factor, the inverse correlation is the identity minus a constant."""
        return np.asarray(self.sums * (correlation / (1 + (self.sizes - 1) * correlation))[:, None])


def fit_gee(x: Floats, y: Floats, cluster: NDArray[np.intp], kind: Correlation = "exchangeable") -> Gee:
    """`cluster` numbers the rows' patients from 0, in any order. Raises TooLittleData with the cause."""
    if cluster.max(initial=-1) + 1 <= x.shape[1]:
        raise TooLittleData("there are too few patients")
    design, correlation = _Design(x, cluster), 0.0
    totals, pairs = np.bincount(cluster, y), float(design.sizes @ (design.sizes - 1))
    for _ in range(_MOST_STEPS):
        shrunk = design.shrunk(correlation)
        beta = np.linalg.solve(design.products - shrunk.T @ design.sums, design.x.T @ y - shrunk.T @ totals)
        residuals = y - design.x @ beta
        squares, before = float(residuals @ residuals), correlation
        if kind == "exchangeable" and pairs and squares > 1e-20:
            correlation = (
                (float((np.bincount(cluster, residuals) ** 2).sum()) - squares) / pairs / (squares / len(y))
            )
            if not -1 / (design.sizes.max() - 1) < correlation < 1:
                raise TooLittleData("the correlation within patients left its range; try independence")
        if abs(correlation - before) < 1e-10:
            return Gee(beta / design.scale, residuals, correlation)
    raise TooLittleData("it did not converge")


def robust_covariance(fit: Gee, gradient: Floats, cluster: NDArray[np.intp]) -> Floats:
    """The sandwich. `gradient` (n, K) is that of the fitted values: for a linear model, its terms."""
    half = influences(fit, gradient, cluster)
    return np.asarray(half @ half.T)


def influences(fit: Gee, gradient: Floats, cluster: NDArray[np.intp]) -> Floats:
    """(K, G): how far each cluster moves each estimate."""
    design = _Design(gradient, cluster)
    shrunk = design.shrunk(fit.correlation)
    scores = (
        cluster_sums(design.x * fit.residuals[:, None], cluster)
        - shrunk * np.bincount(cluster, fit.residuals)[:, None]
    )
    half = np.linalg.solve(design.products - shrunk.T @ design.sums, scores.T) / design.scale[:, None]
    return np.asarray(half)
