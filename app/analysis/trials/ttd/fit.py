"""Utility by time to death after Hatswell et al.: all scenarios, and what follows from the chosen model."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from app.analysis.report.cautions import Topic, Weight
from app.analysis.sample.filters import group_name, groups, matching
from app.analysis.trials.score.fit import check_on_qaly_scale
from app.analysis.trials.survival.fit import QalyFit, fit_qalys
from app.analysis.trials.ttd.censoring import Censoring
from app.analysis.trials.ttd.options import MODELS, TtdOptions
from app.analysis.trials.ttd.scenarios import ScenarioFit, fit_model, fit_scenario
from app.errors import InputError, TooLittleData
from app.health.library import published_names, published_value_set
from app.health.value_set import Z_95, ValueSet
from app.methods.ttd import DAYS_IN_YEAR, Assessments, Form, Model, ModelName, Scenario
from app.tables.table import Table
from app.tables.trials import Trial, read_trial

ASSESSMENTS_LEFT_OUT = Topic("assessments-left-out", Weight.DOUBTFUL)
"""Assessments without a utility or a time to death, or dated after death, are not in the fit. If the sickest
patients are the ones missing, the curve is too high.

Check those rows for mistakes, and report how many were left out."""
DAY_ADDED = Topic("day-added", Weight.NOTE)
"""Some assessments were made on the day of death, and a time of 0 has no logarithm. One day was therefore
added to every time to death.

Add that day too if you use the model's coefficients elsewhere, and report it."""

LEFT_OUT = {
    "after_death": "dated after death",
    "after_last_alive": "dated after the last day known alive",
    "no_time_to_death": "without a time to death",
    "no_utility": "without a utility",
}


@dataclass(frozen=True)
class Prediction:
    days: float
    utility: float
    low: float
    high: float
    se: float


@dataclass(frozen=True, eq=False, kw_only=True)
class TtdFit:
    options: TtdOptions
    value_set: ValueSet | None
    notes: Sequence[str]
    """What was assumed or left out in reading the file."""
    excluded: Mapping[str, int]
    days_added: int
    scenarios: Mapping[Scenario, ScenarioFit]
    chosen: ModelName
    form: Form
    """The chosen model as it was asked for. The fitted one merges groups of weeks that are empty."""
    subgroups: Mapping[str, Model]
    failed_subgroups: Mapping[str, str]
    """Why each has no curve."""
    by_value_set: Mapping[str, Model]
    qalys: QalyFit | None
    censoring: Censoring

    @property
    def main(self) -> ScenarioFit:
        return self.scenarios[self.options.scenario]

    @property
    def model(self) -> Model:
        return self.main.models[self.chosen]

    def predictions(self, model: Model) -> list[Prediction]:
        utilities, errors = model.predict(self.options.days)
        return [
            Prediction(days, utility, utility - Z_95 * se, utility + Z_95 * se, se)
            for days, utility, se in zip(self.options.days, utilities.tolist(), errors.tolist(), strict=True)
        ]


def _reading_notes(table: Table, trial: Trial, days_added: int) -> list[str]:
    notes = [*table.notes, *trial.notes]
    for reason, rows in trial.left_out.items():
        text = (
            f"Assessments {LEFT_OUT[reason]} are left out: {table.name_rows(rows)}. Check them in the file."
        )
        notes.append(ASSESSMENTS_LEFT_OUT.warning(text))
    if days_added:
        text = (
            "Some assessments are on the day of death, so the continuous forms add one day to every "
            "time to death. Add it too when you use the coefficients."
        )
        notes.append(DAY_ADDED.warning(text))
    return notes


def _choose(main: ScenarioFit, options: TtdOptions, notes: Sequence[str]) -> ModelName:
    if options.model == "progression":
        raise InputError(
            "model: progression is no function of time to death; it is in the tables all the same"
        )
    ranked = sorted(main.curves, key=main.rank.__getitem__)
    chosen: ModelName = options.model or (ranked[0] if ranked else "linear")
    if chosen in main.failures:
        failure = f"The model {MODELS[chosen]} cannot be fitted: {main.failures[chosen]}."
        raise TooLittleData(" ".join([failure, *notes]))
    return chosen


def _subgroups(
    table: Table, form: Form, data: Assessments, options: TtdOptions
) -> tuple[dict[str, Model], dict[str, str]]:
    """The groups' models, and why the other groups have none."""
    if not options.by:
        return {}, {}
    parts = groups(table, options.by)
    if not parts:
        raise InputError(f"by: {options.by} is empty, or has too many different values")
    models: dict[str, Model] = {}
    failures: dict[str, str] = {}
    for filters in parts:
        name = group_name(filters)
        try:
            models[name] = fit_model(form, data.select(matching(table, filters)[data.row]), options)
        except TooLittleData as cause:
            failures[name] = str(cause)
    return models, failures


def _across_sets(
    trial: Trial, own: ValueSet, form: Form, data: Assessments, options: TtdOptions
) -> dict[str, Model]:
    models = {}
    for value_set in map(published_value_set, published_names()):
        if value_set.caveat and value_set.caveat != own.caveat:  # this result would not carry it
            continue
        if value_set.instrument.id == own.instrument.id and trial.reported:
            with suppress(TooLittleData):
                rescored = replace(data, utility=trial.reported.utilities(value_set)[data.row])
                models[value_set.name] = fit_model(form, rescored, options)
    return models


def fit_ttd(
    table: Table, options: TtdOptions, value_set: ValueSet | None = None, survival: Table | None = None
) -> TtdFit:
    if value_set:
        check_on_qaly_scale(value_set)
    trial = read_trial(table, value_set, options.date_order)
    days_added = 1 if (trial.assessments.days == 0).any() else 0
    notes = _reading_notes(table, trial, days_added)
    cuts = tuple(sorted({7 * weeks for weeks in options.group_weeks}))
    censor_days = options.censor_months * DAYS_IN_YEAR / 12
    forms = {name: Form(name, days_added, cuts, options.knot) for name in MODELS}
    scenarios = {
        name: fit_scenario(forms, trial.assessments.under(name, censor_days, options.keep_censored), options)
        for name in options.scenarios
    }
    main = scenarios[options.scenario]
    chosen = _choose(main, options, notes)
    form = forms[chosen]
    subgroups, failed_subgroups = _subgroups(table, form, main.data, options)
    with_censored = scenarios["all"] if main.data.died.all() else main
    return TtdFit(
        options=options,
        value_set=value_set,
        notes=notes,
        excluded={reason: int(rows.sum()) for reason, rows in trial.left_out.items()},
        days_added=days_added,
        scenarios=scenarios,
        chosen=chosen,
        form=form,
        subgroups=subgroups,
        failed_subgroups=failed_subgroups,
        by_value_set=_across_sets(trial, value_set, form, main.data, options) if value_set else {},
        qalys=fit_qalys(main.models[chosen], options, survival),
        censoring=Censoring.of(
            with_censored.data,
            with_censored.models.get(chosen),
            scenarios["deaths"].models.get(chosen),
            options.days,
        ),
    )
