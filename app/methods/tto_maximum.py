"""Finding the maximum of a time trade-off model, or saying why there is none."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.comparisons import unidentified
from app.methods.likelihood import Evaluation, Separation
from app.methods.tto_data import Answers
from app.methods.tto_likelihood import Likelihood
from app.methods.tto_parameters import G0, G1, INTERCEPT, TAU, THETA, Parameters
from app.shortening import first_few

_POINTS = (24, 48, 96, 192)
_CLOSE_ENOUGH = 1e-6  # in any coefficient, when the points are doubled
_TOO_ROUGH = 1e-3
_MOST_STEPS = 100
_LEAST_SIGMA = 1e-5


class Quadrature(NamedTuple):
    """The points used, and what twice as many change: the coefficient that moves most, and the height."""

    points: int
    coefficient_change: float
    log_likelihood_change: float


@dataclass(frozen=True, eq=False)
class Maximum:
    free: Floats  # (K,)
    found: Evaluation
    quadrature: Quadrature | None = None


def check_design(answers: Answers, parameters: Parameters) -> None:
    """Identification is judged at an arbitrary point, so it depends on what was asked and on no answer."""
    general, jacobian = parameters.general(np.sqrt(np.arange(2.0, len(parameters.names) + 2)))
    slopes, gap = jacobian[:G0], answers.contrast @ general[:G0]
    of_pairs = answers.contrast @ slopes + np.outer(gap / general[:G0].sum(), jacobian[THETA])
    information = slopes.T @ (answers.x.T @ answers.x) @ slopes + of_pairs.T @ of_pairs
    information += jacobian[G0:THETA].T @ jacobian[G0:THETA]
    if unseen := [name for name, own in zip(parameters.names, np.diag(information), strict=True) if not own]:
        raise TooLittleData(
            f"{', '.join(unseen)} cannot be estimated: no answer turns on {'them' if unseen[1:] else 'it'}. "
            "Every level must be in a valued state or differ within a pair. Check the instrument."
        )
    if tangled := unidentified(information, parameters.names):
        raise TooLittleData(
            f"The {len(np.unique(answers.x, axis=0))} valued states are too few, or too alike, to tell these "
            f"parameters apart: {', '.join(tangled)}. Value more states, or anchor the coefficients of pairs "
            "on these states' means."
        )
    if "sigma_respondent" in parameters.others and np.bincount(answers.person).max() < 2:
        raise TooLittleData("A random intercept needs several values from one respondent, and each gave one.")


def first_guess(answers: Answers, parameters: Parameters) -> Floats:
    """A general vector from least squares. Pairs fill in what the valued states leave open."""
    general = np.zeros(answers.x.shape[1] + 4)
    x, contrast, leaning = answers.x[:, :-1], answers.contrast[:, :-1], 4 * answers.chose_a - 2

    def solve(columns: Floats, target: Floats) -> Floats:
        return np.asarray(np.linalg.lstsq(columns.T @ columns, columns.T @ target, rcond=1e-10)[0])

    latent = solve(contrast, leaning)
    levels = latent * solve((x @ latent)[:, None], answers.y)
    general[:INTERCEPT] = levels = levels + solve(x, answers.y - x @ levels)
    general[THETA] = solve((contrast @ levels)[:, None], leaning)[0]
    general[G0] = max(float(np.std(answers.y - x @ levels)), 0.01)
    if "sigma_respondent" in parameters.others:
        general[[G0, TAU]] = general[G0] * 0.7
    return general


def evaluate(likelihood: Likelihood, parameters: Parameters, free: Floats) -> Evaluation:
    """In the free parameters."""
    general, jacobian = parameters.general(free)
    height, scores, information = likelihood.evaluate(general)
    information = jacobian.T @ information @ jacobian - parameters.curvature(scores.sum(axis=0))
    return Evaluation(height, scores @ jacobian, information)


def _no_maximum(likelihood: Likelihood, parameters: Parameters, free: Floats, step: Floats) -> TooLittleData:
    general = parameters.general(free)[0]
    if likelihood.least_sigma(general) < 100 * _LEAST_SIGMA:
        if general[G1]:
            return TooLittleData(
                "The linear sigma falls to 0 or below for some states, so there is no maximum. This "
                "happens when nearly everyone gives a state the same value. Use a constant sigma."
            )
        return TooLittleData(
            "Sigma falls to 0, because the model fits the values exactly, so no error can be estimated. "
            "More respondents are needed, whose values vary."
        )
    sizes = zip(parameters.names, np.abs(step), strict=True)
    running = [name for name, size in sizes if size >= 0.1 * np.abs(step).max()]
    return Separation(
        f"The likelihood has no maximum: nothing in the answers limits {first_few(running, 12)}. This comes "
        "from too few answers, from a level whose states are always valued at the floor, or from pairs that "
        "are predicted perfectly. More respondents or a simpler model usually end it."
    )


def _climb(likelihood: Likelihood, parameters: Parameters, free: Floats) -> Maximum:
    """Newton's method. The likelihood is not concave, so curvature of the wrong sign is turned round."""
    found, step = evaluate(likelihood, parameters, free), np.zeros_like(free)
    for _ in range(_MOST_STEPS):
        gradient = found.scores.sum(axis=0)
        curvatures, directions = np.linalg.eigh(found.information)
        step = directions @ (gradient @ directions / np.maximum(np.abs(curvatures), 1e-10))
        if np.abs(step).max() < 1e-8:
            if curvatures[0] > 1e-7:
                return Maximum(free, found)
            step = directions[:, 0]
            break
        # So near the top, the quadrature's own error may be larger than the gain.
        slack = 1e-2 if curvatures[0] > 0 and gradient @ step < 1e-2 else 0.0
        for halving in range(40):
            trial = free + step / 2**halving
            if likelihood.least_sigma(parameters.general(trial)[0]) < _LEAST_SIGMA:
                continue
            with np.errstate(all="ignore"):
                new = evaluate(likelihood, parameters, trial)
            if new.log_likelihood >= found.log_likelihood - slack and np.isfinite(new.information).all():
                break
        else:
            break
        free, found = trial, new
    raise _no_maximum(likelihood, parameters, free, step)


def find_maximum(answers: Answers, parameters: Parameters, start: Floats | None = None) -> Maximum:
    """`start` is (K,). The quadrature's points are doubled until that changes no coefficient."""
    check_design(answers, parameters)
    random = "sigma_respondent" in parameters.others
    likelihood = Likelihood(answers, random, _POINTS[0])
    if start is None or likelihood.least_sigma(parameters.general(start)[0]) < _LEAST_SIGMA:
        start = parameters.nearest(first_guess(answers, parameters))
    maximum = _climb(likelihood, parameters, start)
    if not (random and answers.censored.any()):
        return maximum
    for points in _POINTS[:-1]:
        finer = _climb(Likelihood(answers, random, 2 * points), parameters, maximum.free)
        rest = np.linalg.solve(finer.found.information, finer.found.scores.sum(axis=0))  # too small to take
        moved = parameters.general(finer.free + rest)[0] - parameters.general(maximum.free)[0]
        change = float(np.abs(moved[:G0]).max())
        if change < (_TOO_ROUGH if points == _POINTS[-2] else _CLOSE_ENOUGH):
            rise = abs(finer.found.log_likelihood - maximum.found.log_likelihood)
            return Maximum(maximum.free, maximum.found, Quadrature(points, change, rise))
        maximum = finer
    raise TooLittleData(
        "The random intercept cannot be integrated accurately, because people differ far more than their own "
        "values do and many are at the floor throughout. Use the Tobit model without a random intercept."
    )
