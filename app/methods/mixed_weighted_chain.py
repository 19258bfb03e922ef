"""A chain in which each person's expected coefficients are the mean plus slopes on covariates."""

import numpy as np

from app.health.states import Floats
from app.methods import mixed_kernel as kernel
from app.methods.mixed_chain import ACCEPTANCE, Chain
from app.methods.mixed_priors import CovariancePrior
from app.methods.mixed_weighting import SLOPE_SD, Averaging

_LEAPS = 2


class WeightedChain(Chain):
    """Like the mean, the slopes are drawn given people's coefficients and then moved with deviations held."""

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
        self.averaging, self.covariates = averaging, averaging.covariates()  # (people, Q)
        self.slopes = np.zeros((self.covariates.shape[1], prior.size))
        self.slope_step = 0.3
        super().__init__(tasks, durations, start, prior, free_rate, rng)

    def _expected(self) -> Floats:
        return self.mean + self.covariates @ self.slopes

    def _covariance(self) -> Floats:
        return super()._covariance() + self.slopes.T @ self.slopes

    def _evaluate(self, position: Floats, units: Floats) -> tuple[kernel.Fit, Floats]:
        size = self.prior.size
        offsets = self.covariates @ self.slopes / position[size:-1]
        fit, gradient = super()._evaluate(position, units + offsets)
        # The offsets do not stretch with the standard deviations.
        gradient[size:-1] -= np.einsum("ik,ik->k", fit.gradient[:, :-1], offsets)
        return fit, gradient

    def _draw_population(self) -> None:
        people, size = self.deviations.shape
        root = np.linalg.cholesky(people * self.precision + np.eye(size) / SLOPE_SD**2)
        pull = self.precision @ (self.deviations.T @ self.covariates) - self.slopes.T / SLOPE_SD**2
        shift = np.linalg.solve(root.T, np.linalg.solve(root, pull) + self.rng.standard_normal(pull.shape)).T
        self.slopes, self.deviations = self.slopes + shift, self.deviations - self.covariates @ shift
        super()._draw_population()

    def _move_jointly(self, adapt: float) -> None:
        super()._move_jointly(adapt)
        people, size = self.deviations.shape
        root = np.linalg.inv(
            np.linalg.cholesky(people * self.person_information + np.eye(size) / SLOPE_SD**2)
        )

        def posterior(slopes: Floats, fit: kernel.Fit) -> tuple[float, Floats]:
            gradient = self.covariates.T @ fit.gradient[:, :-1] - slopes / SLOPE_SD**2
            return fit.height.sum() - (slopes**2).sum() / SLOPE_SD**2 / 2, gradient @ root.T

        slopes, fit, position = self.slopes, self.fit, np.r_[self.mean, np.ones(size), self.rate]
        height, force = posterior(slopes, fit)
        momentum, step = self.rng.standard_normal(slopes.shape), self.slope_step * self.rng.uniform(0.8, 1.2)
        energy = (momentum**2).sum() / 2 - height
        for _ in range(_LEAPS):
            momentum = momentum + step / 2 * force
            slopes = slopes + step * momentum @ root
            fit = super()._evaluate(position, self.deviations + self.covariates @ slopes)[0]
            height, force = posterior(slopes, fit)
            momentum = momentum + step / 2 * force
        accepted = energy - ((momentum**2).sum() / 2 - height) > -self.rng.standard_exponential()
        if accepted:
            self.slopes, self.fit = slopes, fit
        self.slope_step = min(self.slope_step * float(np.exp(adapt * (accepted - ACCEPTANCE))), 1.0)

    def _record(self) -> None:
        super()._record()
        beta = (self._expected() + self.deviations) / self._times(self.rate)[2]
        self.averages.append(self.averaging.draw(beta, self.rng))
