"""The likelihood of a mixture of logits, in which each person makes all their choices in one class.

A parameter vector holds each class's K coefficients, the log odds of classes 2 to C against the first, and
the discount rate if it is estimated. With durations, present values are divided by their mean over the
choices: that parts the rate from the overall scale, and cancels in every QALY coefficient.
"""

from typing import NamedTuple

import numpy as np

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
    design: Floats  # (m, K)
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
        first, second = self.comparisons.terms
        self._difference = first - second
        self.size: int = first.shape[1]

    def rate(self, theta: Floats) -> float:
        return float(theta[-1]) if self.free_rate else self._rate

    def classes(self, theta: Floats) -> int:
        return (len(theta) + 1 - self.free_rate) // (self.size + 1)

    def _present(self, rate: float) -> tuple[Floats, Floats, float]:
        """Relative (m, 2) present values, their slopes in the rate, and the mean they are divided by."""
        years, places = self.comparisons.durations
        present, slope = (part[places] for part in npv_and_slope(years, rate))
        mean, mean_slope = (float((self.frequency @ part).mean()) for part in (present, slope))
        return present / mean, (slope - present * mean_slope / mean) / mean, mean

    def unit(self, rate: float) -> float:
        """Dividing by it puts coefficients on the pooled logit's scale."""
        return self._present(rate)[2] if self.timed else 1.0

    def at(self, theta: Floats) -> Point:
        count = self.classes(theta)
        coefficients = theta[: count * self.size].reshape(count, self.size)
        odds = np.concatenate([[0.0], theta[count * self.size :][: count - 1]])
        log_shares = odds - np.logaddexp.reduce(odds)
        design, rate_effect = self._difference, None
        if self.timed:
            first, second = self.comparisons.terms
            present, slope, _ = self._present(self.rate(theta))
            design = first * present[:, :1] - second * present[:, 1:]
            if self.free_rate:
                rate_effect = first @ coefficients.T * slope[:, :1] - second @ coefficients.T * slope[:, 1:]
        advantage = design @ coefficients.T
        within = self.won @ advantage - self.asked @ softplus(advantage) + log_shares
        within = np.asfortranarray(within)  # sums over a few classes are much quicker so
        top = within.max(axis=1)
        relative = np.exp(within - top[:, None])
        total = relative.sum(axis=1)
        joint, membership = top + np.log(total), relative / total[:, None]
        return Point(
            coefficients, np.exp(log_shares), design, rate_effect, logistic(advantage), joint, membership
        )

    def penalty(self, theta: Floats) -> Floats:
        """Each parameter's prior precision."""
        return np.full(len(theta), PRIOR_SD**-2)

    def climb(self, theta: Floats) -> tuple[float, Floats]:
        """The penalised log likelihood and its gradient."""
        point, pull = self.at(theta), self.penalty(theta) * theta
        members = point.membership * self.weights[:, None]
        residuals = self._won_by @ members - self._asked_by @ members * point.chances  # (m, C)
        parts = [
            (residuals.T @ point.design).ravel(),
            (members.sum(axis=0) - self.weights.sum() * point.shares)[1:],
        ]
        if point.rate_effect is not None:
            parts.append(np.array([np.vdot(residuals, point.rate_effect)]))
        return float(self.weights @ point.joint - pull @ theta / 2), np.concatenate(parts) - pull

    def class_scores(self, point: Point, place: int, columns: Floats) -> Floats:
        """(people, J): each person's residuals, were they in this class, summed along (m, J) columns."""
        return np.asarray(self.won @ columns - self.asked @ (columns * point.chances[:, place, None]))

    def scores(self, point: Point) -> Floats:
        """(people, parameters): each person's part of the gradient, with their weight."""
        members = [point.membership[:, [place]] for place in range(len(point.shares))]
        parts = [member * self.class_scores(point, c, point.design) for c, member in enumerate(members)]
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
