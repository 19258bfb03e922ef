"""The files of a time-to-death fit. Their rows are made only when a file is asked for."""

from collections.abc import Iterator
from dataclasses import astuple

from app.analysis.report.result import Download
from app.analysis.trials.ttd.fit import TtdFit
from app.analysis.trials.ttd.json_view import model_json
from app.analysis.trials.ttd.options import MODELS
from app.tables.sheet import Sheet

_MEASURES = (
    "observations",
    "mae",
    "cv_mae",
    "cv_rank",
    "qicu",
    "qicu_common",
    "rank",
    "correlation",
    "reason",
)


def ttd_downloads(fit: TtdFit) -> dict[str, Download]:
    return {
        "models": Download("Every model's fit", _models_sheet(fit)),
        "coefficients": Download("Coefficients with their robust covariance", _coefficients_sheet(fit)),
        "predictions": Download("Predictions", _predictions_sheet(fit)),
    }


def _models_sheet(fit: TtdFit) -> Sheet:
    def rows() -> Iterator[list[object]]:
        for scenario_name, scenario in fit.scenarios.items():
            for name in MODELS:
                yield [scenario_name, name, *map(model_json(scenario, name).get, _MEASURES)]

    return Sheet(("scenario", "model", *_MEASURES), rows)


def _coefficients_sheet(fit: TtdFit) -> Sheet:
    models = [
        (scenario_name, name, model)
        for scenario_name, scenario in fit.scenarios.items()
        for name, model in scenario.models.items()
    ]
    most_terms = max(len(model.names) for _, _, model in models)

    def rows() -> Iterator[list[object]]:
        for scenario_name, name, model in models:
            padding = [None] * (most_terms - len(model.names))
            for index, term in enumerate(model.names):
                estimate = [float(model.estimates[index]), float(model.se[index])]
                yield [scenario_name, name, term, *estimate, *model.covariance[index].tolist(), *padding]

    covariances = [f"covariance_{number}" for number in range(1, most_terms + 1)]
    return Sheet(("scenario", "model", "term", "estimate", "se", *covariances), rows)


def _predictions_sheet(fit: TtdFit) -> Sheet:
    def rows() -> Iterator[list[object]]:
        for name, model in {"All": fit.model, **fit.subgroups, **fit.by_value_set}.items():
            for prediction in fit.predictions(model):
                yield [name, *astuple(prediction)]

    return Sheet(("curve", "days", "utility", "low", "high", "se"), rows)
