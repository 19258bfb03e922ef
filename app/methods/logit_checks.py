"""What the pooled logit's residuals and design say about its assumptions."""

import math
from dataclasses import dataclass

import numpy as np

from app.health.states import Floats
from app.methods.comparisons import logistic
from app.methods.logit_cells import Cells, Indices, Maximum, climb
from app.methods.logit_order import in_order
from app.methods.prediction import person_folds

_LEVEL = 0.01
_LEAST_EXCESS = 0.02
_LEAST_HABIT = 0.1  # logits: 52.5% of even choices
_WEAK_RATIO = 3
FOLDS = 5


@dataclass(frozen=True)
class Heterogeneity:
    excess: float
    """How much more people's scores vary than those of like-minded people would; 0.1 is a tenth more."""
    z: float
    p: float

    @property
    def found(self) -> bool:
        return self.p < _LEVEL and self.excess > _LEAST_EXCESS


def heterogeneity(maximum: Maximum) -> Heterogeneity | None:
    """A score test for random coefficients. None unless several people made several choices.

    Among like-minded people, the residuals of one person's different choices are uncorrelated. Their products
    are summed in two ways: over all parameters, for tastes, and along the utilities, for consistency. The
    stronger is reported, with its one-sided p doubled. Weights play no part in that hypothesis.
    """
    cells = maximum.cells
    if (np.bincount(cells.person) > 1).sum() < 2:
        return None
    advantage, gradient = cells.advantage(maximum.theta)
    chance, gradient = logistic(advantage), gradient @ maximum.basis
    residual, variance = cells.chosen - chance[cells.cell], np.bincount(cells.cell) * chance * (1 - chance)

    def by_person(values: Floats) -> Floats:
        return np.asarray(np.bincount(cells.person, values, len(cells.weights)))

    def test(directions: Floats, scores: Floats) -> Heterogeneity:
        """`directions` is (m, F), and `scores` is (people, F)."""
        metric = np.linalg.pinv((directions.T * variance) @ directions, hermitian=True)
        own = by_person(((directions @ metric) * directions).sum(axis=1)[cells.cell] * residual**2)
        products = (((scores @ metric) * scores).sum(axis=1) - own)[cells.answering]
        error = float(products.std(ddof=1)) * math.sqrt(len(products))
        z = float(products.sum()) / error if error > 1e-12 else 0.0
        return Heterogeneity(float(products.sum()) / len(metric), z, min(1.0, math.erfc(z / math.sqrt(2))))

    tastes = test(gradient, maximum.person_scores)
    consistency = test(advantage[:, None], by_person(advantage[cells.cell] * residual)[:, None])
    return max(tastes, consistency, key=lambda one: (one.found, one.z))


@dataclass(frozen=True)
class SideEffect:
    """In logits."""

    estimate: float
    se: float

    @property
    def p(self) -> float:
        return math.erfc(abs(self.estimate) / self.se / math.sqrt(2)) if self.se > 0 else 1.0

    @property
    def found(self) -> bool:
        return self.p < _LEVEL and abs(self.estimate) > _LEAST_HABIT

    @property
    def share(self) -> float:
        """Of choices between equally good alternatives."""
        return 1 / (1 + math.exp(-self.estimate))


def omitted_side(maximum: Maximum, signs: Indices) -> SideEffect | None:
    """The side's term after one Newton step from a fit without it, with a clustered error.

    `signs` is (n,). None if the design cannot tell the side from the levels.
    """
    cells = maximum.cells
    advantage, gradient = cells.advantage(maximum.theta)
    chance = logistic(advantage)[cells.cell]
    precision = cells.weights[cells.person] * chance * (1 - chance)
    shared = np.bincount(cells.cell, precision * signs) @ gradient @ maximum.basis  # (F,)
    explained = np.linalg.solve(maximum.found.information, shared)
    whole = float(precision @ signs**2)
    if (information := whole - float(shared @ explained)) <= 1e-6 * whole:
        return None
    own = np.bincount(cells.person, signs * (cells.chosen - chance), len(cells.weights))
    scores = (cells.weights * (own - maximum.person_scores @ explained))[cells.answering]
    error = float(scores.std(ddof=1)) * math.sqrt(len(scores))
    return SideEffect(float(scores.sum()) / information, error / information)


def weak_levels(cells: Cells) -> dict[str, float]:
    """Levels that the design barely identifies, with their error as a multiple of a well-identified one's.

    The errors are those of even choices and linear time, so they depend on what was asked and on no answer.
    The yardstick is their lower quartile.
    """
    size = len(cells.names)
    information = cells.evaluate(np.zeros(size), np.eye(size)[:, cells.free(0)]).information
    errors = np.sqrt(np.diag(np.linalg.inv(information))[cells.level_places])
    ratios = zip(cells.comparisons.instrument.parameters, errors / np.quantile(errors, 0.25), strict=True)
    return {level: float(ratio) for level, ratio in ratios if ratio > _WEAK_RATIO}


def held_out_chances(maximum: Maximum, rate: float | None, ordered: bool, seed: int) -> Floats:
    """(n,) chances of the first alternative, each from a fit without that person's fold."""
    cells = maximum.cells
    fold = person_folds(len(cells.weights), FOLDS, seed)
    chances = np.empty(len(cells.chosen))
    for number in np.unique(fold):
        refit = climb(
            cells.of_people(fold != number), maximum.theta, np.eye(len(cells.names)), cells.free(rate)
        )
        theta = (in_order(refit)[0] if ordered else refit).theta
        unseen = (fold == number)[cells.person]
        chances[unseen] = logistic(cells.advantage(theta)[0])[cells.cell[unseen]]
    return chances
