"""Checks of a time trade-off model: states that it misses, a spread that grows, and weak levels."""

from dataclasses import dataclass

import numpy as np

from app.health.instrument import state_code
from app.health.states import Floats, dummies
from app.methods.comparisons import logistic
from app.methods.logit import Choices
from app.methods.tto import TtoEstimate, Values

LEVEL = 0.003
"""Of each test. There are many, and together they should seldom fire on clean data."""
_NOTABLE_GAP = 0.02
_NOTABLE_GROWTH = 1.2
_WEAK = 3
_FEWEST_ANSWERS = 3
_MOST_STATES = 400


def residuals(values: Values, estimate: TtoEstimate) -> Floats:
    """(n,) each value less the mean answer that the model expects."""
    return np.asarray(values.value - estimate.observed_mean(values.states, values.floor))


def pair_chances(estimate: TtoEstimate, pairs: Choices) -> Floats:
    """(n,) of the first state under a hybrid, in the order of `pairs.observations`."""
    comparisons = pairs.observations[0]
    advantage = estimate.predict(comparisons.first) - estimate.predict(comparisons.second)
    return logistic(estimate.others["theta"] * advantage)


@dataclass(frozen=True)
class Misfit:
    gap: float
    """The root mean square error in states' means, less what sampling gives."""
    p: float
    states: tuple[str, ...]
    """Those that are missed most clearly."""

    @property
    def found(self) -> bool:
        return self.p < LEVEL and self.gap >= _NOTABLE_GAP


def _excess(parts: Floats) -> tuple[float, float]:
    """Whether the rows of `parts`, one for each person, have mean 0: their sum's excess square, and p.

    The square is set against its distribution when people's signs are flipped at random, approximated by
    the shifted χ² with the same three moments. A Wald test would need far more people than states.
    """
    from scipy.special import chdtrc

    own = (parts**2).sum(axis=1)  # (people,)
    excess = float((parts.sum(axis=0) ** 2).sum() - own.sum())
    cross = parts.T @ parts  # (S, S)
    second = float((cross**2).sum() - (own**2).sum())
    if second <= 1e-18:
        return 0.0, 1.0
    with_own = ((parts @ cross) * parts).sum(axis=1) @ own
    third = float(((cross @ cross) * cross).sum() - 3 * with_own + 2 * (own**3).sum())
    df = min(second**3 / max(third, 1e-30) ** 2, 1e6)
    return excess, float(chdtrc(df, max(df + excess * np.sqrt(df / second), 0)))


def misfit(values: Values, estimate: TtoEstimate, weights: Floats) -> Misfit | None:
    """`weights` is (people,). None if too few states were valued often enough."""
    states, place, count = np.unique(values.states, axis=0, return_inverse=True, return_counts=True)
    tested = np.argsort(-count, kind="stable")[: min(int((count >= _FEWEST_ANSWERS).sum()), _MOST_STATES)]
    if not len(tested):
        return None
    column = np.full(len(states), -1)
    column[tested] = np.arange(len(tested))
    column, weight = column[place.ravel()], weights[values.person]
    used = column >= 0
    root = np.sqrt(np.bincount(column[used], weight[used]))  # (S,)
    parts = np.zeros((len(weights), len(tested)))
    np.add.at(parts, (values.person[used], column[used]), (weight * residuals(values, estimate))[used])
    parts /= root

    design = dummies(values.instrument.level_counts, states[tested]) * root[:, None]
    if len(tested) <= np.linalg.matrix_rank(design):
        return None
    # What no additive set could fit is tested alone too: that is free of the noise of people's own levels.
    beyond = parts - parts @ design @ np.linalg.pinv(design)
    excesses, chances = zip(_excess(parts), _excess(beyond), strict=True)
    z = np.abs(parts.sum(axis=0)) / np.sqrt((parts**2).sum(axis=0)).clip(1e-12)
    missed = states[tested[np.argsort(-z, kind="stable")[:3]]]
    return Misfit(
        gap=float(np.sqrt(max(*excesses, 0) / (root**2).sum())),
        p=min(2 * min(chances), 1.0),
        states=tuple(state_code(tuple(state)) for state in missed.tolist()),
    )


@dataclass(frozen=True)
class Growth:
    mild: float
    """The SD of residuals in the mildest third of the answers."""
    severe: float
    p: float

    @property
    def found(self) -> bool:
        return self.p < LEVEL and self.severe >= _NOTABLE_GROWTH * self.mild


def spread_growth(values: Values, estimate: TtoEstimate) -> Growth | None:
    """One-sided, with errors clustered by person. The floor narrows the severe third, so it is cautious."""
    from scipy.special import ndtr

    predicted, squares = estimate.predict(values.states), residuals(values, estimate) ** 2
    low, high = np.quantile(predicted, [1 / 3, 2 / 3])
    if low == high:
        return None
    thirds = (predicted >= high, predicted <= low)
    mild, severe = (float(squares[third].mean()) for third in thirds)
    influence = (
        thirds[1] * (squares - severe) / thirds[1].sum() - thirds[0] * (squares - mild) / thirds[0].sum()
    )
    se = float(np.linalg.norm(np.bincount(values.person, influence)))
    return Growth(mild**0.5, severe**0.5, float(ndtr((mild - severe) / se)) if se else 1.0)


def weak_levels(values: Values, estimate: TtoEstimate, pairs: Choices | None) -> dict[str, float]:
    """Levels whose errors the design makes several times the median, with that ratio."""
    if estimate.specification.form != "additive":
        return {}
    counts = values.instrument.level_counts
    design = dummies(counts, values.states)
    information = design.T @ design / max(float((residuals(values, estimate) ** 2).mean()), 1e-12)
    if pairs is not None:
        comparisons, chances = pairs.observations[0], pair_chances(estimate, pairs)
        slopes = estimate.others["theta"] * (
            dummies(counts, comparisons.first) - dummies(counts, comparisons.second)
        )
        information += (slopes.T * chances * (1 - chances)) @ slopes
    errors = np.sqrt(np.diag(np.linalg.pinv(information)))
    ratios = zip(values.instrument.parameters, errors / np.median(errors), strict=True)
    return {level: float(ratio) for level, ratio in ratios if ratio >= _WEAK}
