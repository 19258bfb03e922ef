"""How a survival curve is shown."""

from app.analysis.report.result import Facts, Prose, Result, Section, fixed, provenance
from app.analysis.report.views import Views
from app.analysis.trials.survival.charts import survival_chart
from app.analysis.trials.survival.fit import SurvivalFit, fit_qalys, fit_survival
from app.analysis.trials.survival.qaly_views import qalys_json, qalys_section, qalys_warnings
from app.analysis.trials.ttd.options import TtdOptions
from app.methods.ttd import Model
from app.model import Frozen
from app.survey.context import Json
from app.tables.table import Table


def _sections(fit: SurvivalFit) -> list[Section]:
    facts = Facts([("Mean survival, in years", fixed(fit.life_years, 2))])
    advice = Prose("For QALYs, open a time-to-death analysis and choose this curve under ‘Options’.")
    return [Section("Survival curve", [facts, survival_chart(fit.curve), advice], tab="overview")]


VIEWS: Views[SurvivalFit] = Views(
    title=lambda fit: "Survival curve",
    json=lambda fit: provenance("survival", fit.options) | {"life_years": fit.life_years},
    sections=_sections,
    warnings=lambda fit: fit.notes,
)


def survival_result(table: Table, instrument: object, options: Frozen) -> Result:
    return VIEWS.result(fit_survival(table, options))


def qaly_section(
    model: Model, options: TtdOptions, survival: Table | None
) -> tuple[Section, Json, list[str]]:
    """Also gives the JSON and the warnings."""
    fit = fit_qalys(model, options, survival)
    return qalys_section(fit), qalys_json(fit), qalys_warnings(fit)
