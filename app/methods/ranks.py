"""The rank-ordered logit, for rankings of states, with or without dead, and for Drop-Down answers.

A Drop-Down ranking ends in the person's own state, which its other states dominate. That last place is no
choice, so the plain likelihood has no maximum: such answers tell which step is larger, not how large a common
step is. Beside other rankings, only the order of drops is used, on its own scale. Alone they need a prior.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats, States, dummies
from app.methods.likelihood import Estimate, Evaluation, clustered, maximise

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

DEAD, DROP_SCALE = "dead", "log_drop_down_scale"
MOST_ALTERNATIVES = 40
_SCALE_PRECISION = 1 / 1.5**2  # the two tasks' scales may well differ twentyfold


@dataclass(frozen=True, eq=False)
class Rankings:
    """One row per alternative, sorted by ranking and then from best to worst. Only last places may tie."""

    instrument: Instrument
    respondents: Sequence[str]
    person: Indices  # (R,) each ranking's place in `respondents`
    sizes: Indices  # (R,)
    states: States  # (n, D), zeros for dead
    beats_rest: Flags  # (n,) ranked above all the rows after it; never the last
    marked: Flags  # (R,) the file says that this is a Drop-Down task

    @cached_property
    def ends(self) -> Indices:
        """(R,): each ranking's last row."""
        return np.cumsum(self.sizes) - 1

    @cached_property
    def ranking(self) -> Indices:
        return np.arange(len(self.sizes)).repeat(self.sizes)

    @cached_property
    def dead(self) -> Flags:
        return np.asarray(self.states[:, 0] == 0)

    @cached_property
    def drop_down(self) -> Flags:
        """(R,): every state is the last one with one level improved by one.

        An ordinary task can have that shape too, so it counts only if marked, or if all the person's have it.
        """
        gain = self.states[self.ends][self.ranking] - self.states
        one_step = (gain >= 0).all(axis=1) & (gain.sum(axis=1) == 1) & self.beats_rest
        shaped = np.bincount(self.ranking, one_step) == self.sizes - 1
        only_such = np.bincount(self.person, ~shaped)[self.person] == 0
        return np.asarray(shaped & (self.sizes > 1) & (self.marked | only_such))

    @property
    def own_states(self) -> States:
        """What patients reported. Someone in full health has a ranking of that one state."""
        return np.asarray(self.states[self.ends[self.drop_down | (self.sizes == 1) & ~self.dead[self.ends]]])

    def select(self, keep: Flags) -> Self:
        """Some of the rankings; everyone keeps their place."""
        rows = keep[self.ranking]
        return replace(
            self,
            person=self.person[keep],
            sizes=self.sizes[keep],
            states=self.states[rows],
            beats_rest=self.beats_rest[rows],
            marked=self.marked[keep],
        )

    def joined(self, other: Self) -> Self:
        """The other's respondents are other people, whatever their ids."""
        return replace(
            self,
            respondents=[*self.respondents, *other.respondents],
            person=np.r_[self.person, other.person + len(self.respondents)],
            sizes=np.r_[self.sizes, other.sizes],
            states=np.r_[self.states, other.states],
            beats_rest=np.r_[self.beats_rest, other.beats_rest],
            marked=np.r_[self.marked, other.marked],
        )

    def by_size(self, keep: Flags, without_last: bool = False) -> Iterator[tuple[Indices, Indices]]:
        """For each number of alternatives M above 1: those (r,) rankings, and their (r, M) rows."""
        dropped = 1 if without_last else 0
        for size in np.unique(self.sizes[keep & (self.sizes - dropped > 1)]):
            which = np.flatnonzero(keep & (self.sizes == size))
            yield which, self.ends[which, None] + np.arange(1 - size, 1 - dropped)


class _Block(NamedTuple):
    x: Floats  # (r, M, K)
    stages: Floats
    """(r, M): the person's weight where an alternative was chosen from itself and those after it."""
    person: Indices  # (r,)
    scaled: bool = False


def _evaluate(block: _Block, theta: Floats) -> Evaluation:
    x, size = block.x, block.x.shape[1]
    utility = x @ theta[: x.shape[2]]
    if block.scaled:  # by exp of the last parameter; `x` becomes the gradient of the utility
        utility = np.exp(theta[-1]) * utility
        x = np.concatenate([np.exp(theta[-1]) * x, utility[..., None]], axis=2)
    totals = np.logaddexp.accumulate(utility[:, ::-1], axis=1)[:, ::-1]
    later = np.triu(np.ones((size - 1, size), dtype=bool))
    chances = np.exp(np.where(later, utility[:, None] - totals[:, :-1, None], -np.inf))  # (r, stage, M)
    expected = np.einsum("rs,rsm->rm", block.stages[:, :-1], chances)
    flat, means = x.reshape(-1, x.shape[2]), (chances @ x).reshape(-1, x.shape[2])
    information = (flat.T * expected.ravel()) @ flat - (means.T * block.stages[:, :-1].ravel()) @ means
    scores = np.einsum("rm,rmk->rk", block.stages - expected, x)
    missing = (0, len(theta) - x.shape[2])  # the scale, in a block that has none
    height = float((block.stages * (utility - totals)).sum())
    return Evaluation(height, np.pad(scores, ((0, 0), missing)), np.pad(information, missing))


def _fit(
    blocks: list[_Block], names: tuple[str, ...], ridge: Floats, start: Floats | None = None
) -> Estimate:
    def evaluate(theta: Floats) -> Evaluation:
        heights, scores, informations = zip(*(_evaluate(block, theta) for block in blocks), strict=True)
        return Evaluation(sum(heights), np.concatenate(scores), np.sum(informations, axis=0))

    start = np.zeros(len(names)) if start is None else start
    scaled = np.repeat([block.scaled for block in blocks], [len(block.person) for block in blocks])

    def with_curvature(theta: Floats) -> Evaluation:
        """A scale times the levels is not linear, so steps by the expected information can circle the
        maximum for ever. The observed information differs from it by the scaled blocks' scores."""
        found = evaluate(theta)
        if theta is start:  # where identification is checked
            return found
        bend = np.zeros_like(found.information)
        bend[-1] = bend[:, -1] = found.scores[scaled].sum(axis=0)
        observed = found.information - bend
        concave = np.isfinite(observed).all() and np.linalg.eigvalsh(observed + np.diag(ridge))[0] > 0
        return found._replace(information=observed) if concave else found

    theta, found = maximise(with_curvature if scaled.any() else evaluate, start, names, ridge)
    if scaled.any():  # the errors rest on the expected information
        found = evaluate(theta)
        found = found._replace(information=found.information + np.diag(ridge))
    person = np.concatenate([block.person for block in blocks])
    return Estimate(
        names, theta, clustered(found, person, ridge), found.log_likelihood, len(np.unique(person))
    )


def _blocks(rankings: Rankings, x: Floats, weights: Floats, keep: Flags, drops: bool = False) -> list[_Block]:
    blocks = []
    for which, rows in rankings.by_size(keep, without_last=drops):
        stages = rankings.beats_rest[rows] * weights[rankings.person[which], None]
        stages[:, -1] = 0
        blocks.append(_Block(x[rows], stages, rankings.person[which], drops))
    return blocks


def needs_prior(rankings: Rankings) -> bool:
    return bool(rankings.drop_down.any() and (rankings.drop_down | (rankings.sizes == 1)).all())


def steps_to_levels(instrument: Instrument) -> Floats:
    """(P, P): a level's coefficient is the sum of its dimension's steps up to it."""
    dimension = np.repeat(np.arange(len(instrument.dimensions)), np.array(instrument.level_counts) - 1)
    return np.asarray(np.tril(dimension[:, None] == dimension), dtype=float)


def ranking_scores(rankings: Rankings, estimate: Estimate) -> tuple[Floats, Indices]:
    """The unweighted (r, K) scores of the rankings other than Drop-Down answers, and (r,) whose they are."""
    x = dummies(rankings.instrument.level_counts, rankings.states)
    if DEAD in estimate.names:
        x = np.column_stack([x, rankings.dead])
    blocks = _blocks(rankings, x, np.ones(len(rankings.respondents)), ~rankings.drop_down)
    scores = [_evaluate(block, estimate.theta[: x.shape[1]]).scores for block in blocks]
    return np.concatenate(scores), np.concatenate([block.person for block in blocks])


def fit_ranks(
    rankings: Rankings, weights: Floats | None = None, prior_sd: float = 5.0, near: Estimate | None = None
) -> Estimate:
    """The levels, then dead if ranked, then the Drop-Down scale in a joint fit. `weights` is (people,).

    `near` is a fit of much the same rankings, from which the search starts.
    """
    if not (rankings.sizes > 1).any():
        raise TooLittleData("There are no rankings of two or more states.")
    instrument, drops = rankings.instrument, rankings.drop_down
    weights = np.ones(len(rankings.respondents)) if weights is None else weights
    x, names = dummies(instrument.level_counts, rankings.states), instrument.parameters
    if needs_prior(rankings):
        # Each step is a common step plus its own deviation, so the prior favours no step over another.
        steps = steps_to_levels(instrument)
        to_levels = np.column_stack([steps, steps.sum(axis=1)])
        blocks = _blocks(rankings, x @ to_levels, weights, drops)
        start = np.linalg.pinv(to_levels) @ near.theta if near and near.names == names else None
        found = _fit(blocks, (*names, "common step"), np.full(len(names) + 1, prior_sd**-2), start)
        return replace(
            found,
            names=names,
            theta=to_levels @ found.theta,
            covariance=to_levels @ found.covariance @ to_levels.T,
        )

    if rankings.dead.any():
        x, names = np.column_stack([x, rankings.dead]), (*names, DEAD)
    blocks, ridge = _blocks(rankings, x, weights, ~drops), np.zeros(len(names))
    if ordered_drops := _blocks(rankings, x, weights, drops, drops=True):
        names, ridge = (*names, DROP_SCALE), np.r_[ridge, _SCALE_PRECISION]
    return _fit(blocks + ordered_drops, names, ridge, near.theta if near and near.names == names else None)
