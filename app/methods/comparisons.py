"""Binary comparisons of states, with or without durations: what designs plan and choice models fit.

Parameters are the levels alone for plain pairs. With durations they are full health, the levels and the rate.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from app.health.instrument import Instrument
from app.health.states import Floats, States, dummies
from app.methods.discounting import npv, npv_slope

FULL_HEALTH, RATE = "full_health", "discount_rate"


def parameter_names(instrument: Instrument, timed: bool) -> tuple[str, ...]:
    return (FULL_HEALTH, *instrument.parameters, RATE) if timed else instrument.parameters


def logistic(x: Floats) -> Floats:
    return np.asarray(0.5 * (1 + np.tanh(x / 2)))


def softplus(x: Floats) -> Floats:
    """log(1 + exp(x)), several times as quickly as `np.logaddexp`, which takes one number at a time."""
    return np.asarray(np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x))))


def _distinct_rows(rows: NDArray[np.uint8]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row of each kind, in order of appearance, and each row's place among those."""
    seen: dict[bytes, int] = defaultdict(count().__next__)
    whole_rows = rows.view(f"V{rows.shape[1]}").ravel().tolist()
    place = np.fromiter(map(seen.__getitem__, whole_rows), np.intp, len(rows))
    return np.flatnonzero(np.diff(np.maximum.accumulate(place), prepend=-1)), place


def qaly_jacobian(theta: Floats) -> Floats:
    """(P + 1, P + 2): the derivatives of the QALY coefficients and the rate, for the delta method."""
    jacobian = np.eye(len(theta))[1:]
    jacobian[:-1] /= theta[0]
    jacobian[:-1, 0] = -theta[1:-1] / theta[0] ** 2
    return jacobian


@dataclass(frozen=True, eq=False)
class Comparisons:
    instrument: Instrument
    first: States  # (n, D)
    second: States
    years: Floats | None = None  # (n, 2)

    @classmethod
    def of_triplets(
        cls, instrument: Instrument, a: States, b: States, years: Floats, years_c: Floats
    ) -> Self:
        """Task i gives rows 2i (A against B) and 2i + 1 (B against full health)."""
        first, second = (
            np.stack(pair, axis=1).reshape(-1, a.shape[1]) for pair in ((a, b), (b, np.ones_like(b)))
        )
        return cls(instrument, first, second, np.column_stack([years, years, years, years_c]).reshape(-1, 2))

    def __len__(self) -> int:
        return len(self.first)

    def distinct(self) -> tuple[Self, NDArray[np.intp]]:
        """The different comparisons, and each row's place among them."""
        parts: list[NDArray[Any]] = [self.first, self.second, *([] if self.years is None else [self.years])]
        first, place = _distinct_rows(np.hstack([np.ascontiguousarray(one).view(np.uint8) for one in parts]))
        return type(self)(self.instrument, *(part[first] for part in parts)), place

    def distinct_states(self) -> tuple[Floats, NDArray[np.intp]]:
        """The `terms` of the different states, and (2, n) each side's places among them."""
        states = np.vstack([self.first, self.second])
        first, place = _distinct_rows(np.ascontiguousarray(states).view(np.uint8))
        return self._terms(states[first]), place.reshape(2, -1)

    def _terms(self, states: States) -> Floats:
        found = dummies(self.instrument.level_counts, states)
        if self.years is not None:
            found = np.column_stack([np.ones(len(states)), found])
        return np.asfortranarray(found)  # they are scaled column by column

    @property
    def names(self) -> tuple[str, ...]:
        return parameter_names(self.instrument, self.years is not None)

    @cached_property
    def terms(self) -> tuple[Floats, Floats]:
        """Each side's (n, P) dummies, after a column of ones if there are durations."""
        return self._terms(self.first), self._terms(self.second)

    @cached_property
    def durations(self) -> tuple[Floats, NDArray[np.intp]]:
        """The different durations, and (n, 2) places among them."""
        assert self.years is not None
        values, places = np.unique(self.years, return_inverse=True)
        return values, places.reshape(-1, 2)

    def advantage(self, theta: Floats) -> tuple[Floats, Floats]:
        """The first side's (n,) utility minus the second's, and its (n, K) gradient."""
        x, y = self.terms
        if self.years is None:
            return (x - y) @ theta, x - y
        values, places = self.durations
        present, slope = npv(values, theta[-1])[places], npv_slope(values, theta[-1])[places]
        per_year = np.column_stack([x @ theta[:-1], -y @ theta[:-1]])
        gradient = np.empty((len(x), len(theta)), order="F")
        np.multiply(x, present[:, :1], out=gradient[:, :-1])
        gradient[:, :-1] -= y * present[:, 1:]
        gradient[:, -1] = np.einsum("ij,ij->i", per_year, slope)
        return np.einsum("ij,ij->i", per_year, present), gradient

    def information(self, theta: Floats) -> Floats:
        """(K, K): Fisher's information in one answer to each comparison."""
        advantage, gradient = self.advantage(theta)
        chance = logistic(advantage)
        return np.asarray((gradient.T * (chance * (1 - chance))) @ gradient)


def unidentified(information: Floats, names: tuple[str, ...]) -> list[str]:
    """Parameters that take part in a combination about which there is no information."""
    scale = np.sqrt(np.where(np.diag(information) > 0, np.diag(information), 1))
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    involved = (vectors[:, values < 1e-9] ** 2).sum(axis=1) > 1e-6
    return [name for name, lacking in zip(names, involved, strict=True) if lacking]
