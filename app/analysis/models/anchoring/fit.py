"""Two-step anchoring: a latent set from one sample, and the position of dead from another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from app.analysis.models.anchoring.latent import check_additive
from app.analysis.models.dead.fit import CODED_BACKWARDS, instrument_sign
from app.errors import InputError, TooLittleData
from app.health.distribution import Distribution
from app.health.states import Floats, States, sum_terms
from app.health.value_set import ValueSet
from app.methods.anchoring import Estimator, Positions, Tally, Verdicts, dead_coefficient
from app.methods.bootstrap import interval
from app.methods.common_step import across_range, common_step_variants, rests_on_prior
from app.methods.prediction import HeldOut, Shares
from app.methods.ranks import Flags, Rankings
from app.methods.verdict_checks import CLEAR_TREND, check_verdicts, severity_trend
from app.model import Frozen, Seed
from app.tables.other_instrument import Sign
from app.tables.ranks import read_dead
from app.tables.table import Table

Strategy = Literal["division", "dead_coefficient", "logistic", "search"]
Share = Annotated[float, Field(ge=0, le=1)]


class AnchorOptions(Frozen):
    strategy: Strategy | None = None
    """Without one: the division value, or the search where the answers come from one."""
    window_low: Annotated[Share, Field(title="Window from")] = 0.45
    """For the division value: the least share who judge a state worse than dead."""
    window_high: Annotated[Share, Field(title="Window to")] = 0.55
    least_level: Annotated[int, Field(ge=1, le=9)] | None = None
    """A severe state has every dimension at this level or worse. Without it, at one of its two worst."""
    resamples: Annotated[int, Field(ge=0, le=10_000)] = 1000
    seed: Seed = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.window_low > self.window_high:
            raise ValueError("the window must not end before it begins")
        return self

    @property
    def window(self) -> tuple[float, float]:
        return self.window_low, self.window_high


@dataclass(frozen=True, eq=False)
class LatentVerdicts:
    """Verdicts on states, beside those states' latent values. Each array has an entry for each state."""

    verdicts: Verdicts
    values: Floats
    severe: Flags
    in_window: Flags
    """Severe, and judged worse than dead by a share within the window."""


@dataclass(frozen=True, eq=False, kw_only=True)
class AnchorFit:
    options: AnchorOptions
    latent: ValueSet
    value_set: ValueSet
    strategy: str
    by_strategy: Mapping[str, float]
    """Dead's latent value by every strategy that the answers allow; NaN where one finds none."""
    dead_interval: tuple[float, float]
    """NaN without resamples."""
    usable_resamples: float | None
    """The share that gave a position of dead. None if nothing was resampled."""
    respondents: int | None
    """None for counts, which do not say who answered."""
    excluded: dict[str, int]
    answers: Verdicts | Positions
    verdicts: LatentVerdicts | None
    positions: Floats | None
    """Each person's latent value of dead, where the answers are positions and not verdicts."""
    states_below_zero: int
    variants: Mapping[str, ValueSet]
    """The latent set under other assumptions, each anchored anew."""
    unanchored: Sequence[str]
    """The variants on which the strategy finds no dead."""
    across: Floats | None
    """(B, P) anchored sets over the range of the common step. None unless the set is from Drop-Down alone."""
    predictions: tuple[Shares, HeldOut | None] | None
    """Of the verdicts, by a logistic curve on latent value."""
    trend: float | None
    """The z of the verdicts' trend with latent value. None for positions."""
    reported: States | None
    notes: Sequence[str]
    other_instrument: Sign | None = None

    @property
    def dead(self) -> float:
        return self.by_strategy[self.strategy]


@dataclass(frozen=True, eq=False)
class _Anchor:
    estimator: Estimator
    tally: Tally

    def at(self, latent: ValueSet) -> float:
        """NaN unless dead lies below full health."""
        dead = float(self.estimator(latent.coefficients[None], self.tally.counts[None])[0])
        return dead if -np.inf < dead < 0 else np.nan


def _anchors(
    answers: Verdicts | Rankings | Positions, options: AnchorOptions
) -> tuple[dict[str, _Anchor], Verdicts | None]:
    """Every strategy that these answers allow."""
    if isinstance(answers, Positions):
        if not len(answers.states):
            raise TooLittleData("Nobody gave a position of dead.")
        return {"search": _Anchor(answers.median, answers.tally)}, None
    verdicts = Verdicts.of_rankings(answers) if isinstance(answers, Rankings) else answers
    if not len(verdicts.states):
        raise InputError("The answers for the anchor compare no state with dead. Choose others.")
    anchors = {"division": _Anchor(verdicts.division(options.window, options.least_level), verdicts.tally)}
    if isinstance(answers, Rankings):
        anchors["dead_coefficient"] = _Anchor(*dead_coefficient(answers))
    anchors["logistic"] = _Anchor(verdicts.logistic(), verdicts.tally)
    return anchors, verdicts


def _why_none(strategy: str, verdicts: Verdicts | None, latent: ValueSet, options: AnchorOptions) -> str:
    if verdicts is None:
        return (
            "Half of these people put dead level with full health, or the worst state. Check their answers."
        )
    values = sum_terms(verdicts.counts, latent.coefficients, verdicts.states)
    if severity_trend(verdicts, values) < -CLEAR_TREND:
        return (
            "States that are worse on this latent set are judged worse than dead less often, so "
            f"{CODED_BACKWARDS}"
        )
    if strategy != "division":
        return (
            "States that are worse on this latent set are not judged worse than dead more often, or the "
            "verdicts never overlap. Check the coding. If it is right, more answers are needed."
        )
    shares = (verdicts.worse / verdicts.shown)[verdicts.severe(options.least_level)]
    found = (
        f"the {len(shares):,} severe states run from {shares.min():.0%} to {shares.max():.0%}"
        if len(shares)
        else "no state is severe"
    )
    return (
        f"No severe state was judged worse than dead by {options.window_low:.0%} to "
        f"{options.window_high:.0%}: {found}. "
        "Widen the window, lower the least level, or use the logistic strategy, which needs no window."
    )


def _draws(latent: ValueSet, anchor: _Anchor, options: AnchorOptions) -> Floats:
    """(B, P + 1): a draw of the latent set, and dead's value on it in a resample of the other sample."""
    rng = np.random.default_rng([options.seed, 1])
    if latent.draws is not None:
        pool = latent.draws
    elif latent.se is not None:
        pool = rng.normal(latent.coefficients, latent.se, (options.resamples, len(latent.se)))
    else:
        pool = latent.coefficients[None]

    def statistic(tally: Floats) -> Floats:
        drawn = pool[rng.integers(len(pool), size=len(tally))]
        return np.column_stack([drawn, anchor.estimator(drawn, tally)])

    return anchor.tally.resampled(statistic, options.resamples, options.seed)


def _anchored_across(latent: ValueSet, anchor: _Anchor) -> Floats:
    sets = across_range(latent)
    tally = anchor.tally.counts
    dead = anchor.estimator(sets, np.broadcast_to(tally, (len(sets), len(tally))))
    usable = np.isfinite(dead) & (dead < 0)
    return np.asarray(sets[usable] / -dead[usable, None])


def _latent_verdicts(verdicts: Verdicts, latent: ValueSet, options: AnchorOptions) -> LatentVerdicts:
    values = sum_terms(verdicts.counts, latent.coefficients, verdicts.states)
    severe = verdicts.severe(options.least_level)
    in_window = severe & verdicts.in_window(verdicts.tally.counts, options.window)
    return LatentVerdicts(verdicts, values, severe, in_window)


def fit_anchor(
    latent: ValueSet,
    table: Table,
    options: AnchorOptions,
    reported: States | None = None,
    variants: Mapping[str, ValueSet] | None = None,
) -> AnchorFit:
    """`reported` are patients' own states, and `variants` the latent set under other assumptions.

    A set from Drop-Down answers alone needs none: they follow from its coefficients, and replace intervals.
    """
    check_additive(latent)
    instrument = latent.instrument
    answers, excluded = read_dead(table, instrument)
    anchors, verdicts = _anchors(answers, options)
    said = verdicts or cast(Positions, answers)
    sign = instrument_sign(table, said, instrument)
    if sign and sign.certain:
        raise table.error(
            f"these answers are on another instrument than '{latent.name}': {sign.found}. Choose answers "
            "about dead that were given on the latent set's instrument."
        )
    strategy: str = options.strategy or ("search" if verdicts is None else "division")
    if strategy not in anchors:
        raise InputError(f"strategy: these answers allow {' or '.join(anchors)}, not {strategy}")
    by_strategy = {name: anchor.at(latent) for name, anchor in anchors.items()}
    dead = by_strategy[strategy]
    if np.isnan(dead):
        raise TooLittleData(_why_none(strategy, verdicts, latent, options))

    anchor = anchors[strategy]
    value_set = ValueSet(instrument, latent.coefficients / -dead)
    dead_interval = (np.nan, np.nan)
    usable_resamples = None
    on_prior = rests_on_prior(latent)
    variants = common_step_variants(latent) if on_prior else variants or latent.variants
    dead_by_variant = {name: anchor.at(variant) for name, variant in variants.items()}
    judged = None if verdicts is None else _latent_verdicts(verdicts, latent, options)
    if options.resamples > 1 and anchor.tally.people != 1 and not on_prior:
        draws = _draws(latent, anchor, options)
        usable = np.isfinite(draws[:, -1]) & (draws[:, -1] < 0)
        usable_resamples = float(usable.mean())
        draws = draws[usable]
        if len(draws) > 1:
            low, high = interval(draws[:, -1])
            dead_interval = (float(low), float(high))
            value_set = value_set.with_draws(draws[:, :-1] / -draws[:, -1:])
    return AnchorFit(
        options=options,
        latent=latent,
        value_set=value_set,
        strategy=strategy,
        by_strategy=by_strategy,
        dead_interval=dead_interval,
        usable_resamples=usable_resamples,
        respondents=anchor.tally.people,
        excluded=excluded,
        answers=said,
        verdicts=judged,
        positions=answers.values(latent.coefficients) if isinstance(answers, Positions) else None,
        states_below_zero=Distribution.of(value_set).count_below(0),
        variants={
            name: ValueSet(instrument, variants[name].coefficients / -at, name=name)
            for name, at in dead_by_variant.items()
            if not np.isnan(at)
        },
        unanchored=[name for name, at in dead_by_variant.items() if np.isnan(at)],
        across=_anchored_across(latent, anchor) if on_prior else None,
        predictions=check_verdicts(judged.verdicts, judged.values, options.seed) if judged else None,
        trend=severity_trend(judged.verdicts, judged.values) if judged else None,
        reported=reported,
        notes=table.notes,
        other_instrument=sign,
    )
