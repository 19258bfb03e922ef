"""Many states at once. `counts` is the number of levels of each dimension; arrays of states are (n, D)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
States = NDArray[np.int8]

ENUMERATION_LIMIT = 100_000
SAMPLE_SIZE = 20_000


@lru_cache(maxsize=8)
def all_states(counts: tuple[int, ...]) -> States:
    """Every state, in the order of their codes: full health first, the worst state last."""
    states = np.indices(counts, dtype=np.int8).reshape(len(counts), -1).T + np.int8(1)
    states.flags.writeable = False
    return states


def representative_states(counts: tuple[int, ...], rng: np.random.Generator) -> States:
    """Every state, or a uniform sample where they are too many. Full health is first, the worst last."""
    if np.prod(counts, dtype=float) <= ENUMERATION_LIMIT:
        return all_states(counts)
    sample = rng.integers(1, np.array(counts) + 1, size=(SAMPLE_SIZE, len(counts)), dtype=np.int8)
    sample[0], sample[-1] = 1, counts
    return sample


def example_states(counts: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Four states evenly spaced in severity: 22222, 33333, 44444 and 55555 on five levels."""
    steps = sorted((level / (count - 1), d) for d, count in enumerate(counts) for level in range(1, count))
    taken = sorted({-(-len(steps) * quarter // 4) for quarter in range(1, 5)})
    return [tuple(1 + sum(d == moved for _, moved in steps[:n]) for d in range(len(counts))) for n in taken]


def level_table(counts: tuple[int, ...], coefficients: Floats) -> Floats:
    """Coefficients (..., P) as a look-up table (..., D, most levels + 1), indexed by the level itself."""
    table = np.zeros((*coefficients.shape[:-1], len(counts), max(counts) + 1))
    dimensions = np.repeat(np.arange(len(counts)), np.array(counts) - 1)
    levels = np.concatenate([np.arange(2, count + 1) for count in counts])
    table[..., dimensions, levels] = coefficients
    return table


def sum_terms(counts: tuple[int, ...], coefficients: Floats, states: ArrayLike) -> Floats:
    """Each state's sum of coefficients: (..., P) and (n, D) give (..., n)."""
    levels = np.atleast_2d(np.asarray(states))
    table = level_table(counts, coefficients)
    total = np.zeros((*coefficients.shape[:-1], len(levels)))
    for dimension in range(len(counts)):
        total += table[..., dimension, :].take(levels[:, dimension], axis=-1)
    return total


def dummies(counts: tuple[int, ...], states: ArrayLike) -> Floats:
    """(n, P): 1 where a state has the level that the parameter names."""
    levels = np.atleast_2d(np.asarray(states))
    columns = [levels[:, [d]] == np.arange(2, count + 1) for d, count in enumerate(counts)]
    return np.concatenate(columns, axis=1).astype(np.float64)


def dominance(first: ArrayLike, second: ArrayLike) -> NDArray[np.bool_]:
    """True where one of the two states is at least as good as the other on every dimension."""
    difference = np.asarray(first) - np.asarray(second)
    return np.asarray((difference >= 0).all(axis=-1) | (difference <= 0).all(axis=-1))
