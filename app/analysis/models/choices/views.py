"""The views of the pooled logit's fit."""

from app.analysis.models.choices.checks import (
    assumptions,
    check_json,
    check_sections,
    check_warnings,
    merged_levels,
    side_name,
)
from app.analysis.models.choices.fit import LogitFit, LogitOptions, fit_choices
from app.analysis.models.choices.scales import scale_json, scale_methods_text, scale_sections
from app.analysis.report.precision import precision_sections
from app.analysis.report.result import (
    Download,
    Facts,
    Grid,
    Result,
    Section,
    between,
    coefficients_json,
    fixed,
    p_phrase,
    provenance,
)
from app.analysis.report.value_set_views import (
    coefficient_grid,
    disorder_warnings,
    state_sections,
    value_set_downloads,
)
from app.analysis.report.views import Views
from app.analysis.sample.size import few_people_warnings, left_out_facts
from app.analysis.sample.subgroups import (
    subgroup_downloads,
    subgroup_json,
    subgroup_methods_text,
    subgroup_sections,
    subgroup_warnings,
)
from app.health.instrument import Instrument
from app.methods.likelihood import Estimate
from app.survey.context import Json
from app.tables.choice_layouts import apollo_layout, long_layout
from app.tables.table import Table


def _title(fit: LogitFit) -> str:
    return "Value set from choices" if fit.timed else "Latent coefficients from pairs"


def _json(fit: LogitFit) -> Json:
    data = provenance("triplets" if fit.triplets else "pairs", fit.options) | {
        "model": "logit",
        "respondents": fit.estimate.clusters,
        "excluded": fit.excluded,
        "observations": fit.observations,
        "log_likelihood": fit.estimate.log_likelihood,
    }
    if fit.timed:
        data |= {"worst": fit.value_set.worst, **_rate_json(fit), "raw": _raw_json(fit.estimate)}
    data["coefficients"] = coefficients_json(fit.value_set)
    return data | fit.sample.json | subgroup_json(fit.subgroups) | scale_json(fit.scales) | check_json(fit)


def _rate_json(fit: LogitFit) -> Json:
    if (rate := fit.estimated_rate) is None:
        return {"discount_rate": {"estimate": fit.rate, "fixed": True}}
    return {
        "discount_rate": {"estimate": fit.rate, "low": rate.low, "high": rate.high, "se": rate.se},
        "linear_time": {"z": rate.z, "p": rate.p, "rejected": None if fit.people_differ else rate.p < 0.05},
    }


def _raw_json(estimate: Estimate) -> Json:
    """Without the last parameter, which is the rate."""
    parameters = zip(estimate.names[:-1], estimate.theta[:-1], estimate.se[:-1], strict=True)
    return {name: {"estimate": value, "se": se} for name, value, se in parameters}


def _sections(fit: LogitFit) -> list[Section]:
    sections = [
        Section(
            "Pooled logit", [_facts(fit), coefficient_grid(fit.value_set, _errors_text(fit))], tab="overview"
        ),
        *subgroup_sections(fit.subgroups),
        *scale_sections(fit.scales),
        *state_sections(fit.value_set),
        *fit.sample.sections,
        *check_sections(fit),
        *precision_sections(fit.value_set, fit.estimate.clusters),
    ]
    if fit.timed:
        sections.append(Section("On the logit's own scale", [_raw_grid(fit.estimate)]))
    return sections


def _facts(fit: LogitFit) -> Facts:
    facts = [("People used", f"{fit.estimate.clusters:,}")]
    if fit.timed:
        facts += [("Worst state", fixed(fit.value_set.worst)), *_rate_facts(fit)]
    if fit.options.side and fit.side:
        facts.append((f"The {side_name(fit)}, in logits (SE {fixed(fit.side.se)})", fixed(fit.side.estimate)))
    if fit.options.ordered:
        facts.append(("Levels merged", str(len(fit.merged))))
    facts += [
        ("Choices", f"{fit.observations:,}"),
        ("Log likelihood", fixed(fit.estimate.log_likelihood, 1)),
        *left_out_facts(fit.excluded),
    ]
    return Facts(facts)


def _rate_facts(fit: LogitFit) -> list[tuple[str, str]]:
    if (rate := fit.estimated_rate) is None:
        return [("Discount rate, fixed", fixed(fit.rate))]
    if fit.people_differ:
        verdict = ("Linear time: people differ, so ask the mixed logit", "No verdict")
    else:
        verdict = ("Wald test of linear time, for like-minded people", p_phrase(rate.p))
    return [(f"Discount rate ({between(rate.low, rate.high)})", fixed(fit.rate)), verdict]


def _raw_grid(estimate: Estimate) -> Grid:
    rows = [
        (name, fixed(value), fixed(se or None))
        for name, value, se in zip(estimate.names, estimate.theta, estimate.se, strict=True)
    ]
    return Grid("Raw estimates", ("Parameter", "Estimate", "SE"), rows)


def _warnings(fit: LogitFit) -> list[str]:
    return [
        *fit.notes,
        *few_people_warnings(fit.estimate),
        *check_warnings(fit),
        *disorder_warnings(fit.value_set),
        *fit.sample.warnings,
        *subgroup_warnings(fit.subgroups),
    ]


def _errors_text(fit: LogitFit) -> str:
    if fit.options.ordered:
        return (
            "Errors are clustered by respondent. Intervals come from draws with the unconstrained model's "
            "errors, each put in order, so they allow for other levels being merged."
        )
    return "Errors are clustered by respondent" + (", with delta-method intervals." if fit.timed else ".")


def _methods_text(fit: LogitFit) -> str:
    text = f"A pooled logit was fitted to {fit.observations:,} choices of {fit.estimate.clusters:,} people. "
    if fit.timed:
        rate = "estimated" if fit.options.rate is None else f"fixed at {fit.options.rate:g}"
        text += (
            f"Time was discounted exponentially, with the rate {rate}, and each term was divided by that of "
            "full health. "
        )
    if fit.options.side:
        why = "" if fit.sides.varied else ", since the sides were fixed or not recorded"
        text += f"The model had a {side_name(fit)}{why}; it is no part of the values. "
    if fit.options.ordered:
        text += f"Levels were constrained to be in order, which merged {merged_levels(fit) or 'none'}. "
    text += _errors_text(fit) + fit.sample.methods
    return text + subgroup_methods_text(fit.subgroups) + scale_methods_text(fit.scales)


def _downloads(fit: LogitFit) -> dict[str, Download]:
    signs = fit.sides.signs if fit.options.side else None
    long = long_layout(fit.choices, fit.rate, fit.sample.weights, signs)
    wide = apollo_layout(fit.choices, fit.rate, fit.sample.weights, signs)
    return {
        **value_set_downloads(fit.value_set),
        "long": Download("Choices for logitr and clogit (long)", long),
        "apollo": Download("Choices for Apollo (wide)", wide),
        **subgroup_downloads(fit.subgroups),
    }


VIEWS: Views[LogitFit] = Views(
    title=_title,
    json=_json,
    sections=_sections,
    warnings=_warnings,
    methods_text=_methods_text,
    downloads=_downloads,
    value_set=lambda fit: fit.value_set,
    assumptions=assumptions,
)


def logit_result(table: Table, instrument: Instrument, options: LogitOptions, *, triplets: bool) -> Result:
    return VIEWS.result(fit_choices(table, instrument, options, triplets=triplets))
