"""The one form in which every method, file and publication gives its values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from app.errors import InputError
from app.health.instrument import Instrument, State
from app.health.states import Floats, sum_terms


@dataclass(frozen=True, eq=False)
class ValueSet:
    """value(state) = 1 + the sum of its coefficients, which are negative decrements from level 1.

    Arrays are (P,), in the order of `instrument.parameters`.
    """

    instrument: Instrument
    coefficients: Floats
    low: Floats | None = None
    high: Floats | None = None
    se: Floats | None = None
    name: str = ""
    citation: str = ""
    draws: Floats | None = None
    """(B, P) bootstrap or posterior draws of the coefficients."""

    @classmethod
    def from_mapping(
        cls, instrument: Instrument, coefficients: Mapping[str, float], name: str = "", citation: str = ""
    ) -> Self:
        if unknown := [p for p in coefficients if p not in instrument.parameters]:
            raise InputError(f"{instrument.name} has no coefficient {', '.join(unknown)}")
        if missing := [p for p in instrument.parameters if p not in coefficients]:
            raise InputError(f"no value is given for {', '.join(missing)}")
        estimates = np.array([coefficients[p] for p in instrument.parameters], dtype=np.float64)
        return cls(instrument, estimates, name=name, citation=citation)

    def on(self, instrument: Instrument) -> Self:
        """The same set, for an instrument of the same structure."""
        if instrument.parameters != self.instrument.parameters:
            raise InputError(f"'{self.name}' is a set for {self.instrument.name}, which has other levels")
        return replace(self, instrument=instrument)

    def with_draws(self, draws: Floats) -> Self:
        low, high = np.percentile(draws, [2.5, 97.5], axis=0)
        return replace(self, low=low, high=high, se=draws.std(axis=0, ddof=1), draws=draws)

    def values(self, states: ArrayLike) -> Floats:
        """(n, D) states give (n,) values."""
        return 1 + sum_terms(self.instrument.level_counts, self.coefficients, states)

    def value(self, state: State) -> float:
        return float(self.values([state])[0])

    @property
    def worst(self) -> float:
        return self.value(self.instrument.worst)
