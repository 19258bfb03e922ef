"""The builder, the preview, the downloads and the test-retest report with a time trade-off step."""

import html

import pytest

from tests.support.instruments import INSTRUMENTS
from tests.support.participant import Participant
from tests.support.studies import give_design, study_of
from tests.support.waves import play_two_waves

SHORT = {"type": "tto", "examples": False, "practice": False}
pytestmark = pytest.mark.slow


def test_the_builder_offers_its_settings_and_previews_its_pages_without_a_design(add_study, admin):
    add_study(study_of({"type": "tto"}, instrument=INSTRUMENTS["mixed"]))
    screen = admin.get("/studies/test/build?item=steps.1").text
    assert all(label in screen for label in ("Who leads", "Interviewers", "Years of lead time"))
    fields = {"tto": "interviewer", "tto.e2-1": "move", "tto.s1-1": "move", "tto.feedback": "flagged"}
    for page, field in fields.items():
        assert f'name="{field}"' in admin.get(f"/studies/test/build/preview?page={page}").text


def test_each_row_of_the_download_names_the_interviewer_and_the_lowest_value(
    add_study, admin, client, database
):
    give_design(database, add_study(study_of(SHORT | {"interviewers": ["Ada"], "lead_time": 5})), tasks=2)
    Participant(client, database, "test").play()
    rows = admin.get("/studies/test/downloads/tto.json").json()
    assert [(row["interviewer"], row["lowest_value"]) for row in rows] == [("Ada", -0.5)] * 2


def test_the_retest_report_says_that_it_leaves_the_values_out(add_study, admin, client, database):
    play_two_waves(client, database, give_design(database, add_study(study_of(SHORT)), tasks=1), 1)
    report = html.unescape(admin.get("/studies/again/retest").text)
    assert "trade-off’, which this report does not compare" in report
