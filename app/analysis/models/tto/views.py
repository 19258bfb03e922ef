"""The views of a time trade-off fit."""

from dataclasses import asdict

import numpy as np

from app.analysis.models.tto.cautions import assumptions, warnings
from app.analysis.models.tto.fit import TtoFit, fit_values
from app.analysis.models.tto.options import TtoOptions
from app.analysis.models.tto.pair_checks import PairChecks
from app.analysis.models.tto.sections import sections, state_rows
from app.analysis.models.tto.side_by_side import comparison_download, comparison_json
from app.analysis.models.tto.wording import methods_text
from app.analysis.report.fit_checks import fit_check_json
from app.analysis.report.result import Download, Result, coefficients_json, provenance
from app.analysis.report.value_set_views import value_set_downloads
from app.analysis.report.views import Views
from app.analysis.sample.subgroups import subgroup_downloads, subgroup_json
from app.health.instrument import Instrument
from app.survey.context import Json
from app.tables.sheet import Sheet
from app.tables.table import Table

_AGREEMENT = ("statistic", "df", "p", "gap", "correlation", "scale", "found")
_QUADRATURE = ("points", "coefficient_change", "log_likelihood_change")


def _pairs_json(pairs: PairChecks, with_refits: bool) -> Json:
    test = pairs.agreement
    return {
        "respondents_in_both": pairs.answers.in_both,
        "agreement_untested": pairs.why_untested or None,
        "side": pairs.side and asdict(pairs.side) | {"p": pairs.side.p, "in_model": False},
        "agreement": test and {name: getattr(test, name) for name in _AGREEMENT},
    } | fit_check_json(pairs.shares, pairs.held_out if with_refits else None)


def _checks_json(fit: TtoFit) -> Json:
    tests = {"misfit": fit.misfit, "sigma_growth": fit.growth, "interviewers": fit.interviewers}
    steps, counts = np.unique(fit.values.value.round(2), return_counts=True)
    return {
        "distribution": {"value": steps, "answers": counts},
        "states": state_rows(fit),
        "mae": fit.means.mae,
        "rmse": fit.means.rmse,
        "checks": {name: test and asdict(test) | {"found": test.found} for name, test in tests.items()}
        | {"habits": asdict(fit.habits), "weak_levels": fit.weak_levels},
    }


def _json(fit: TtoFit) -> Json:
    estimate, coefficients = fit.estimate, coefficients_json(fit.value_set)
    for parts, se in zip(coefficients.values(), estimate.se_model, strict=True):
        parts["se_model"] = float(se)
    data = provenance("tto", fit.options) | {
        "model": fit.options.model,
        "hybrid": fit.pairs is not None,
        "respondents": estimate.people,
        "excluded": fit.answers.excluded,
        "values": len(fit.values.value),
        "censored": fit.at_floor,
        "lowest": fit.answers.floor,
        "lowest_values": [{"lowest": one, "values": count} for one, count in fit.answers.floors.items()],
        "choices": estimate.choices,
        "log_likelihood": estimate.log_likelihood,
        **estimate.others,
        "further_se": estimate.others_se,
        "worst": fit.value_set.worst,
        "coefficients": coefficients,
    }
    if estimate.quadrature:
        data["quadrature"] = dict(zip(_QUADRATURE, estimate.quadrature, strict=True))
    data |= _checks_json(fit) | fit.answers.sample.json | subgroup_json(fit.subgroups)
    if fit.pairs:
        data |= _pairs_json(fit.pairs, fit.options.compare)
    return data | (comparison_json(fit.candidates) if fit.options.compare else {})


def _downloads(fit: TtoFit) -> dict[str, Download]:
    states = state_rows(fit)
    means = Sheet(list(states[0]), lambda: (list(one.values()) for one in states))
    return {
        **value_set_downloads(fit.value_set),
        "state-means": Download("Observed and predicted means by state", means),
        **({"models": comparison_download(fit.candidates)} if fit.options.compare else {}),
        **subgroup_downloads(fit.subgroups),
    }


VIEWS: Views[TtoFit] = Views(
    title=lambda fit: f"Value set from time trade-off{' and pairs (hybrid)' if fit.pairs else ''}",
    json=_json,
    sections=sections,
    warnings=warnings,
    methods_text=methods_text,
    downloads=_downloads,
    value_set=lambda fit: fit.value_set,
    assumptions=assumptions,
)


def tto_result(
    table: Table, instrument: Instrument, options: TtoOptions, pairs: Table | None = None
) -> Result:
    return VIEWS.result(fit_values(table, instrument, options, pairs))
