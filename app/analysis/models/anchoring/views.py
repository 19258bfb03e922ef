"""How an anchored value set is shown."""

from collections.abc import Mapping

from app.analysis.models.anchoring.cautions import anchor_assumptions, anchor_warnings
from app.analysis.models.anchoring.fit import AnchorFit, AnchorOptions, fit_anchor
from app.analysis.models.anchoring.latent import intervals_text
from app.analysis.models.anchoring.sections import anchor_sections
from app.analysis.models.ranks import ranges
from app.analysis.report.fit_checks import fit_check_json
from app.analysis.report.result import Download, Result, coefficients_json, fixed, provenance
from app.analysis.report.value_set_views import value_set_downloads
from app.analysis.report.views import Views
from app.analysis.sample.size import left_out_facts
from app.health.states import States
from app.health.value_set import ValueSet
from app.survey.context import Json
from app.tables.table import Table

_WORDS = {
    "division": (
        "the mean latent value of the severe states that {window_low:.0%} to {window_high:.0%} judged "
        "worse than dead"
    ),
    "dead_coefficient": "the coefficient of dead over that of the latent value, in a rank-ordered logit",
    "logistic": "the latent value at which a logistic curve of ‘worse than dead’ passes one half",
    "search": "the median of each person's own position of dead",
}


def _json(fit: AnchorFit) -> Json:
    low, high = fit.dead_interval
    data: Json = provenance("anchor", fit.options) | {
        "strategy": fit.strategy,
        "respondents": fit.respondents,
        "excluded": fit.excluded,
        "division_value": fit.dead,
        "division_interval": {"low": low, "high": high},
        "by_strategy": dict(fit.by_strategy),
        "worst": fit.value_set.worst,
        "states_below_zero": fit.states_below_zero,
        "coefficients": coefficients_json(fit.value_set),
        "disordered": fit.value_set.disordered(),
    }
    if fit.verdicts:
        data["states_in_window"] = int(fit.verdicts.in_window.sum())
        data["severity_trend"] = fit.trend
    if fit.predictions:
        data |= fit_check_json(*fit.predictions)
    if fit.across is not None:
        data["coefficients"] = ranges.with_empty_intervals(data["coefficients"])
        data |= ranges.range_json(fit.variants)
    return data


def _downloads(fit: AnchorFit) -> dict[str, Download]:
    downloads = value_set_downloads(fit.value_set)
    if fit.across is None:
        return downloads
    return ranges.range_downloads(downloads, fit.value_set, fit.variants, fit.across)


def _methods_text(fit: AnchorFit) -> str:
    strategy = _WORDS[fit.strategy].format(**fit.options.model_dump())
    text = (
        f"The latent coefficients ({fit.latent.name}) were divided by the size of dead's latent value, "
        f"{fixed(fit.dead)}: {strategy}."
    )
    text += "".join(f" {label} ({count})." for label, count in left_out_facts(fit.excluded))
    if fit.across is not None:
        return text + ranges.METHODS_TEXT
    if fit.value_set.draws is None:
        return text
    return text + intervals_text(fit.latent, len(fit.value_set.draws), "the anchoring sample")


VIEWS: Views[AnchorFit] = Views(
    title=lambda fit: "Anchored value set",
    json=_json,
    sections=anchor_sections,
    warnings=anchor_warnings,
    assumptions=anchor_assumptions,
    variants=lambda fit: fit.variants,
    methods_text=_methods_text,
    downloads=_downloads,
    value_set=lambda fit: fit.value_set,
    caveat=lambda fit: fit.latent.caveat,
)


def anchor_result(
    latent: ValueSet,
    table: Table,
    options: AnchorOptions,
    reported: States | None = None,
    variants: Mapping[str, ValueSet] | None = None,
) -> Result:
    """`reported` are patients' own states, and `variants` the latent set under other assumptions."""
    return VIEWS.result(fit_anchor(latent, table, options, reported, variants))
