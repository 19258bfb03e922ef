"""Choices as other software wants them. Each half of a triplet is an observation of its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.health.instrument import state_code
from app.health.states import Floats, dummies
from app.methods.discounting import npv
from app.methods.logit import Choices
from app.tables.sheet import Sheet
from app.tables.table import Indices

_BATCH = 2000


class _Side(NamedTuple):
    state: str
    chosen: int
    terms: list[float]


def _term_labels(choices: Choices, signs: Indices | None) -> dict[str, str]:
    side = {"side": "1 if the term for the side goes to it: the left, or with fixed sides A's"}
    return _level_labels(choices) | ({} if signs is None else side)


def _level_labels(choices: Choices) -> dict[str, str]:
    levels = choices.instrument.parameters
    if choices.kind == "pairs":
        return {level: f"1 if the state has {level}" for level in levels}
    durations = {"years": "Duration in years", "npv": "Duration, discounted at the fitted rate"}
    return {
        name: label
        for unit, words in durations.items()
        for name, label in (
            {unit: words} | {f"{unit}_{p}": f"{unit} if the state has {p}, else 0" for p in levels}
        ).items()
    }


def _observations(
    choices: Choices, rate: float, signs: Indices | None
) -> Iterator[tuple[int, int, _Side, _Side]]:
    """The person's place, the observation's number, and its two sides; a person's rows follow each other."""
    comparisons, chosen, person = choices.observations
    order = np.argsort(person, kind="stable")

    def side(rows: np.ndarray, index: int) -> Iterator[_Side]:
        states = (comparisons.first, comparisons.second)[index][rows]
        terms = dummies(choices.instrument.level_counts, states)
        if comparisons.years is not None:
            terms, years = np.column_stack([np.ones(len(rows)), terms]), comparisons.years[rows, index]
            terms = np.hstack([terms * years[:, None], terms * npv(years, rate)[:, None]])
        if signs is not None:
            terms = np.column_stack([terms, signs[rows] == 1 - 2 * index])
        return map(_Side, map(state_code, states.tolist()), (chosen[rows] ^ index).tolist(), terms.tolist())

    for first in range(0, len(order), _BATCH):
        rows = order[first : first + _BATCH]
        numbers = range(first + 1, first + len(rows) + 1)
        yield from zip(person[rows].tolist(), numbers, side(rows, 0), side(rows, 1), strict=True)


_PERSON = {
    "respondent": "As in the other files",
    "id": "The respondent, numbered from 1",
    "obs": "The observation, numbered from 1",
    "weight": "Survey weight; 1 without weighting",
}


def long_layout(choices: Choices, rate: float, weights: Floats, signs: Indices | None = None) -> Sheet:
    """For logitr, R's clogit and Stata's: one row per alternative.

    `weights` is (people,), and `signs` is that of `Sides`, for a model with the side's term.
    """
    labels = _PERSON | {
        "alt": "The alternative, 1 or 2",
        "state": "Its state",
        "chosen": "1 if it was chosen",
    }
    labels |= _term_labels(choices, signs)

    def rows() -> Iterator[list[object]]:
        for person, number, *sides in _observations(choices, rate, signs):
            start = [choices.respondents[person], person + 1, number, float(weights[person])]
            for alternative, side in enumerate(sides, start=1):
                yield [*start, alternative, side.state, side.chosen, *side.terms]

    return Sheet(list(labels), rows, labels, size=2 * len(choices.observations[1]))


def apollo_layout(choices: Choices, rate: float, weights: Floats, signs: Indices | None = None) -> Sheet:
    """One row per observation."""
    labels = {"ID" if name == "id" else name: label for name, label in _PERSON.items()}
    labels["choice"] = "The chosen alternative, 1 or 2"
    for alternative in (1, 2):
        own = {"state": "Its state"} | _term_labels(choices, signs)
        labels |= {
            f"alt{alternative}_{name}": f"Alternative {alternative}: {label}" for name, label in own.items()
        }

    def rows() -> Iterator[list[object]]:
        for person, number, first, second in _observations(choices, rate, signs):
            start = [
                choices.respondents[person],
                person + 1,
                number,
                float(weights[person]),
                2 - first.chosen,
            ]
            yield [*start, first.state, *first.terms, second.state, *second.terms]

    return Sheet(list(labels), rows, labels, size=len(choices.observations[1]))
