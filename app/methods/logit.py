"""The pooled logit for pairs and split triplets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats, States
from app.health.value_set import ValueSet
from app.methods.comparisons import Comparisons, logistic, qaly_jacobian
from app.methods.design import Kind
from app.methods.likelihood import Estimate
from app.methods.logit_cells import Cells, fit_cells


@dataclass(frozen=True, eq=False)
class Choices:
    """One row per task."""

    instrument: Instrument
    kind: Kind
    respondents: Sequence[str]
    person: NDArray[np.intp]  # (n,) places in `respondents`
    a: States  # (n, D)
    b: States
    years: Floats  # (n, 2), or (n, 0) for plain pairs
    first_chosen: NDArray[np.intp]  # (n, 2) for triplets, else (n, 1): 1, 0, or −1 if unanswered
    first_left: NDArray[np.intp] | None = None
    """Like `first_chosen`: 1 where the first alternative stood on the left, −1 on the right, 0 if unknown."""

    def of_people(self, members: NDArray[np.bool_]) -> "Choices":
        """Only the answers of some; everyone keeps their place."""
        return replace(self, first_chosen=np.where(members[self.person, None], self.first_chosen, -1))

    @cached_property
    def observations(self) -> tuple[Comparisons, NDArray[np.intp], NDArray[np.intp]]:
        """The answered comparisons, whether the first side was chosen, and by whom."""
        if self.kind == "triplets":
            every = Comparisons.of_triplets(
                self.instrument, self.a, self.b, self.years[:, 0], self.years[:, 1]
            )
        else:
            every = Comparisons(self.instrument, self.a, self.b, self.years if self.kind != "pairs" else None)
        keep = self.first_chosen.ravel() >= 0
        years = None if every.years is None else every.years[keep]
        answered = replace(every, first=every.first[keep], second=every.second[keep], years=years)
        return answered, self.first_chosen.ravel()[keep], self.person.repeat(self.first_chosen.shape[1])[keep]


def check_rate(choices: Choices, rate: float | None) -> None:
    if rate is not None and choices.kind == "pairs":
        raise InputError("rate: these pairs have no durations to discount")


def choice_cells(choices: Choices, weights: Floats | None = None) -> Cells:
    """`weights` is (people,)."""
    comparisons, chosen, person = choices.observations
    if not len(chosen):
        raise TooLittleData("There are no answered choices.")
    weights = np.ones(len(choices.respondents)) if weights is None else weights
    return Cells(*comparisons.distinct(), chosen, person, weights)


def fit_logit(choices: Choices, rate: float | None = None, weights: Floats | None = None) -> Estimate:
    """With durations the last parameter is the rate, estimated unless given. `weights` is (people,)."""
    return fit_cells(choice_cells(choices, weights), rate).estimate


class Sides(NamedTuple):
    varied: bool
    """A stood on both sides, so the term is for the left. Otherwise it is a constant for A."""
    signs: NDArray[np.intp]
    """(n,) for the observations: 1 where the term goes to the first alternative, −1 the second, 0 neither."""
    telling: NDArray[np.intp]
    """The same, where nothing else explains a leaning: with fixed sides, C's side is also full health's."""


def sides(choices: Choices) -> Sides:
    answered = choices.first_chosen >= 0
    left = np.zeros_like(choices.first_chosen) if choices.first_left is None else choices.first_left
    of_a = left[answered[:, 0], 0]
    if (of_a > 0).any() and (of_a < 0).any():
        return Sides(True, left[answered], left[answered])
    first_choice = np.zeros_like(left)
    first_choice[:, 0] = 1
    # In a triplet's second choice, the constant goes to whichever stood where A did.
    signs = np.where(first_choice, 1, left * np.sign(of_a.sum()))
    return Sides(False, signs[answered], first_choice[answered])


def qaly_scale(instrument: Instrument, estimate: Estimate, seed: int) -> ValueSet:
    """Each term divided by that of full health, with delta-method intervals."""
    if estimate.theta[0] <= 0:
        raise TooLittleData(
            "In these choices a longer life in full health is not preferred to a shorter one, so there is no "
            "QALY scale. Check how the choices and durations are coded, or wait for more answers."
        )
    jacobian = qaly_jacobian(estimate.theta)[:-1]
    value_set = ValueSet(instrument, estimate.theta[1:-1] / estimate.theta[0])
    return value_set.with_covariance(jacobian @ estimate.covariance @ jacobian.T, seed)


def predict_logit(estimate: Estimate, choices: Choices) -> tuple[Floats, Floats]:
    """The first side's (n,) chances, and the (people,) log likelihoods of whole sequences."""
    comparisons, chosen, person = choices.observations
    advantage = comparisons.advantage(estimate.theta)[0]
    heights = -np.logaddexp(0, np.where(chosen, -advantage, advantage))
    return logistic(advantage), np.asarray(np.bincount(person, heights, len(choices.respondents)))
