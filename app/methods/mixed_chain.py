"""One chain of the mixed logit's sampler.

An iteration draws the mean and covariance given people's coefficients, and then moves everything at once by
Hamiltonian steps, in terms of people's standardised deviations. The first mixes well for what people's
answers say much about; the second for what they say little about, for the overall scale, and for the rate.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods import mixed_kernel as kernel
from app.methods.discounting import npv
from app.methods.logit import Choices
from app.methods.mixed_lanes import Singles, lay_out
from app.methods.mixed_priors import MEAN_SD, RATE_SD, REFERENCE_RATE, CovariancePrior
from app.methods.mixed_trajectory import Metric, Model, State, log_posterior, travel
from app.methods.mixed_weighting import SLOPE_SD
from app.methods.vectors import aligned, aligned_copy

_ACCEPTANCE = 0.8
# The SDs between people need long moves, and the loose overall scale of plain pairs longer ones.
_LEAPS, _LATENT_LEAPS = 30, 40
_WARMING_LEAPS = 10
# The step is kept short by the number of people. The few parameters that all share could bear a longer one,
# and a smaller mass gives them that.
_LIGHTER, _LATENT_LIGHTER = 5.0, 3.0
_LONGEST_STEP = 0.4

# Chains take turns at their interpreted steps. Otherwise each of NumPy's many small calls would hand the
# interpreter to another chain and wait to get it back.
_TURN = threading.Lock()


@contextmanager
def _out_of_turn() -> Iterator[None]:
    _TURN.release()
    try:
        yield
    finally:
        _TURN.acquire()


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
        covariates: Floats | None = None,
    ) -> None:
        """`start` is the pooled estimate; each chain begins at a distance of its own from it.

        People's expected coefficients are the mean plus slopes on `covariates`: (people, Q), orthogonal.
        """
        self.tasks, self.durations, self.prior, self.free_rate, self.rng = (
            tasks,
            durations,
            prior,
            free_rate,
            rng,
        )
        shares = np.bincount(tasks.times[:, 1], minlength=len(durations))
        self.timed = len(durations) > 0
        rescaled = self.timed and prior.family == "half_t"
        unit = shares @ npv(durations, REFERENCE_RATE) if rescaled else np.inf
        self.weights: Floats = np.asarray(shares / unit, float)
        people, size = len(tasks.starts) - 1, prior.size
        self.mean = start[:-1] * self._unit(start[-1]) * rng.uniform(1, 2)
        self.rate = float(start[-1] + free_rate * rng.uniform(-0.03, 0.03))
        largest = abs(self.mean[0]) if self.timed else max(np.abs(self.mean).max(), 0.1)
        sd = rng.uniform(0.2, 0.5) * (np.abs(self.mean) + 0.2 * largest)
        self.precision = np.diag(sd**-2)
        self.deviations = sd * rng.standard_normal((people, size))
        self.covariates = np.empty((people, 0)) if covariates is None else covariates
        self.slopes = np.zeros((self.covariates.shape[1], size))
        self.log_likelihood = np.nan

        self.lanes, self.order = lay_out(tasks, size, self.timed)
        width = int(self.lanes.starts[1])
        self.inputs = np.zeros((size + 1 + len(self.slopes), width), np.float32)  # z stays 0 in empty lanes
        self.inputs[size, :people], self.inputs[size + 1 :, :people] = 1, self.covariates[self.order].T
        sds = [MEAN_SD, SLOPE_SD, prior.scale * prior.degrees**0.5, RATE_SD]
        stiffness = np.repeat(sds, [size, self.slopes.size, size, 1]) ** -2.0
        self.model = Model(durations.astype(float), self.weights, stiffness, prior.power)

        self.step, self.tuned = 0.05, 0
        # Sums over people of their scores' products: for the mean, the SDs and the rate; and for z.
        self.information, self.curvature = np.zeros((2 * size + 1, 2 * size + 1)), np.zeros(size)
        self.scores: Singles = aligned_copy(np.zeros((size + 1, width)), np.float32)
        self.force = State(0 * stiffness, np.zeros((size, size)), aligned_copy(self.scores[:-1], np.float32))

        self.draws: list[Floats] = []  # each the mean (K), the sd (K), the rate and the log likelihood
        self.averages: list[Floats] = []  # each (1 + G, K), in a chain with weights or subgroups
        self.moments = np.zeros((3, people, size))  # sums of β, β², and β times full health's
        self.correlations = np.zeros((size, size))
        self.summed = 0

    def _unit(self, rate: float) -> float:
        """The ratio of the chain's coefficients to raw ones."""
        return float(self.weights @ npv(self.durations, rate)) if self.weights.any() else 1.0

    def _expected(self) -> Floats:
        """What people's deviations are from: (people, K)."""
        return self.mean + self.covariates @ self.slopes

    def _place(self) -> State:
        root = np.linalg.cholesky(np.linalg.inv(self.precision))
        position = np.concatenate([self.mean, *self.slopes, np.linalg.norm(root, axis=1), [self.rate]])
        inputs = aligned_copy(self.inputs, np.float32)
        inputs[: len(root), : len(self.order)] = (
            np.linalg.inv(root) @ self.deviations.take(self.order, axis=0).T
        )
        shape = root / np.sqrt(self.prior.scales(self.precision, self.rng))[:, None]
        return State(position, shape, inputs)

    def _loadings(self, at: State) -> Floats:
        """(K, K), which turn standardised deviations into deviations."""
        sd = at.position[-1 - self.prior.size : -1]
        return np.asarray(at.shape * (sd / np.linalg.norm(at.shape, axis=1))[:, None])

    def _tune(self, at: State) -> None:
        """Sets the masses to the posterior's curvature, judged from the scores' outer products."""
        people, size = self.deviations.shape
        log_posterior(self.lanes, self.model, at, self.force, self.scores)
        weight, sd = 4 / max(self.tuned, 4), at.position[-1 - size : -1]
        units = self._loadings(at) @ at.people[:size] / sd[:, None]
        scores = np.vstack([self.scores[:-1], self.scores[:-1] * units, self.scores[-1]])
        self.information += weight * (scores @ scores.T - self.information)
        self.curvature += weight * ((self.force.people**2).sum(axis=1) - self.curvature)

        mass = np.diag(self.model.stiffness)
        mass[-1 - size : -1, -1 - size : -1] = np.diag(self.prior.stiffness(sd))
        joint, slopes = np.r_[:size, -1 - size : 0], slice(size, -1 - size)
        mass[np.ix_(joint, joint)] += self.information
        mass[slopes, slopes] += np.kron(np.eye(len(self.slopes)), self.information[:size, :size])
        lighter = _LIGHTER if self.timed else _LATENT_LIGHTER
        mass /= lighter
        free, held = len(mass) - (not self.free_rate), int(not self.free_rate)
        self.mass_root = np.pad(np.linalg.cholesky(mass[:free, :free]), (0, held))
        self.shape_mass = (self.curvature + 2 * (self.prior.degrees + size)) / lighter
        turns = self.prior.family == "half_t" and not self.prior.diagonal
        inverse = np.pad(np.linalg.inv(mass[:free, :free]), (0, held))
        self.metric = Metric(inverse, turns / self.shape_mass, 1 / (1 + self.curvature / people))

    def _momentum(self) -> State:
        people, size = self.deviations.shape
        pushes = aligned(self.force.people.size, np.float32).reshape(size, -1)
        pushes[:, :people] = self.rng.standard_normal((size, people), np.float32)
        pushes *= (self.metric.people**-0.5).astype(np.float32)[:, None]
        turns = self.rng.standard_normal((size, size)) * np.sqrt(self.shape_mass)[:, None]
        return State(self.mass_root @ self.rng.standard_normal(len(self.mass_root)), turns, pushes)

    def _move(self, warming: bool) -> None:
        at, size, rng = self._place(), self.prior.size, self.rng
        self.tuned += warming
        if not self.tuned or (warming and (self.tuned < 30 or self.tuned % 5 == 0)):
            self._tune(at)
        # A short step now and then frees a chain from where the posterior is more curved than usual.
        step = self.step * rng.uniform(0.7, 1.2) * (0.3 if rng.random() < 0.1 else 1)
        leaps = _WARMING_LEAPS if warming else _LEAPS if self.timed else _LATENT_LEAPS
        momentum = self._momentum()
        with _out_of_turn():
            gain, self.log_likelihood, proposed = travel(
                self.lanes, self.model, at, momentum, self.force, self.metric, step, leaps, self.scores
            )
        chance = float(np.exp(min(gain, 0))) if np.isfinite(gain) else 0.0  # a wild proposal ends as NaN
        if rng.random() < chance:
            loadings = self._loadings(at)
            inverse = np.linalg.inv(loadings)
            self.mean, self.rate = at.position[:size], float(at.position[-1])
            self.slopes = at.position[size : -1 - size].reshape(-1, size)
            self.deviations[self.order] = at.people[:size, : len(self.order)].T @ loadings.T
            self.precision, self.log_likelihood = inverse.T @ inverse, proposed
        if warming:
            change = min(0.7, 2 / self.tuned**0.6) * (chance - _ACCEPTANCE)
            self.step = min(self.step * float(np.exp(change)), _LONGEST_STEP)

    def _draw_population(self) -> None:
        people, size = self.deviations.shape
        root = np.linalg.cholesky(people * self.precision + np.eye(size) / MEAN_SD**2)
        pull = self.precision @ (np.ones(people) @ self.deviations) - self.mean / MEAN_SD**2
        shift = np.linalg.solve(root.T, np.linalg.solve(root, pull) + self.rng.standard_normal(size))
        self.mean, self.deviations = self.mean + shift, self.deviations - shift
        self.precision = self.prior.draw(self.deviations, self.precision, self.rng)

    def _record(self) -> None:
        covariance = np.linalg.inv(self.precision) + self.slopes.T @ self.slopes
        sd = np.sqrt(np.diag(covariance))
        unit = self._unit(self.rate)
        self.draws.append(np.concatenate([self.mean / unit, sd / unit, [self.rate, self.log_likelihood]]))
        if len(self.draws) % 2 == 1:
            beta = (self._expected() + self.deviations) / unit
            self.moments += np.stack([beta, beta * beta, beta * beta[:, :1]])
            self.correlations += covariance / np.outer(sd, sd)
            self.summed += 1

    def run(self, iterations: int, warming: bool) -> None:
        """Steps and metrics change only while warming, and those iterations are not kept."""
        with _TURN:
            for _ in range(iterations):
                self._draw_population()
                self._move(warming)
                if not warming:
                    self._record()
