"""A chain in which each person's expected coefficients are the mean plus slopes on covariates."""

import numpy as np

from app.health.states import Floats
from app.methods import mixed_kernel as kernel
from app.methods.mixed_chain import Chain
from app.methods.mixed_priors import CovariancePrior
from app.methods.mixed_weighting import SLOPE_SD, Averaging


class WeightedChain(Chain):
    """Like the mean, the slopes are drawn given people's coefficients and then moved with all the rest."""

    def __init__(
        self,
        tasks: kernel.Tasks,
        durations: Floats,
        start: Floats,
        prior: CovariancePrior,
        free_rate: bool,
        rng: np.random.Generator,
        averaging: Averaging,
    ) -> None:
        super().__init__(tasks, durations, start, prior, free_rate, rng, averaging.covariates())
        self.averaging = averaging

    def _draw_population(self) -> None:
        people, size = self.deviations.shape
        root = np.linalg.cholesky(people * self.precision + np.eye(size) / SLOPE_SD**2)
        pull = self.precision @ (self.deviations.T @ self.covariates) - self.slopes.T / SLOPE_SD**2
        shift = np.linalg.solve(root.T, np.linalg.solve(root, pull) + self.rng.standard_normal(pull.shape)).T
        self.slopes, self.deviations = self.slopes + shift, self.deviations - self.covariates @ shift
        super()._draw_population()

    def _record(self) -> None:
        super()._record()
        beta = (self._expected() + self.deviations) / self._unit(self.rate)
        self.averages.append(self.averaging.draw(beta, self.rng))
