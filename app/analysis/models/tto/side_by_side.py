"""The usual models of the same answers, each with its errors cross-validated by state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.analysis.models.tto.answers import Answers
from app.analysis.models.tto.options import model_name
from app.analysis.report.result import Block, Download, Grid, Prose, fixed
from app.errors import InputError
from app.health.value_set import ValueSet
from app.methods.tto import Specification, TtoEstimate, fit_tto
from app.methods.tto_prediction import StateMeans, cross_validate, state_means
from app.survey.context import Json
from app.tables.sheet import Sheet

FOLDS = 10


@dataclass(frozen=True, eq=False)
class Candidate:
    name: str
    shown: bool
    """It is the model of the result's value set."""
    estimate: TtoEstimate | None = None
    fitted: StateMeans | None = None
    held_out: StateMeans | None = None
    failure: str = ""


def _usual(floor: float, has_pairs: bool) -> list[tuple[Specification, bool]]:
    tobits = [
        Specification(floor=floor),
        Specification(sigma="linear", floor=floor),
        Specification(form="multiplicative", floor=floor),
    ]
    others = [
        Specification(intercept=True, floor=floor),
        Specification("ols", floor=floor),
        Specification("random", floor=floor),
        Specification("random_tobit", floor=floor),
    ]
    return [(one, False) for one in tobits + others] + [(one, True) for one in tobits if has_pairs]


def side_by_side(answers: Answers, shown: TtoEstimate) -> list[Candidate]:
    """The shown model comes first."""
    values, weights = answers.values, answers.weights
    first = (shown.specification, answers.pairs is not None)
    found = []
    for specification, hybrid in dict.fromkeys([first, *_usual(answers.floor, first[1])]):
        name, pairs = model_name(specification, hybrid), answers.pairs if hybrid else None
        is_shown = (specification, hybrid) == first
        try:
            estimate = shown if is_shown else fit_tto(values, specification, pairs, weights)
            held_out = cross_validate(values, estimate, pairs, weights, FOLDS)
            found.append(
                Candidate(name, is_shown, estimate, state_means(values, estimate, weights), held_out)
            )
        except InputError as reason:
            found.append(Candidate(name, is_shown, failure=str(reason)))
    return found


def _summary(candidate: Candidate) -> Json:
    about: Json = {"name": candidate.name, "shown": candidate.shown}
    estimate, fitted, held_out = candidate.estimate, candidate.fitted, candidate.held_out
    if estimate is None or fitted is None or held_out is None:
        return about | {"failure": candidate.failure}
    instrument = estimate.instrument
    return about | {
        "parameters": estimate.parameter_count,
        "log_likelihood": estimate.log_likelihood,
        "worst": float(estimate.predict(np.array([instrument.worst]))[0]),
        "disordered": ValueSet(instrument, estimate.coefficients).disordered(),
        "mae": fitted.mae,
        "cv_mae": held_out.mae,
        "cv_rmse": held_out.rmse,
        "cv_states": int(np.isfinite(held_out.predicted).sum()),
        "constant": estimate.intercept,
        "coefficients": dict(zip(instrument.parameters, estimate.coefficients.tolist(), strict=True)),
    }


def comparison_json(candidates: Sequence[Candidate]) -> Json:
    return {"models": [_summary(one) for one in candidates]}


def _fitted(candidates: Sequence[Candidate]) -> list[Json]:
    return [_summary(one) for one in candidates if not one.failure]


def comparison_download(candidates: Sequence[Candidate]) -> Download:
    rows = [
        {name: cell for name, cell in one.items() if name != "coefficients"}
        | {"shown": int(one["shown"]), "disordered": " ".join(one["disordered"])}
        | one["coefficients"]
        for one in _fitted(candidates)
    ]
    sheet = Sheet(list(rows[0]) if rows else ["name"], lambda: (list(row.values()) for row in rows))
    return Download("The models side by side", sheet)


def _errors_grid(models: Sequence[Json]) -> Grid:
    rows = [
        (
            f"{one['name']} (shown)" if one["shown"] else one["name"],
            *(fixed(one[name]) for name in ("worst", "mae", "cv_mae", "cv_rmse")),
            f"{one['cv_states']:,}",
            str(len(one["disordered"])),
        )
        for one in models
    ]
    note = (
        "Errors are between each state's mean answer and the mean that a model expects: MAE is the mean "
        "absolute error, and RMSE the root mean square. For the held-out errors, the states were split into "
        f"up to {FOLDS} groups, and each group was predicted without its values; a hybrid kept all its "
        "pairs. A state is skipped if the rest cannot identify the model, so compare errors only over the "
        "same number of states. Means of few answers are noisy, which adds to every model's errors."
    )
    header = ("Model", "Worst state", "MAE", "Held-out MAE", "Held-out RMSE", "States", "Disordered levels")
    return Grid("Errors, cross-validated by state", header, rows, note)


def _coefficients_grid(models: Sequence[Json]) -> Grid:
    rows = [
        (level, *(fixed(one["coefficients"][level]) for one in models)) for level in models[0]["coefficients"]
    ]
    rows.append(("Constant", *(fixed(one["constant"] or None) for one in models)))
    rows.append(("Parameters", *(str(one["parameters"]) for one in models)))
    rows.append(("Log likelihood", *(fixed(one["log_likelihood"], 1) for one in models)))
    note = (
        "Log likelihoods can be compared only between models that treat the lowest value alike and use the "
        "same answers: not between a Tobit and OLS, nor between a hybrid and the values alone."
    )
    return Grid("Coefficients under each model", ["", *(one["name"] for one in models)], rows, note)


def comparison_blocks(candidates: Sequence[Candidate]) -> list[Block]:
    models = _fitted(candidates)
    blocks: list[Block] = [_errors_grid(models), _coefficients_grid(models)] if models else []
    return blocks + [Prose(f"Not fitted: {one.name}. {one.failure}") for one in candidates if one.failure]
