"""Checks of a rank-ordered logit: how well it predicts, and whether its people are as alike as it assumes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from app.errors import TooLittleData
from app.health.states import Floats, dummies, sum_terms
from app.methods.likelihood import Estimate, cluster_sums
from app.methods.prediction import HeldOut, Shares, held_out, person_folds, shares
from app.methods.ranks import DEAD, DROP_SCALE, Indices, Rankings, fit_ranks, ranking_scores, steps_to_levels

FOLDS = 5
FEWEST_PEOPLE = 10
WIDE = 3.0
"""A step is barely identified if its standard error is this many times the median step's."""
_CRITICAL_Z = 2.75  # three one-sided tests, at about 1% in all
_LEAST_INFLATION = 1.15


@dataclass(frozen=True, eq=False)
class ImpliedPairs:
    """Every two alternatives that a ranking puts in order. A Drop-Down's last place is no choice, so not it.

    Which of the two comes first is fixed by the states, and never by the answer. All are (n,).
    """

    first: Indices  # rows of the rankings
    second: Indices
    chosen: Indices  # 1 where the first ranked higher
    person: Indices
    comparison: Indices

    @classmethod
    def of(cls, rankings: Rankings) -> Self:
        found = [np.zeros((2, 0), dtype=np.intp)]
        for drops in (False, True):
            for _, rows in rankings.by_size(rankings.drop_down == drops, without_last=drops):
                found.append(
                    np.stack([rows[:, places].ravel() for places in np.triu_indices(rows.shape[1], 1)])
                )
        pairs = np.concatenate(found, axis=1)
        higher, lower = pairs[:, rankings.beats_rest[pairs[0]]]
        # Two patients who drop the same step make the same comparison, whatever else their states hold.
        own = rankings.states[rankings.ends][rankings.ranking].astype(int)
        is_drop = rankings.drop_down[rankings.ranking, None]
        kinds = np.where(is_drop, (rankings.states - own) * own, rankings.states)
        kind = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        chosen = kind[higher] < kind[lower]
        first, second = np.where(chosen, higher, lower), np.where(chosen, lower, higher)
        person = rankings.person[rankings.ranking[first]]
        return cls(first, second, chosen.astype(np.intp), person, kind[first] * len(kind) + kind[second])


def predict_ranks(estimate: Estimate, rankings: Rankings, pairs: ImpliedPairs) -> Floats:
    """(n,) chances that the first ranks higher. In this model they do not hang on the other alternatives."""
    instrument, theta = rankings.instrument, dict(zip(estimate.names, estimate.theta, strict=True))
    levels = estimate.theta[: len(instrument.parameters)]
    utility = sum_terms(instrument.level_counts, levels, rankings.states.clip(1))
    utility = np.where(rankings.dead, theta.get(DEAD, np.nan), utility)
    utility *= np.where(rankings.drop_down[rankings.ranking], np.exp(theta.get(DROP_SCALE, 0)), 1)
    return np.asarray(expit(utility[pairs.first] - utility[pairs.second]))


def check_predictions(
    rankings: Rankings, estimate: Estimate, weights: Floats | None, prior_sd: float, seed: int
) -> tuple[Shares, HeldOut | None] | None:
    """None if no ranking holds a choice. Nobody is held out if the rest cannot be fitted."""
    pairs = ImpliedPairs.of(rankings)
    weight = np.ones(len(pairs.person)) if weights is None else weights[pairs.person]
    if not weight.any():
        return None
    fitted = shares(predict_ranks(estimate, rankings, pairs), pairs.chosen, pairs.comparison, weight)
    fold, chances = person_folds(len(rankings.respondents), FOLDS, seed), np.zeros(len(weight))
    for number in np.unique(fold[pairs.person]):
        try:
            rest = fit_ranks(rankings.select(fold[rankings.person] != number), weights, prior_sd, estimate)
        except TooLittleData:
            return fitted, None
        chances = np.where(fold[pairs.person] == number, predict_ranks(rest, rankings, pairs), chances)
    return fitted, None if np.isnan(chances).any() else held_out(chances, pairs.chosen, pairs.person, weights)


@dataclass(frozen=True)
class Dependence:
    """How much more people's summed scores vary than they would if everyone had the same preferences."""

    inflation: float
    """1 for like-minded people."""
    z: float

    @property
    def marked(self) -> bool:
        return self.z > _CRITICAL_Z and self.inflation > _LEAST_INFLATION


def dependence(scores: Floats, person: Indices) -> Dependence:
    """`scores` is (r, k), a row for each ranking. Under the model, one person's rows are uncorrelated."""
    left, sizes, _ = np.linalg.svd(scores - scores.mean(axis=0), full_matrices=False)
    white = left[:, sizes > 1e-9 * sizes.max()]
    products = (cluster_sums(white, person) ** 2).sum(axis=1) - np.bincount(person, (white**2).sum(axis=1))
    return Dependence(
        1 + float(products.sum() / white.shape[1]), float(products.sum() / np.linalg.norm(products))
    )


def differences_between_people(rankings: Rankings, estimate: Estimate) -> dict[str, Dependence]:
    """In "levels", "consistency" and "dead". Empty unless enough people made several ordinary rankings."""
    ordinary = ~rankings.drop_down & (rankings.sizes > 1)
    if (np.bincount(rankings.person[ordinary]) > 1).sum() < FEWEST_PEOPLE:
        return {}
    scores, person = ranking_scores(rankings, estimate)
    size = len(rankings.instrument.parameters)
    parts = {"levels": scores[:, :size], "consistency": scores @ estimate.theta[: scores.shape[1], None]}
    if DEAD in estimate.names:
        parts[DEAD] = scores[:, size:]
    return {name: dependence(part, person) for name, part in parts.items() if np.ptp(part, axis=0).any()}


def barely_identified(rankings: Rankings, estimate: Estimate, by_errors: bool) -> list[str]:
    """Levels whose step up from the level before few people faced or, `by_errors`, is very uncertain."""
    instrument, pairs = rankings.instrument, ImpliedPairs.of(rankings)
    to_levels = steps_to_levels(instrument)
    taken = (dummies(instrument.level_counts, rankings.states) @ to_levels).astype(bool)  # (rows, P)
    turns_on = taken[pairs.first] != taken[pairs.second]
    weak = np.array([len(np.unique(pairs.person[column])) < FEWEST_PEOPLE for column in turns_on.T])
    if by_errors:
        to_steps, size = np.linalg.inv(to_levels), len(to_levels)
        errors = np.sqrt(np.diag(to_steps @ estimate.covariance[:size, :size] @ to_steps.T))
        weak |= errors > WIDE * np.median(errors)
    return [name for name, flagged in zip(instrument.parameters, weak, strict=True) if flagged]
