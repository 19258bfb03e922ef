"""What a value set may have beyond one decrement per level: a name from this vocabulary, and a figure."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.errors import InputError
from app.health.instrument import MAX_LEVELS, Instrument
from app.health.states import Floats, States

Terms = Mapping[str, float]
_Measure = Callable[[States], NDArray[Any] | np.bool_]  # (n, D) states give (n,) numbers or truths

START = "start"
POWER = "power"
FACTOR = "factor"


class Term(NamedTuple):
    name: str
    meaning: str
    measure: _Measure | None = None
    """How many times the figure is added to each state. None for the start, the power and the factor."""
    replaces: bool = False
    """The figure is the whole value of the states that `measure` picks."""


def _beyond_first(hits: NDArray[np.bool_]) -> NDArray[Any]:
    return np.asarray(np.maximum(hits.sum(axis=1) - 1, 0))


def _level_terms(level: int, top: int) -> list[Term]:
    at = f"at level {level}"
    at_least = f"{at} or worse" if level < top else at
    return [
        Term(
            f"N{level}",
            f"Added once if any dimension is {at_least}",
            lambda s: (s >= level).any(axis=1),
        ),
        Term(f"A{level}", f"Added if every dimension is {at}", lambda s: (s == level).all(axis=1)),
        Term(
            f"O{level}",
            f"Added if there are problems, and all of them are {at}",
            lambda s: (s == level).any(axis=1) & ((s == level) | (s == 1)).all(axis=1),
        ),
        Term(
            f"I{level}",
            f"Times the number of dimensions {at} beyond the first",
            lambda s: _beyond_first(s == level),
        ),
        Term(
            f"I{level}_squared",
            f"Times the square of the number of dimensions {at} beyond the first",
            lambda s: _beyond_first(s == level) ** 2,
        ),
        Term(
            f"C{level}_squared",
            f"Times the square of the number of dimensions {at}",
            lambda s: (s == level).sum(axis=1) ** 2,
        ),
    ]


# Each with the number of levels that it needs.
_NAMED = [
    (2, Term(START, "The value of full health, in place of 1")),
    (2, Term(POWER, "The size of the summed decrements is raised to this power")),
    (2, Term(FACTOR, "Every state but full health is worth this times the product of 1 plus each decrement")),
    (2, Term("constant", "Added once to every state but full health", lambda s: (s > 1).any(axis=1))),
    (2, Term("D1", "Times the number of problems beyond the first", lambda s: _beyond_first(s > 1))),
    (2, Term("X5", "Added if every dimension has a problem", lambda s: (s > 1).all(axis=1))),
    (
        3,
        Term(
            "Z2",
            "Added if one dimension is at level 2 and another at level 3",
            lambda s: (s == 2).any(axis=1) & (s == 3).any(axis=1),
        ),
    ),
    (
        3,
        Term(
            "Z3",
            "Times the number of dimensions at level 2, if any is at level 3",
            lambda s: (s == 2).sum(axis=1) * (s == 3).any(axis=1),
        ),
    ),
    (
        5,
        Term(
            "Num45_squared",
            "Times the square of the number of dimensions at level 4 or 5 beyond the first",
            lambda s: _beyond_first((s == 4) | (s == 5)) ** 2,
        ),
    ),
]
_VOCABULARY = {
    top: {
        term.name.casefold(): term
        for term in (
            *(named for needed, named in _NAMED if needed <= top),
            *(one for level in range(2, top + 1) for one in _level_terms(level, top)),
        )
    }
    for top in range(2, MAX_LEVELS + 1)
}


def _interaction(instrument: Instrument, name: str) -> Term | None:
    known = {parameter.casefold(): parameter for parameter in instrument.parameters}
    parts = [known.get(part.strip().casefold(), "") for part in name.split("*")]
    if not all(parts) or not 1 < len(parts) == len({part[:-1] for part in parts}):
        return None
    parts.sort(key=instrument.parameters.index)
    columns = [instrument.dimension_ids.index(part[:-1]) for part in parts]
    levels = [int(part[-1]) for part in parts]
    meaning = "Added if " + " and ".join(f"{part[:-1]} is at level {part[-1]}" for part in parts)
    return Term("*".join(parts), meaning, lambda s: (s[:, columns] == levels).all(axis=1))


def _product_of_steps(instrument: Instrument, name: str) -> Term | None:
    known = {dimension.casefold(): dimension for dimension in instrument.dimension_ids}
    parts = [known.get(part.strip().casefold(), "") for part in name.split("*")]
    if not all(parts) or not len(parts) == len(set(parts)) == 2:
        return None
    parts.sort(key=instrument.dimension_ids.index)
    columns = [instrument.dimension_ids.index(part) for part in parts]
    meaning = f"Times the product of the levels of {' and '.join(parts)}, each less 1"
    return Term("*".join(parts), meaning, lambda s: (s[:, columns] - 1).prod(axis=1))


def find_term(instrument: Instrument, name: str) -> Term:
    """In any case. The result's `name` is the usual spelling."""
    if found := re.fullmatch(r"state_(\d+)", name, re.IGNORECASE):
        state = instrument.parse_state(found[1])
        meaning = f"The value of state {found[1]}, in place of what the formula gives"
        return Term(f"state_{found[1]}", meaning, lambda s: (s == state).all(axis=1), replaces=True)
    named = _VOCABULARY[max(instrument.level_counts)].get(name.casefold())
    if term := named or _interaction(instrument, name) or _product_of_steps(instrument, name):
        return term
    first, last = instrument.parameters[0], instrument.parameters[-1]
    raise InputError(
        f"'{name}' is not a term for {instrument.name}; terms are named like constant, D1 or {first}*{last}"
    )


def checked_terms(instrument: Instrument, terms: Terms) -> dict[str, float]:
    """The same terms in their usual spelling."""
    checked: dict[str, float] = {}
    for given, figure in terms.items():
        name = find_term(instrument, given).name
        if name in checked:
            raise InputError(f"the term {name} is given twice")
        if not math.isfinite(figure):
            raise InputError(f"the term {name} needs a number")
        if name == POWER and not 0 < figure <= 10:
            raise InputError(f"the power must be above 0 and at most 10, not {figure:g}")
        checked[name] = float(figure)
    return checked


def multiplied_decrements(
    instrument: Instrument, coefficients: Floats, factor: float, states: States
) -> Floats:
    """The (n,) distances of (n, D) states from full health, in a set whose levels multiply."""
    product = np.where((states > 1).any(axis=1), factor, 1.0)
    by_dimension = np.split(coefficients, np.cumsum(np.array(instrument.level_counts) - 1)[:-1])
    for decrements, levels in zip(by_dimension, states.T, strict=True):
        product *= np.r_[1.0, 1 + decrements][levels - 1]
    return product - 1


def apply_terms(instrument: Instrument, terms: Terms, states: States, decrements: Floats) -> Floats:
    """The values of (n, D) states, from their (n,) summed decrements."""
    values: Floats = terms.get(START, 1.0) + np.sign(decrements) * np.abs(decrements) ** terms.get(POWER, 1.0)
    # Replacements come last, so that nothing is added to them.
    for term in sorted((find_term(instrument, name) for name in terms), key=lambda term: term.replaces):
        if term.measure:
            times, figure = term.measure(states), terms[term.name]
            values = np.where(times, figure, values) if term.replaces else values + figure * times
    return values
