"""Simulated people with known preferences."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.health.instrument import Instrument, State
from app.health.value_set import ValueSet
from app.methods.discounting import npv
from app.methods.opuf import scaled_disutilities

DISCOUNT_RATE = 0.1
HABITS = ("speeder", "flatliner", "alternator", "inconsistent", "inattentive")


@dataclass(frozen=True, eq=False)
class Person:
    instrument: Instrument
    weights: tuple[int, ...]
    """One per dimension; the largest is 100."""
    ratings: tuple[tuple[int, ...], ...]
    """Per dimension, the ratings of its middle levels."""
    utility_range: float
    rng: np.random.Generator
    noise: float = 0.0
    """0 answers exactly as preferred; 1 is about as inconsistent as people are."""
    habit: str = ""
    """One of HABITS, for someone careless."""

    @cached_property
    def value_set(self) -> ValueSet:
        ratings = [rating for middle in self.ratings for rating in (*middle, 0)]
        scaled = scaled_disutilities(self.instrument.level_counts, self.weights, ratings)
        return ValueSet(self.instrument, -self.utility_range * scaled)

    def value(self, state: State) -> float:
        return self.value_set.value(state)

    def life(self, state: str | None, years: float | None) -> float:
        """The worth of a state (None is full health) for a time, on a scale where five years count as 1."""
        value = self.value(self.instrument.parse_state(state)) if state else 1.0
        return value if years is None else value * float(npv(years, DISCOUNT_RATE) / npv(5, DISCOUNT_RATE))

    def prefers(self, first: float, second: float) -> bool:
        return bool(first - second + self.noise * self.rng.logistic(scale=0.12) >= 0)

    def point(self, exact: float) -> int:
        """Where they put something on a scale from 0 to 100."""
        return round(min(max(exact + self.noise * self.rng.normal(scale=4), 0), 100))


def draw_person(instrument: Instrument, rng: np.random.Generator, noise: float = 0.0) -> Person:
    """Someone from an invented population, where about six in ten prefer dead to the worst state."""
    importance = rng.lognormal(sigma=0.35, size=len(instrument.dimensions))
    importance *= 1 + 0.2 * np.cos(2.1 * np.arange(len(importance)))
    # Where level names hold across dimensions, so does the curve of the ratings.
    curves = rng.lognormal(mean=0.15, sigma=0.3, size=1 if instrument.level_names else len(importance))
    ratings = tuple(
        tuple(round(100 * (1 - (step / (count - 1)) ** curve)) for step in range(1, count - 1))
        for count, curve in zip(
            instrument.level_counts, np.resize(curves, len(importance)).tolist(), strict=True
        )
    )
    weights = tuple(round(100 * share) for share in (importance / importance.max()).tolist())
    return Person(instrument, weights, ratings, round(rng.lognormal(mean=0.1, sigma=0.3), 2), rng, noise)
