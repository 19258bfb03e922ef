"""A latent set from one sample, put on the QALY scale by another's time trade-off values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.analysis.models.anchoring.latent import check_additive
from app.analysis.sample.weighting import Sample, SampleOptions
from app.errors import InputError, TooLittleData
from app.health.instrument import state_code
from app.health.states import Floats, States, dummies
from app.health.value_set import ValueSet
from app.methods.bootstrap import bootstrap
from app.methods.common_step import rests_on_prior
from app.methods.tto import Values
from app.methods.tto_anchoring import StateSums, regress
from app.model import Frozen, Seed
from app.tables.table import Table
from app.tables.tto import read_values

Strategy = Literal["worst_state", "regression", "regression_intercept"]
STRATEGIES: tuple[Strategy, ...] = ("worst_state", "regression", "regression_intercept")


class TtoAnchorOptions(Frozen):
    strategy: Strategy | None = None
    """Without one: the worst state's mean if it was valued, and else the regression through full health."""
    means: Literal["censored", "observed"] = "censored"
    """Censored means take the task's lowest value as that or lower. Observed means take it as it is."""
    keep_flagged: bool = False
    """Also use the values that people flagged on the feedback page."""
    weights: str | None = None
    """A column of survey weights."""
    targets: str | None = None
    """Population shares to rake to, as in `gender: female=51, male=49; age: 18-39=40, 40+=60`."""
    resamples: Annotated[int, Field(ge=100, le=10_000)] = 1000
    seed: Seed = 0


@dataclass(frozen=True, eq=False)
class Line:
    """Disutility as intercept + slope × latent loss. Row 0 is the estimate, and the others are resamples."""

    intercept: Floats  # (1 + B,)
    slope: Floats

    def values(self, losses: Floats) -> Floats:
        """(1 + B, S) from as many latent losses."""
        return np.asarray(1 - self.intercept[:, None] - self.slope[:, None] * losses)


@dataclass(frozen=True, eq=False, kw_only=True)
class TtoAnchorFit:
    """In arrays of 1 + B rows, row 0 is the estimate. Each other has a resample and a latent draw."""

    options: TtoAnchorOptions
    latent: ValueSet
    latents: Floats  # (1 + B, P)
    sample: Sample
    excluded: dict[str, int]
    notes: Sequence[str]
    floor: float
    states: States  # (S, D), without full health
    counts: Floats  # (S,)
    at_floor: Floats  # (S,)
    observed: Floats  # (S,)
    censored: Floats  # (S,), NaN where every value is at the floor
    means: Floats  # (1 + B, S), of the kind that was chosen
    lines: Mapping[Strategy, Line]
    """Every strategy that these values allow."""
    strategy: Strategy

    def values(self, states: States, strategy: Strategy | None = None) -> Floats:
        """(1 + B, n), with NaN in the resamples that gave no line."""
        design = dummies(self.latent.instrument.level_counts, states)
        values = self.lines[strategy or self.strategy].values(-self.latents @ design.T)
        return np.where(design.any(axis=1), values, 1.0)

    @property
    def used(self) -> Floats:
        """(S,) 1 for the states that the chosen strategy rests on, and else 0."""
        is_worst = (self.states == self.latent.instrument.worst).all(axis=1)
        return np.asarray(is_worst | (self.strategy != "worst_state"), dtype=float)

    @property
    def lost_resamples(self) -> float:
        return float(np.isnan(self.lines[self.strategy].slope[1:]).mean())

    @property
    def value_set(self) -> ValueSet:
        line = self.lines[self.strategy]
        sets = (line.slope[:, None] * self.latents)[~np.isnan(line.slope)]
        anchored = ValueSet(self.latent.instrument, sets[0]).with_draws(sets[1:])
        if self.strategy != "regression_intercept":
            return anchored
        # Draws hold the levels alone, and would give wrong values of states without their constant.
        return replace(anchored, draws=None, terms={"constant": -float(line.intercept[0])})


def _floor(values: Values) -> float:
    floors = [-1.0] if values.floor is None else np.unique(values.floor).tolist()
    if len(floors) > 1:
        raise InputError(
            "These values come from tasks with different lead times or horizons, and a state's mean needs "
            f"one lowest value. Keep one kind, with a condition such as lowest_value={floors[0]:g}."
        )
    return float(floors[0])


def _latents(latent: ValueSet, options: TtoAnchorOptions) -> Floats:
    check_additive(latent)
    if rests_on_prior(latent):
        raise InputError(
            f"'{latent.name}' is from Drop-Down answers alone, which leave a step open. Use a set from pairs."
        )
    rng, size = np.random.default_rng([options.seed, 1]), options.resamples
    if latent.draws is not None:
        drawn = latent.draws[rng.choice(len(latent.draws), size, replace=size > len(latent.draws))]
    else:
        se = 0 if latent.se is None else latent.se
        drawn = rng.normal(latent.coefficients, se, (size, len(latent.coefficients)))
    return np.vstack([latent.coefficients, drawn])


def _lines(losses: Floats, means: Floats, is_worst: Floats) -> dict[Strategy, Line]:
    """Only those that fall with the latent value."""
    everything = np.arange(len(is_worst))
    lines = {}
    for name, states, least in zip(
        STRATEGIES, (np.flatnonzero(is_worst), everything, everything), (1, 2, 3), strict=True
    ):
        if len(states) >= least:
            found = regress(losses[:, states], means[:, states], name == "regression_intercept")
            found[~(np.isfinite(found[:, 1]) & (found[:, 1] > 0))] = np.nan
            if not np.isnan(found[0, 1]) and (~np.isnan(found[:, 1])).sum() > 2:
                lines[name] = Line(found[:, 0], found[:, 1])
    return lines


def _why_none(strategy: Strategy, states: States, means: Floats, has_worst: bool) -> str:
    if strategy == "worst_state" and not has_worst:
        return "Nobody valued the worst state. Choose the regression."
    if strategy != "worst_state" and len(states) < 2 + (strategy == "regression_intercept"):
        return "The regression needs the values of two states, and of three with an intercept."
    if np.isnan(means).any():
        return (
            f"Every value of {state_code(states[np.isnan(means).argmax()].tolist())} is the lowest that the "
            "task allows, so it has no censored mean. Choose observed means, or collect more values."
        )
    return (
        "The values do not fall with the latent value, or too few people gave them. Check that the latent "
        "coefficients are negative for worse levels, and that the values are coded with 1 as full health."
    )


def fit_tto_anchor(latent: ValueSet, table: Table, options: TtoAnchorOptions) -> TtoAnchorFit:
    instrument, latents = latent.instrument, _latents(latent, options)
    values, excluded = read_values(table, instrument, options.keep_flagged)
    if len(values.respondents) < 2:
        raise TooLittleData("The values of at least two people are needed.")
    weighting = SampleOptions(weights=options.weights, targets=options.targets, seed=options.seed)
    sample, sums = Sample.of(table, values.respondents, weighting), StateSums.of(values, _floor(values))
    # Full health is 1 by definition, so its values say nothing of the scale.
    ill = (sums.states > 1).any(axis=1)
    if not ill.all():
        excluded["values_of_full_health"] = int(sums.sums[:2, :, ~ill].sum())
    sums = replace(sums, states=sums.states[ill], sums=sums.sums[:, :, ill])

    censored = options.means == "censored"
    resampled = bootstrap(
        lambda counts: sums.means(sample.resampled(counts), censored),
        len(values.respondents),
        options.resamples,
        options.seed,
    )
    both = {kind: sums.means(sample.weights[None], kind)[0] for kind in (False, True)}
    means = np.vstack([both[censored], resampled])
    is_worst = (sums.states == instrument.worst).all(axis=1)
    lines = _lines(-latents @ dummies(instrument.level_counts, sums.states).T, means, is_worst)
    strategy = options.strategy or ("worst_state" if is_worst.any() else "regression")
    if strategy not in lines:
        raise TooLittleData(_why_none(strategy, sums.states, means[0], bool(is_worst.any())))
    return TtoAnchorFit(
        options=options,
        latent=latent,
        latents=latents,
        sample=sample,
        excluded=excluded,
        notes=table.notes,
        floor=sums.floor,
        states=sums.states,
        counts=sums.sums[:2].sum(axis=(0, 1)),
        at_floor=sums.sums[0].sum(axis=0),
        observed=both[False],
        censored=both[True],
        means=means,
        lines=lines,
        strategy=strategy,
    )
