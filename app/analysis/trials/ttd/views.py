"""How a time-to-death fit is shown."""

from collections.abc import Iterator

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Result
from app.analysis.report.views import Views
from app.analysis.trials.survival.qaly_views import qalys_warnings
from app.analysis.trials.ttd.censoring_views import censoring_warnings
from app.analysis.trials.ttd.downloads import ttd_downloads
from app.analysis.trials.ttd.fit import LEFT_OUT, TtdFit, fit_ttd
from app.analysis.trials.ttd.json_view import ttd_json
from app.analysis.trials.ttd.options import MODELS, TtdOptions
from app.analysis.trials.ttd.sections import ttd_sections
from app.health.value_set import ValueSet
from app.methods.ttd import FOLDS
from app.tables.table import Table

EXTRAPOLATED = Topic("extrapolated-days", Weight.NOTE)
"""You asked for utility nearer to death, or further from it, than any assessment lies. Those predictions come
from the model's form alone.

Call them extrapolated, or ask for other days."""
OUT_OF_RANGE = Topic("predictions-out-of-range", Weight.DOUBTFUL)
"""The curve of utility by time to death passes 1 or −1 at a day that you asked for. Such predictions are
implausible, and are not capped.

Try another model."""
EMPTY_WEEKS = Topic("empty-weeks", Weight.DOUBTFUL)
"""A group of weeks before death has no assessments, so it takes its neighbour's utility, also in the QALYs. A
real change in those weeks would be missed.

Choose wider groups of weeks."""
NO_CURVE = Topic("subgroup-without-curve", Weight.DOUBTFUL)
"""The model of utility by time to death cannot be fitted to a subgroup, for the reason in the warning. The
comparison says nothing about those patients.

Merge the subgroup with another."""


def _beyond_the_data(fit: TtdFit) -> Iterator[str]:
    first = fit.model.data.days.min()
    last = fit.model.data.days.max()
    if outside := [f"{days:g}" for days in fit.options.days if not first <= days <= last]:
        yield EXTRAPOLATED.warning(
            f"The assessments lie {first:g} to {last:g} days before death, so the predictions at "
            f"{', '.join(outside)} days are extrapolated. Say so, or ask for other days."
        )
    if any(abs(prediction.utility) > 1 for prediction in fit.predictions(fit.model)):
        yield OUT_OF_RANGE.warning(
            "Some predictions are above 1 or below −1, and are not capped. Try another model."
        )
    if fit.model.form.cuts != fit.form.cuts:
        yield EMPTY_WEEKS.warning(
            "A group of weeks has no assessments, so it takes its neighbour's utility, also in the QALYs. "
            "Choose wider groups."
        )


def _warnings(fit: TtdFit) -> list[str]:
    return [
        *fit.notes,
        *censoring_warnings(fit),
        *_beyond_the_data(fit),
        *(
            NO_CURVE.warning(f"The subgroup {name} has no curve: {cause}. Merge it with another.")
            for name, cause in fit.failed_subgroups.items()
        ),
        *qalys_warnings(fit.qalys),
    ]


def _assumptions(fit: TtdFit) -> list[str]:
    assumptions = [
        "Whether an assessment was missed does not depend on the patient's health at the time. If the "
        "sickest miss theirs, utility near death is too high.",
        "Patients who live long and those who die early have the same utility at the same time before death.",
    ]
    if not fit.main.data.died.all():
        assumptions.append("Censored patients died soon after their last day known alive.")
    if fit.censoring.patients:
        assumptions.append(
            "Confirmed deaths stand for all patients only if those who were censored decline in the same way."
        )
    return assumptions


def _who_is_in(fit: TtdFit) -> str:
    data, options = fit.main.data, fit.options
    text = f"The analysis used {len(data.days):,} assessments of {data.patients:,} patients. "
    if fit.excluded:
        counts = ", ".join(f"{count:,} {LEFT_OUT[reason]}" for reason, count in fit.excluded.items())
        text += f"Assessments were left out as follows: {counts}. "
    if options.scenario == "censored":
        text += f"Follow-up was ended at {options.censor_months:g} months. "
    if censored := data.select(~data.died).patients:
        text += (
            "The last day known alive stood in for the death of censored patients, who were "
            f"{censored:,} ({censored / data.patients:.0%}). "
        )
    elif options.scenario == "censored":
        text += "Only patients who had died by then were kept. "
    elif fit.censoring.patients:
        text += f"Censored patients, who were {fit.censoring.patients:,}, were left out. "
    if options.scenario == "last_year":
        text += "Only assessments within 365 days of death were kept. "
    if fit.days_added:
        text += "The continuous forms added one day to every time to death. "
    return text


def _methods_text(fit: TtdFit) -> str:
    options = fit.options
    text = f"States were scored with the value set {fit.value_set.name}. " if fit.value_set else ""
    text += _who_is_in(fit)
    text += (
        "Utility was modelled on days to death (TTD) by Gaussian generalised estimating equations, "
        f"with an {options.correlation} working correlation within patients and robust errors. "
        "Models were ranked by QICu under one common dispersion, and by mean absolute error "
        f"in {FOLDS}-fold cross-validation by patient (seed {options.seed}). "
        f"Predictions use the model {MODELS[fit.chosen]}, "
        f"for the scenario ‘{options.scenarios[options.scenario]}’."
    )
    if fit.qalys:
        horizon = f"{options.horizon_years:g} years" if options.horizon_years else "a lifetime"
        text += f" QALYs were summed over {horizon}, discounted at {options.discount_rate:.1%} a year."
    return text


VIEWS: Views[TtdFit] = Views(
    title=lambda fit: "Utility by time to death",
    json=ttd_json,
    sections=ttd_sections,
    warnings=_warnings,
    methods_text=_methods_text,
    assumptions=_assumptions,
    downloads=ttd_downloads,
    caveat=lambda fit: fit.value_set.caveat if fit.value_set else "",
)


def ttd_result(
    table: Table,
    instrument: object,
    options: TtdOptions,
    value_set: ValueSet | None = None,
    survival: Table | None = None,
) -> Result:
    return VIEWS.result(fit_ttd(table, options, value_set, survival))
