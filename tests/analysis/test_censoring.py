"""Censored patients are counted, and the fits with and without them are compared."""

import numpy as np
import pytest

from app.analysis.report.drawing import draw
from app.analysis.trials.ttd.censoring import Censoring
from app.analysis.trials.ttd.options import TtdOptions
from app.analysis.trials.ttd.views import ttd_result
from app.methods.ttd import Assessments, Form, Model
from benchmarks.validity.ttd import SLOPE, trial


def fitted(censored, **options):
    return ttd_result(trial(0, 300, censored), None, TtdOptions(model="log", **options))


def test_the_error_of_the_difference_by_hand():
    # One mean for each fit: 0.5 of all four, 0.3 of the two who died. A patient's pull on a mean is their
    # residual over the count, so on the difference they are −0.075 + 0.05, −0.025 − 0.05, 0.025 and 0.075.
    patient, days = np.arange(4), np.full(4, 10.0)
    data = Assessments(patient, np.array([0.2, 0.4, 0.6, 0.8]), days, patient < 2, days, days, patient)
    models = [Model.of(Form("groups"), one, "independence") for one in (data, data.select(data.died))]
    found = Censoring.of(data, *models, [10])
    assert (found.share, found.largest) == (0.5, None)
    assert (found.gaps[0].difference, found.gaps[0].se) == pytest.approx((0.2, 0.0125**0.5))


def test_both_scenarios_stand_side_by_side():
    result = fitted(0.5)
    found = result.json()["censoring"]
    assert found["differs"] and found["share"] == pytest.approx(0.5, abs=0.08)
    assert found["confirmed"]["coefficients"][1] == pytest.approx(SLOPE, abs=0.005)
    assert found["with_censored"]["coefficients"][1] < 0.07
    alone = fitted(0.5, scenario="deaths")
    assert [one["confirmed"] for one in found["predictions"]] == [
        one["utility"] for one in alone.data["predictions"]
    ]
    assert result.json()["warning_topics"][0] == "censoring"
    assert "--scenario deaths" in result.json()["warnings"][0]
    assert "censoring" not in alone.json()["warning_topics"]
    assert "stood in" in result.methods and "stood in" not in alone.methods
    assert b"<svg" in draw(next(chart for chart in result.charts() if chart.name == "censoring"), "svg")


def test_the_warning_does_not_hang_on_the_days_asked_for():
    assert "censoring" in fitted(0.5, days=[3000]).json()["warning_topics"]


def test_without_confirmed_deaths_it_warns_that_nothing_can_be_checked():
    assert "cannot be fitted to the confirmed deaths" in fitted(1).json()["warnings"][0]


def test_without_censoring_nothing_is_said_of_it():
    result = fitted(0)
    assert "censored" not in " ".join([result.methods, *result.warnings, *result.assumptions]).lower()
