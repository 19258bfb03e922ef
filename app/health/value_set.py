"""The one form in which every method, file and publication gives its values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from app.errors import InputError
from app.health.instrument import Instrument, State
from app.health.states import Floats, sum_terms

Z_95 = 1.959963984540054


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
    anchored: bool = True
    """False for latent coefficients, whose scale has no dead."""
    caveat: str = ""
    """A warning that the set must not travel without."""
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

    def with_covariance(self, covariance: Floats, seed: int) -> Self:
        """Normal intervals, and draws from the same distribution."""
        se, rng = np.sqrt(np.diag(covariance)), np.random.default_rng(seed)
        values, vectors = np.linalg.eigh(covariance)
        # The symmetric root is unique, so the draws do not hang on how a library orients its vectors.
        draws = rng.standard_normal((4000, len(se))) @ (vectors * np.sqrt(values.clip(0))) @ vectors.T
        low, high = self.coefficients - Z_95 * se, self.coefficients + Z_95 * se
        return replace(self, low=low, high=high, se=se, draws=self.coefficients + draws)

    def disordered(self) -> list[str]:
        """Levels that are valued above the level before them."""
        counts = np.array(self.instrument.level_counts)
        before = np.r_[0, self.coefficients[:-1]]
        before[np.cumsum(counts - 1) - (counts - 1)] = 0
        return [
            p
            for p, up in zip(self.instrument.parameters, self.coefficients > before + 1e-12, strict=True)
            if up
        ]

    def values(self, states: ArrayLike) -> Floats:
        """(n, D) states give (n,) values."""
        return 1 + sum_terms(self.instrument.level_counts, self.coefficients, states)

    def value(self, state: State) -> float:
        return float(self.values([state])[0])

    @property
    def worst(self) -> float:
        return self.value(self.instrument.worst)
