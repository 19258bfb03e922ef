"""How a comparison of models is shown."""

from collections.abc import Iterator

from app.analysis.models.comparison.candidates import STARTS, STARTS_IN_FOLDS
from app.analysis.models.comparison.comparison import Comparison
from app.analysis.models.comparison.compute import FOLDS
from app.analysis.models.comparison.options import CompareOptions
from app.analysis.models.comparison.sections import comparison_sections
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.fit_checks import COIN
from app.analysis.report.result import Download, Result, provenance
from app.analysis.report.stored_fit import StoredFit
from app.analysis.report.views import Views
from app.health.instrument import Instrument
from app.survey.context import Json
from app.tables.sheet import Sheet

NOT_COMPARED = Topic("model-not-compared", Weight.DOUBTFUL)
"""Models are compared by fitting them to some people and predicting the others. One model could not be fitted
to everyone, or to one of those parts, so the comparison says nothing about it.

Choose among the other models, and report that this one could not be compared."""
UNSETTLED = Topic("quick-fit-unsettled", Weight.NOTE)
"""The comparison of models uses shortened fits, and one did not settle on an answer. That model's figures are
rough, so its place in the comparison may be wrong.

Fit the model by itself before you choose or reject it."""
NO_PREDICTION = Topic("no-better-than-a-coin", Weight.MISLEADING)
"""No model predicts the choices of people who were left out of its fit clearly better than a tossed coin. The
answers may be miscoded, careless or too few, and no set from them can be trusted yet.

Check how the choices are coded, or wait for more answers."""

_MEASURES = (
    "parameters",
    "hit_rate",
    "log_score",
    "log_score_se",
    "difference",
    "difference_se",
    "single_log_score",
    "rate",
    "reason",
)


def _warnings(fit: Comparison) -> Iterator[str]:
    yield from fit.facts["notes"]
    if fit.best["log_score"] - 2 * fit.best["log_score_se"] <= COIN:
        yield NO_PREDICTION.warning(
            "No model predicts held-out people clearly better than a coin. Check how the choices are coded, "
            "or wait for more answers."
        )
    for model in fit.facts["models"]:
        if not model["fitted"]:
            yield NOT_COMPARED.warning(
                f"‘{model['title']}’ is not compared. {model['reason']} Choose among the others, and say so."
            )
    if rough := [f"‘{model['title']}’" for model in fit.fitted if not model["settled"]]:
        yield UNSETTLED.warning(
            f"The quick fits did not settle for {', '.join(rough)}, so those figures are rough. Fit such a "
            "model by itself before you choose or reject it."
        )


def _json(fit: Comparison) -> Json:
    return {
        **provenance("triplets" if fit.facts["triplets"] else "pairs", fit.options),
        "model": "compare",
        "respondents": fit.facts["people"],
        "observations": fit.facts["choices"],
        "excluded": fit.facts["excluded"],
        "folds": FOLDS,
        "best": fit.best["model"],
        "simplest": fit.simplest["model"],
        "models": {
            model["model"]: model | {"key_states": fit.key_states.get(model["model"])}
            for model in fit.facts["models"]
        },
    }


def _methods_text(fit: Comparison) -> str:
    titles = "; ".join(model["title"].lower() for model in fit.fitted)
    text = (
        f"These models were compared on {fit.facts['choices']:,} choices of {fit.facts['people']:,} people, "
        f"unweighted: {titles}. People were split at random into {FOLDS} folds (seed {fit.options.seed}), "
        "and each fold was predicted from fits to the others. The log score is the log likelihood of each "
        "held-out person's whole sequence of answers, per choice, and the standard errors of its differences "
        "are paired by person."
    )
    if any(model["model"].startswith("classes") for model in fit.fitted):
        text += f" Latent classes had {STARTS_IN_FOLDS} starts in each fold, and {STARTS} for everyone."
    if fit.options.rate is not None:
        text += f" The discount rate was fixed at {fit.options.rate:g} a year"
        text += ", except under linear time." if fit.options.rate else "."
    if left_out := [f"{why.replace('_', ' ')}, {n:,}" for why, n in fit.facts["excluded"].items() if n]:
        text += f" Left out: {'; '.join(left_out)}."
    return text


def _downloads(fit: Comparison) -> dict[str, Download]:
    states = list(next(iter(fit.key_states.values()), {}))

    def rows() -> Iterator[list[object]]:
        for model in fit.facts["models"]:
            values = fit.key_states.get(model["model"], {})
            yield [model["model"], *map(model.get, _MEASURES), *map(values.get, states)]

    header = ("model", *_MEASURES, *(f"state_{state}" for state in states))
    return {"models": Download("The models compared", Sheet(header, rows))}


VIEWS: Views[Comparison] = Views(
    title=lambda fit: "Models compared",
    json=_json,
    sections=comparison_sections,
    warnings=lambda fit: list(_warnings(fit)),
    methods_text=_methods_text,
    downloads=_downloads,
    assumptions=lambda fit: [
        "The models are judged on choices like those of this design. The best at predicting them need not "
        "be the best for states or durations that were not shown."
    ],
)


def show(stored: StoredFit, instrument: Instrument, options: CompareOptions) -> Result:
    return VIEWS.result(Comparison(stored, instrument, options))
