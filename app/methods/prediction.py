"""How well a choice model predicts: the shares that it was fitted to, and people whom it has not seen."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.states import Floats

MOST_POINTS = 400
"""With more distinct comparisons than this, they are binned."""
FEWEST_ANSWERS = 10
"""They are binned too if they have fewer answers than this on average, since such shares are noise."""
BINS = 20
_LEAST_CHANCE = 1e-12


def person_folds(people: int, folds: int, seed: int) -> NDArray[np.intp]:
    """(people,) numbers from 0. The folds differ in size by one person at most."""
    return np.asarray(np.random.default_rng(seed).permutation(people) % folds, dtype=np.intp)


@dataclass(frozen=True)
class HeldOut:
    hit_rate: float
    log_score: float
    """The mean log chance given to the answers, per choice. A coin scores log ½."""
    se: float
    """Of the log score, over people."""
    people: int
    choices: int
    sequences: bool = False
    """Each person's answers were scored together, so a model gains by knowing that people differ."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"se": self.se if np.isfinite(self.se) else None}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**{**stored, "se": np.nan if stored["se"] is None else stored["se"]})


def hits(chances: Floats, chosen: NDArray[np.intp]) -> Floats:
    """(n,) 1 where the likelier side was chosen. A prediction of exactly ½ is half right."""
    return np.asarray(0.5 + np.sign(chances - 0.5) * (chosen - 0.5))


def log_chances(chances: Floats, chosen: NDArray[np.intp]) -> Floats:
    """(n,) of the answers that were given."""
    return np.asarray(np.log(np.where(chosen == 1, chances, 1 - chances).clip(_LEAST_CHANCE)))


def per_choice(totals: Floats, counts: Floats, weights: Floats | None = None) -> tuple[float, float]:
    """A mean per choice from (people,) totals, and its linearised standard error over people."""
    weight = np.ones(len(counts)) if weights is None else weights
    present = (counts > 0) & (weight > 0)
    totals, counts = (totals * weight)[present], (counts * weight)[present]
    mean, people = float(totals.sum() / counts.sum()), len(counts)
    if people < 2:
        return mean, np.nan
    squares = ((totals - mean * counts) ** 2).sum() * people / (people - 1)
    return mean, float(np.sqrt(squares) / counts.sum())


def held_out(
    chances: Floats,
    chosen: NDArray[np.intp],
    person: NDArray[np.intp],
    weights: Floats | None = None,
    joint: Floats | None = None,
) -> HeldOut:
    """`chances` is (n,), of the first side, each predicted without that person.

    `weights` and `joint`, the log likelihood of each person's whole sequence, are (people,), indexed by
    `person`. People without a choice here are ignored, whatever they hold.
    """
    if not len(chosen):
        raise TooLittleData("There are no held-out choices to predict.")
    present, place = np.unique(person, return_inverse=True)
    counts = np.bincount(place).astype(float)
    weight = None if weights is None else weights[present]
    totals = np.bincount(place, log_chances(chances, chosen)) if joint is None else joint[present]
    score, se = per_choice(np.asarray(totals, dtype=float), counts, weight)
    hit_rate, _ = per_choice(np.bincount(place, hits(chances, chosen)).astype(float), counts, weight)
    return HeldOut(hit_rate, score, se, len(present), len(chosen), joint is not None)


@dataclass(frozen=True)
class Shares:
    """The share who chose the first side, for each comparison or each bin of them."""

    observed: tuple[float, ...]
    predicted: tuple[float, ...]
    answers: tuple[int, ...]
    comparisons: int
    binned: bool

    @property
    def mean_gap(self) -> float:
        """The mean absolute difference, with each point counted by its answers."""
        return float(np.average(np.abs(np.subtract(self.observed, self.predicted)), weights=self.answers))

    @property
    def gap_by_chance(self) -> float:
        """About what `mean_gap` would be under the true model, for independent, unweighted answers."""
        predicted = np.array(self.predicted)
        gaps = np.sqrt(2 / np.pi * predicted * (1 - predicted) / np.array(self.answers))
        return float(np.average(gaps, weights=self.answers))

    def to_json(self) -> dict[str, Any]:
        lists = {name: list(getattr(self, name)) for name in ("observed", "predicted", "answers")}
        return lists | {"comparisons": self.comparisons, "binned": self.binned, "mean_gap": self.mean_gap}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        observed, predicted, answers = (tuple(stored[name]) for name in ("observed", "predicted", "answers"))
        return cls(observed, predicted, answers, stored["comparisons"], stored["binned"])


def shares(
    chances: Floats,
    chosen: NDArray[np.intp],
    comparison: NDArray[np.intp],
    weights: Floats | None = None,
    times: Floats | None = None,
) -> Shares:
    """All are (n,), one entry per choice, or per `times` equal choices.

    `comparison` is as from `Comparisons.distinct`.
    """
    times = np.ones(len(chosen)) if times is None else times
    weight = times if weights is None else weights * times
    counted = weight > 0
    chances, chosen, weight, times = chances[counted], chosen[counted], weight[counted], times[counted]
    if not len(chosen):
        raise TooLittleData("There are no answered choices.")
    point = np.unique(comparison[counted], return_inverse=True)[1]
    distinct = int(point.max()) + 1
    binned = distinct > MOST_POINTS or (distinct > BINS and float(times.sum()) < FEWEST_ANSWERS * distinct)
    if binned:
        order = np.argsort(np.bincount(point, chances * times) / np.bincount(point, times), kind="stable")
        point = (np.argsort(order) * BINS // distinct)[point]
    total = np.bincount(point, weight)
    return Shares(
        observed=tuple((np.bincount(point, weight * chosen) / total).tolist()),
        predicted=tuple((np.bincount(point, weight * chances) / total).tolist()),
        answers=tuple(np.bincount(point, times).astype(int).tolist()),
        comparisons=distinct,
        binned=binned,
    )
