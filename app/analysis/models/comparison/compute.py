"""The slow half of a comparison, down to numbers that can be stored."""

from collections.abc import Mapping

import numpy as np

from app.analysis.models.comparison.candidates import Outcome, candidates
from app.analysis.models.comparison.options import CompareOptions, checked
from app.analysis.report.stored_fit import StoredFit
from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.methods.logit import Choices
from app.methods.prediction import held_out, per_choice, person_folds
from app.methods.progress import Progress
from app.survey.context import Json
from app.tables.table import Table

FOLDS = 5


def _scores(choices: Choices, outcomes: Mapping[str, Outcome]) -> dict[str, Json]:
    _, chosen, person = choices.observations
    counts = np.bincount(person, minlength=len(choices.respondents)).astype(float)
    best = max((one.predictions[1] for one in outcomes.values()), key=np.sum)
    scores: dict[str, Json] = {}
    for key, outcome in outcomes.items():
        chances, joint = outcome.predictions
        found = held_out(chances, chosen, person, joint=joint)
        difference, se = per_choice(joint - best, counts)
        scores[key] = {
            "parameters": outcome.parameters,
            "hit_rate": found.hit_rate,
            "log_score": found.log_score,
            "log_score_se": found.se,
            "single_log_score": held_out(chances, chosen, person).log_score,
            "difference": difference,
            "difference_se": se,
            "rate": None if choices.kind == "pairs" else outcome.rate,
            "settled": outcome.settled,
        }
    return scores


def compute(
    table: Table, instrument: Instrument, options: CompareOptions, progress: Progress, *, triplets: bool
) -> StoredFit:
    choices, excluded = checked(table, instrument, options, triplets=triplets)
    folds, models = person_folds(len(choices.respondents), FOLDS, options.seed), candidates(choices, options)
    outcomes: dict[str, Outcome] = {}
    failures: dict[str, Json] = {}
    for number, model in enumerate(models):

        def report(share: float, message: str, number: int = number, title: str = model.title) -> None:
            progress((number + share) / len(models), title)

        try:
            outcomes[model.key] = model.run(choices, folds, report)
        except TooLittleData as cause:
            failures[model.key] = {"reason": str(cause)}
    if not outcomes:
        raise TooLittleData(
            f"No model can be fitted with some people held out. {failures['logit']['reason']}"
        )
    found = _scores(choices, outcomes) | failures
    facts = {
        "triplets": triplets,
        "timed": choices.kind != "pairs",
        "people": len(choices.respondents),
        "choices": len(choices.observations[1]),
        "excluded": excluded,
        "notes": list(table.notes),
        "models": [
            {"model": one.key, "title": one.title, "fitted": one.key in outcomes, **found[one.key]}
            for one in models
        ],
    }
    sets = {key: one.coefficients for key, one in outcomes.items() if one.coefficients is not None}
    return StoredFit(choices.respondents, facts, sets)
