"""The likelihood of values and pairs with its exact derivatives, in the general parameters.

Every model is a case of one: a censored normal around mu + tau × u, where u is a person's standard normal
intercept. It is integrated out by Gauss–Hermite quadrature around each person's mode (Liu and Pierce 1994).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from app.health.states import Floats
from app.methods.comparisons import logistic
from app.methods.likelihood import Evaluation
from app.methods.tto_data import Answers, Mask
from app.methods.tto_parameters import G0, G1, TAU, THETA

_LOG_ROOT = math.log(2 * math.pi) / 2
_EXACT_POINTS = 3  # without censoring the integrands are normal densities times quartics at most


class _Rows(NamedTuple):
    """Log likelihoods, and their derivatives by the mean (m) and by sigma (s). Each is (n, Q)."""

    height: Floats
    m: Floats
    s: Floats
    mm: Floats
    ms: Floats
    ss: Floats


def _rows(z: Floats, sigma: Floats, censored: Mask) -> _Rows:
    """`z` is (n, Q) standardised residuals, and `sigma` is (n, 1)."""
    from scipy.special import log_ndtr  # loaded late, since few pages need SciPy

    square = z * z
    height, m, s = -square / 2 - (np.log(sigma) + _LOG_ROOT), z.copy(), square - 1
    mm, ms, ss = np.full_like(z, -1), -2 * z, 1 - 3 * square
    c = z[censored]
    height[censored] = tail = log_ndtr(-c)
    hazard = np.exp(-c * c / 2 - _LOG_ROOT - tail)
    slope = hazard * (hazard - c)
    m[censored], s[censored], mm[censored] = hazard, hazard * c, -slope
    ms[censored], ss[censored] = -slope * c - hazard, -(slope * c + 2 * hazard) * c
    return _Rows(height, m / sigma, s / sigma, mm / sigma**2, ms / sigma**2, ss / sigma**2)


class _Group:
    """The values of the people who share a number of quadrature points."""

    def __init__(self, answers: Answers, keep: Mask, points: int) -> None:
        from scipy.sparse import csr_array

        self.x, self.y, self.censored = answers.x[keep], answers.y[keep], answers.censored[keep]
        self.people, self.person = np.unique(answers.person[keep], return_inverse=True)
        self.weights = answers.weights[self.people]
        self.nodes, masses = hermegauss(points)
        self.log_masses = np.log(masses) + self.nodes**2 / 2 - _LOG_ROOT
        (count, width), people = self.x.shape, len(self.people)
        row, term = self.x.nonzero()
        self.by_person = csr_array((np.ones(count), (self.person, np.arange(count))), (people, count))
        self.by_term = csr_array(
            (self.x[row, term], (self.person[row] * width + term, row)), (people * width, count)
        )

    def _centres(self, residual: Floats, sigma: Floats, tau: float) -> tuple[Floats, Floats]:
        """Each person's most likely u and its spread, both (G, 1). The density is log-concave."""
        mode, precision = np.zeros((len(self.people), 1)), np.ones((len(self.people), 1))
        for _ in range(50 if tau else 0):
            rows = _rows((residual - tau * mode[self.person]) / sigma, sigma, self.censored)
            precision = 1 - tau**2 * np.asarray(self.by_person @ rows.mm)
            step = (tau * (self.by_person @ rows.m) - mode) / precision
            mode = mode + step
            if not np.abs(step).max() > 1e-7:
                break
        return mode, precision**-0.5

    def evaluate(self, general: Floats) -> Evaluation:
        mu, g1, tau = self.x @ general[:G0], general[G1], general[TAU]
        sigma, residual = (general[G0] + g1 * mu)[:, None], (self.y - mu)[:, None]
        mode, spread = self._centres(residual, sigma, tau)
        nodes = mode + spread * self.nodes  # (G, Q)
        u = nodes[self.person]
        rows = _rows((residual - tau * u) / sigma, sigma, self.censored)
        joint = self.by_person @ rows.height + self.log_masses + np.log(spread) - nodes**2 / 2
        heights = np.logaddexp.reduce(joint, axis=1)
        posterior = np.exp(joint - heights[:, None])

        at_nodes = np.zeros((len(nodes), len(general), len(self.nodes)))  # the scores, given u
        at_nodes[:, :G0] = (self.by_term @ (rows.m + g1 * rows.s)).reshape(len(nodes), -1, len(self.nodes))
        at_nodes[:, G0] = np.asarray(self.by_person @ rows.s)
        at_nodes[:, G1] = np.asarray(self.by_person @ (rows.s * mu[:, None]))
        at_nodes[:, TAU] = np.asarray(self.by_person @ rows.m) * nodes
        scores = np.einsum("gkq,gq->gk", at_nodes, posterior)

        # The Hessian is its posterior mean given u, plus the posterior variance of the scores.
        mass = posterior * self.weights[:, None]
        hessian = self._mean_hessian(rows, mass[self.person], u, mu, g1)
        if len(self.nodes) > 1:
            around = (at_nodes - scores[:, :, None]) * np.sqrt(mass)[:, None]
            hessian += np.tensordot(around, around, ((0, 2), (0, 2)))
        return Evaluation(float(self.weights @ heights), scores * self.weights[:, None], -hessian)

    def _mean_hessian(self, rows: _Rows, mass: Floats, u: Floats, mu: Floats, g1: float) -> Floats:
        s, mm, ms, ss = (np.einsum("nq,nq->n", mass, one) for one in (rows.s, rows.mm, rows.ms, rows.ss))
        mm_u, ms_u, mm_uu = (np.einsum("nq,nq->n", mass * u, one) for one in (rows.mm, rows.ms, rows.mm * u))
        hessian = np.zeros((self.x.shape[1] + 4,) * 2)
        hessian[:G0, :G0] = np.triu((self.x.T * (mm + 2 * g1 * ms + g1**2 * ss)) @ self.x)
        cross = ms + g1 * ss
        hessian[:G0, G0:THETA] = self.x.T @ np.column_stack([cross, cross * mu + s, mm_u + g1 * ms_u])
        hessian[G0, G0:THETA] = ss.sum(), ss @ mu, ms_u.sum()
        hessian[G1, G1:THETA] = ss @ mu**2, ms_u @ mu
        hessian[TAU, TAU] = mm_uu.sum()
        return np.asarray(hessian + np.triu(hessian, 1).T)


def pairs_part(answers: Answers, general: Floats) -> Evaluation:
    """P(A) = logistic(theta × (mu_B − mu_A)). A person's intercept cancels. The scores are by person."""
    gap, weight = answers.contrast @ general[:G0], answers.weights[answers.chooser]
    advantage = general[THETA] * gap
    chance = logistic(advantage)
    residual = weight * (answers.chose_a - chance)
    gradient = np.column_stack([general[THETA] * answers.contrast, np.zeros((len(gap), 3)), gap])
    information = (gradient.T * (weight * chance * (1 - chance))) @ gradient
    information[:G0, THETA] -= residual @ answers.contrast
    information[THETA, :G0] = information[:G0, THETA]
    scores = [np.bincount(answers.chooser, one * residual, len(answers.weights)) for one in gradient.T]
    height = -weight @ np.logaddexp(0, (1 - 2 * answers.chose_a) * advantage)
    return Evaluation(float(height), np.column_stack(scores).astype(float), information)


class Likelihood:
    """`points` is for people with a censored value and a random intercept. The others are exact."""

    def __init__(self, answers: Answers, random: bool, points: int) -> None:
        self.answers = answers
        inexact = np.isin(answers.person, answers.person[answers.censored]) & random
        parts = ((~inexact, _EXACT_POINTS if random else 1), (inexact, points))
        self.groups = [_Group(answers, keep, count) for keep, count in parts if keep.any()]

    def least_sigma(self, general: Floats) -> float:
        return float((general[G0] + general[G1] * (self.answers.x @ general[:G0])).min())

    def evaluate(self, general: Floats) -> Evaluation:
        """The scores are (G, B + 4), one weighted row per person. Sigma must be above 0."""
        height, scores, information = pairs_part(self.answers, general)
        for group in self.groups:
            found = group.evaluate(general)
            height += found.log_likelihood
            scores[group.people] += found.scores
            information += found.information
        return Evaluation(height, scores, information)
