"""The rank-ordered logit: latent coefficients and, where dead was ranked, a value set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from app.analysis.models.ranks.drops import Drops
from app.analysis.sample.subgroup_fits import Members, SubgroupFits, fit_subgroups
from app.analysis.sample.weighting import Sample, SampleOptions
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats, States
from app.health.value_set import ValueSet
from app.methods.anchoring import Verdicts
from app.methods.common_step import common_step_variants
from app.methods.likelihood import Estimate, Separation
from app.methods.prediction import HeldOut, Shares
from app.methods.rank_checks import (
    Dependence,
    barely_identified,
    check_predictions,
    differences_between_people,
)
from app.methods.ranks import DEAD, DROP_SCALE, Rankings, fit_ranks, needs_prior
from app.tables.ranks import read_rankings
from app.tables.table import Table


class RankOptions(SampleOptions):
    prior_sd: Annotated[float, Field(ge=0.1, le=100, title="Prior SD")] = 5
    """For Drop-Down answers alone: the SD of the normal prior on the size of a step."""


@dataclass(frozen=True, eq=False, kw_only=True)
class RanksFit:
    options: RankOptions
    rankings: Rankings
    sample: Sample
    estimate: Estimate
    latent: ValueSet
    value_set: ValueSet
    """Anchored where dead was ranked, and latent otherwise."""
    rankings_used: int
    excluded: dict[str, int]
    verdicts: Verdicts | None
    """None unless dead was ranked."""
    drops: Drops
    rests_on_prior: bool
    """Drop-Down answers alone give the order of the steps, and not their sizes."""
    variants: Mapping[str, ValueSet]
    """The latent set with other common steps, where it rests on a prior."""
    samples: int
    predictions: tuple[Shares, HeldOut | None] | None
    """None where nobody chose between two states, as with single drops."""
    dependence: Mapping[str, Dependence]
    weak_levels: Sequence[str]
    subgroups: SubgroupFits | None
    notes: Sequence[str]

    @property
    def dead(self) -> tuple[float, float] | None:
        """Its latent coefficient and standard error, where it was ranked."""
        if DEAD not in self.estimate.names:
            return None
        index = self.estimate.names.index(DEAD)
        return float(self.estimate.theta[index]), float(self.estimate.se[index])

    @property
    def drop_down_scale(self) -> float | None:
        """Against the other answers, in a joint fit."""
        if DROP_SCALE not in self.estimate.names:
            return None
        return float(np.exp(self.estimate.theta[self.estimate.names.index(DROP_SCALE)]))

    @property
    def reported(self) -> States | None:
        states = self.rankings.own_states
        return states if len(states) else None


def _latent(instrument: Instrument, estimate: Estimate, seed: int) -> ValueSet:
    size = len(instrument.parameters)
    latent = ValueSet(instrument, estimate.theta[:size], anchored=False)
    return latent.with_covariance(estimate.covariance[:size, :size], seed)


def _without_intervals(instrument: Instrument, estimate: Estimate, seed: int) -> ValueSet:
    """For a fit whose covariance is mostly its prior's."""
    return ValueSet(instrument, estimate.theta, anchored=False)


def _anchored(instrument: Instrument, estimate: Estimate, seed: int) -> ValueSet:
    """Each coefficient over the size of dead's, with delta-method intervals."""
    size = len(instrument.parameters)
    if DEAD not in estimate.names or (dead := estimate.theta[size]) >= 0:
        raise TooLittleData("Dead is not ranked below full health here, so there is no QALY scale.")
    jacobian = np.column_stack([-np.eye(size) / dead, estimate.theta[:size] / dead**2])
    covariance = jacobian @ estimate.covariance[: size + 1, : size + 1] @ jacobian.T
    return ValueSet(instrument, -estimate.theta[:size] / dead).with_covariance(covariance, seed)


def _unused(rankings: Rankings) -> dict[str, int]:
    """What was read but tells the model nothing, by reason."""
    single_drops = rankings.drop_down & (rankings.sizes == 2)
    counts = {
        "nothing_to_rank": len(rankings.respondents) - len(set(rankings.person[rankings.sizes > 1])),
        "single_drop": 0 if needs_prior(rankings) else int(single_drops.sum()),
    }
    return {reason: count for reason, count in counts.items() if count}


def _estimate(rankings: Rankings, weights: Floats | None, prior_sd: float) -> Estimate:
    try:
        return fit_ranks(rankings, weights, prior_sd)
    except Separation:
        if needs_prior(rankings) or not rankings.drop_down.any():
            raise
    fit_ranks(rankings.select(~rankings.drop_down), weights)  # if these are at fault, their error says how
    raise TooLittleData(
        "The Drop-Down answers and the other rankings could not be fitted together, though the rankings can "
        "be fitted alone. Leave out the Drop-Down answers: download a study's rankings task by task, and fit "
        "that file with the condition task!=0."
    )


def fit_rankings(
    table: Table, instrument: Instrument, options: RankOptions, more: Sequence[Table] = ()
) -> RanksFit:
    """`more` are other samples' rankings or pairs, fitted jointly."""
    rankings, excluded = read_rankings(table, instrument)
    if not rankings.respondents:
        raise TooLittleData("No task gave a ranking.")
    sample = Sample.of(table, rankings.respondents, options)
    if more and (sample.weighted or options.by):
        raise InputError("weights, targets and subgroups apply to one sample, not to a joint fit of several")
    for other_table in more:
        other, left_out = read_rankings(other_table, instrument)
        if other.states.tobytes() in rankings.states.tobytes() and len(other.sizes) > 1:
            raise InputError("the same answers are given twice, which would count each person as two")
        rankings = rankings.joined(other)
        excluded |= {reason: excluded.get(reason, 0) + count for reason, count in left_out.items()}
    weights = None if more else sample.weights
    estimate = _estimate(rankings, weights, options.prior_sd)
    has_dead = DEAD in estimate.names
    rests_on_prior = needs_prior(rankings)
    unscaled = _without_intervals if rests_on_prior else _latent
    scaled = _anchored if has_dead else unscaled
    latent = unscaled(instrument, estimate, options.seed)
    value_set = scaled(instrument, estimate, options.seed)
    unused = _unused(rankings)

    def fit_subgroup(members: Members, seed: int) -> ValueSet:
        theirs = rankings.select(members[rankings.person])
        return scaled(instrument, fit_ranks(theirs, weights, options.prior_sd), seed)

    return RanksFit(
        options=options,
        rankings=rankings,
        sample=sample,
        estimate=estimate,
        latent=latent,
        value_set=value_set,
        rankings_used=int((rankings.sizes > 1).sum()) - unused.get("single_drop", 0),
        excluded=excluded | unused,
        verdicts=Verdicts.of_rankings(rankings) if has_dead else None,
        drops=Drops.of(rankings),
        rests_on_prior=rests_on_prior,
        variants=common_step_variants(latent) if rests_on_prior else {},
        samples=1 + len(more),
        predictions=check_predictions(rankings, estimate, weights, options.prior_sd, options.seed),
        dependence=differences_between_people(rankings, estimate),
        weak_levels=barely_identified(rankings, estimate, by_errors=not rests_on_prior),
        subgroups=fit_subgroups(sample, value_set, fit_subgroup),
        notes=table.notes,
    )
