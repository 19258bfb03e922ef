"""How a rank-ordered logit is shown."""

from collections.abc import Sequence
from dataclasses import asdict

from app.analysis.models.ranks import ranges
from app.analysis.models.ranks.cautions import ranks_assumptions, ranks_warnings
from app.analysis.models.ranks.fit import RankOptions, RanksFit, fit_rankings
from app.analysis.models.ranks.sections import ranks_sections
from app.analysis.report.fit_checks import fit_check_json
from app.analysis.report.result import Download, Result, coefficients_json, provenance
from app.analysis.report.value_set_views import value_set_downloads
from app.analysis.report.views import Views
from app.analysis.sample.size import left_out_facts
from app.analysis.sample.subgroups import (
    subgroup_downloads,
    subgroup_json,
    subgroup_methods_text,
)
from app.health.instrument import Instrument
from app.health.value_set import Z_95
from app.methods.common_step import MARK, across_range
from app.methods.ranks import DEAD
from app.survey.context import Json
from app.tables.table import Table
from app.tables.value_sets import value_set_sheet


def _title(fit: RanksFit) -> str:
    return "Value set from rankings with dead" if fit.dead else "Latent coefficients from rankings"


def _json(fit: RanksFit) -> Json:
    data = provenance("ranks", fit.options) | fit.sample.json
    data |= {
        "respondents": fit.estimate.clusters,
        "excluded": fit.excluded,
        "rankings": fit.rankings_used,
        "drop_down_rankings": int(fit.rankings.drop_down.sum()),
        "log_likelihood": fit.estimate.log_likelihood,
        "coefficients": coefficients_json(fit.latent),
        "disordered": fit.latent.disordered(),
    }
    if fit.dead:
        dead, se = fit.dead
        data["coefficients"][DEAD] = {
            "estimate": dead,
            "low": dead - Z_95 * se,
            "high": dead + Z_95 * se,
            "se": se,
        }
        data["worst"] = fit.value_set.worst
        data["anchored_coefficients"] = coefficients_json(fit.value_set)
    if fit.drop_down_scale is not None:
        data["drop_down_scale"] = fit.drop_down_scale
    data |= subgroup_json(fit.subgroups) | {"barely_identified": list(fit.weak_levels)}
    data["differences_between_people"] = {name: asdict(one) for name, one in fit.dependence.items()}
    if fit.predictions:
        data |= fit_check_json(*fit.predictions)
    if fit.rests_on_prior:
        for part in (data, *data.get("subgroups", {}).get("groups", {}).values()):
            part["coefficients"] = ranges.with_empty_intervals(part["coefficients"])
        data |= ranges.range_json(ranges.worst_at_zero(fit.variants))
    return data


def _methods_text(fit: RanksFit) -> str:
    text = f"A rank-ordered logit was fitted to the rankings of {fit.estimate.clusters:,} people"
    text += f", pooled from {fit.samples} samples" if fit.samples > 1 else ""
    text += "." if fit.rests_on_prior else ", with errors clustered by respondent."
    if fit.rankings.drop_down.any():
        text += (
            " Each drop gave the person's own state with one attribute a level better, and earlier drops "
            "ranked higher."
        )
    if fit.drop_down_scale is not None:
        text += " Only the order among drops was used, with a scale factor of its own."
    if cyclic := fit.excluded.get("cyclic"):
        text += f" {cyclic:,} cyclic sets of three choices were dropped."
    if others := [label for label in left_out_facts(fit.excluded) if "cyclic" not in label[0]]:
        text += "".join(f" {label} ({count})." for label, count in others)
    if fit.rests_on_prior:
        text += ranges.METHODS_TEXT
    if fit.dead:
        text += " Coefficients were divided by the size of that for dead."
    return text + fit.sample.methods + subgroup_methods_text(fit.subgroups)


def _downloads(fit: RanksFit) -> dict[str, Download]:
    downloads = value_set_downloads(fit.value_set)
    if fit.dead:
        downloads["latent"] = Download("The latent coefficients", value_set_sheet(fit.latent))
    if fit.rests_on_prior:
        downloads = ranges.range_downloads(downloads, fit.latent, fit.variants, across_range(fit.latent))
    return downloads | subgroup_downloads(fit.subgroups)


def _caveat(fit: RanksFit) -> str:
    if not fit.rests_on_prior:
        return ""
    return (
        f"{MARK}: they tell which step is larger, not how large steps are. "
        f"The sizes come from a normal prior with SD {fit.options.prior_sd:g}. "
        "Fit them jointly with pairs or rankings to estimate the sizes."
    )


VIEWS: Views[RanksFit] = Views(
    title=_title,
    json=_json,
    sections=ranks_sections,
    warnings=ranks_warnings,
    assumptions=ranks_assumptions,
    methods_text=_methods_text,
    downloads=_downloads,
    value_set=lambda fit: fit.value_set,
    reported=lambda fit: fit.reported,
    variants=lambda fit: fit.variants,
    caveat=_caveat,
)


def ranks_result(
    table: Table, instrument: Instrument, options: RankOptions, more: Sequence[Table] = ()
) -> Result:
    """`more` are other samples' rankings or pairs, fitted jointly."""
    return VIEWS.result(fit_rankings(table, instrument, options, more))
