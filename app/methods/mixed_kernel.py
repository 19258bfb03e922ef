"""The mixed logit's tasks, and its likelihood person by person in double precision.

The sampler uses `mixed_lanes`. These loops stay for programs that call them, and are compiled only then.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods.compiled import compiled, inlined


class Tasks(NamedTuple):
    """Sorted by person. Unsigned indices spare the compiled code its checks for negative ones."""

    starts: NDArray[np.uint64]  # (people + 1,)
    terms: NDArray[np.uint8]  # (n, 2, D) A's and B's coefficient per dimension; K, a spare zero, for level 1
    times: NDArray[np.uint32]  # (n, 3) the durations of A, B and C, as places among the different ones
    signs: Floats  # (n, 2) +1 if A beat B, or B beat C; −1 if not; 0 if not asked


class Fit(NamedTuple):
    """Each person's log likelihood, and its gradient: K coefficients, then the rate."""

    height: Floats  # (people,)
    gradient: Floats  # (people, K + 1)


@inlined
def _person(
    tasks: Tasks, person: int, beta: Floats, present: Floats, slope: Floats, gradient: Floats
) -> float:
    """`beta` (K + 1,) ends in the spare zero, whose place in `gradient` goes to the rate."""
    starts, terms, times, signs = tasks
    for k in range(len(gradient)):
        gradient[k] = 0.0
    height, product, full, rate = 0.0, 1.0, 0.0, 0.0
    for t in range(starts[person], starts[person + 1]):
        a = b = beta[0]
        for d in range(terms.shape[2]):
            a += beta[terms[t, 0, d]]
            b += beta[terms[t, 1, d]]
        i, j, c = times[t, 0], times[t, 1], times[t, 2]
        x = signs[t, 0] * (a * present[i] - b * present[j])
        y = signs[t, 1] * (b * present[j] - beta[0] * present[c])
        ex, ey = np.exp(-abs(x)), np.exp(-abs(y))
        # log logistic(x) = min(x, 0) − log(1 + exp(−|x|)); one log serves a product of many.
        height += min(x, 0.0) + min(y, 0.0)
        both = (1 + ex) * (1 + ey)
        product *= both
        if product > 1e200:
            height, product = height - np.log(product), 1.0
        first = signs[t, 0] * (ex if x > 0 else 1.0) * (1 + ey) / both
        second = signs[t, 1] * (ey if y > 0 else 1.0) * (1 + ex) / both
        on_a, on_b = first * present[i], (second - first) * present[j]
        for d in range(terms.shape[2]):
            gradient[terms[t, 0, d]] += on_a
            gradient[terms[t, 1, d]] += on_b
        full += on_a + on_b - second * present[c]
        rate += first * a * slope[i] + (second - first) * b * slope[j] - second * beta[0] * slope[c]
    # In plain pairs the first coefficient is a level's: its part as full health cancels, and `full` is 0.
    gradient[0] += full
    gradient[len(gradient) - 1] = rate
    return float(height - np.log(product))


@compiled
def evaluate(
    tasks: Tasks, mean: Floats, sd: Floats, units: Floats, present: Floats, slope: Floats, fit: Fit
) -> Floats:
    """Fills `fit` for β = mean + sd × units; returns the gradient for mean (K), sd (K) and the rate."""
    size = len(mean)
    beta, total = np.zeros(size + 1), np.zeros(2 * size + 1)
    for person in range(len(units)):
        for k in range(size):
            beta[k] = mean[k] + sd[k] * units[person, k]
        gradient = fit.gradient[person]
        fit.height[person] = _person(tasks, person, beta, present, slope, gradient)
        for k in range(size):
            total[k] += gradient[k]
            total[size + k] += gradient[k] * units[person, k]
        total[2 * size] += gradient[size]
    return total


@inlined
def _times(matrix: Floats, vector: Floats, out: Floats) -> None:
    for k in range(len(matrix)):
        total = 0.0
        for m in range(len(matrix)):
            total += matrix[k, m] * vector[m]
        out[k] = total


@compiled
def move_people(
    tasks: Tasks,
    white: Floats,
    mean: Floats,
    basis: Floats,
    precision: Floats,
    present: Floats,
    slope: Floats,
    momenta: Floats,
    steps: Floats,
    leaps: int,
    thresholds: Floats,
    fit: Fit,
) -> Floats:
    """One Hamiltonian move for each person, in place; returns who moved.

    β = mean + basis @ white[person], and in those coordinates the prior's precision is diagonal.
    `mean` is (K,), or (people, K).
    """
    size, transposed, means = len(basis), basis.T.copy(), np.broadcast_to(mean, white.shape)
    beta, gradient, force, w = np.zeros(size + 1), np.zeros(size + 1), np.zeros(size), np.zeros(size)
    moved = np.zeros(len(white))
    for person in range(len(white)):
        p, step, height = momenta[person], steps[person], fit.height[person]
        gain = -height
        _times(transposed, fit.gradient[person], force)
        for k in range(size):
            w[k] = white[person, k]
            gain += (p[k] ** 2 + precision[k] * w[k] ** 2) / 2
        for leap in range(leaps):
            kick = step if leap else step / 2
            for k in range(size):
                p[k] += kick * (force[k] - precision[k] * w[k])
                w[k] += step * p[k]
            _times(basis, w, beta)
            for k in range(size):
                beta[k] += means[person, k]
            height = _person(tasks, person, beta, present, slope, gradient)
            _times(transposed, gradient, force)
        for k in range(size):
            p[k] += step / 2 * (force[k] - precision[k] * w[k])
            gain -= (p[k] ** 2 + precision[k] * w[k] ** 2) / 2
        if gain + height > -thresholds[person]:
            moved[person], fit.height[person] = 1.0, height
            for k in range(size):
                white[person, k] = w[k]
            for k in range(size + 1):
                fit.gradient[person, k] = gradient[k]
    return moved
