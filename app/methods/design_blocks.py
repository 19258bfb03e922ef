"""Blocks of single states for time trade-off: the worst state, one of the mildest, and others by search.

The others start with every level equally often, and the search only swaps levels between two of them, which
keeps that balance. It lowers the mean variance of all states' values under the additive model, while it
holds each block to a spread of severity and avoids repeats.
"""

from math import ceil
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from app.errors import InputError
from app.health.instrument import Instrument
from app.health.states import Floats, States, dummies, representative_states
from app.methods.design_states import StateDesign, severity
from app.model import Frozen, Seed

_FIXED = 2  # the worst state and a mild one open each block
_SEVERITIES = (0.2, 0.8)  # between these lie the others
_STEPS, _PROPOSALS = 1200, 48
# Costs, as shares of the mean variance. A miss of 0.1 in every state's severity costs 10%.
_SEVERITY_COST, _REPEAT_COST, _FORBIDDEN_COST = 10.0, 0.1, 10.0
_RIDGE = 0.01  # lets the search run on states that cannot identify every coefficient
_SIGNS = np.diag([1.0, 1.0, -1.0, -1.0])  # a swap adds two states and takes two away


class BlockSettings(Frozen):
    blocks: Annotated[int, Field(ge=1, le=100)] = 10
    """Each participant values one block."""
    tasks: Annotated[int, Field(ge=_FIXED, le=30, title="States in each block")] = 10
    """They include the worst state and one of the mildest."""
    seed: Seed = 0

    @classmethod
    def usual(cls, instrument: Instrument) -> Self:
        """Ten blocks of ten; shorter where there are few states, and more where there are many levels."""
        tasks = min(10, instrument.state_count - 1)
        return cls(blocks=max(10, ceil(2 * len(instrument.parameters) / (tasks - _FIXED))), tasks=tasks)

    def check(self, instrument: Instrument) -> None:
        if self.tasks >= instrument.state_count:
            raise InputError(
                f"tasks: this instrument has only {instrument.state_count - 1} states besides full health, "
                f"so a block cannot hold {self.tasks}"
            )


def search_blocks(instrument: Instrument, settings: BlockSettings) -> StateDesign:
    settings.check(instrument)
    counts, rng = instrument.level_counts, np.random.default_rng(settings.seed)
    block, place = np.divmod(np.arange(settings.blocks * settings.tasks), settings.tasks)
    states = np.ones((len(block), len(counts)), np.int8)
    states[place == 0] = counts
    states[place == 1, np.resize(rng.permutation(len(counts)), settings.blocks)] = 2
    if len(free := np.flatnonzero(place >= _FIXED)):
        # Each block gets one severity from each of as many equal bands as it has places.
        rank = np.lexsort((rng.random(len(free)), place[free])).argsort()
        target = np.zeros(len(block))
        target[free] = np.interp((rank + 0.5) / len(free), (0, 1), _SEVERITIES)
        states[free] = _balanced(counts, len(free), rng)[rank]
        _improve(counts, states, block, free, target, rng)
        _replace_forbidden(counts, states, block, free, rng)
    return StateDesign(instrument, block + 1, place + 1, states)


def _balanced(counts: tuple[int, ...], size: int, rng: np.random.Generator) -> States:
    """Mildest first. The dimensions go together a little, or with many of them all would be middling."""
    latent = rng.standard_normal((size, len(counts))) + 0.5 * rng.standard_normal((size, 1))
    ranks = latent.argsort(axis=0).argsort(axis=0)
    states: States = (1 + (ranks + rng.random(len(counts))) * counts // size).astype(np.int8)
    return states[severity(counts, states).argsort(kind="stable")]


def _moments(counts: tuple[int, ...]) -> Floats:
    """(P, P): the mean of xx' over every state, without listing them."""
    dimension = np.repeat(np.arange(len(counts)), np.array(counts) - 1)
    share = 1 / np.array(counts)[dimension]
    return np.asarray(np.outer(share, share) * (dimension[:, None] != dimension) + np.diag(share))


def _improve(
    counts: tuple[int, ...],
    states: States,
    block: NDArray[np.intp],
    free: NDArray[np.intp],
    target: Floats,
    rng: np.random.Generator,
) -> None:
    """In place. Each step makes the best of K random swaps, if it is a gain."""
    x, moments = dummies(counts, states), _moments(counts)
    inverse = np.linalg.inv(x.T @ x + _RIDGE * np.eye(len(moments)))
    code = rng.integers(2**52, size=len(counts))  # states @ code tells states apart
    for _ in range(min(_STEPS, 25_000_000 // len(moments) ** 2)):
        rows = rng.choice(free, (_PROPOSALS, 2))
        swapped = rng.integers(len(counts), size=(_PROPOSALS, 1, 1)) == np.arange(len(counts))
        old = states[rows]  # (K, 2, D)
        both = np.concatenate([np.where(swapped, old[:, ::-1], old), old], axis=1)  # (K, 4, D)
        flat, at = both.reshape(-1, len(counts)), np.tile(rows, 2)

        # Woodbury's identity gives the change in the mean variance, trace(inverse @ moments).
        u = dummies(counts, flat)
        g = u @ inverse
        u, weighted, g = (one.reshape(_PROPOSALS, 4, -1) for one in (u, g @ moments, g))
        core = np.linalg.inv(_SIGNS + g @ u.transpose(0, 2, 1))  # (K, 4, 4)
        change = -(core * (weighted @ g.transpose(0, 2, 1))).sum(axis=(1, 2)) / (inverse * moments).sum()

        others = (np.arange(len(states)) != rows[:, :, None]).all(axis=1, keepdims=True)  # (K, 1, n)
        same = ((both @ code)[:, :, None] == states @ code) & others  # (K, 4, n)
        forbidden = (same & (block[at][:, :, None] == block)).any(axis=2) | (both == 1).all(axis=2)
        miss = severity(counts, both) - target[at]
        cost = _SEVERITY_COST * miss**2 / len(free) + _REPEAT_COST * same.sum(axis=2)
        change += (cost + _FORBIDDEN_COST * forbidden) @ _SIGNS.diagonal()

        if change[best := change.argmin()] < -1e-9:
            states[rows[best]] = both[best, :2]
            inverse -= g[best].T @ core[best] @ g[best]
            inverse = (inverse + inverse.T) / 2


def _replace_forbidden(
    counts: tuple[int, ...],
    states: States,
    block: NDArray[np.intp],
    free: NDArray[np.intp],
    rng: np.random.Generator,
) -> None:
    """In place. Where a block holds most of an instrument's states, balance has to give way to variety."""
    for row in free:
        held = states[block == block[row]]
        if (states[row] == 1).all() or (held == states[row]).all(axis=1).sum() > 1:
            pool = rng.permutation(representative_states(counts, rng)[1:])
            pool = pool[~(pool[:, None] == held).all(axis=2).any(axis=1)]
            states[row] = pool[np.abs(pool - states[row]).sum(axis=1).argmin()]
