"""Quality control of time trade-off interviews."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from app.analysis.tools.interviewers.fit import Interview, by_interviewer
from app.analysis.tools.interviewers.views import VIEWS
from app.fieldwork.simulation import simulate
from app.survey.study_templates import from_template

RULES = {"Short tasks": "under 300 seconds"}


def interview(number, interviewer="Ana", flagged=False, values=(1, 0.5, -1)):
    return Interview(
        respondent=str(number),
        interviewer=interviewer,
        finished_at="2026-01-01T10:00:00",
        flags={"Short tasks": flagged},
        example_seconds=240,
        task_seconds=360,
        states=np.array([[1, 2], [2, 1], [3, 3]]),
        values=np.array(values, dtype=float),
        moves=np.array([1.0, 3, 8]),
    )


def test_figures_equal_a_count_by_hand():
    # In the second interview, 33 is above 12 and level with 21.
    group = by_interviewer([interview(1), interview(2, values=(-0.5, 0.3, 0.3))], RULES).everyone
    assert group.dominance == (4, 1)
    assert group.inconsistent_people == 1
    assert group.worse_than_dead == 2
    assert [group.count_at(value) for value in (-1, -0.5, 0, 0.5, 1)] == [1, 1, 0, 1, 1]
    assert group.median_moves == 3


def test_round_values_follow_the_lead_time():
    short = replace(interview(1, values=(-0.5, -0.25, 0.3)), lowest=-0.5)
    group = by_interviewer([short], RULES).everyone
    assert group.round_values == [-0.5, -0.25, 0, 0.5, 1]
    assert group.at_round_values == 2


def test_a_batch_fails_at_four_in_ten():
    flagged = {1, 2, 3, 11, 12, 13, 20, 21}
    result = VIEWS.result(by_interviewer([interview(n, flagged=n in flagged) for n in range(1, 23)], RULES))
    assert result.data["interviewers"]["Ana"]["batches"] == ["Passes", "Fails", "Still open"]
    assert result.warnings[0].startswith("‘Ana’ fails batch 2.")


def test_two_spellings_of_a_name_are_pointed_out():
    result = VIEWS.result(by_interviewer([interview(1, "Ana B."), interview(2, "ana b")], RULES))
    assert "may be one interviewer" in result.warnings[0]


@pytest.mark.parametrize(("interviewers", "first"), [(3, 0), (25, 2)])
def test_the_chart_keeps_the_order_of_the_tables(interviewers, first):
    names = [f"Interviewer {number:02}" for number in range(interviewers)]
    led = [name for place, name in enumerate(names) for _ in range(place + 1)]
    result = VIEWS.result(by_interviewer([interview(n, name) for n, name in enumerate(led)], RULES))
    [chart], figure = result.charts(), Figure()
    chart.draw(figure)
    titles = [axes.get_title().partition(" (")[0] for axes in figure.axes]
    assert titles == [*names[first:], "Everyone"]


def rows(response):
    return list(csv.DictReader(io.StringIO(response.text.lstrip("\ufeff"))))


@pytest.mark.slow
def test_the_report_flags_whom_the_rules_flag_and_keeps_those_they_exclude(admin, database, add_study):
    quality = [
        {"type": "tto_lead_time"},
        {"type": "tto_example_time", "least_seconds": 330},
        {"type": "tto_task_time", "least_seconds": 480},
        {"type": "tto_worst_state", "least_gap": 0.1},
    ]
    quality = [rule | {"action": "flag"} for rule in quality]
    version = add_study(from_template("tto-interviewer", slug="test", quality=quality))
    assert "No interview has ended yet." in admin.get("/studies/test/interviews").text
    list(simulate(database, version, 16, seed=1, careless=0.4))

    def get(path):
        response = admin.get(f"/studies/test/{path}", params={"people": "simulated"})
        assert response.status_code == 200
        return response

    titles = ["No lead time", "Short examples", "Short tasks", "Worst state high"]
    expected = {
        row["respondent"]: "; ".join(
            title for title, rule in zip(titles, quality, strict=True) if row[f"flag_{rule['type']}"] == "1"
        )
        for row in rows(get("downloads/everyone.csv"))
    }
    found = {row["respondent"]: row["flags"] for row in rows(get("interviews/downloads/interviews.csv"))}
    assert found == expected
    assert len(found) == 16 and len(set(found.values())) > 2
    assert 'hx-trigger="every 30s"' in get("interviews").text
    assert "Inconsistencies with dominance" in get("interviews/report.html").text
    assert "<svg" in get("interviews/charts/values.svg").text
