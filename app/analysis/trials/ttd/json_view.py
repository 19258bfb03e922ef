"""A time-to-death fit as JSON."""

from dataclasses import asdict

from app.analysis.report.result import provenance
from app.analysis.trials.survival.qaly_views import qalys_json
from app.analysis.trials.ttd.censoring_views import censoring_json
from app.analysis.trials.ttd.fit import TtdFit
from app.analysis.trials.ttd.options import MODELS
from app.analysis.trials.ttd.scenarios import ScenarioFit
from app.methods.ttd import Model, ModelName
from app.survey.context import Json


def model_json(scenario: ScenarioFit, name: ModelName) -> Json:
    if name in scenario.failures:
        return {"converged": False, "reason": scenario.failures[name]}
    model = scenario.models[name]
    entry: Json = {
        "converged": True,
        "terms": model.names,
        "coefficients": model.estimates,
        "se": model.se,
        "covariance": model.covariance,
        "correlation": model.fit.correlation,
        "observations": len(model.data.days),
        "mae": model.mae,
        "cv_mae": scenario.cv_mae[name],
        "qicu": scenario.qicu[name],
    }
    comparisons = {"qicu_common": scenario.qicu_common, "rank": scenario.rank, "cv_rank": scenario.cv_rank}
    return entry | {measure: values[name] for measure, values in comparisons.items() if name in values}


def _scenario_json(scenario: ScenarioFit) -> Json:
    return {
        "patients": scenario.data.patients,
        "observations": len(scenario.data.days),
        "models": {name: model_json(scenario, name) for name in MODELS},
    }


def ttd_json(fit: TtdFit) -> Json:
    def predictions(model: Model) -> list[Json]:
        return [asdict(prediction) for prediction in fit.predictions(model)]

    return {
        **provenance("ttd", fit.options),
        **_scenario_json(fit.main),
        **qalys_json(fit.qalys),
        "excluded": dict(fit.excluded),
        "days_added": fit.days_added,
        "model": fit.chosen,
        "predictions": predictions(fit.model),
        "scenarios": {name: _scenario_json(scenario) for name, scenario in fit.scenarios.items()},
        "censoring": censoring_json(fit.censoring),
        "subgroups": {name: predictions(model) for name, model in fit.subgroups.items()},
        "value_sets": {name: predictions(model) for name, model in fit.by_value_set.items()},
    }
