"""The checks of fit, against hand calculations."""

import json
from math import log

import numpy as np
import pytest

from app.analysis.report.drawing import draw
from app.analysis.report.fit_checks import fit_check_blocks, fit_check_json
from app.methods.prediction import HeldOut, Shares, held_out, person_folds, shares

CHANCES, CHOSEN, PERSON = np.array([0.8, 0.4, 0.8, 0.5]), np.array([1, 0, 0, 1]), np.array([0, 0, 2, 2])


def test_folds_are_even_and_follow_the_seed():
    assert np.bincount(person_folds(11, 3, 1)).tolist() == [4, 4, 3]
    assert (person_folds(11, 3, 1) == person_folds(11, 3, 1)).all()
    assert (person_folds(11, 3, 1) != person_folds(11, 3, 2)).any()


def test_hit_rate_and_log_score():
    found = held_out(CHANCES, CHOSEN, PERSON)
    assert (found.hit_rate, found.people, found.choices) == (2.5 / 4, 2, 4)
    assert found.log_score == pytest.approx(log(0.48 * 0.1) / 4)
    assert found.se == pytest.approx((log(0.48) - log(0.1)) / 4)  # half the gap between two people's means


def test_weights_and_sequences_are_by_person():
    found = held_out(CHANCES, CHOSEN, PERSON, np.array([3.0, 9, 1]), np.array([-1, np.nan, -2]))
    assert (found.hit_rate, found.log_score) == pytest.approx((6.5 / 8, -5 / 8))


def test_shares_by_comparison():
    found = shares(CHANCES, CHOSEN, np.array([0, 1, 0, 5]), np.array([3.0, 3, 1, 1]))
    assert (found.observed, found.answers) == ((0.75, 0, 1), (2, 1, 1))
    assert found.predicted == pytest.approx((0.8, 0.4, 0.5))
    assert found.mean_gap == pytest.approx((2 * 0.05 + 0.4 + 0.5) / 4)


def test_comparisons_that_are_seldom_repeated_are_binned():
    chances = np.random.default_rng(0).permutation(100) / 100
    found = shares(chances, (chances >= 0.5).astype(int), np.arange(100))
    assert found.binned and found.observed == (0,) * 10 + (1,) * 10
    assert found.predicted == pytest.approx(0.02 + np.arange(20) / 20)


def test_the_checks_are_stored_and_shown():
    checks = shares(CHANCES, CHOSEN, np.array([0, 1, 0, 2])), held_out(CHANCES, CHOSEN, PERSON)
    stored = json.loads(json.dumps(fit_check_json(*checks)))["fit_checks"]
    assert (Shares.from_json(stored["shares"]), HeldOut.from_json(stored["held_out"])) == checks
    scores, chart, table = fit_check_blocks(*checks)
    assert scores.rows[0] == ("Hit rate", "62.5%", "", "50.0%")
    assert "no better than a coin" in scores.note
    assert table.rows == [("40% to 60%", "2", "45.0%", "50.0%"), ("80% to 100%", "2", "80.0%", "50.0%")]
    assert b"<svg" in draw(chart, "svg")


@pytest.mark.parametrize("comparisons", [5, 60])
def test_counted_choices_give_the_shares_of_those_choices_one_by_one(comparisons):
    rng = np.random.default_rng(0)
    comparison, chosen = np.tile(np.arange(comparisons), 2), np.repeat([1, 0], comparisons)
    chances, times = rng.random(comparisons)[comparison], rng.integers(0, 6, 2 * comparisons)
    counted = shares(chances, chosen, comparison, times=times.astype(float))
    singly = shares(chances.repeat(times), chosen.repeat(times), comparison.repeat(times))
    assert (counted.answers, counted.binned) == (singly.answers, comparisons == 60)
    assert counted.observed + counted.predicted == pytest.approx(singly.observed + singly.predicted)
