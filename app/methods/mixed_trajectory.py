"""A Hamiltonian trajectory through all of the mixed logit's parameters at once, in compiled code.

A person's coefficients are mean + slopes × covariates + diag(d) U z, with z standard normal and U lower
triangular. Under the half-t prior d is normal and U Uᵀ inverse-Wishart (Huang and Wand, 2013), so the entries
below the diagonal of U's inverse are standard normal (Bartlett's decomposition). What moves is z, a vector
`position` (the mean, the slopes, the SDs d × |rows of U|, and the rate), and U. That is multiplied by unit
triangular matrices, which keeps volume, and suits the step to the correlations whatever they are.
"""

from typing import NamedTuple

import numpy as np

from app.health.states import Floats
from app.methods.compiled import compiled, lean
from app.methods.mixed_lanes import Lanes, Singles, log_likelihood
from app.methods.mixed_products import coefficients, force_on_loadings, force_on_people
from app.methods.vectors import aligned


class Model(NamedTuple):
    durations: Floats  # (T,) none in plain pairs
    weights: Floats  # (T,) of the mean present value that is the unit; zeros if coefficients are raw
    stiffness: Floats  # like `position`: the precisions of normal priors, with d's in the place of the SDs
    power: float  # of the SDs in an inverse-Wishart prior, under which U must be held; 0 under the half-t


class State(NamedTuple):
    """A place, or the momenta or the forces that go with one."""

    position: Floats  # ((2 + Q) K + 1,)
    shape: Floats  # (K, K) U
    people: Singles  # (K, lanes) z; in a place, followed by a row of ones and Q rows of covariates


class Metric(NamedTuple):
    """Inverse masses, which are 0 for what is held."""

    position: Floats  # square
    shape: Floats  # (K,) for each row of U's multiplier
    people: Floats  # (K,)


@lean
def _present_values(model: Model, rate: float, present: Singles, slope: Singles) -> None:
    """As `npv_and_slope`, in the model's unit."""
    linear = abs(rate) < 1e-7
    unit = unit_slope = 0.0
    growth = np.expm1(rate)
    for t in range(len(model.durations)):
        years = model.durations[t]
        lost = np.expm1(-rate * years)
        value = years * (1 - rate * (years + 1) / 2) if linear else -lost / growth
        change = -years * (years + 1) / 2 if linear else (years * (1 + lost) - value * (1 + growth)) / growth
        present[t], slope[t] = value, change
        unit, unit_slope = unit + model.weights[t] * value, unit_slope + model.weights[t] * change
    if unit != 0:
        for t in range(len(model.durations)):
            slope[t] = (slope[t] - present[t] * unit_slope / unit) / unit
            present[t] /= unit


@compiled
def log_posterior(
    lanes: Lanes, model: Model, at: State, force: State, scores: Singles
) -> tuple[float, float]:
    """Without the prior of z; and the log likelihood. Fills `force`, and people's `scores` (K + 1, lanes)."""
    position, shape, people = at
    size, inputs = len(shape), len(people)
    first_sd = (inputs - size) * size
    small = np.zeros((2 * size + 2, size))
    inverse, on_shape, lengths, scales = small[:size], small[size:-2], small[-2], small[-1]
    loadings = np.empty((size, inputs), np.float32)
    for k in range(size):
        inverse[k, k] = 1 / shape[k, k]
        for j in range(k):
            for i in range(j + 1):
                inverse[k, i] -= shape[k, j] * inverse[j, i] * inverse[k, k]
        for j in range(k + 1):
            lengths[k] += shape[k, j] * shape[k, j]
        lengths[k] = np.sqrt(lengths[k])
        scales[k] = position[first_sd + k] / lengths[k]
        for j in range(k + 1):
            loadings[k, j] = scales[k] * shape[k, j]
        for j in range(size, inputs):
            loadings[k, j] = position[(j - size) * size + k]

    times = np.empty((2, max(len(model.durations), 1)), np.float32)
    times[0, 0], times[1, 0] = 1, 0
    _present_values(model, position[-1], times[0], times[1])
    beta = aligned(force.people.size, np.float32).reshape(force.people.shape)
    on_loadings = np.zeros((size, inputs), np.float32)
    coefficients(loadings, people, beta)
    likelihood = log_likelihood(lanes, beta, times[0], times[1], scores)
    force_on_people(loadings, scores, force.people)
    force_on_loadings(scores, people, on_loadings)

    on_rate = 0.0
    for i in range(scores.shape[1]):
        on_rate += scores[size, i]
    force.position[-1] = on_rate - model.stiffness[-1] * position[-1]
    prior = -model.stiffness[-1] * position[-1] * position[-1] / 2
    for j in range(first_sd):
        force.position[j] = on_loadings[j % size, size + j // size] - model.stiffness[j] * position[j]
        prior -= model.stiffness[j] * position[j] * position[j] / 2
    for k in range(size):
        scale, length, on_scale, squares = scales[k], lengths[k], 0.0, 0.0
        for j in range(size):
            on_scale += on_loadings[k, j] * shape[k, j]
            squares += inverse[j, k] * inverse[j, k]
        if model.power:
            prior -= model.power * np.log(abs(scale)) + squares / (2 * scale * scale)
            on_scale += (squares / (scale * scale) - model.power) / scale
        else:
            prior -= (model.stiffness[first_sd + k] * scale * scale + squares) / 2 + np.log(length)
            on_scale -= model.stiffness[first_sd + k] * scale
        force.position[first_sd + k] = on_scale / length
        shrink = (scale * on_scale + 1) / (length * length)
        for j in range(k + 1):
            on_shape[k, j] = scale * on_loadings[k, j] - shrink * shape[k, j]
    for i in range(size):
        for j in range(i):
            turn = 0.0
            for k in range(i, size):
                turn += shape[k, i] * on_shape[k, j]
            for k in range(j + 1):
                turn += inverse[i, k] * inverse[j, k]
            force.shape[i, j] = turn
    return likelihood + prior, likelihood


@compiled
def _leap(at: State, momentum: State, force: State, metric: Metric, kick: float, drift: float) -> None:
    position, shape, people = at
    size, row = len(shape), np.empty(len(shape))
    for j in range(len(position)):
        momentum.position[j] += kick * force.position[j]
    for j in range(len(position)):
        velocity = 0.0
        for i in range(len(position)):
            velocity += metric.position[j, i] * momentum.position[i]
        position[j] += drift * velocity
    for k in range(size):
        for j in range(k):
            momentum.shape[k, j] += kick * force.shape[k, j]
        # Cayley's transform, (I + P/2)(I − P/2)⁻¹, which the opposite momentum undoes exactly.
        for j in range(k + 1):
            row[j] = shape[k, j]
        for i in range(k, 0, -1):
            weight = drift / 2 * metric.shape[i] * (row[i] + shape[k, i])
            for j in range(i):
                shape[k, j] += weight * momentum.shape[i, j]
        pushes, pulls, places = momentum.people[k], force.people[k], people[k]
        # Under its prior alone z would circle, and that part is followed exactly, which allows longer steps.
        speed = np.sqrt(metric.people[k])
        cosine, sine = np.float32(np.cos(drift * speed)), np.sin(drift * speed)
        push, outward, inward = np.float32(kick), np.float32(sine * speed), np.float32(sine / speed)
        for i in range(len(places)):
            pushed, place = pushes[i] + push * pulls[i], places[i]
            pushes[i], places[i] = cosine * pushed - inward * place, cosine * place + outward * pushed


@lean
def _energy(at: State, momentum: State, metric: Metric) -> float:
    """Kinetic, and that of the prior of z."""
    total = 0.0
    for j in range(len(at.position)):
        for i in range(len(at.position)):
            total += momentum.position[j] * metric.position[j, i] * momentum.position[i]
    for k in range(len(at.shape)):
        for j in range(k):
            total += metric.shape[k] * momentum.shape[k, j] * momentum.shape[k, j]
        for i in range(at.people.shape[1]):
            push, place = np.float64(momentum.people[k, i]), np.float64(at.people[k, i])
            total += metric.people[k] * push * push + place * place
    return total / 2


@compiled
def travel(
    lanes: Lanes,
    model: Model,
    at: State,
    momentum: State,
    force: State,
    metric: Metric,
    step: float,
    leaps: int,
    scores: Singles,
) -> tuple[float, float, float]:
    """Moves `at` by leapfrog steps. Gives the log ratio of acceptance, and both ends' log likelihoods."""
    height, before = log_posterior(lanes, model, at, force, scores)
    start, after = _energy(at, momentum, metric) - height, before
    for leap in range(leaps):
        _leap(at, momentum, force, metric, step if leap else step / 2, step)
        height, after = log_posterior(lanes, model, at, force, scores)
    _leap(at, momentum, force, metric, step / 2, 0.0)
    return start - (_energy(at, momentum, metric) - height), before, after
