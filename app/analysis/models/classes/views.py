"""The views of a fit of latent classes."""

from collections.abc import Iterator

import numpy as np

from app.analysis.models.classes.cautions import class_assumptions, class_warnings
from app.analysis.models.classes.fit import ClassesFit, LatentClass
from app.analysis.models.classes.options import ClassOptions
from app.analysis.models.classes.sections import averaging_text, class_sections, variants
from app.analysis.report.fit_checks import fit_check_json
from app.analysis.report.result import Download, Result, coefficients_json, provenance
from app.analysis.report.stored_fit import StoredFit
from app.analysis.report.value_set_views import value_set_downloads
from app.analysis.report.views import Views
from app.health.instrument import Instrument
from app.methods.latent_classes_likelihood import PRIOR_SD
from app.survey.context import Json
from app.tables.sheet import Sheet
from app.tables.value_sets import value_set_sheet


def _class_json(fit: ClassesFit, one: LatentClass) -> Json:
    low, high = one.interval
    data = {
        "class": one.number,
        "share": {"estimate": one.share, "low": low, "high": high, "se": one.se},
        "consistency": one.decisiveness,
        "coefficients": one.value_set and coefficients_json(one.value_set),
    }
    if not fit.timed:
        return data
    raw = zip(fit.terms, fit.stored.arrays["raw"][one.number - 1], strict=True)
    return data | {
        "worst": one.value_set and one.value_set.worst,
        "raw": {name: {"estimate": value} for name, value in raw},
    }


def _json(fit: ClassesFit) -> Json:
    data = provenance("triplets" if fit.facts["triplets"] else "pairs", fit.options) | {
        "model": "classes",
        "respondents": len(fit.stored.respondents),
        "excluded": fit.facts["excluded"],
        "observations": fit.facts["observations"],
        "log_likelihood": fit.summary["log_likelihood"],
        "bic": fit.summary["bic"],
        "coefficients": coefficients_json(fit.value_set),
        "classes": [_class_json(fit, one) for one in fit.classes],
        "class_counts": fit.counts,
        "class_profile": fit.facts["profile"],
        "variation_within_classes": {"z": fit.facts["variation_within"]},
    }
    if fit.timed:
        data |= {"worst": fit.value_set.worst, "discount_rate": fit.rate}
    if fit.ratio_of_means:
        data["ratio_of_means"] = coefficients_json(fit.ratio_of_means)
    return data | fit_check_json(*fit.checks) | dict(fit.facts["weighting"]["json"])


def _methods_text(fit: ClassesFit) -> str:
    options, count, most = fit.options, len(fit.classes), len(fit.counts)
    chosen = "set in advance" if options.classes else f"chosen by BIC from 1 to {most}"
    text = (
        f"A latent class logit with {count} {'class' if count == 1 else 'classes'}, {chosen}, was fitted to "
        f"{fit.facts['observations']:,} choices of {len(fit.stored.respondents):,} people by maximum "
        f"likelihood, with a weak normal penalty (SD {PRIOR_SD:g}). "
    )
    if count > 1:
        text += f"The best of {options.starts} random starts was kept; {fit.summary['found_by']} reached it. "
    if fit.timed:
        rate = "estimated" if options.rate is None else f"fixed at {options.rate:g}"
        text += (
            f"Time was discounted exponentially, with one rate for all classes, {rate}, and each class's "
            "terms were divided by its own term for full health. "
        )
    text += f"{averaging_text(fit)} Intervals are by the delta method, from errors clustered by respondent."
    if weights := fit.facts["weighting"]["methods"]:
        text += f"{weights} They entered the likelihood and the shares, and BIC used the effective size."
    return text


def _people_sheet(fit: ClassesFit) -> Sheet:
    membership, sets = fit.stored.arrays["person_membership"], fit.stored.arrays["sets"]
    scaled = fit.stored.arrays["has_scale"] > 0

    def rows() -> Iterator[list[object]]:
        for who, chances in zip(fit.stored.respondents, membership, strict=True):
            if np.isnan(chances).any():  # withdrawn or erased
                continue
            likeliest, own = int(chances.argmax()), [None] * sets.shape[1]
            if scaled[likeliest]:
                own = np.average(sets[scaled], axis=0, weights=chances[scaled]).tolist()
            yield [who, likeliest + 1, *chances.tolist(), *own]

    labels = {
        "class": "The likeliest class, given this person's choices",
        **{f"probability_{one.number}": f"The chance of being in class {one.number}" for one in fit.classes},
        **dict.fromkeys(fit.instrument.parameters, "The classes' coefficients, averaged by these chances"),
    }
    return Sheet(["respondent", *labels], rows, labels)


def _downloads(fit: ClassesFit) -> dict[str, Download]:
    files = value_set_downloads(fit.value_set)
    files["personal-sets"] = Download("Who is in which class, with each person's set", _people_sheet(fit))
    for one in fit.classes:
        if one.value_set:
            files[f"class-{one.number}"] = Download(
                f"The set of class {one.number}", value_set_sheet(one.value_set)
            )
    return files


VIEWS: Views[ClassesFit] = Views(
    title=lambda fit: (
        "Value set from latent classes" if fit.timed else "Latent coefficients from latent classes"
    ),
    json=_json,
    sections=class_sections,
    warnings=class_warnings,
    methods_text=_methods_text,
    downloads=_downloads,
    value_set=lambda fit: fit.value_set,
    variants=variants,
    assumptions=class_assumptions,
)


def show(stored: StoredFit, instrument: Instrument, options: ClassOptions) -> Result:
    return VIEWS.result(ClassesFit(stored, instrument, options))
