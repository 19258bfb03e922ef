"""The likelihood of a mixture of logits, in which each person makes all their choices in one class.

A parameter vector holds each class's K coefficients, the log odds of classes 2 to C against the first, and
the discount rate if it is estimated. With durations, present values are divided by their mean over the
choices: that parts the rate from the overall scale, and cancels in every QALY coefficient.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods.comparisons import logistic, softplus
from app.methods.discounting import npv_and_slope
from app.methods.logit import Choices

PRIOR_SD = 50.0
"""Of a penalty that is felt only by coefficients that would otherwise grow without limit."""


class Point(NamedTuple):
    """The model at one parameter vector, over m distinct comparisons."""

    coefficients: Floats  # (C, K)
    shares: Floats  # (C,)
    present: Floats | None  # (2, m) each side's relative present value, if there are durations
    rate_effect: Floats | None  # (m, C) slopes of the first side's advantage, if the rate is estimated
    chances: Floats  # (m, C) of the first side
    joint: Floats  # (people,) log likelihoods
    membership: Floats  # (people, C) given each person's choices


class Mixture:
    def __init__(self, choices: Choices, rate: float | None, weights: Floats | None = None) -> None:
        from scipy.sparse import csr_array  # loaded late, since few pages need SciPy

        comparisons, chosen, person = choices.observations
        self.comparisons, self.kind = comparisons.distinct()
        self.timed = choices.kind != "pairs"
        self.free_rate, self._rate = self.timed and rate is None, rate or 0.0
        shape = (len(choices.respondents), len(self.comparisons))
        # Sparse, so that time and memory follow the number of answers even if no task is shown twice.
        self.asked = csr_array((np.ones(len(person)), (person, self.kind)), shape)
        self.won = csr_array((chosen.astype(float), (person, self.kind)), shape)
        self._asked_by, self._won_by = self.asked.T.tocsr(), self.won.T.tocsr()
        answered = np.bincount(person, minlength=shape[0]) > 0
        self.weights: Floats = answered * (np.ones(shape[0]) if weights is None else weights)
        self.frequency: Floats = np.bincount(self.kind) / len(self.kind)  # (m,)
        # Even where no task is shown twice, far fewer states are.
        self._states, self._sides = self.comparisons.distinct_states()
        self.size: int = self._states.shape[1]

    def rate(self, theta: Floats) -> float:
        return float(theta[-1]) if self.free_rate else self._rate

    def classes(self, theta: Floats) -> int:
        return (len(theta) + 1 - self.free_rate) // (self.size + 1)

    def _present(self, rate: float) -> tuple[Floats, Floats, float]:
        """Each duration's relative present value, its slope in the rate, and the mean it is divided by."""
        present, slope = npv_and_slope(self.comparisons.durations[0], rate)
        mean, mean_slope = float(self._duration_shares @ present), float(self._duration_shares @ slope)
        return present / mean, (slope - present * mean_slope / mean) / mean, mean

    @cached_property
    def _duration_shares(self) -> Floats:
        return np.asarray(np.bincount(self.comparisons.durations[1].ravel(), self.frequency.repeat(2) / 2))

    def unit(self, rate: float) -> float:
        """Dividing by it puts coefficients on the pooled logit's scale."""
        return self._present(rate)[2] if self.timed else 1.0

    def at(self, theta: Floats) -> Point:
        count = self.classes(theta)
        coefficients = theta[: count * self.size].reshape(count, self.size)
        odds = np.concatenate([[0.0], theta[count * self.size :][: count - 1]])
        log_shares = odds - np.logaddexp.reduce(odds)
        advantage, present, rate_effect = self._advantage(coefficients, self.rate(theta))
        each = [self.won @ one - self.asked @ softplus(one) for one in advantage.T]
        within = np.array(each).T + log_shares  # class by class in memory, which makes sums over them quick
        top = within.max(axis=1)
        relative = np.exp(within - top[:, None])
        total = relative.sum(axis=1)
        joint, membership = top + np.log(total), relative / total[:, None]
        return Point(
            coefficients, np.exp(log_shares), present, rate_effect, logistic(advantage), joint, membership
        )

    def _advantage(self, coefficients: Floats, rate: float) -> tuple[Floats, Floats | None, Floats | None]:
        """The first side's (m, C) advantage, and a point's `present` and `rate_effect`."""
        # Comparisons lie along the last axis here, since NumPy is slow along one of a few classes.
        values = coefficients @ self._states.T
        first, second = (values.take(side, axis=1) for side in self._sides)
        if not self.timed:
            return (first - second).T, None, None
        present, slope = (part.take(self._places) for part in self._present(rate)[:2])
        rate_effect = (first * slope[0] - second * slope[1]).T if self.free_rate else None
        return (first * present[0] - second * present[1]).T, present, rate_effect

    @cached_property
    def _places(self) -> NDArray[np.intp]:
        """(2, m) among the durations."""
        return np.ascontiguousarray(self.comparisons.durations[1].T)

    def design(self, point: Point) -> Floats:
        """(m, K): the slopes of the first side's advantage in one class's coefficients."""
        first, second = self._states[self._sides]
        if point.present is None:
            return np.asarray(first - second)
        return np.asarray(first * point.present[0, :, None] - second * point.present[1, :, None])

    def _along_design(self, point: Point, residuals: Floats) -> Floats:
        """(m,) residuals @ design, without the cost of making the design."""
        pulls = (residuals, residuals) if point.present is None else residuals * point.present
        first, second = (np.bincount(self._sides[side], pulls[side], len(self._states)) for side in (0, 1))
        return np.asarray((first - second) @ self._states)

    def penalty(self, theta: Floats) -> Floats:
        """Each parameter's prior precision."""
        return np.full(len(theta), PRIOR_SD**-2)

    def climb(self, theta: Floats) -> tuple[float, Floats]:
        """The penalised log likelihood and its gradient."""
        point, pull = self.at(theta), self.penalty(theta) * theta
        members = point.membership * self.weights[:, None]
        each = zip(members.T, point.chances.T, strict=True)
        residuals = np.array([self._won_by @ who - self._asked_by @ who * chances for who, chances in each])
        parts = [
            *(self._along_design(point, one) for one in residuals),
            (members.sum(axis=0) - self.weights.sum() * point.shares)[1:],
        ]
        if point.rate_effect is not None:
            parts.append(np.array([np.vdot(residuals, point.rate_effect.T)]))
        return float(self.weights @ point.joint - pull @ theta / 2), np.concatenate(parts) - pull

    def class_scores(self, point: Point, place: int, columns: Floats) -> Floats:
        """(people, J): each person's residuals, were they in this class, summed along (m, J) columns."""
        return np.asarray(self.won @ columns - self.asked @ (columns * point.chances[:, place, None]))

    def scores(self, point: Point) -> Floats:
        """(people, parameters): each person's part of the gradient, with their weight."""
        members = [point.membership[:, [place]] for place in range(len(point.shares))]
        design = self.design(point)
        parts = [member * self.class_scores(point, c, design) for c, member in enumerate(members)]
        parts.append((point.membership - point.shares)[:, 1:])
        if (effect := point.rate_effect) is not None:
            each = [member * self.class_scores(point, c, effect[:, [c]]) for c, member in enumerate(members)]
            parts.append(np.sum(each, axis=0))
        return np.asarray(np.hstack(parts) * self.weights[:, None])

    def information(self, theta: Floats) -> Floats:
        """Minus the Hessian, by central differences of the exact gradient."""
        step = 1e-5
        rows = [
            self.climb(theta - shift)[1] - self.climb(theta + shift)[1] for shift in step * np.eye(len(theta))
        ]
        return np.asarray((np.array(rows) + np.array(rows).T) / (4 * step))
