"""The tables of a time-to-death fit: table 2 of Hatswell et al., coefficients and predictions."""

from collections.abc import Mapping

from app.analysis.report.result import Facts, Grid, Section, between, fixed, share
from app.analysis.trials.survival.qaly_views import qalys_section
from app.analysis.trials.ttd.censoring_views import censoring_section
from app.analysis.trials.ttd.charts import curves_chart, forms_chart, value_sets_chart
from app.analysis.trials.ttd.fit import TtdFit
from app.analysis.trials.ttd.options import MODELS
from app.analysis.trials.ttd.scenarios import ScenarioFit
from app.methods.ttd import Model, ModelName, Scenario


def ttd_sections(fit: TtdFit) -> list[Section]:
    curves = {MODELS[name]: model for name, model in fit.main.curves.items()}
    sections = [
        _summary(fit),
        qalys_section(fit.qalys),
        Section("Models compared", [_comparison_grid(fit, name) for name in fit.scenarios], printed=True),
        Section(
            "Coefficients", [_coefficient_grid(fit.main), forms_chart(curves, fit.main.data)], printed=True
        ),
        censoring_section(fit),
    ]
    if fit.subgroups:
        column = str(fit.options.by)
        chart = curves_chart("subgroups", f"{MODELS[fit.chosen]}, by {column}", fit.subgroups, fit.main.data)
        sections.append(
            Section(
                "Subgroups",
                [chart, _prediction_grid(fit, column, fit.subgroups)],
                printed=True,
                tab="subgroups",
            )
        )
    if fit.by_value_set and fit.value_set:
        own = fit.value_set.name
        chart = value_sets_chart({**fit.by_value_set, own: fit.model}, own, fit.main.data)
        sections.append(Section("Value sets", [chart, _prediction_grid(fit, "Value set", fit.by_value_set)]))
    return sections


def _summary(fit: TtdFit) -> Section:
    data = fit.main.data
    title = MODELS[fit.chosen]
    facts = [
        ("Patients", f"{data.patients:,}"),
        ("Censored", share(data.select(~data.died).patients, data.patients)),
        ("Assessments", f"{len(data.days):,}"),
        ("Model chosen" if fit.options.model else "Best by common QICu", title),
    ]
    rows = [
        (f"{one.days:g}", fixed(one.utility), between(one.low, one.high))
        for one in fit.predictions(fit.model)
    ]
    return Section(
        fit.options.scenarios[fit.options.scenario],
        [
            Facts(facts),
            curves_chart("curve", "Utility before death", {title: fit.model}, data),
            Grid("Predictions", ("Days before death", "Utility", "95% interval"), rows),
        ],
        tab="overview",
    )


def _with_rank(measure: str, rank: int | None) -> str:
    return measure if rank is None else f"{measure} ({rank})"


def _measures(scenario: ScenarioFit, name: ModelName) -> list[str]:
    if name in scenario.failures:
        return ["not fitted †", "", "", "", ""]
    model = scenario.models[name]
    return [
        fixed(model.mae, 4),
        fixed(scenario.qicu[name], 0),
        _with_rank(fixed(scenario.qicu_common.get(name), 1), scenario.rank.get(name)),
        _with_rank(fixed(scenario.cv_mae[name], 4), scenario.cv_rank.get(name)),
        str(len(model.names)),
    ]


def _comparison_grid(fit: TtdFit, scenario_name: Scenario) -> Grid:
    scenario = fit.scenarios[scenario_name]
    rows = []
    for name, label in MODELS.items():
        is_chosen = scenario is fit.main and name == fit.chosen
        rows.append([f"{label} ◂" if is_chosen else label, *_measures(scenario, name)])
    counts = f"{scenario.data.patients:,} patients, {len(scenario.data.days):,} assessments"
    header = (
        "Model",
        "MAE",
        "QICu as printed",
        "Common QICu (rank)",
        "Cross-validated MAE (rank)",
        "Parameters",
    )
    note = " ".join(f"† {MODELS[name]}: {reason}." for name, reason in scenario.failures.items())
    return Grid(f"{fit.options.scenarios[scenario_name]}: {counts}", header, rows, note)


def _coefficient_grid(scenario: ScenarioFit) -> Grid:
    rows = []
    for name, model in scenario.models.items():
        for index, term in enumerate(model.names):
            label = MODELS[name] if index == 0 else ""
            rows.append((label, term, f"{model.estimates[index]:#.5g}", f"{model.se[index]:#.3g}"))
    note = "TTD is in days. The covariances are among the downloads."
    return Grid(
        "Estimates with robust errors", ("Model", "Term", "Estimate", "SE"), rows, note, text_columns=2
    )


def _prediction_grid(fit: TtdFit, first_column: str, models: Mapping[str, Model]) -> Grid:
    rows = [[name, *(fixed(one.utility) for one in fit.predictions(model))] for name, model in models.items()]
    return Grid("Predictions", [first_column, *(f"{days:g} days" for days in fit.options.days)], rows)
