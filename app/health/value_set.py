"""The one form in which every method, file and publication gives its values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from app.errors import InputError
from app.health.instrument import Instrument, State, state_code
from app.health.notices import Notice
from app.health.states import (
    ENUMERATION_LIMIT,
    Floats,
    States,
    all_states,
    dummies,
    representative_states,
    sum_terms,
)
from app.health.terms import FACTOR, Terms, apply_terms, checked_terms, multiplied_decrements

Z_95 = 1.959963984540054


def _with_levels(instrument: Instrument) -> str:
    """Names alone may not tell two instruments apart, since one that is read from a file has none."""
    ids = ", ".join(instrument.dimension_ids)
    return f"{instrument.name} ({ids}; worst state {state_code(instrument.worst)})"


@dataclass(frozen=True, eq=False)
class ValueSet:
    """value(state) = 1 + the sum of its coefficients, which are negative decrements from level 1.

    `terms`, if there are any, amend that sum. Arrays are (P,), in the order of `instrument.parameters`.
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
    terms: Terms = field(default_factory=dict)
    """Figures by name, such as `constant` or `N3`; see `app.health.terms`."""
    notices: tuple[Notice, ...] = ()
    """The warnings and assumptions of the result that it came from, besides the caveat."""
    variants: Mapping[str, "ValueSet"] = field(default_factory=dict)
    """The set under other assumptions, where it hangs on one."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", checked_terms(self.instrument, self.terms))

    @classmethod
    def from_mapping(
        cls,
        instrument: Instrument,
        coefficients: Mapping[str, float],
        name: str = "",
        citation: str = "",
        terms: Terms | None = None,
    ) -> Self:
        if unknown := [p for p in coefficients if p not in instrument.parameters]:
            raise InputError(f"{instrument.name} has no coefficient {', '.join(unknown)}")
        if missing := [p for p in instrument.parameters if p not in coefficients]:
            raise InputError(f"no value is given for {', '.join(missing)}")
        estimates = np.array([coefficients[p] for p in instrument.parameters], dtype=np.float64)
        return cls(instrument, estimates, name=name, citation=citation, terms=terms or {})

    def on(self, instrument: Instrument) -> Self:
        """The same set, for the same instrument under other labels."""
        advice = "A set serves only its own instrument, so choose another set or other data."
        if instrument.parameters != self.instrument.parameters:
            raise InputError(
                f"'{self.name}' is a set for {_with_levels(self.instrument)}, which has other levels than "
                f"{_with_levels(instrument)}. {advice}"
            )
        if not instrument.same_as(self.instrument):
            raise InputError(
                f"'{self.name}' is a set for {self.instrument.name}, not for {instrument.name}. {advice}"
            )
        variants = {name: replace(one, instrument=instrument) for name, one in self.variants.items()}
        return replace(self, instrument=instrument, variants=variants)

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

    @property
    def additive(self) -> bool:
        """Whether the coefficients alone give the values."""
        return not self.terms

    def additive_coefficients(self, *, differences_only: bool = False) -> Floats:
        """(P,) coefficients of the additive set that is nearest, by least squares over the states.

        Its full health is 1, unless only the differences between states have to be near.
        """
        if self.additive:
            return self.coefficients
        counts = self.instrument.level_counts
        states = representative_states(counts, np.random.default_rng(0))
        columns = dummies(counts, states)  # (n, P)
        if differences_only:
            columns -= columns.mean(axis=0)  # the same as fitting an intercept
        return np.asarray(np.linalg.lstsq(columns, self.values(states) - 1)[0], dtype=np.float64)

    def values(self, states: ArrayLike) -> Floats:
        """(n, D) states give (n,) values."""
        counts = self.instrument.level_counts
        if self.additive:
            return 1 + sum_terms(counts, self.coefficients, states)
        levels = np.atleast_2d(np.asarray(states))
        if self.instrument.state_count > ENUMERATION_LIMIT:
            return self._with_terms(levels)
        return np.asarray(self._every_value[np.ravel_multi_index(tuple(levels.T - 1), counts)])

    def _with_terms(self, states: States) -> Floats:
        if FACTOR in self.terms:
            decrements = multiplied_decrements(self.instrument, self.coefficients, self.terms[FACTOR], states)
        else:
            decrements = sum_terms(self.instrument.level_counts, self.coefficients, states)
        return apply_terms(self.instrument, self.terms, states, decrements)

    @cached_property
    def _every_value(self) -> Floats:
        """In the order of `all_states`, so that scoring takes one look-up however many terms there are."""
        return self._with_terms(all_states(self.instrument.level_counts))

    def value(self, state: State) -> float:
        return float(self.values([state])[0])

    @property
    def worst(self) -> float:
        return self.value(self.instrument.worst)
