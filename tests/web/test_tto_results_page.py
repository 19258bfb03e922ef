"""A study's page of time trade-off results pools its pairs only when they are chosen."""

import pytest

from app.analysis.sources.archive import differences
from app.fieldwork.simulation import simulate
from tests.support.staff import bearer
from tests.support.studies import give_design, study_of

PAGE = "/studies/test"
QUERY = "people=simulated&method=tto"


@pytest.mark.slow
def test_the_hybrid_is_chosen_from_a_menu(add_study, database, admin, qalibrate, tmp_path):
    task = {"type": "tto", "mode": "self", "examples": False, "practice": False, "feedback": False}
    version = add_study(study_of(task, {"type": "pairs"}, instrument="eq-5d-3l"))
    give_design(database, version, blocks=5, tasks=6)
    list(simulate(database, version, 30, seed=1))

    def figures(query):
        return admin.get(f"/api/v1{PAGE}?{query}", headers=bearer(admin)).json()

    alone, hybrid = figures(QUERY), figures(f"{QUERY}&pairs=same")
    assert (alone["hybrid"], alone["choices"]) == (False, 0)
    assert (hybrid["hybrid"], hybrid["choices"], hybrid["respondents_in_both"]) == (True, 180, 30)
    page = admin.get(f"{PAGE}?{QUERY}").text
    assert "Tobit: values alone" in page
    assert "Pooled with the values (hybrid)" in page
    assert "Hybrid Tobit: values and pairs" in admin.get(f"{PAGE}?{QUERY}&pairs=same").text

    narrowed = figures(f"{QUERY}&pairs=same&where=block!=1")
    assert narrowed["choices"] == 6 * narrowed["respondents"] == 144

    archive = tmp_path / "archive.zip"
    archive.write_bytes(admin.get(f"{PAGE}/archive.zip?{QUERY}&pairs=same").content)
    assert list(differences(qalibrate("reproduce", archive, "--json").json, hybrid)) == []

    # The form that changes the method sends the last method's options too.
    other = figures("people=simulated&method=pairs&model=tobit&sigma=constant&pairs=same")
    assert other["model"] == "logit"
    assert "unused-option" not in other["warning_topics"]


@pytest.mark.slow
@pytest.mark.parametrize(("change", "floors"), [({"lead_time": 5}, 2), ({"lead_time": 20, "horizon": 20}, 1)])
def test_versions_with_other_years_are_pooled_and_say_so(change, floors, add_study, database, admin):
    task = {"type": "tto", "mode": "self", "examples": False, "practice": False, "feedback": False}
    for settings in ({}, change):
        version = add_study(study_of(task | settings, instrument="eq-5d-3l"))
        if not settings:
            give_design(database, version, blocks=5, tasks=6)
        list(simulate(database, version, 10, seed=1))
    found = admin.get(f"/api/v1{PAGE}?{QUERY}", headers=bearer(admin)).json()
    assert (found["respondents"], len(found["lowest_values"])) == (20, floors)
    assert all(any(f"‘{name}’" in one for one in found["warnings"]) for name in change)
    assert ("pooled-lead-times" in found["warning_topics"]) == (floors == 2)
    for tab in ("", "answers"):
        assert admin.get(f"{PAGE}?{QUERY}&tab={tab}").status_code == 200
