"""Swait and Louviere's test of whether two groups differ only in scale, that is, in consistency."""

import math
from dataclasses import dataclass

import numpy as np

from app.health.states import Floats
from app.health.value_set import Z_95
from app.methods.likelihood import Evaluation, maximise
from app.methods.logit_cells import Maximum


@dataclass(frozen=True)
class RatioTest:
    statistic: float
    """Twice the difference in log likelihood."""
    df: int
    p_independent: float
    """As published, with every choice taken as independent."""
    p: float
    """Corrected for clustering by person, and for weights."""


@dataclass(frozen=True)
class ScaleTest:
    tastes: RatioTest
    """Separate coefficients, against shared ones with a scale for the second group."""
    scale: RatioTest
    """That scale, against 1."""
    ratio: float
    """The second group's scale over the first's."""
    low: float
    high: float

    @property
    def verdict(self) -> str:
        if self.tastes.p < 0.05:
            return "preferences differ"
        return "only scale differs" if self.scale.p < 0.05 else "no difference found"


def _ratio_test(gain: float, df: int, effects: Floats) -> RatioTest:
    """The eigenvalues of `effects` are design effects; the correction is Rao and Scott's of second order."""
    from scipy.special import chdtrc  # loaded late, since few pages need SciPy

    statistic, first, second = max(2 * gain, 0.0), np.trace(effects), np.trace(effects @ effects)
    corrected = chdtrc(first**2 / second, statistic * first / second)
    return RatioTest(statistic, df, float(chdtrc(df, statistic)), float(corrected))


def scale_test(first: Maximum, second: Maximum, pooled: Maximum) -> ScaleTest:
    """From unconstrained fits of two groups without a person in common, and of both together."""
    basis, cells = pooled.basis, pooled.cells
    scaled = np.arange(len(basis)) != cells.rate_place  # a scale multiplies utilities, and not the rate
    size = basis.shape[1]

    def groups(free: Floats) -> list[tuple[Maximum, Floats, Floats]]:
        """Each group's parameters, and their (K, F + 1) derivatives. The last of `free` is the log scale."""
        theta, factor = pooled.theta + basis @ free[:-1], np.where(scaled, np.exp(free[-1]), 1)
        return [
            (first, theta, np.column_stack([basis, np.zeros(len(basis))])),
            (second, factor * theta, np.column_stack([factor[:, None] * basis, scaled * factor * theta])),
        ]

    def evaluate(free: Floats) -> Evaluation:
        a, b = (group.cells.evaluate(theta, slopes) for group, theta, slopes in groups(free))
        return Evaluation(
            a.log_likelihood + b.log_likelihood, a.scores + b.scores, a.information + b.information
        )

    names = (*(name for name, row in zip(cells.names, basis, strict=True) if row.any()), "scale")
    free, shared = maximise(evaluate, np.zeros(size + 1), names)

    def side_by_side(a: Floats, b: Floats) -> Floats:
        return np.block([[a, np.zeros_like(a)], [np.zeros_like(b), b]])

    information = side_by_side(first.found.information, second.found.information)  # (2F, 2F)
    covariance = side_by_side(first.covariance, second.covariance)
    slopes = np.vstack([basis.T @ own for _, _, own in groups(free)])  # (2F, F + 1)
    bread = np.linalg.inv(slopes.T @ information @ slopes)
    projection = bread @ slopes.T @ information  # from the separate estimates to the shared ones
    variance = float(projection[-1] @ covariance @ projection[-1])
    ends = (float(np.exp(free[-1] + sign * Z_95 * math.sqrt(variance))) for sign in (0, -1, 1))
    return ScaleTest(
        _ratio_test(
            first.found.log_likelihood + second.found.log_likelihood - shared.log_likelihood,
            size - 1,
            covariance @ (information - information @ slopes @ projection),
        ),
        _ratio_test(
            shared.log_likelihood - pooled.found.log_likelihood, 1, np.array([[variance / bread[-1, -1]]])
        ),
        *ends,
    )
