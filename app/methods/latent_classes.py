"""Latent class logits for pairs and split triplets: the best of many starts, with one discount rate."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.latent_classes_likelihood import PRIOR_SD, Mixture, Point
from app.methods.logit import Choices, fit_logit
from app.methods.raking import effective_size

SAME_MAXIMUM = 0.1
"""Starts whose log likelihoods end this close have found the same maximum."""


@dataclass(frozen=True, eq=False)
class ClassFit:
    """The largest class comes first."""

    mixture: Mixture
    theta: Floats
    heights: Floats
    """(starts,) where each start ended."""

    @cached_property
    def point(self) -> Point:
        return self.mixture.at(self.theta)

    @property
    def shares(self) -> Floats:
        return self.point.shares

    @property
    def rate(self) -> float:
        return self.mixture.rate(self.theta)

    @property
    def coefficients(self) -> Floats:
        """(C, K) on the pooled logit's scale: full health if there are durations, then the levels."""
        return self.point.coefficients / self.mixture.unit(self.rate)

    @property
    def log_likelihood(self) -> float:
        return float(self.mixture.weights @ self.point.joint)

    @property
    def parameters(self) -> int:
        return len(self.theta)

    @property
    def bic(self) -> float:
        """Counts people: their effective number, since unequal weights would overstate the evidence."""
        people = effective_size(self.mixture.weights)
        height = self.log_likelihood * people / self.mixture.weights.sum()
        return float(-2 * height + self.parameters * np.log(people))

    @property
    def found_by(self) -> int:
        return int((self.heights > self.heights.max() - SAME_MAXIMUM).sum())

    @property
    def entropy(self) -> float:
        """1 if everyone's class is certain, and 0 if their choices say nothing of it."""
        if len(self.shares) == 1:
            return np.nan
        membership, weights = self.point.membership, self.mixture.weights
        doubt = -(membership * np.log(membership.clip(1e-300))).sum(axis=1)
        return float(1 - np.average(doubt, weights=weights) / np.log(len(self.shares)))

    @cached_property
    def inverse_information(self) -> Floats:
        """Directions in which the likelihood is flat get the penalty's variance, which is vast."""
        values, vectors = np.linalg.eigh(self.mixture.information(self.theta))
        return np.asarray(vectors / values.clip(PRIOR_SD**-2) @ vectors.T)

    @cached_property
    def covariance(self) -> Floats:
        """The sandwich over people, with the factor G / (G − 1)."""
        scores, people = self.mixture.scores(self.point), np.count_nonzero(self.mixture.weights)
        meat = scores.T @ scores * people / (people - 1) + np.diag(self.mixture.penalty(self.theta))
        return np.asarray(self.inverse_information @ meat @ self.inverse_information)


class _Search:
    """Climbs from random points around the pooled logit, in units that make the surface nearly round."""

    def __init__(self, choices: Choices, rate: float | None, weights: Floats | None) -> None:
        pooled = fit_logit(choices, rate, weights).theta
        self.mixture = mixture = Mixture(choices, rate, weights)
        self.rate = pooled[-1:].clip(-1, 1) if mixture.free_rate else np.zeros(0)
        self.centre = pooled[: mixture.size] * mixture.unit(mixture.rate(self.rate))
        point = mixture.at(np.r_[self.centre, self.rate])
        spread: Floats = (
            np.asarray(mixture.asked.T @ mixture.weights) * (point.chances * (1 - point.chances))[:, 0]
        )
        design = mixture.design(point)
        information = (design.T * spread) @ design + np.eye(mixture.size) / PRIOR_SD**2
        self.root = np.linalg.cholesky(np.linalg.inv(information))
        self.rate_step = np.zeros(0)
        if point.rate_effect is not None:
            self.rate_step = (spread @ point.rate_effect**2 + 1) ** -0.5
        # Noise of this size moves a typical comparison's advantage by 1.
        self.noise = self.root / np.sqrt(mixture.frequency @ ((design @ self.root) ** 2).sum(axis=1))

    def start(self, classes: int, rng: np.random.Generator) -> Floats:
        scales = rng.lognormal(0, 0.5, (classes, 1))
        noise = rng.uniform(0.3, 1.2) * rng.standard_normal((classes, len(self.centre))) @ self.noise.T
        return np.concatenate([(scales * self.centre + noise).ravel(), np.zeros(classes - 1), self.rate])

    def summit(self, start: Floats, tolerance: float) -> tuple[float, Floats]:
        from scipy.optimize import minimize  # loaded late, since few pages need SciPy

        mixture, classes = self.mixture, self.mixture.classes(start)
        share_steps = np.full(classes - 1, 2 * np.sqrt(classes / mixture.weights.sum()))
        steps = np.diag(np.r_[np.zeros(classes * mixture.size), share_steps, self.rate_step])
        levels = slice(classes * mixture.size)
        steps[levels, levels] = np.kron(np.eye(classes), self.root * np.sqrt(classes))
        bounds = None
        if mixture.free_rate:
            ends = (np.array([-1, 1]) - start[-1]) / self.rate_step
            bounds = [*[(-np.inf, np.inf)] * (len(start) - 1), (ends[0], ends[1])]

        def depth(moved: Floats) -> tuple[float, Floats]:
            height, gradient = mixture.climb(start + steps @ moved)
            return -height, -gradient @ steps

        found = minimize(
            depth,
            np.zeros(len(start)),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxiter": 2000, "maxcor": 20, "ftol": 1e-15, "gtol": tolerance},
        )
        return -float(found.fun), start + steps @ found.x

    def best(self, classes: int, starts: int, seed: int, tick: Callable[[int, int], None]) -> ClassFit:
        if (people := np.count_nonzero(self.mixture.weights)) < 2 * classes:
            raise TooLittleData(f"{people} people are too few for {classes} classes.")
        rng, ends = np.random.default_rng([seed, classes]), []
        for number in range(starts if classes > 1 else 1):  # one class has one maximum
            tick(classes, number)
            start = self.start(classes, rng) if classes > 1 else np.r_[self.centre, self.rate]
            ends.append(self.summit(start, 5e-3))
        heights = np.array([height for height, _ in ends])
        theta = self.summit(self._largest_first(ends[int(heights.argmax())][1]), 1e-6)[1]
        return ClassFit(self.mixture, theta, heights)

    def _largest_first(self, theta: Floats) -> Floats:
        point = self.mixture.at(theta)
        order = np.argsort(-point.shares, kind="stable")
        odds = np.log(point.shares[order].clip(1e-300))
        rate = theta[len(theta) - len(self.rate) :]
        return np.concatenate([point.coefficients[order].ravel(), odds[1:] - odds[0], rate])


def _unwatched(classes: int, start: int) -> None:
    pass


def fit_classes(
    choices: Choices,
    classes: int,
    rate: float | None = None,
    weights: Floats | None = None,
    *,
    starts: int = 30,
    seed: int = 0,
) -> ClassFit:
    """With durations the classes share one rate, estimated unless given. `weights` is (people,)."""
    return _Search(choices, rate, weights).best(classes, starts, seed, _unwatched)


def fit_each_count(
    choices: Choices,
    most: int,
    rate: float | None = None,
    weights: Floats | None = None,
    *,
    starts: int = 30,
    seed: int = 0,
    tick: Callable[[int, int], None] = _unwatched,
) -> list[ClassFit]:
    """With 1 to `most` classes. `tick` is told the number of classes and of the start."""
    search = _Search(choices, rate, weights)
    return [search.best(classes, starts, seed, tick) for classes in range(1, most + 1)]


def predict_classes(fit: ClassFit, choices: Choices) -> tuple[Floats, Floats]:
    """For people of unknown class: (n,) chances of the first side, and (people,) log likelihoods."""
    mixture = Mixture(choices, fit.rate)
    coefficients = fit.coefficients * mixture.unit(fit.rate)
    odds = fit.theta[coefficients.size :][: len(coefficients) - 1]
    point = mixture.at(np.r_[coefficients.ravel(), odds])
    return (point.chances @ point.shares)[mixture.kind], point.joint
