"""Simulated time trade-off values, and pairs that the same people answered."""

import numpy as np

from app.analysis.tools.examples import respondents
from app.analysis.tools.examples.columns import EQ_5D_5L_TRUTH, Columns, codes, random_states
from app.health.library import published_value_set
from app.health.states import States

_BLOCKS, _STATES = 10, 10
_INTERVIEWS_EACH = 50


def _blocks(rng: np.random.Generator, count: int) -> States:
    """(count, 10, 5): the worst state, one of the mildest, and eight others."""
    pool = np.unique(random_states(rng, published_value_set(EQ_5D_5L_TRUTH).instrument, 400), axis=0)
    pool = rng.permutation(pool[(pool.sum(axis=1) > 6) & (pool.sum(axis=1) < 25)])
    blocks = pool[: count * _STATES].reshape(count, _STATES, 5)
    blocks[:, 0] = 5
    blocks[:, 1] = 1 + np.eye(5, dtype=np.int8)[np.arange(count) % 5]
    return blocks


def _valued(rng: np.random.Generator, people: int, blocks: int, sigma: float, growth: float) -> Columns:
    # Drawn first, as in `pairs`, so that one seed gives both files the same people.
    columns = respondents.characteristics(rng, people, _STATES)
    person = np.arange(people).repeat(_STATES)
    order = rng.random((people, _STATES)).argsort().ravel()
    states = _blocks(rng, blocks)[person % blocks, order]
    value = published_value_set(EQ_5D_5L_TRUTH).values(states)
    value += rng.normal(0, sigma + growth * (1 - value))
    return columns | {
        "interviewer": [f"I{1 + one // _INTERVIEWS_EACH}" for one in person],
        "task": np.tile(np.arange(1, _STATES + 1), people),
        "state": codes(states),
        "value": (20 * value).round().clip(-20, 20) / 20 + 0.0,
        "flagged": (rng.random(len(person)) < 0.03).astype(int),
        "seconds": rng.lognormal(4, 0.4, len(person)).round().astype(int),
        "moves": 1 + rng.poisson(5, len(person)),
    }


def values(rng: np.random.Generator, people: int) -> Columns:
    return _valued(rng, people, _BLOCKS, sigma=0.2, growth=0)


def few_states(rng: np.random.Generator, people: int) -> Columns:
    """Everyone values the same ten states, which is enough to anchor latent coefficients."""
    return _valued(rng, people, 1, sigma=0.03, growth=0.25)


def pairs(rng: np.random.Generator, people: int) -> Columns:
    same_people = respondents.characteristics(rng, people, respondents.TASKS)
    return respondents.pairs(rng, people) | same_people
