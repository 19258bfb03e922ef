"""One chain of the mixed logit's sampler.

An iteration moves every person's coefficients by Hamiltonian steps; draws the mean and covariance given them;
then moves the mean, the standard deviations and the rate together, with people's standardised deviations
held. The second step mixes well for what people's answers say much about, the third for what they say little
about, and for the rate, which is tied to the overall scale.
"""

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods import mixed_kernel as kernel
from app.methods.discounting import npv, npv_and_slope
from app.methods.logit import Choices
from app.methods.mixed_priors import MEAN_SD, RATE_SD, REFERENCE_RATE, CovariancePrior

_PERSON_LEAPS, _JOINT_LEAPS = 3, 2
_LATENT_JOINT_LEAPS = 4  # the overall scale of plain pairs is loose, and needs longer moves
ACCEPTANCE = 0.75


def pack(choices: Choices) -> tuple[kernel.Tasks, Floats]:
    """The choices as the kernel reads them, and their different durations: none in plain pairs."""
    order, counts = np.argsort(choices.person, kind="stable"), np.array(choices.instrument.level_counts)
    levels = np.stack([choices.a, choices.b], axis=1)[order]
    terms = np.where(levels > 1, np.cumsum(counts - 1) - counts + levels, (counts - 1).sum() + 1)
    if choices.kind == "pairs":  # no coefficient of full health comes first
        terms, durations, times = terms - 1, np.empty(0), np.zeros((len(order), 3), np.intp)
    else:
        years = choices.years[order][:, [0, 0, 1] if choices.kind == "triplets" else [0, 1, 1]]
        durations, times = np.unique(years, return_inverse=True)
    signs = np.zeros((len(order), 2))
    signs[:, : choices.first_chosen.shape[1]] = np.array([-1, 1, 0])[choices.first_chosen[order]]
    starts = np.r_[0, np.cumsum(np.bincount(choices.person))].astype(np.uint64)
    places = np.ascontiguousarray(times.reshape(-1, 3), np.uint32)
    return kernel.Tasks(starts, np.ascontiguousarray(terms, np.uint8), places, signs), durations


def tasks_of(tasks: kernel.Tasks, members: NDArray[np.bool_]) -> kernel.Tasks:
    counts = np.diff(tasks.starts).astype(np.intp)
    rows, starts = members.repeat(counts), np.r_[0, np.cumsum(counts[members])].astype(np.uint64)
    return kernel.Tasks(starts, tasks.terms[rows], tasks.times[rows], tasks.signs[rows])


class Chain:
    def __init__(
        self,
        tasks: kernel.Tasks,
        durations: Floats,
        start: Floats,
        prior: CovariancePrior,
        free_rate: bool,
        rng: np.random.Generator,
    ) -> None:
        """`start` is the pooled estimate; each chain begins at a distance of its own from it."""
        self.tasks, self.durations, self.prior, self.free_rate, self.rng = (
            tasks,
            durations,
            prior,
            free_rate,
            rng,
        )
        shares = np.bincount(tasks.times[:, 1], minlength=len(durations))
        self.timed = len(durations) > 0
        self.weights = shares / (shares @ npv(durations, REFERENCE_RATE) if self.timed else 1)
        people, size = len(tasks.starts) - 1, prior.size
        self.mean = start[:-1] * self._times(start[-1])[2] * rng.uniform(1, 2)
        self.rate = float(start[-1] + free_rate * rng.uniform(-0.03, 0.03))
        largest = abs(self.mean[0]) if self.timed else max(np.abs(self.mean).max(), 0.1)
        sd = rng.uniform(0.2, 0.5) * (np.abs(self.mean) + 0.2 * largest)
        self.precision = np.diag(sd**-2)
        self.deviations = sd * rng.standard_normal((people, size))
        self.fit = self._evaluate(np.r_[self.mean, np.ones(size), self.rate], self.deviations)[0]

        self.person_steps, self.joint_step, self.tuned = np.full(people, 0.3), 0.3, 0
        self.person_information = np.zeros((size, size))
        self.joint_information = np.zeros((2 * size + 1, 2 * size + 1))
        self.joint_root = self.joint_information

        self.draws: list[Floats] = []  # each the mean (K), the sd (K), the rate and the log likelihood
        self.averages: list[Floats] = []  # each (1 + G, K), in a chain with weights or subgroups
        self.moments = np.zeros((3, people, size))  # sums of β, β², and β times full health's
        self.correlations = np.zeros((size, size))
        self.summed = 0

    def _times(self, rate: float) -> tuple[Floats, Floats, float]:
        """Present values and their slopes in the chain's units, and its coefficients' ratio to raw ones."""
        if not self.timed:
            return np.ones(1), np.zeros(1), 1.0
        present, slope = npv_and_slope(self.durations, rate)
        if self.prior.family != "half_t":
            return present, slope, 1.0
        unit = self.weights @ present
        return present / unit, (slope - present * (self.weights @ slope) / unit) / unit, float(unit)

    def _evaluate(self, position: Floats, units: Floats) -> tuple[kernel.Fit, Floats]:
        size = self.prior.size
        fit = kernel.Fit(np.empty(len(units)), np.empty((len(units), size + 1)))
        times = self._times(position[-1])[:2]
        return fit, kernel.evaluate(self.tasks, position[:size], position[size:-1], units, *times, fit)

    def _expected(self) -> Floats:
        """What people's deviations are from: (K,), or (people, K)."""
        return self.mean

    def _covariance(self) -> Floats:
        """Of people's coefficients about the mean."""
        return np.linalg.inv(self.precision)

    def _sd(self) -> Floats:
        return np.asarray(np.sqrt(np.diag(np.linalg.inv(self.precision))))

    def _tune(self) -> float:
        """Updates the metrics from the scores' outer products; returns how far the steps may now change."""
        self.tuned += 1
        weight, sd, gradient = min(1, 4 / self.tuned), self._sd(), self.fit.gradient
        if self.tuned < 50 or self.tuned % 5 == 0:
            scores = np.column_stack(
                [gradient[:, :-1], gradient[:, :-1] * self.deviations / sd, gradient[:, -1]]
            )
            self.joint_information += weight * (scores.T @ scores - self.joint_information)
            size = len(sd)
            self.person_information = self.joint_information[:size, :size] / len(scores)
            priors = np.r_[np.full(size, MEAN_SD**-2), self.prior.stiffness(sd), RATE_SD**-2]
            free = 2 * size + self.free_rate
            root = np.linalg.inv(
                np.linalg.cholesky((self.joint_information + np.diag(priors))[:free, :free])
            ).T
            self.joint_root = np.pad(root, ((0, 1 - self.free_rate), (0, 0)))
        return float(min(0.5, 2 / self.tuned**0.6))

    def _move_people(self, adapt: float) -> None:
        # In this basis the prior is diagonal, and the typical person's posterior is about standard normal.
        root = np.linalg.cholesky(self.precision + self.person_information)
        inverse = np.linalg.inv(root)
        precision, rotation = np.linalg.eigh(inverse @ self.precision @ inverse.T)
        basis, white, rng = inverse.T @ rotation, self.deviations @ (root @ rotation), self.rng
        present, slope, _ = self._times(self.rate)
        momenta, thresholds = rng.standard_normal(white.shape), rng.standard_exponential(len(white))
        steps = self.person_steps * rng.uniform(0.7, 1.3)
        moved = kernel.move_people(
            self.tasks,
            white,
            self._expected(),
            basis,
            precision,
            present,
            slope,
            momenta,
            steps,
            _PERSON_LEAPS,
            thresholds,
            self.fit,
        )
        self.deviations = white @ basis.T
        if adapt:
            self.person_steps = np.minimum(self.person_steps * np.exp(adapt * (moved - ACCEPTANCE)), 0.75)

    def _draw_population(self) -> None:
        people, size = self.deviations.shape
        root = np.linalg.cholesky(people * self.precision + np.eye(size) / MEAN_SD**2)
        pull = self.precision @ (np.ones(people) @ self.deviations) - self.mean / MEAN_SD**2
        shift = np.linalg.solve(root.T, np.linalg.solve(root, pull) + self.rng.standard_normal(size))
        self.mean, self.deviations = self.mean + shift, self.deviations - shift
        self.precision = self.prior.draw(self.deviations, self.precision, self.rng)

    def _move_jointly(self, adapt: float) -> None:
        sd, size, root = self._sd(), self.prior.size, self.joint_root
        units, inflation = self.deviations / sd, np.diag(self.precision) * sd**2

        def posterior(position: Floats, fit: kernel.Fit, gradient: Floats) -> tuple[float, Floats]:
            mean, rate = position[:size], position[-1]
            density, pull = self.prior.of_sd(position[size:-1], inflation)
            density -= (mean @ mean / MEAN_SD**2 + (rate / RATE_SD) ** 2) / 2
            pull = np.concatenate([-mean / MEAN_SD**2, pull, [-rate / RATE_SD**2]])
            return fit.height.sum() + density, (gradient + pull) @ root

        fit, position = self.fit, np.concatenate([self.mean, sd, [self.rate]])
        sums = np.ones(len(units)) @ fit.gradient
        gradient = np.concatenate([sums[:-1], np.einsum("ik,ik->k", fit.gradient[:, :-1], units), sums[-1:]])
        height, force = posterior(position, fit, gradient)
        momentum, step = self.rng.standard_normal(len(force)), self.joint_step * self.rng.uniform(0.8, 1.2)
        energy = momentum @ momentum / 2 - height
        with np.errstate(all="ignore"):  # a wild proposal ends as NaN, and is refused
            for _ in range(_JOINT_LEAPS if self.timed else _LATENT_JOINT_LEAPS):
                momentum = momentum + step / 2 * force
                position = position + step * (root @ momentum)
                fit, gradient = self._evaluate(position, units)
                height, force = posterior(position, fit, gradient)
                momentum = momentum + step / 2 * force
            accepted = energy - (momentum @ momentum / 2 - height) > -self.rng.standard_exponential()
        if accepted:
            scale = sd / position[size:-1]
            self.mean, self.rate, self.fit = position[:size], float(position[-1]), fit
            self.deviations, self.precision = (
                units * position[size:-1],
                self.precision * np.outer(scale, scale),
            )
        self.joint_step = min(self.joint_step * float(np.exp(adapt * (accepted - ACCEPTANCE))), 1.0)

    def _record(self) -> None:
        covariance = self._covariance()
        sd = np.sqrt(np.diag(covariance))
        unit = self._times(self.rate)[2]
        self.draws.append(np.concatenate([self.mean / unit, sd / unit, [self.rate, self.fit.height.sum()]]))
        if len(self.draws) % 4 == 1:
            beta = (self._expected() + self.deviations) / unit
            for total, factor in zip(self.moments, (1, beta, beta[:, :1]), strict=True):
                total += beta * factor
            self.correlations += covariance / np.outer(sd, sd)
            self.summed += 1

    def run(self, iterations: int, warming: bool) -> None:
        """Steps and metrics change only while warming, and those iterations are not kept."""
        for _ in range(iterations):
            adapt = self._tune() if warming else 0.0
            self._move_people(adapt)
            self._draw_population()
            self._move_jointly(adapt)
            if not warming:
                self._record()
