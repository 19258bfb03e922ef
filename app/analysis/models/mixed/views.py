"""The views of the mixed logit's fit."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from app.analysis.models.choice_warnings import quality_warnings
from app.analysis.models.choices.checks import weak_level_warnings
from app.analysis.models.design_checks import side_warnings
from app.analysis.models.mixed.fit import (
    MixedFit,
    convergence_caveat,
    fit_mixed,
    posterior_value_set,
    restore_mixed,
    summarise_posterior,
)
from app.analysis.models.mixed.population import weighting_warnings
from app.analysis.models.mixed.sections import mixed_sections
from app.analysis.models.mixed.wording import assumptions, linear_time, methods_text, size_warnings
from app.analysis.report.fit_checks import fit_check_json
from app.analysis.report.result import (
    Download,
    Personal,
    Result,
    coefficients_json,
    provenance,
)
from app.analysis.report.stored_fit import StoredFit
from app.analysis.report.value_set_views import (
    disorder_warnings,
    value_set_downloads,
)
from app.analysis.report.views import Views
from app.analysis.sample.subgroups import subgroup_downloads, subgroup_json, subgroup_warnings
from app.health.instrument import Instrument
from app.health.states import sum_terms
from app.health.value_set import Z_95
from app.methods.mixed_logit import MixedOptions, Posterior, diagnose
from app.methods.progress import Progress
from app.survey.context import Json
from app.tables.sheet import Sheet
from app.tables.table import Table

__all__ = [
    "VIEWS",
    "convergence_caveat",
    "fit_mixed_table",
    "mixed_result",
    "posterior_value_set",
    "show_mixed",
]


def _monte_carlo_json(fit: MixedFit) -> Json:
    """What else it takes to judge the Monte Carlo error of each figure."""
    posterior, instrument = fit.posterior, fit.value_set.instrument
    others = diagnose(np.dstack([posterior.mean, posterior.log_likelihood]))[0]
    data = {
        "min_other_ess": float(np.nanmin([*others, *fit.spread_ess, fit.min_ess])),
        "log_likelihood_sd": fit.log_likelihood.se,
    }
    if not posterior.latent:
        draws = posterior.qaly.reshape(-1, len(instrument.parameters))
        data["worst_sd"] = float(sum_terms(instrument.level_counts, draws, instrument.worst).std())
    return data


def _json(fit: MixedFit) -> Json:
    # Pairs with durations have always been recorded as "triplets", and archives compare the name.
    data = provenance("pairs" if fit.posterior.latent else "triplets", fit.options) | {
        "model": "mixed",
        "respondents": len(fit.respondents),
        "excluded": fit.excluded,
        "log_likelihood": fit.log_likelihood.estimate,
    }
    if not fit.posterior.latent:
        data |= {"worst": fit.value_set.worst, "discount_rate": asdict(fit.rate)}
    if verdict := linear_time(fit):
        data["linear_time"] = verdict
    data |= {
        "coefficients": coefficients_json(fit.value_set),
        "raw": {name: asdict(summary) for name, summary in fit.raw.items()},
        "spread": {name: asdict(summary) for name, summary in fit.spread.items()},
        "diagnostics": {
            "min_ess": fit.min_ess,
            "max_rhat": fit.max_rhat,
            "converged": fit.converged,
            "iterations": int(fit.posterior.iterations),
            **_monte_carlo_json(fit),
        },
    }
    if fit.weighting:
        data["weighting"] = fit.weighting["figures"]
    if fit.checks:
        data |= fit_check_json(fit.checks.shares, fit.checks.held_out)
    return data | subgroup_json(fit.subgroups)


def _warnings(fit: MixedFit) -> list[str]:
    return [
        *fit.notes,
        *size_warnings(fit),
        *disorder_warnings(fit.value_set),
        *(quality_warnings(fit.checks.quality) if fit.checks else []),
        *side_warnings(fit.pooled),
        *weak_level_warnings(fit.pooled.get("weak_levels", {})),
        *weighting_warnings(fit.weighting),
        *subgroup_warnings(fit.subgroups),
    ]


def _downloads(fit: MixedFit) -> dict[str, Download]:
    instrument = fit.value_set.instrument
    if fit.posterior.latent:
        personal = Download("Each person's latent coefficients", _latent_sheet(instrument, fit))
    else:
        personal = Download("Each person's value set", _personal_sheet(instrument, fit.personal))
    return (
        value_set_downloads(fit.value_set) | {"personal-sets": personal} | subgroup_downloads(fit.subgroups)
    )


def _latent_sheet(instrument: Instrument, fit: MixedFit) -> Sheet:
    means, errors = fit.posterior.person_mean, fit.posterior.person_variance.clip(0) ** 0.5

    def rows() -> Iterator[list[object]]:
        for row, who in enumerate(fit.respondents):
            yield [who, *means[row].tolist(), *errors[row].tolist()]

    return Sheet(["respondent", *instrument.parameters, *(f"se_{p}" for p in instrument.parameters)], rows)


def _personal_sheet(instrument: Instrument, personal: Personal) -> Sheet:
    assert personal.high is not None
    errors = (personal.high - personal.coefficients) / Z_95
    worst = 1 + sum_terms(instrument.level_counts, personal.coefficients, instrument.worst)[:, 0]

    def rows() -> Iterator[list[object]]:
        for row, who in enumerate(personal.respondents):
            flag = int(bool(personal.remarks[row]))
            yield [who, *personal.coefficients[row].tolist(), float(worst[row]), flag, *errors[row].tolist()]

    labels = {
        "worst": "Value of the worst state",
        "unreliable": "1 if the worth of full health is within two SDs of 0",
    }
    return Sheet(
        ["respondent", *instrument.parameters, *labels, *(f"se_{p}" for p in instrument.parameters)],
        rows,
        labels,
    )


VIEWS: Views[MixedFit] = Views(
    title=lambda fit: (
        f"{'Latent coefficients' if fit.posterior.latent else 'Value set'} from the mixed logit"
    ),
    json=_json,
    sections=mixed_sections,
    warnings=_warnings,
    methods_text=methods_text,
    assumptions=assumptions,
    downloads=_downloads,
    value_set=lambda fit: fit.value_set,
    # Personal pages show the values of states, which a latent scale does not give.
    personal=lambda fit: None if fit.posterior.latent else fit.personal,
    caveat=lambda fit: fit.value_set.caveat,
)


def show_mixed(stored: StoredFit, instrument: Instrument, options: MixedOptions) -> Result:
    return VIEWS.result(restore_mixed(stored, instrument, options))


def fit_mixed_table(
    table: Table, instrument: Instrument, options: MixedOptions, triplets: bool, progress: Progress
) -> Result:
    return VIEWS.result(fit_mixed(table, instrument, options, triplets, progress))


def mixed_result(
    instrument: Instrument,
    respondents: Sequence[str],
    excluded: dict[str, int],
    posterior: Posterior,
    options: MixedOptions,
) -> Result:
    return VIEWS.result(summarise_posterior(instrument, respondents, excluded, posterior, options))
