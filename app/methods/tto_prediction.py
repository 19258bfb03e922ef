"""States' observed means against the predicted ones, in the sample and cross-validated by state."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from app.errors import TooLittleData
from app.health.states import Floats, States
from app.methods.logit import Choices
from app.methods.tto import TtoEstimate, fit_tto
from app.methods.tto_data import Indices, Values, weights_of

FOLDS = 10


@dataclass(frozen=True, eq=False)
class StateMeans:
    """One entry per valued state, in the order of their codes. Each state counts once in the errors."""

    states: States  # (S, D)
    count: Indices
    observed: Floats
    se: Floats
    """Of the observed mean; NaN for a state with one value."""
    predicted: Floats
    """As it would be observed; NaN where the other states cannot identify the model."""

    @property
    def skipped(self) -> int:
        return int(np.isnan(self.predicted).sum())

    @property
    def _errors(self) -> Floats:
        return np.asarray((self.predicted - self.observed)[~np.isnan(self.predicted)])

    @property
    def mae(self) -> float | None:
        return float(np.abs(self._errors).mean()) if len(self._errors) else None

    @property
    def rmse(self) -> float | None:
        return float(np.sqrt((self._errors**2).mean())) if len(self._errors) else None


def _counted(values: Values, weights: Mapping[str, float] | None) -> tuple[Values, Floats]:
    weight = weights_of(values.respondents, values.person, weights)
    return values.rows(weight > 0), weight[weight > 0]


def _means(values: Values, estimate: TtoEstimate, weight: Floats, predicted: Floats) -> StateMeans:
    """`weight` and `predicted` are by row."""
    states, state, count = np.unique(values.states, axis=0, return_inverse=True, return_counts=True)
    value = values.value
    if estimate.specification.censored:
        value = np.maximum(value, values.floors(estimate.specification.floor))
    share = weight / np.bincount(state, weight)[state]
    observed = np.bincount(state, share * value)
    # Clustered, since someone may value a state twice.
    cells, cell = np.unique(values.person * len(states) + state, return_inverse=True)
    squares = np.bincount(cells % len(states), np.bincount(cell, share * (value - observed[state])) ** 2)
    people = np.bincount(cells % len(states))
    se = np.sqrt(squares * people / np.where(people > 1, people - 1, np.nan))
    return StateMeans(
        states, count, np.asarray(observed), se, np.asarray(np.bincount(state, share * predicted))
    )


def state_means(
    values: Values, estimate: TtoEstimate, weights: Mapping[str, float] | None = None
) -> StateMeans:
    values, weight = _counted(values, weights)
    return _means(values, estimate, weight, estimate.observed_mean(values.states, values.floor))


def cross_validate(
    values: Values,
    estimate: TtoEstimate,
    pairs: Choices | None = None,
    weights: Mapping[str, float] | None = None,
    folds: int = FOLDS,
) -> StateMeans:
    """Each state is predicted by a fit without its fold's values. All pairs stay in.

    States are dealt into folds in the order of their level sums, so every fold spans the scale and every
    model meets the same folds. With as many folds as states, one is left out at a time.
    """
    if (pairs is None) == ("theta" in estimate.others):
        raise ValueError("cross-validation needs pairs exactly when the estimate had them")
    values, weight = _counted(values, weights)
    states, state = np.unique(values.states, axis=0, return_inverse=True)
    fold = (np.argsort(np.argsort(states.sum(axis=1), kind="stable")) % folds)[state]
    predicted = np.full(len(state), np.nan)
    for number in np.unique(fold):
        unseen = values.rows(fold == number)
        with suppress(TooLittleData):  # counted in `skipped`
            refit = fit_tto(values.rows(fold != number), estimate.specification, pairs, weights, estimate)
            predicted[fold == number] = refit.observed_mean(unseen.states, unseen.floor)
    return _means(values, estimate, weight, predicted)
