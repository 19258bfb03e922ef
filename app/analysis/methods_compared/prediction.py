"""How well each method's set predicts each method's answers, always fitted without the person predicted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.analysis.methods_compared.entrants import Indices
from app.analysis.methods_compared.fit import Contender, Interval
from app.health.states import Floats, dominance, dummies
from app.health.value_set import Z_95


class Score(NamedTuple):
    answers: str
    predictor: str
    answer_count: int
    score: Interval
    against_own: Interval | None
    """Less the score of the set that was fitted to this kind of answer."""


def clustered_mean(scores: Floats, person: Indices) -> Interval:
    people, mean = len(np.unique(person)), float(scores.mean())
    if people < 2:
        return Interval(mean, np.nan, np.nan)
    sums = np.bincount(person, scores - mean)
    half = Z_95 * float(np.sqrt(sums @ sums * people / (people - 1))) / len(scores)
    return Interval(mean, mean - half, mean + half)


def _predictors(target: Contender, everyone: Sequence[Contender]) -> Iterator[tuple[str, bool, Floats]]:
    """A name, whether it is anchored, and (people, P) in the target's order. Its own set is first."""
    for one in sorted(everyone, key=lambda one: one is not target):
        yield one.title, one.anchored, one.without[target.groups]
        if one.entrant.personal is not None and one is not target:
            theirs = one.entrant.personal[np.argsort(one.places)][target.places]
            yield f"{one.title}, the person's own function", True, theirs


def _scores(target: Contender, found: dict[str, Floats], person: Indices) -> Iterator[Score]:
    for name, scores in found.items():
        gain = None if name == target.title else clustered_mean(scores - found[target.title], person)
        yield Score(target.title, name, len(scores), clustered_mean(scores, person), gain)


def order_scores(everyone: Sequence[Contender]) -> Iterator[Score]:
    """The share of preferences that a set gets right. Its ties count half."""
    for target in everyone:
        counts, given = target.instrument.level_counts, target.entrant.preferences
        if not (traded := ~dominance(given.better, given.worse)).any():
            continue
        person = given.person[traded]
        contrast = dummies(counts, given.better[traded]) - dummies(counts, given.worse[traded])
        found = {
            name: (1 + np.sign((contrast * sets[person]).sum(axis=1).round(9))) / 2
            for name, _, sets in _predictors(target, everyone)
        }
        yield from _scores(target, found, person)


def value_scores(everyone: Sequence[Contender]) -> Iterator[Score]:
    """The mean absolute error in single values, with predictions kept within what the task can record."""
    for target in everyone:
        if (given := target.entrant.values) is None:
            continue
        terms, floor = dummies(target.instrument.level_counts, given.states), given.floors(-1)
        found = {
            name: np.abs((1 + (terms * sets[given.person]).sum(axis=1)).clip(floor, 1) - given.value)
            for name, anchored, sets in _predictors(target, everyone)
            if anchored
        }
        yield from _scores(target, found, given.person)
