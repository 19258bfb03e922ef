"""The pooled logit's likelihood. A design repeats few comparisons many times, so each is evaluated once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.comparisons import RATE, Comparisons, logistic
from app.methods.likelihood import Estimate, Evaluation, Separation, clustered, maximise

SIDE = "side"
Indices = NDArray[np.intp]


def _rows(comparisons: Comparisons, rows: Indices) -> Comparisons:
    years = None if comparisons.years is None else comparisons.years[rows]
    return replace(comparisons, first=comparisons.first[rows], second=comparisons.second[rows], years=years)


@dataclass(frozen=True, eq=False)
class Cells:
    """n answers to m different comparisons. The parameters are the comparisons', and then the side's."""

    comparisons: Comparisons  # m rows
    cell: Indices  # (n,) places among the comparisons
    chosen: Indices  # (n,)
    person: Indices  # (n,)
    weights: Floats  # (people,)
    side: Indices | None = None  # (m,) 1 where the side's term favours the first alternative, or −1, or 0

    def with_side(self, signs: Indices) -> Self:
        """`signs` is (n,). A comparison that was shown both ways round becomes two cells."""
        keys, cell = np.unique(3 * self.cell + signs + 1, return_inverse=True)
        return replace(self, comparisons=_rows(self.comparisons, keys // 3), cell=cell, side=keys % 3 - 1)

    def of_people(self, members: NDArray[np.bool_]) -> Self:
        keep = members[self.person]
        used = np.bincount(self.cell[keep], minlength=len(self.comparisons)) > 0
        return replace(
            self,
            comparisons=_rows(self.comparisons, np.flatnonzero(used)),
            cell=(np.cumsum(used) - 1)[self.cell[keep]],
            chosen=self.chosen[keep],
            person=self.person[keep],
            side=None if self.side is None else self.side[used],
        )

    @property
    def names(self) -> tuple[str, ...]:
        return self.comparisons.names + (() if self.side is None else (SIDE,))

    @property
    def rate_place(self) -> int | None:
        return None if self.comparisons.years is None else len(self.comparisons.names) - 1

    @property
    def level_places(self) -> Indices:
        return np.arange(len(self.comparisons.instrument.parameters)) + (self.rate_place is not None)

    @cached_property
    def answering(self) -> NDArray[np.bool_]:
        return np.bincount(self.person, minlength=len(self.weights)) > 0

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        weight = self.weights[self.person]
        asked, won = (np.bincount(self.cell, w).astype(np.float64) for w in (weight, weight * self.chosen))
        return asked, won

    def advantage(self, theta: Floats) -> tuple[Floats, Floats]:
        """The first alternative's (m,) advantage, and its (m, K) gradient."""
        if self.side is None:
            return self.comparisons.advantage(theta)
        advantage, gradient = self.comparisons.advantage(theta[:-1])
        return advantage + theta[-1] * self.side, np.column_stack([gradient, self.side])

    def evaluate(self, theta: Floats, basis: Floats) -> Evaluation:
        """Scores and information are along the (K, F) `basis`; the scores are summed."""
        (asked, won), (advantage, gradient) = self._totals, self.advantage(theta)
        chance = logistic(advantage)
        height = -np.logaddexp(0, -advantage) @ won - np.logaddexp(0, advantage) @ (asked - won)
        information = (gradient.T * (asked * chance * (1 - chance))) @ gradient
        score = (won - asked * chance) @ gradient @ basis
        return Evaluation(float(height), score[None], basis.T @ information @ basis)

    def person_scores(self, theta: Floats) -> Floats:
        """(people, K), without their weights."""
        advantage, gradient = self.advantage(theta)
        residual = self.chosen - logistic(advantage)[self.cell]
        return np.column_stack(
            [np.bincount(self.person, g[self.cell] * residual, len(self.weights)) for g in gradient.T]
        )

    def free(self, rate: float | None) -> NDArray[np.bool_]:
        """(K,): all but a rate that is fixed."""
        return np.array([rate is None or name != RATE for name in self.names])


@dataclass(frozen=True, eq=False)
class Maximum:
    cells: Cells
    theta: Floats  # (K,)
    basis: Floats  # (K, F): the directions in which it was free
    found: Evaluation

    @cached_property
    def person_scores(self) -> Floats:
        """(people, F), without their weights."""
        return self.cells.person_scores(self.theta) @ self.basis

    @cached_property
    def covariance(self) -> Floats:
        """(F, F), clustered by person."""
        scores = (self.person_scores * self.cells.weights[:, None])[self.cells.answering]
        return clustered(self.found._replace(scores=scores), np.arange(len(scores)))

    @property
    def estimate(self) -> Estimate:
        covariance = self.basis @ self.covariance @ self.basis.T
        people = int(self.cells.answering.sum())
        return Estimate(self.cells.names, self.theta, covariance, self.found.log_likelihood, people)


def climb(cells: Cells, start: Floats, directions: Floats, free: NDArray[np.bool_]) -> Maximum:
    """Moves from `start` along the `free` columns of the (K, K) `directions`, one for each parameter."""
    basis = directions[:, free]
    names = tuple(name for name, moves in zip(cells.names, free, strict=True) if moves)
    step, found = maximise(lambda x: cells.evaluate(start + basis @ x, basis), np.zeros(len(names)), names)
    return Maximum(cells, start + basis @ step, basis, found)


def fit_cells(cells: Cells, rate: float | None) -> Maximum:
    """With durations, the rate is estimated unless given."""
    if not len(cells.chosen):
        raise TooLittleData("There are no answered choices.")
    start, directions = np.zeros(len(cells.names)), np.eye(len(cells.names))
    # At zero coefficients the rate has no effect, so it is held until they are found.
    held = 0.1 if rate is None else rate
    if cells.rate_place is not None:
        start[cells.rate_place] = held
    maximum = climb(cells, start, directions, cells.free(held))
    if cells.rate_place is None or rate is not None:
        return maximum
    try:
        return climb(cells, maximum.theta, directions, cells.free(None))
    except Separation as error:
        advice = "It is the discount rate that these choices cannot settle: fix it, at 0 for linear time."
        raise Separation(f"{error} {advice}") from None
