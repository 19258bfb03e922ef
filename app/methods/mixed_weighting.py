"""Weighted means of people's posterior draws, for a population and for subgroups.

Each person's draws are shrunk towards the mean of the model. If that were one mean for all, a weighted mean
of the draws would be pulled back to the unweighted one. So the model's mean is a regression on the weights,
and on the weights within each subgroup: exactly the directions in which the averages are taken.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.health.states import Floats

SLOPE_SD = 1.0  # the prior on a coefficient's change with one SD of a covariate


@dataclass(frozen=True, eq=False)
class Averaging:
    weights: Floats  # (people,)
    resampled: Callable[[Floats], Floats]
    """The (B, people) weights of resamples in which people count this much."""
    groups: Floats  # (G, people) 1 for members, else 0

    @property
    def _members(self) -> Floats:
        return np.vstack([np.ones(len(self.weights)), self.groups])

    def covariates(self) -> Floats:
        """(people, Q), uncorrelated, with mean 0 and SD 1. Q is 0 for equal weights without subgroups."""
        columns = (self._members * self.weights / self.weights.mean()).T
        vectors, sizes, _ = np.linalg.svd(columns - columns.mean(axis=0), full_matrices=False)
        return np.asarray(vectors[:, sizes > 1e-6] * np.sqrt(len(columns)))

    def draw(self, beta: Floats, rng: np.random.Generator) -> Floats:
        """(1 + G, K) means of one (people, K) draw. A Bayesian bootstrap adds the sampling of people."""
        weights = self._members * self.resampled(rng.standard_exponential((1, len(beta))))
        return np.asarray(weights @ beta / weights.sum(axis=1, keepdims=True))
