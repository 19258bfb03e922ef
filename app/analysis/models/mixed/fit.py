"""The mixed logit's fit: a posterior, with its summaries and personal value sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.analysis.models.mixed.computing import compute_mixed
from app.analysis.models.mixed.population import stored_subgroups
from app.analysis.report.result import Personal
from app.analysis.report.stored_fit import StoredFit
from app.analysis.sample.subgroup_fits import SubgroupFits
from app.health.instrument import Instrument
from app.health.states import Floats
from app.health.value_set import Z_95, ValueSet
from app.methods.bootstrap import interval
from app.methods.choice_quality import ChoiceQuality
from app.methods.comparisons import FULL_HEALTH
from app.methods.mixed_logit import MixedOptions, Posterior, diagnose
from app.methods.prediction import HeldOut, Shares
from app.methods.progress import Progress
from app.survey.context import Json
from app.tables.table import Table

_NEAR_ZERO = "Unreliable: the worth of full health is near 0"


@dataclass(frozen=True)
class DrawSummary:
    """The posterior mean, central 95% interval and standard deviation of one quantity."""

    estimate: float
    low: float
    high: float
    se: float


@dataclass(frozen=True)
class Checks:
    shares: Shares
    held_out: HeldOut
    quality: ChoiceQuality


@dataclass(frozen=True, eq=False)
class MixedFit:
    options: MixedOptions
    respondents: Sequence[str]
    excluded: dict[str, int]
    posterior: Posterior
    value_set: ValueSet
    rate: DrawSummary
    log_likelihood: DrawSummary
    raw: Mapping[str, DrawSummary]
    """The population means, of full health (unless latent) and then the levels."""
    spread: Mapping[str, DrawSummary]
    """The standard deviations between people, in the same order."""
    spread_ess: Floats
    personal: Personal
    notes: Sequence[str] = ()
    """What was assumed or pooled in reading the choices."""
    pooled: Json = field(default_factory=dict)
    """What the pooled logit found about sides and weak levels."""
    checks: Checks | None = None
    """Fits that earlier releases stored have none."""
    weighting: Json | None = None
    subgroups: SubgroupFits | None = None

    @property
    def converged(self) -> bool:
        return self.posterior.converged(self.options)

    @property
    def min_ess(self) -> float:
        return float(np.nanmin(self.posterior.ess))

    @property
    def max_rhat(self) -> float:
        return float(np.nanmax(self.posterior.rhat))


def fit_mixed(
    table: Table, instrument: Instrument, options: MixedOptions, triplets: bool, progress: Progress
) -> MixedFit:
    stored = compute_mixed(table, instrument, options, progress, triplets=triplets)
    return restore_mixed(stored, instrument, options)


def restore_mixed(stored: StoredFit, instrument: Instrument, options: MixedOptions) -> MixedFit:
    facts, posterior = stored.facts, Posterior.from_arrays(stored.arrays)
    fit = summarise_posterior(instrument, stored.respondents, facts["excluded"], posterior, options)
    checks = None
    if found := facts.get("checks"):
        checks = Checks(
            Shares.from_json(found["shares"]),
            HeldOut.from_json(found["held_out"]),
            ChoiceQuality.from_json(found["quality"]),
        )
    return replace(
        fit,
        pooled=facts.get("pooled", {}),
        notes=facts.get("notes", ()),
        checks=checks,
        weighting=facts.get("weighting"),
        subgroups=stored_subgroups(options.by, facts, posterior, fit.value_set),
    )


def summarise_posterior(
    instrument: Instrument,
    respondents: Sequence[str],
    excluded: dict[str, int],
    posterior: Posterior,
    options: MixedOptions,
) -> MixedFit:
    names = instrument.parameters if posterior.latent else (FULL_HEALTH, *instrument.parameters)
    caveat = convergence_caveat(posterior, options)
    return MixedFit(
        options=options,
        respondents=respondents,
        excluded=excluded,
        posterior=posterior,
        value_set=replace(posterior_value_set(instrument, posterior), caveat=caveat),
        rate=_summary(posterior.rate),
        log_likelihood=_summary(posterior.log_likelihood),
        raw={name: _summary(posterior.mean[..., k]) for k, name in enumerate(names)},
        spread={name: _summary(posterior.sd[..., k]) for k, name in enumerate(names)},
        spread_ess=diagnose(posterior.sd)[0],
        personal=_personal(respondents, posterior),
    )


def posterior_value_set(instrument: Instrument, posterior: Posterior) -> ValueSet:
    draws = posterior.coefficients(posterior.mean).reshape(-1, len(instrument.parameters))
    return ValueSet(instrument, draws.mean(axis=0), anchored=not posterior.latent).with_draws(draws)


def convergence_caveat(posterior: Posterior, options: MixedOptions) -> str:
    if posterior.converged(options):
        return ""
    return (
        f"NOT CONVERGED: smallest ESS {np.nanmin(posterior.ess):.0f} (target {options.target_ess}), largest "
        f"R-hat {np.nanmax(posterior.rhat):.3f} (target {options.target_rhat:g}). Do not report these "
        "numbers."
    )


def _summary(draws: Floats) -> DrawSummary:
    low, high = interval(draws.ravel())
    return DrawSummary(float(draws.mean()), float(low), float(high), float(draws.std(ddof=1)))


def _personal(respondents: Sequence[str], posterior: Posterior) -> Personal:
    """Latent posterior means, or their ratios with delta-method intervals from each person's posterior."""
    if posterior.latent:
        means, margin = posterior.person_mean, Z_95 * np.sqrt(posterior.person_variance.clip(0))
        return Personal(respondents, means, [""] * len(respondents), means - margin, means + margin)
    full = posterior.person_mean[:, :1]
    full_variance = posterior.person_variance[:, :1]
    ratio = posterior.person_mean[:, 1:] / full
    variance = (
        posterior.person_variance[:, 1:]
        - 2 * ratio * posterior.person_covariance[:, 1:]
        + ratio**2 * full_variance
    )
    margin = Z_95 * np.sqrt(variance.clip(0)) / np.abs(full)
    remarks = [_NEAR_ZERO if near else "" for near in (full < 2 * np.sqrt(full_variance))[:, 0]]
    return Personal(respondents, ratio, remarks, ratio - margin, ratio + margin)
