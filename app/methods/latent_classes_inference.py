"""What follows from a latent class fit: value sets with their covariances, and signs of a poor fit."""

from typing import NamedTuple

import numpy as np

from app.health.states import Floats
from app.methods.latent_classes import ClassFit
from app.methods.logit import Choices

SCALE_Z = 3.0
"""A class has a QALY scale if its worth of full health is this many standard errors above 0."""
_LOOSE_SD = 8.0  # in log odds; only a coefficient held by the penalty alone is this uncertain


class Linearised(NamedTuple):
    """Some figures, with their derivatives in the fit's parameters, for the delta method."""

    estimate: Floats  # (J,)
    jacobian: Floats  # (J, parameters)

    def covariance(self, fit: ClassFit) -> Floats:
        return np.asarray(self.jacobian @ fit.covariance @ self.jacobian.T)

    def over_first(self) -> "Linearised":
        """The rest, divided by the first."""
        ratio = self.estimate[1:] / self.estimate[0]
        return Linearised(ratio, (self.jacobian[1:] - np.outer(ratio, self.jacobian[0])) / self.estimate[0])


def shares_of(fit: ClassFit) -> Linearised:
    shares, first = fit.shares, fit.point.coefficients.size
    jacobian = np.zeros((len(shares), fit.parameters))
    jacobian[:, first : first + len(shares) - 1] = (np.diag(shares) - np.outer(shares, shares))[:, 1:]
    return Linearised(shares, jacobian)


def class_terms(fit: ClassFit) -> list[Linearised]:
    size = fit.mixture.size
    return [
        Linearised(row, np.eye(size, fit.parameters, place * size))
        for place, row in enumerate(fit.point.coefficients)
    ]


def averaged(fit: ClassFit, parts: list[Linearised], included: Floats) -> Linearised:
    """The mean of the classes' figures by their shares, over the classes whose `included` is 1."""
    shares = shares_of(fit)
    total = shares.estimate @ included
    weights, figures = shares.estimate * included / total, np.array([part.estimate for part in parts])
    mean = weights @ figures
    through_shares = ((figures - mean).T * included / total) @ shares.jacobian
    return Linearised(mean, np.tensordot(weights, [part.jacobian for part in parts], 1) + through_shares)


def has_scale(fit: ClassFit) -> Floats:
    """(C,) 1 or 0. Without durations every class has its latent scale."""
    if not fit.mixture.timed:
        return np.ones(len(fit.shares))
    return np.array(
        [t.estimate[0] > SCALE_Z * np.sqrt(t.covariance(fit)[0, 0]) for t in class_terms(fit)], float
    )


def unbounded(fit: ClassFit) -> Floats:
    """(C, K) 1 for coefficients that the choices do not hold in place."""
    shape = fit.point.coefficients.shape
    return (
        (np.diag(fit.inverse_information)[: shape[0] * shape[1]] > _LOOSE_SD**2).reshape(shape).astype(float)
    )


def decisiveness(fit: ClassFit) -> Floats:
    """(C,) how often a class takes the side that it favours; a coin gives 0.5."""
    return np.asarray(fit.mixture.frequency @ np.maximum(fit.point.chances, 1 - fit.point.chances))


def p_of_indifference(fit: ClassFit) -> Floats:
    """(C,) Wald tests that all of a class's coefficients are 0."""
    from scipy.special import chdtrc  # loaded late, since few pages need SciPy

    walds = [t.estimate @ np.linalg.pinv(t.covariance(fit)) @ t.estimate for t in class_terms(fit)]
    return np.asarray(chdtrc(fit.mixture.size, walds))


def variation_within(fit: ClassFit) -> float:
    """The largest z of score tests that people differ inside their classes.

    They may differ in every coefficient, in scale, or in the worth of full health. If they do, a person's
    residuals agree with each other more than the class's chances allow (Chesher 1984).
    """
    mixture, point = fit.mixture, fit.point
    spread = point.chances * (1 - point.chances)
    design = mixture.design(point)
    values, vectors = np.linalg.eigh((design.T * mixture.frequency) @ design)
    every = design @ (vectors / np.sqrt(values.clip(1e-12)))
    excess = np.zeros((len(point.joint), 2 + mixture.timed))
    for place, own in enumerate(point.coefficients):
        scale = design @ own[:, None] / max(float(np.linalg.norm(own)), 1e-12)
        for test, columns in enumerate([every, scale, design[:, :1]][: excess.shape[1]]):
            seen = (mixture.class_scores(point, place, columns) ** 2).sum(axis=1)
            expected = mixture.asked @ (spread[:, place] * (columns**2).sum(axis=1))
            excess[:, test] += mixture.weights * point.membership[:, place] * (seen - expected)
    return float(_score_tests(fit, excess)[0].max())


def side_lean(fit: ClassFit, choices: Choices) -> tuple[float, float]:
    """The z of a score test that people lean to the left, and about how far, in log odds."""
    if choices.first_left is None:
        return np.nan, np.nan
    _, chosen, person = choices.observations
    left = choices.first_left.ravel()[choices.first_chosen.ravel() >= 0]
    expected = (fit.point.chances[fit.mixture.kind] * fit.point.membership[person]).sum(axis=1)
    weights = fit.mixture.weights
    lean = weights * np.bincount(person, left * (chosen - expected), len(weights))
    z, variance = _score_tests(fit, lean[:, None])
    return float(z[0]), float(lean.sum() / variance[0] * (weights @ weights) / weights.sum())


def _score_tests(fit: ClassFit, further: Floats) -> tuple[Floats, Floats]:
    """The z and the variance of the sum of each column of (people, J) scores of terms that were left out."""
    people = np.count_nonzero(fit.mixture.weights)
    if people <= 2 * fit.parameters:
        return np.full(further.shape[1], np.nan), np.full(further.shape[1], np.nan)
    # What the fitted parameters could have absorbed is no part of the variance.
    scores = fit.mixture.scores(fit.point)
    rest = further - scores @ np.linalg.lstsq(scores, further)[0]
    variance = ((rest**2).sum(axis=0) * people / (people - fit.parameters)).clip(1e-12)
    return further.sum(axis=0) / np.sqrt(variance), variance
