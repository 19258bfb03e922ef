"""Slips in typed quotas and numbers are read rightly or asked about."""

import html

import pytest
from starlette.datastructures import FormData

from app.analysis.live.uncounted import uncounted_blocks
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.fieldwork.editing import clone, publish
from app.fieldwork.launch import launch_check
from app.fieldwork.quota_watch import unfillable_rounds
from app.survey.arms import Arm
from app.survey.quota_checks import quota_warnings
from app.survey.staff_numbers import typed_count, typed_list
from app.web.staff import model_forms
from app.web.staff.access import Submission
from app.web.staff.builder.controls_cells import read_cells
from tests.support.participant import Participant
from tests.support.quotas import asking, with_quota
from tests.support.studies import launch, study_of


@pytest.mark.parametrize(
    ("questions", "cells", "warning"),
    [
        ("age", ["18-39 = 1", "41+ = 1"], "‘Age’: 40. Such people take part without being counted"),
        ("age", ["18-40 = 1", "40+ = 1"], "40 fits both ‘18-40’ and ‘40+’"),
        ("age", ["18-39 = 1", "40-59 = 1"], "‘Age’: 60 to 110."),
        ("bmi", ["0-24 = 1", "25+ = 1"], "‘BMI’: 24.5."),
        ("bmi", ["0-18,5 = 1"], "Write decimals with a point"),
        ("sex", ["f = 1", "m = 1"], "People who prefer not to answer ‘Sex’"),
        ("age sex", ["18-39 & f, m = 1", "40+ & f = 1"], "such as 40 with Male"),
        ("postcode", ["1,000-2,599 = 1"], "write 1000-2599"),
        ("postcode", ["1.000-2.599 = 1"], "write 1000-2599"),
        ("postcode", ["1 000-2 599 = 1"], "write 1000-2599"),
        ("postcode", ["1000-2599 = 1", "2619-2899 = 1"], "2600 to 2618"),
        ("postcode", ["SW* = 1", "sw1* = 1"], "fits both"),
        ("postcode", ["08* = 1"], "leading zero"),
    ],
)
def test_the_launch_check_names_what_a_quota_misses(questions, cells, warning, database, settings):
    version = launch(database, with_quota(questions, cells))
    with database.read() as transaction:
        assert warning in "\n".join(launch_check(transaction, settings, version).warnings)


def test_bands_that_take_everyone_once_get_no_warning():
    study = with_quota("age", ["18-39 = 1", "40-59,60-64 = 1", "65+ = 1"])
    assert quota_warnings(study, study.quotas[0]) == []


def test_a_gap_begins_at_an_eligibility_bound_of_zero():
    question = {"type": "number", "id": "change", "text": "Change", "minimum": -10, "maximum": 10}
    study = study_of(
        {"type": "questions", "id": "about", "questions": [question]},
        eligibility=[{"question": "change", "at_least": 0}],
        quotas=[{"id": "gain", "questions": ["change"], "cells": ["5-10 = 1"]}],
    )
    assert "‘Change’: 0 to 4." in quota_warnings(study, study.quotas[0])[0]


def test_postcodes_match_whatever_their_case_spaces_or_leading_zeros():
    cells = ["NT: 08* = 1", "VIC: 8* = 1", "ACT: 0200-0299 = 1", "London: SW1A 1* = 1"]
    quota = with_quota("postcode", cells, postcode_digits=4).quotas[0]
    typed = {"800": "NT", "0 800": "NT", "8000": "VIC", "08000": "VIC", "200": "ACT", " sw1a1aa": "London"}
    assert {text: quota.cell({"postcode": text}).name for text in typed} == typed


def test_a_new_unclear_cell_is_asked_about_and_a_stored_one_stays_usable(database):
    study = with_quota("postcode", ["1,000-2,599 = 5"])
    with pytest.raises(InputError, match="write 1000-2599"):
        publish(database, study)
    launch(database, study)
    edited = publish(database, with_quota("postcode", ["1,000-2,599 = 6"]))
    assert clone(database, edited, "copy", "me").study.quotas == edited.study.quotas


def test_the_builder_does_not_tidy_an_unclear_cell_into_a_list():
    form = Submission(FormData({"c.type": "", "c.0.part0": "1,250-2,599", "c.0.target": "1500"}))
    assert read_cells(form, "c", ["postcode"], ["postcode"], []) == ["1,250-2,599 = 1500"]


@pytest.mark.parametrize("typed", ["1,500", "1 500", "1\u00a0500", "1.500", "200, 1,500"])
def test_a_round_with_a_thousands_mark_is_asked_about(typed):
    data = model_forms.read(Arm, Submission(FormData({"rounds": typed})), {}, only=("rounds",))
    with pytest.raises(ValueError, match="rounds") as refusal:
        Arm.model_validate(data)
    assert "write 1500 or" in model_forms.faults(refusal.value, data)["rounds"]
    assert model_forms.controls(Arm, data, only=("rounds",))[0].value == typed


def test_rounds_that_yaml_split_are_warned_of(database, settings):
    version = launch(database, asking(arms=[{"rounds": [1, 500]}]))
    with database.read() as transaction:
        assert "write 1500" in "\n".join(launch_check(transaction, settings, version).warnings)


def test_lists_with_one_reading_are_read():
    assert typed_list("200, 300") == ["200", "300"]
    assert typed_list("1 500; 200") == ["1500", "200"]
    assert typed_list("0,25; 0,5; 1") == typed_list("0.25,0.5,1") == ["0.25", "0.5", "1"]
    assert typed_list("7,30,90,180", largest=3650) == ["7", "30", "90", "180"]
    assert {typed_count(text) for text in ("1,500", "1.500", "1 500")} == {1500}
    with pytest.raises(InputError, match="one number or two"):
        typed_list("0,5 1 2")


def test_fieldwork_counts_those_who_fit_no_cell_and_sees_a_round_that_cannot_fill(database, client, admin):
    quota = {"id": "q", "questions": ["sex"], "cells": ["f = 1", "m = 2"]}
    version = launch(database, asking(quotas=[quota], arms=[{"rounds": [4]}]))

    def finish(sex):
        Participant(client, database, "test").play(
            about={"q_age": "40", "q_sex": sex, "q_postcode": "800", "q_bmi": "22"}
        )
        with database.read() as transaction:
            return unfillable_rounds(transaction, version)

    assert "still need 3, but the open cells of quota 'q' have room for 2" in finish("f")[0]
    assert finish("prefer_not_to_say") == []
    (grid,) = uncounted_blocks(StudyData(database, version, False))
    assert grid.rows == [["q", "Preferred not to answer ‘Sex’", "1", "0", "0"]]
    assert "Preferred not to answer ‘Sex’" in html.unescape(admin.get("/studies/test/fieldwork").text)


def test_full_cells_are_warned_of_although_a_gap_still_lets_people_in(database, client):
    quota = {"id": "q", "questions": ["age"], "cells": ["40-59 = 1"]}
    version = launch(database, asking(quotas=[quota], arms=[{"rounds": [4]}]))
    about = {"q_age": "40", "q_sex": "f", "q_postcode": "800", "q_bmi": "22"}
    Participant(client, database, "test").play(about=about)
    with database.read() as transaction:
        [warning] = unfillable_rounds(transaction, version)
    assert "still need 3, but every cell of quota 'q' is full" in warning
