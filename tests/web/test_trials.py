"""Scoring and time to death, by command and in the browser."""

import html
import re

import pytest

from app.web.staff.tabs import TABS
from tests.support.staff import bearer, colleague, upload
from tests.support.trials import trial_csv, trial_rows, with_dates


@pytest.fixture
def score(qalibrate, tmp_path):
    def run(text, value_set="eq-5d-3l/uk", *more):
        (tmp_path / "a.csv").write_text(text)
        return qalibrate("score", tmp_path / "a.csv", "--value-set", value_set, *more)

    return run


def test_scoring_leaves_bad_rows_empty_and_names_them(score):
    run = score("id,state\n007,33333\n2,11112.0\n3,\n4,11119\n5,1111\n6,11 111\n")
    assert (
        run.out == "id,state,utility\n007,33333,-0.594\n2,11112.0,0.848\n3,,\n4,11119,\n5,1111,\n6,11 111,1\n"
    )
    assert "missing: 1 row (4)" in run.err and "no digit: 2 rows (5, 6)" in run.err


def test_one_column_per_dimension_and_an_earlier_utility(score):
    run = score(
        "State;Mobility;Self-care;UA;pd;ad;utility\nNSW;5;5;5;5;5;0,5\nVIC;1;1;NA;1;1;1\n", "eq-5d-5l/us"
    )
    assert run.out.splitlines() == [
        "State,Mobility,Self-care,UA,pd,ad,utility_before,utility",
        'NSW,5,5,5,5,5,"0,5",-0.573',
        "VIC,1,1,NA,1,1,1,",
    ]


def test_a_five_level_file_is_refused_under_a_three_level_set(score):
    run = score("state\n11111\n12345\n")
    assert (run.code, run.out) == (1, "") and "row 3: has level 4" in run.err
    assert "Check that this is not a five-level file" in score("state\n11111\n11114\n").err
    assert "No level is above 3" in score("state\n" + "12321\n" * 30, "eq-5d-5l/england").err


def test_a_saved_set_scores_an_upload_and_is_its_owners(admin, qalibrate, tmp_path):
    content = admin.get("/library/published/eq-5d-3l/us/downloads/value-set.xlsx").content
    admin.submit("/library", files={"file": ("mine.xlsx", content)}, instrument="eq-5d-3l")
    assert "Choose a value set" in upload(admin, b"who,hs\n1,33333\n2,\n", "score", state="hs").text
    rows = admin.get("/uploads/1/downloads/scored.json?value_set=saved/1").json()
    assert [row["utility"] for row in rows] == [pytest.approx(-0.109, abs=5e-4), None]
    (tmp_path / "a.zip").write_bytes(admin.get("/uploads/1/archive.zip?value_set=saved/1").content)
    assert qalibrate("reproduce", tmp_path / "a.zip", "--json").json["scored"] == 1
    other = colleague(admin, "a@example.org")
    upload(other, b"state\n33333\n11111\n", "score")
    assert other.get("/uploads/2?value_set=saved/1").status_code == 422


def test_the_page_equals_the_command_and_its_archive(admin, qalibrate, tmp_path):
    (tmp_path / "t.csv").write_bytes(trial := trial_csv(trial_rows(60)))
    (tmp_path / "s.csv").write_bytes(curve := b"years,survival\n1,0.5\n2,0.2\n5,0\n")
    upload(admin, trial, "ttd")
    assert "Mean survival" in upload(admin, curve, "survival").text
    query = "value_set=eq-5d-3l/uk&by=region&survival=2&days=90, 30"
    page = admin.get(f"/api/v1/uploads/1?{query}", headers=bearer(admin)).json()
    options = (
        "--value-set",
        "eq-5d-3l/uk",
        "--by",
        "region",
        "--survival",
        tmp_path / "s.csv",
        "--days",
        "90,30",
    )
    offline = qalibrate("fit", "ttd", tmp_path / "t.csv", *options, "--json").json
    assert all(page[part] == offline[part] for part in ("scenarios", "qalys", "subgroups", "value_sets"))
    assert len(page["value_sets"]) == 44 and list(page["subgroups"]) == ["E", "N"]
    assert "Common QICu" in qalibrate("fit", "ttd", tmp_path / "t.csv", *options).out

    shown = html.unescape("".join(admin.get(f"/uploads/1?{query}&tab={tab}").text for tab in TABS))
    assert 'value="90, 30"' in shown
    for link in re.findall(r'(?:href|src)="(/uploads/1/[^"]+\.(?:svg|xlsx|dta|html)[^"]+)"', shown):
        assert admin.get(link).status_code == 200, link
    (tmp_path / "a.zip").write_bytes(admin.get(f"/uploads/1/archive.zip?{query}").content)
    assert qalibrate("reproduce", tmp_path / "a.zip").code == 0


def test_the_page_asks_for_the_order_of_dates(admin):
    header, rows = with_dates(trial_rows(60), "01/%m/%Y")
    page = upload(admin, trial_csv(rows, header), "ttd")
    assert page.status_code == 422 and "set the date order" in page.text and 'name="date_order"' in page.text
    assert "Models compared" in admin.get("/uploads/1?date_order=dmy&tab=models").text
