"""Priors of the mixed logit.

Both covariance priors are inverse-Wishart given a scale. A diagonal covariance is K of them, each of size 1.

A higher rate shrinks every present value, and so stretches all means and deviations. Vague priors on those
would reward the stretching, and push the rate upward by more than its own error in small studies. So under
the half-t family they are priors on the coefficients times the tasks' mean present value, relative to that
at REFERENCE_RATE. The inverse-Wishart family keeps them on the raw coefficients, as BUGS studies do.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.health.states import Floats

MEAN_SD = 10.0
RATE_SD = 0.5
REFERENCE_RATE = 0.1
HALF_T_DEGREES, HALF_T_SCALE = 2.0, 2.5  # two degrees of freedom make every correlation uniform
# A few plain pairs from each person hardly fix a covariance, and under a vaguer prior the chains crawl.
LATENT_HALF_T = 12.0, 1.0


@dataclass(frozen=True)
class CovariancePrior:
    family: Literal["half_t", "inverse_wishart"]
    diagonal: bool
    size: int
    degrees: float = HALF_T_DEGREES
    scale: float = HALF_T_SCALE

    @property
    def _block(self) -> int:
        return 1 if self.diagonal else self.size

    @property
    def power(self) -> float:
        """Of each standard deviation's reciprocal, in the inverse-Wishart family; 0 in the other."""
        return 0.0 if self.family == "half_t" else self._block + 1.0

    def scales(self, precision: Floats, rng: np.random.Generator) -> Floats:
        """The diagonal of the inverse-Wishart's scale, drawn under the half-t (Huang and Wand, 2013)."""
        if self.family != "half_t":
            return np.ones(self.size)
        rate = self.degrees * np.diag(precision) + self.scale**-2
        return np.asarray(
            2 * self.degrees * rng.gamma((self.degrees + self._block) / 2, size=self.size) / rate
        )

    def draw(self, deviations: Floats, precision: Floats, rng: np.random.Generator) -> Floats:
        """A precision matrix, given people's (n, K) deviations from the mean and the precision so far."""
        degrees = self._block + len(deviations) + (self.degrees - 1 if self.family == "half_t" else 0.0)
        scale = self.scales(precision, rng)
        spread = deviations.T @ deviations + np.diag(scale)
        if self.diagonal:
            return np.diag(rng.chisquare(degrees, self.size) / np.diag(spread))
        bartlett = np.tril(rng.standard_normal(spread.shape), -1)
        np.fill_diagonal(bartlett, np.sqrt(rng.chisquare(degrees - np.arange(self.size))))
        root = np.linalg.solve(np.linalg.cholesky(spread).T, bartlett)
        return np.asarray(root @ root.T)

    def of_sd(self, sd: Floats, inflation: Floats) -> tuple[float, Floats]:
        """The log density of the standard deviations given the correlations R, and its gradient.

        `inflation` is the diagonal of R's inverse. A sign of `sd` may flip, with its deviations.
        """
        if self.family == "half_t":
            power, base = self.degrees + self._block, self.degrees * inflation + (sd / self.scale) ** 2
            return float(-power / 2 * np.log(base).sum()), -power * sd / self.scale**2 / base
        power = self._block + 1
        return float(-(power * np.log(abs(sd)) + inflation / sd**2 / 2).sum()), inflation / sd**3 - power / sd

    def stiffness(self, sd: Floats) -> Floats:
        """About the curvature of that density, for sizing steps."""
        return np.ones(self.size) if self.family == "half_t" else 2 * (self._block + 1) / sd**2
