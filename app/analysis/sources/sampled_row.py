"""Comparing two comparisons of models whose mixed logit had other draws.

No Monte Carlo error is on record for that row. Its log scores get an allowance from the error that they do
have, between people, and the notice names what is not compared. The other rows are not sampled.
"""

import math
from typing import Any

from app.survey.context import Json

_SCORES = ("log_score", "single_log_score", "log_score_se")
_ERRORS = 2  # standard errors of the log score, as computed now, so that a record cannot widen the check
_FROM_DRAWS = ("hit_rate", "rate", "key_states", "settled")
_AGAINST_THE_BEST = ("difference", "difference_se")
_VERDICTS = {"best": "the best model", "simplest": "the simplest that is not clearly worse"}


def _row(result: Json) -> Any:
    """Empty unless the mixed logit was fitted, and has its scores."""
    models = result.get("models")
    row = models.get("mixed") if isinstance(models, dict) else None
    scored = isinstance(row, dict) and all(isinstance(row.get(name), float) for name in _SCORES)
    return row if scored else {}


def row_has_other_draws(recorded: Json, found: Json) -> bool:
    """If even one score agrees to the last digits, the draws are the same, and every figure must agree."""
    old, new = _row(recorded), _row(found)
    return bool(old and new) and not any(math.isclose(old[name], new[name], rel_tol=1e-9) for name in _SCORES)


def row_within_error(recorded: Json, found: Json) -> Json:
    """The record without what follows from the draws, and with the new scores if they are near enough."""
    old, new = _row(recorded), _row(found)
    row = {name: one for name, one in old.items() if name not in _FROM_DRAWS}
    for name in _SCORES:
        share = 0.5 if name == "log_score_se" else _ERRORS
        if abs(old[name] - new[name]) <= share * new["log_score_se"]:
            row[name] = new[name]
    # Another row's difference is from the best, so it moves with the draws only if that is the mixed logit.
    leads = "mixed" in (recorded.get("best"), found["best"])
    models = {
        key: {name: one for name, one in model.items() if name not in _AGAINST_THE_BEST}
        if isinstance(model, dict) and (leads or key == "mixed")
        else model
        for key, model in (recorded["models"] | {"mixed": row}).items()
    }
    open_to_chance = _VERDICTS if leads else ("simplest",)
    return {name: one for name, one in recorded.items() if name not in open_to_chance} | {"models": models}


def row_notice(recorded: Json, found: Json) -> str:
    notice = (
        "The figures agree with the archive's, but not exactly in the row of the mixed logit: another "
        "release or another processor gives its sampler other draws. Its log scores were allowed "
        f"{_ERRORS} standard errors, which is {_ERRORS * _row(found)['log_score_se']:.2g}. Its hit rate, "
        "discount rate and key states, whether it settled, and differences between it and other models "
        "were not compared. The other models' own figures are equal."
    )
    for name, words in _VERDICTS.items():
        if recorded.get(name) != found[name]:
            notice += f" The verdict DIFFERS: {words} was {recorded.get(name)}, and is now {found[name]}."
    return notice
