"""The pooled logit's fit of a table of pairs or split triplets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from app.analysis.models.choices.scales import Scales, compare_scales
from app.analysis.sample.subgroup_fits import Members, SubgroupFits, fit_subgroups
from app.analysis.sample.weighting import Sample, SampleOptions
from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats
from app.health.value_set import Z_95, ValueSet
from app.methods.choice_quality import ChoiceQuality, choice_quality
from app.methods.comparisons import logistic
from app.methods.likelihood import Estimate
from app.methods.logit import Choices, Sides, check_rate, choice_cells, qaly_scale, sides
from app.methods.logit_cells import Maximum, fit_cells
from app.methods.logit_checks import (
    Heterogeneity,
    SideEffect,
    held_out_chances,
    heterogeneity,
    omitted_side,
    weak_levels,
)
from app.methods.logit_order import in_order, ordered_draws
from app.methods.mixed_logit import Rate
from app.methods.prediction import HeldOut, Shares, held_out, shares
from app.tables.choices import check_sides, read_choices
from app.tables.table import Table


class LogitOptions(SampleOptions):
    rate: Rate | None = None
    """Fix the yearly discount rate, as a fraction; 0 is linear time. If empty, it is estimated."""
    side: Annotated[bool, Field(title="Add a term for the side of the screen")] = False
    """Add a term for the left of the screen; where sides were fixed or not recorded, a constant for A."""
    ordered: Annotated[bool, Field(title="Keep the levels in order")] = False
    """Keep the levels in order, by merging any that would come out better than the one before."""


@dataclass(frozen=True)
class EstimatedRate:
    """The discount rate's interval, and the Wald test of linear time."""

    se: float
    low: float
    high: float
    z: float
    p: float


@dataclass(frozen=True, eq=False)
class LogitFit:
    options: LogitOptions
    triplets: bool
    choices: Choices
    excluded: dict[str, int]
    notes: Sequence[str]
    """What was assumed in reading the table."""
    sample: Sample
    estimate: Estimate
    value_set: ValueSet
    subgroups: SubgroupFits | None
    maximum: Maximum
    merged: Sequence[str]
    """Levels that share the value of the one before."""
    sides: Sides
    side: SideEffect | None
    """The fitted term, or else what it would be. None if the design cannot tell."""
    heterogeneity: Heterogeneity | None
    weak_levels: Mapping[str, float]
    scales: Scales | None

    @property
    def people_differ(self) -> bool:
        return self.heterogeneity is not None and self.heterogeneity.found

    @cached_property
    def chances(self) -> Floats:
        """(n,) of the first alternative."""
        cells = self.maximum.cells
        return logistic(cells.advantage(self.maximum.theta)[0])[cells.cell]

    @cached_property
    def quality(self) -> ChoiceQuality:
        return choice_quality(self.choices, self.chances)

    @cached_property
    def shares(self) -> Shares:
        cells = self.maximum.cells
        return shares(self.chances, cells.chosen, cells.cell, cells.weights[cells.person])

    @cached_property
    def held_out(self) -> HeldOut | None:
        """None if the model cannot be fitted without some of its people."""
        cells, options = self.maximum.cells, self.options
        try:
            chances = held_out_chances(self.maximum, options.rate, options.ordered, options.seed)
        except TooLittleData:
            return None
        return held_out(chances, cells.chosen, cells.person, cells.weights)

    @property
    def timed(self) -> bool:
        return self.choices.kind != "pairs"

    @property
    def observations(self) -> int:
        return len(self.choices.observations[1])

    @property
    def rate(self) -> float:
        """The yearly discount rate; 0 without durations."""
        return float(self.estimate.theta[-1]) if self.timed else 0.0

    @property
    def estimated_rate(self) -> EstimatedRate | None:
        """None if the rate was fixed, or there are no durations."""
        if not self.timed or self.options.rate is not None:
            return None
        se = float(self.estimate.se[-1])
        z = float(np.divide(self.rate, se))
        return EstimatedRate(
            se=se,
            low=self.rate - Z_95 * se,
            high=self.rate + Z_95 * se,
            z=z,
            p=math.erfc(abs(z) / math.sqrt(2)),
        )


@dataclass(frozen=True, eq=False)
class _Solution:
    maximum: Maximum
    merged: Sequence[str]
    estimate: Estimate
    """Without the side's term."""
    side: SideEffect | None
    value_set: ValueSet


def _solve(unconstrained: Maximum, ordered: bool, seed: int) -> _Solution:
    cells, estimate, draws = unconstrained.cells, unconstrained.estimate, None
    maximum, merged = in_order(unconstrained) if ordered else (unconstrained, [])
    if ordered:
        draws = ordered_draws(unconstrained, maximum.theta, seed)
        estimate = replace(
            estimate,
            theta=maximum.theta,
            covariance=np.cov((draws - maximum.theta).T),
            log_likelihood=maximum.found.log_likelihood,
        )
    side = None
    if cells.side is not None:
        side = SideEffect(float(estimate.theta[-1]), float(estimate.se[-1]))
        estimate = replace(
            estimate,
            names=estimate.names[:-1],
            theta=estimate.theta[:-1],
            covariance=estimate.covariance[:-1, :-1],
        )
    instrument, timed = cells.comparisons.instrument, cells.rate_place is not None
    if timed:
        value_set = qaly_scale(instrument, estimate, seed)
    else:
        latent = ValueSet(instrument, estimate.theta, anchored=False)
        value_set = latent.with_covariance(estimate.covariance, seed)
    if draws is not None:
        value_set = value_set.with_draws(draws[:, cells.level_places] / (draws[:, :1] if timed else 1))
    return _Solution(maximum, merged, estimate, side, value_set)


def fit_choices(table: Table, instrument: Instrument, options: LogitOptions, *, triplets: bool) -> LogitFit:
    choices, excluded = read_choices(table, instrument, triplets)
    check_rate(choices, options.rate)
    if not choices.respondents:
        raise TooLittleData("There are no answered choices.")
    sample = Sample.of(table, choices.respondents, options)
    cells, shown = choice_cells(choices, sample.weights), sides(choices)
    if options.side:
        check_sides(table, triplets)
        cells = cells.with_side(shown.signs)
    unconstrained = fit_cells(cells, options.rate)
    solution = _solve(unconstrained, options.ordered, options.seed)
    fitted = {cells.answering.tobytes(): unconstrained}  # subgroups and their tests of scale share fits

    def of_people(who: Members) -> Maximum:
        if (key := who.tobytes()) not in fitted:
            fitted[key] = fit_cells(cells.of_people(who), options.rate)
        return fitted[key]

    def of_subgroup(who: Members, seed: int) -> ValueSet:
        return _solve(of_people(who), options.ordered, seed).value_set

    return LogitFit(
        options=options,
        triplets=triplets,
        choices=choices,
        excluded=excluded,
        notes=tuple(table.notes),
        sample=sample,
        estimate=solution.estimate,
        value_set=solution.value_set,
        subgroups=fit_subgroups(sample, solution.value_set, of_subgroup),
        maximum=solution.maximum,
        merged=solution.merged,
        sides=shown,
        side=solution.side or omitted_side(unconstrained, shown.telling),
        heterogeneity=heterogeneity(unconstrained),
        weak_levels=weak_levels(cells),
        scales=compare_scales(table, sample, of_people),
    )
