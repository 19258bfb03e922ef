"""Files whose values are coded otherwise than in the layout give the clean file's result, or a question."""

import unicodedata
from dataclasses import replace

import numpy as np
import pytest

from app.analysis.layouts import method_layout
from app.analysis.methods import METHODS
from app.analysis.run import analyse
from app.health.library import builtin_instrument
from app.tables.choices import read_choices
from app.tables.mapping.cells import own_cells
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Unsettled
from app.tables.mapping.stages import read_layout
from app.tables.opuf import read_opuf
from app.tables.reported_states import read_reported
from app.tables.table import Table
from app.tables.trials import read_trial

FIVE, THREE = builtin_instrument("eq-5d-5l"), builtin_instrument("eq-5d-3l")
DIMENSIONS = FIVE.dimension_ids


def table(labels=None, **columns):
    made = Table.of_rows("file", list(columns), zip(*columns.values(), strict=True))
    return replace(made, labels=labels or {})


def read(method, given, instrument=None, mapping=None):
    """Also checks that the mapping that comes out gives the same table again."""
    layout = method_layout(METHODS[method], instrument)
    reading = read_layout(given, layout, mapping)
    assert read_layout(given, layout, reading.mapping).table.columns == reading.table.columns
    return reading.table


def asked(method, given, instrument=None, mapping=None):
    with pytest.raises(Unsettled) as caught:
        read(method, given, instrument, mapping)
    return caught.value.questions[0]


def levels(values, labels=None):
    return table(labels and dict.fromkeys(DIMENSIONS, labels), **dict.fromkeys(DIMENSIONS, values))


def first_levels(mapped, instrument=FIVE):
    reported = read_reported(mapped, instrument)
    return np.where(reported.missing | reported.wrong, 0, reported.states[:, 0]).tolist()


def test_value_labels_overrule_numbers_that_follow_the_alphabet():
    labels = dict(zip("12345", ["Extreme", "Moderate", "No problems", "Severe", "Slight"], strict=True))
    mapped = read("score", levels([3, 5, 1], labels), FIVE)
    assert first_levels(mapped) == [1, 2, 5]
    assert "3 'No problems' as 1" in mapped.notes[0]
    own = own_cells(mapped.select(np.array([True, False, True])))
    assert (own.cells("MO"), own.labels["MO"]) == (["3", "1"], labels)


def test_unknown_value_labels_in_alphabetical_order_are_asked_about():
    given = levels([1, 2, 3], {"1": "Einige", "2": "Extreme Probleme", "3": "Keine"})
    assert "Which level is" in asked("score", given, THREE).text


def test_clean_levels_are_left_as_they_are():
    given = levels([1, 2, 5, 9, 0], {"1": "No problems", "2": "Slight", "5": "Extreme", "9": "Refused"})
    assert read("score", given, FIVE) is given


def test_levels_from_0_are_asked_about():
    given = levels([0, 1, 4])
    yes, no = asked("score", given, FIVE).answers
    assert first_levels(read("score", given, FIVE, yes.mapping)) == [1, 2, 5]
    assert first_levels(read("score", given, FIVE, no.mapping)) == [0, 1, 4]


def test_states_from_0_regain_their_leading_zeros():
    given = table(state=[0, 1210, 40321])
    mapping = asked("score", given, FIVE).answers[0].mapping
    assert read("score", given, FIVE, mapping).cells("state") == ["11111", "12321", "51432"]


@pytest.mark.parametrize(
    ("instrument", "texts", "right"),
    [
        (FIVE, ["None", "mild", "Moderate trouble", "SEVERE", "Unable", "Not answered"], [1, 2, 3, 4, 5, 0]),
        (FIVE, list(FIVE.level_names), [1, 2, 3, 4, 5]),
        (THREE, ["A lot", "No trouble", "Some trouble"], [3, 1, 2]),
        (FIVE, ["1.000000e+00", "4.000", "2.5e+00", "2 or 3"], [1, 4, 0, 0]),
    ],
)
def test_levels_in_words_or_exponents(instrument, texts, right):
    assert first_levels(read("score", levels(texts), instrument), instrument) == right


@pytest.mark.parametrize("text", ["Some trouble", "Not severe", "leicht", "slight or moderate"])
def test_a_label_of_uncertain_level_is_asked_about(text):
    given = levels(["No trouble", text])
    question = asked("score", given, FIVE)
    assert text in question.text
    assert first_levels(read("score", given, FIVE, question.answers[2].mapping)) == [1, 3]


def pairs(choices):
    count = len(choices)
    return table(
        respondent=range(count), state_a=["12111"] * count, state_b=["11211"] * count, choice=choices
    )


def chose_a(mapped):
    return read_choices(mapped, THREE, False)[0].first_chosen.ravel().tolist()


@pytest.mark.parametrize("choices", [[1, 2], ["Option A", "option B"], ["alt1", "alt2"]])
def test_choices_that_the_file_settles(choices):
    assert chose_a(read("pairs", pairs(choices), THREE)) == [1, 0]


@pytest.mark.parametrize("choices", [[0, 1], ["left", "right"]])
def test_other_choices_are_asked_about(choices):
    answers = asked("pairs", pairs(choices), THREE).answers
    assert [chose_a(read("pairs", pairs(choices), THREE, a.mapping)) for a in answers] == [[1, 0], [0, 1]]


def test_a_missing_code_among_choices():
    mapping = asked("pairs", pairs([1, -1, 2]), THREE).answers[0].mapping
    assert chose_a(read("pairs", pairs([1, -1, 2]), THREE, mapping)) == [1, 0]


def trial(labels=None, **changes):
    columns = {"patient": "abcd", "days_to_death": [10, 20, 30, 40], "died": [0, 0, 0, 1]}
    return table(labels, **columns | {"utility": [0.5, 0.6, 0.7, 0.8]} | changes)


def assessments(given, mapping=None):
    return read_trial(read("ttd", given, None, mapping), None, None).assessments


def test_events_by_label_name_or_answer():
    assert assessments(trial({"died": {"0": "Event", "1": "Censored"}})).died.tolist() == [1, 1, 1, 0]
    assert assessments(replace(trial(), spelled={"died": "CNSR"})).died.tolist() == [1, 1, 1, 0]
    status = replace(trial(), spelled={"died": "status"})
    answers = asked("ttd", status).answers
    assert [assessments(status, a.mapping).died.sum() for a in answers] == [3, 1]


def test_time_in_months():
    given = replace(trial(days_to_death=[12, 24, 6, 0]), spelled={"days_to_death": "months_to_death"})
    assert assessments(given).days.tolist() == pytest.approx([365.25, 730.5, 182.625, 0])


@pytest.mark.parametrize("name", ["months_{}", "Months{}", "MONTHS{}", "{}months", "DurMths{}"])
def test_a_duration_has_the_unit_that_its_name_gives(name):
    given = table(respondent=[1, 2], state_a=[11211, 12111], state_b=[21111, 11121], choice="AB")
    given = replace(
        given,
        columns=given.columns | {"years_a": ["6", "18"], "years_b": ["3", "12"]},
        spelled={"years_a": name.format("A"), "years_b": name.format("B")},
    )
    choices = read_choices(read("pairs", given, THREE), THREE, triplets=False)[0]
    assert choices.years.tolist() == [[0.5, 0.25], [1.5, 1]]


@pytest.mark.parametrize("name", ["progression_free", "ProgressionFree"])
def test_a_column_that_counts_the_absence_of_progression(name):
    given = replace(trial(progressed=[1, 1, 1, 0]), spelled={"progressed": name})
    assert assessments(given).progressed.tolist() == [0, 0, 0, 1]


def test_utilities_in_per_cent_with_a_missing_code():
    given = trial(utility=[50, 999, 70, 85])
    mapping = asked("ttd", given).answers[0].mapping
    mapping = mapping.updated(asked("ttd", given, None, mapping).answers[0].mapping)
    assert assessments(given, mapping).utility.tolist() == [0.5, 0.7, 0.85]


def test_a_utility_of_minus_one_is_warned_of():
    given = trial(utility=[-1, 0.6, -1, 0.8])
    assert "exactly −1 in 2 rows" in read("ttd", given).notes[0]
    assert assessments(given, FileMapping(missing={"utility": ("-1",)})).utility.tolist() == [0.6, 0.8]


def test_ids_that_differ_in_case_are_asked_about():
    given = trial(patient=["p1", "P1", "p1", "p2"])
    same, different = asked("ttd", given).answers
    assert read("ttd", given, None, same.mapping).groups("patient")[0] == ["p1", "p2"]
    assert read("ttd", given, None, different.mapping).groups("patient")[0] == ["p1", "P1", "p2"]


def opuf(ratings=(80, 50, 20), anchor=30, **more):
    weights = {f"weight_{name}": [100, 60, 40, 80] for name in DIMENSIONS}
    rated = {f"rating_{level}": [rating] * 4 for level, rating in enumerate(ratings, 2)}
    return table(respondent="abcd", **weights, **rated, worst_vas=[anchor] * 4, **more)


def test_reversed_ratings():
    given = opuf((20, 50, 80))
    question = asked("opuf", given, FIVE)
    assert "rise with severity for 4 of 4" in question.text
    mapped = read("opuf", given, FIVE, question.answers[0].mapping)
    assert read_opuf(mapped, FIVE).ratings[0, :4].tolist() == [80, 50, 20, 0]


def test_ratings_and_anchors_from_0_to_10():
    given = opuf((8, 5, 2), 3)
    mapping = asked("opuf", given, FIVE).answers[0].mapping
    mapping = mapping.updated(asked("opuf", given, FIVE, mapping).answers[0].mapping)
    assert read("opuf", given, FIVE, mapping).columns == opuf().columns


def test_spellings_of_a_group_are_merged():
    regions = ["Réunion", unicodedata.normalize("NFD", "Réunion"), "RÉUNION", "South"]
    assert read("opuf", opuf(region=regions), FIVE).cells("region") == ["Réunion"] * 3 + ["South"]
    warnings = analyse("opuf", {"data": opuf(region=regions)}).warnings
    assert any("'Réunion'" in warning and "merged" in warning for warning in warnings)
