"""Inattentive people are noticed, and varied preferences are not taken for inattention."""

from dataclasses import replace

import numpy as np
import pytest

from app.analysis.models.choice_warnings import choice_warnings, quality_blocks
from app.methods.choice_quality import ChoiceQuality, choice_quality
from app.methods.logit import fit_logit, predict_logit
from app.tables.choices import read_choices
from benchmarks.validity.choice_studies import choice_study


def simulated(kind, **people):
    study = choice_study(1, kind, **people)
    return read_choices(study.table, study.instrument, kind == "triplets")[0], study


def chances(choices):
    return predict_logit(fit_logit(choices), choices)[0]


def topics(choices):
    return [warning.topic.key for warning in choice_warnings(choices, chances(choices))]


@pytest.mark.parametrize("kind", ["pairs", "triplets"])
@pytest.mark.parametrize("people", [{}, {"spread": 0.4}, {"second_class": 0.4}])
def test_attentive_people_raise_no_alarm(kind, people):
    assert topics(simulated(kind, **people)[0]) == []


@pytest.mark.parametrize("kind", ["pairs", "triplets"])
def test_the_share_who_answer_at_random_is_recovered(kind):
    choices, study = simulated(kind, random_share=0.2, spread=0.3)
    quality = choice_quality(choices, chances(choices))
    assert quality.random_share == pytest.approx(study.random.mean(), abs=0.06)
    assert ChoiceQuality.from_json(quality.to_json()) == quality
    assert topics(choices) == ["random-answers"]


@pytest.mark.parametrize("sides_known", [True, False])
def test_people_who_always_pick_one_side(sides_known):
    choices = simulated("triplets")[0]
    habit = (choices.first_left > 0).astype(int) if sides_known else 1
    choices = replace(
        choices,
        first_chosen=np.where(choices.person[:, None] < 20, habit, choices.first_chosen),
        first_left=choices.first_left if sides_known else None,
    )
    quality = choice_quality(choices, chances(choices))
    assert (quality.one_sided, quality.sides_known) == (20, sides_known)
    assert quality_blocks(quality)[0].rows[1][1] == "5.0%"
    assert "one-sided-people" in topics(choices)


def test_people_who_never_trade_time_have_no_habit_of_one_side():
    choices = simulated("triplets", fixed_sides=True)[0]
    chosen = choices.first_chosen.copy()
    chosen[choices.person < 40, 1] = 1
    assert topics(replace(choices, first_chosen=chosen)) == []
