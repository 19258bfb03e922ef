"""The result of latent classes, on simulated people whose classes are known."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import qalibrate
from app.analysis.models.classes.method import latent_classes
from app.analysis.models.classes.options import ClassOptions
from app.analysis.report.drawing import draw
from app.errors import InputError, TooLittleData
from app.tables.table import Table
from benchmarks.validity.choice_studies import choice_study


def fitted(study, **options):
    background = latent_classes("choice_bc" in study.table).background
    options = ClassOptions(**{"starts": 6} | options)
    stored = background.compute(study.table, study.instrument, options, lambda *_: None)
    stored = replace(stored, facts=json.loads(json.dumps(stored.facts, allow_nan=False)))
    return stored, background.show(stored, study.instrument, options)


def topics(result):
    return set(result.json()["warning_topics"])


def estimates(coefficients):
    return np.array([one["estimate"] for one in coefficients.values()])


@pytest.mark.slow
def test_bic_finds_two_classes_with_their_sets_shares_and_members():
    study = choice_study(0, second_class=0.3, rate=0.08, people=800)
    stored, result = fitted(study, max_classes=3)
    data = result.json()
    assert [count["classes"] for count in data["class_counts"]] == [1, 2, 3]
    for found, truth, share in zip(data["classes"], study.class_sets, (0.7, 0.3), strict=True):
        assert abs(found["share"]["estimate"] - share) < 3 * found["share"]["se"] < 0.07
        assert estimates(found["coefficients"]) == pytest.approx(truth.coefficients, abs=0.06)
    assert data["worst"] == pytest.approx(study.truth.worst, abs=0.05)
    assert data["discount_rate"]["estimate"] == pytest.approx(0.08, abs=0.02)
    assert topics(result) <= {"disordered-class"}
    assert data["fit_checks"]["held_out"]["people"] == 800
    assert data["class_profile"][0]["group"] == "first" and data["class_profile"][0]["shares"][0] > 0.9

    rows = list(result.downloads["personal-sets"].sheet.rows())
    assert np.mean([row[1] - 1 == study.member[int(row[0][1:])] for row in rows]) > 0.9
    later = latent_classes(True).background.show(stored.without({"p3"}), study.instrument, ClassOptions())
    assert {row[0] for row in rows} - {row[0] for row in later.downloads["personal-sets"].sheet.rows()} == {
        "p3"
    }
    assert all(draw(chart, "svg") for chart in result.charts())


def test_targets_restore_the_shares_of_the_population():
    study = choice_study(0, second_class=0.3, sampled_second_class=0.6)
    data = (result := fitted(study, classes=2, targets="group: first=70, second=30")[1]).json()
    assert data["classes"][0]["share"]["estimate"] == pytest.approx(0.7, abs=0.05)
    assert data["worst"] == pytest.approx(study.truth.worst, abs=0.06)
    assert "raked" in result.methods and "weighting" in data


def test_random_answers_form_a_class_that_the_set_leaves_out():
    study = choice_study(0, random_share=0.25)
    result = fitted(study, classes=2)[1]
    assert {"random-class", "class-without-scale"} <= topics(result)
    assert result.data["classes"][1]["coefficients"] is None and "leaves out Class 2" in result.methods
    assert result.value_set.worst == pytest.approx(study.truth.worst, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "classes", "expected"),
    [
        ({"people": 150}, 3, {"class-count", "tiny-class", "unstable-classes"}),
        ({"spread": 0.5}, 2, {"variation-within-classes"}),
        ({"side_habit": 0.5}, 1, {"side-habit-in-classes"}),
    ],
)
def test_faults_are_warned_of(settings, classes, expected):
    assert expected <= topics(fitted(choice_study(0, "pairs", **settings), classes=classes)[1])


def test_a_habit_of_choosing_a_is_warned_of_where_no_sides_were_recorded():
    study = choice_study(0, "pairs", people=200)
    columns = {name: cells for name, cells in study.table.columns.items() if name != "side_a"}
    columns["choice"] = ["A" if row % 3 == 0 else cell for row, cell in enumerate(columns["choice"])]
    result = fitted(replace(study, table=replace(study.table, columns=columns)), classes=1)[1]
    assert any("would choose A" in warning for warning in result.warnings)


def test_a_class_that_follows_a_strict_rule_is_separated():
    study = choice_study(0, "pairs", people=200)
    cells = {name: list(column) for name, column in study.table.columns.items()}
    for row in range(60 * 12):
        cells["choice"][row] = "A" if cells["state_a"][row][::-1] < cells["state_b"][row][::-1] else "B"
    table = Table.of_rows("strict", list(cells), zip(*cells.values(), strict=True))
    assert "separated-class" in topics(fitted(replace(study, table=table), classes=2)[1])


def test_python_fits_timed_pairs_and_repeats_itself():
    study = choice_study(0, second_class=0.4, people=200)
    frame = pd.DataFrame(study.table.columns)
    pairs = frame[["respondent", "state_b"]].rename(columns={"state_b": "state_a"})
    pairs = pairs.assign(state_b="11111", years_a=frame.years, years_b=frame.years_c)
    pairs["choice"] = frame.choice_bc.map({"B": "A", "C": "B"})
    options = {"instrument": study.instrument, "model": "classes", "classes": 2, "starts": 3, "rate": 0}
    first, second = (qalibrate.fit_pairs(pairs, **options).to_dict() for _ in range(2))
    assert first == second and first["discount_rate"] == {"estimate": 0, "fixed": True}
    assert first["worst"] == pytest.approx(study.truth.worst, abs=0.15)
    with pytest.raises(InputError, match="by"):
        qalibrate.fit_pairs(pairs, by="years_a", **options)


@pytest.mark.parametrize(
    ("settings", "options", "error", "words"),
    [
        ({}, {"rate": 0}, InputError, "no durations"),
        ({}, {"classes": 2, "max_classes": 6}, InputError, "either"),
        ({"people": 25}, {"classes": 3}, TooLittleData, "30 here"),
        ({"tasks": 2}, {}, TooLittleData, "three choices"),
    ],
)
def test_what_cannot_be_fitted_is_refused(settings, options, error, words):
    with pytest.raises(error, match=words):
        fitted(choice_study(0, "pairs", **settings), **options)
