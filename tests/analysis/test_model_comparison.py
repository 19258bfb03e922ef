"""Models are compared on the same held-out people."""

import json
from dataclasses import replace

import numpy as np
import pytest

from app.analysis.models.choices.method import PAIRS, TRIPLETS
from app.analysis.models.comparison.options import CompareOptions
from app.analysis.report.drawing import draw
from app.errors import InputError, TooLittleData
from app.methods.logit import fit_logit
from app.methods.prediction import person_folds
from app.tables.choices import read_choices
from benchmarks.validity.choice_studies import choice_study


def compared(study, method, **options):
    background, options = method.model("compare").background, CompareOptions(**options)
    stored = background.compute(study.table, study.instrument, options, lambda share, message: None)
    return background.show(
        replace(stored, facts=json.loads(json.dumps(stored.facts))), study.instrument, options
    )


def scores_by_hand(choices, rate):
    comparisons, chosen, person = choices.observations
    folds, scores = person_folds(len(choices.respondents), 5, 0), np.zeros(len(choices.respondents))
    for fold in range(5):
        advantage = comparisons.advantage(fit_logit(choices.of_people(folds != fold), rate).theta)[0]
        heights = np.log(1 / (1 + np.exp(np.where(chosen, -advantage, advantage))))
        for who in np.flatnonzero(folds == fold):
            scores[who] = heights[person == who].mean()
    return scores


@pytest.mark.slow
def test_two_classes_are_found_and_the_scores_are_those_by_hand():
    study = choice_study(0, people=120, second_class=0.4)
    result = compared(study, TRIPLETS, max_classes=2)
    found, choices = result.json(), read_choices(study.table, study.instrument, True)[0]
    assert found["simplest"] == "classes_2"
    assert [model["parameters"] for model in found["models"].values()] == [11, 12, 24, 78]
    for name, rate in (("linear_time", 0), ("logit", None)):
        scores, model = scores_by_hand(choices, rate), found["models"][name]
        assert model["log_score"] == pytest.approx(scores.mean())
        assert model["log_score_se"] == pytest.approx(scores.std(ddof=1) / 120**0.5)
        assert model["difference"] < -3 * model["difference_se"] < 0
    assert found["models"]["classes_2"]["key_states"]["33333"] == pytest.approx(
        study.truth.value((3,) * 5), abs=0.08
    )
    assert b"<svg" in draw(next(result.charts()), "svg")


@pytest.mark.slow
def test_a_model_that_cannot_be_fitted_is_named():
    result = compared(choice_study(0, "pairs", people=300, tasks=2), PAIRS, max_classes=2)
    models = result.json()["models"]
    assert [name for name, model in models.items() if model["fitted"]] == ["logit", "mixed"]
    assert "three choices a person" in models["classes_2"]["reason"]
    assert models["logit"]["key_states"]["33333"] == pytest.approx(0)
    assert result.json()["warning_topics"].count("model-not-compared") == 1


def test_what_cannot_be_compared_is_refused():
    with pytest.raises(TooLittleData, match="at least 20 people"):
        compared(choice_study(0, people=19), TRIPLETS)
    with pytest.raises(InputError, match="no durations"):
        compared(choice_study(0, "pairs", people=20), PAIRS, rate=0)
