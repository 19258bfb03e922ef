"""The pooled logit for pairs and split triplets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats, States
from app.health.value_set import ValueSet
from app.methods.comparisons import Comparisons, logistic, qaly_jacobian
from app.methods.design import Kind
from app.methods.likelihood import Estimate, Evaluation, Separation, clustered, maximise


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


def fit_logit(choices: Choices, rate: float | None = None, weights: Floats | None = None) -> Estimate:
    """With durations the last parameter is the rate, estimated unless given. `weights` is (people,)."""
    comparisons, chosen, person = choices.observations
    weight = np.ones(len(person)) if weights is None else weights[person]
    if not len(chosen):
        raise TooLittleData("There are no answered choices.")
    names, timed = comparisons.names, choices.kind != "pairs"

    # A design repeats few comparisons many times, so each is evaluated once, with its totals.
    comparisons, kind = comparisons.distinct()
    asked, won = np.bincount(kind, weight), np.bincount(kind, weight * chosen)

    def evaluate(free: Floats, fixed: Sequence[float] = ()) -> Evaluation:
        advantage, gradient = comparisons.advantage(np.r_[free, fixed])
        chance, gradient = logistic(advantage), gradient[:, : len(free)]
        height = -np.logaddexp(0, -advantage) @ won - np.logaddexp(0, advantage) @ (asked - won)
        information = (gradient.T * (asked * chance * (1 - chance))) @ gradient
        return Evaluation(float(height), gradient * (won - asked * chance)[:, None], information)

    # At zero coefficients the rate has no effect, so it is held until they are found.
    held = [0.1 if rate is None else rate] if timed else []
    free = len(names) - len(held)
    theta, found = maximise(lambda theta: evaluate(theta, held), np.zeros(free), names[:free])
    theta = np.r_[theta, held]
    if timed and rate is None:
        try:
            theta, found = maximise(evaluate, theta, names)
        except Separation as error:
            advice = "It is the discount rate that these choices cannot settle: fix it, at 0 for linear time."
            raise Separation(f"{error} {advice}") from None
    advantage, gradient = comparisons.advantage(theta)
    scores = gradient.T[: len(found.information), kind] * (weight * (chosen - logistic(advantage)[kind]))
    covariance = np.pad(
        clustered(found._replace(scores=scores.T), person), (0, len(theta) - len(found.information))
    )
    return Estimate(names, theta, covariance, found.log_likelihood, len(np.unique(person)))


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
