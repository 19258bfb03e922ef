"""An editor runs one study, and reaches nothing beyond it. The routes themselves are in test_access."""

import json

import pytest

from app.fieldwork.new_waves import add_wave
from app.health.library import published_value_set
from app.store import audit, jobs, saved_sets, studies
from app.survey.study_templates import from_template
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.staff import EMAIL, Staff, colleague


@pytest.fixture
def own(add_study):
    return add_study(from_template("triplet", slug="own"))


@pytest.fixture
def other(add_study):
    return add_study(from_template("triplet", slug="other", title="Secret"))


@pytest.fixture
def editor(admin, own, other):
    return colleague(admin, "ed@example.org", edits=["own"])


def latest(database, slug):
    with database.read() as transaction:
        return studies.latest(transaction, slug)


@on_both_databases
def test_rights_are_chosen_on_the_team_page_and_logged_by_name(admin, editor, database):
    assert 'name="edit" value="own" checked' in admin.get("/team").text
    assert 'href="/studies/own/build"' in editor.get("/studies/own/fieldwork").text
    listed = editor.get("/studies").text
    assert "/studies/own/manage" in listed
    assert not any(text in listed for text in ("Secret", 'href="/team"', "/new-study"))

    admin.submit("/team/2", role="researcher", study=["own"], edit=["other"])
    assert editor.get("/studies/own/build").status_code == 403
    assert 'href="/studies/own/build"' not in editor.get("/studies/own/fieldwork").text
    assert editor.get("/studies/other/build").status_code == 200
    with database.read() as transaction:
        details = [entry.detail for entry in audit.latest(transaction, 20, action="account")]
    assert {"Invited as researcher; edits own", "Now researcher; edits other; reads own"} <= set(details)


def test_an_editor_publishes_but_makes_and_touches_no_other_study(editor, own, other, database):
    def publish(**changes):
        definition = json.dumps(own.study.model_dump(mode="json") | changes)
        seen = latest(database, "own").id
        return editor.submit("/studies/own/publish/decided", definition=definition, seen=seen)

    assert publish(title="Renamed", slug="other").status_code == 200
    assert [latest(database, slug).study.title for slug in ("own", "other")] == ["Renamed", "Secret"]
    # As a follow-up of the other study, it would list that study's panel ids.
    assert "Only an admin can add a study" in publish(follow_up={"first_wave": "other"}).text
    assert latest(database, "own").study.follow_up is None
    for page in ("publish", "edit"):
        assert 'value="clone"' not in editor.get(f"/studies/own/{page}").text
        assert editor.submit(f"/studies/own/{page}", do="clone", slug="copy").status_code == 403
    assert latest(database, "copy") is None


def test_work_of_another_study_gives_no_priors_and_cannot_be_removed(admin, editor, own, other, database):
    with database.write() as transaction:
        for version in (own, other):
            saved_sets.add(transaction, published_value_set("eq-5d-5l/england"), version.study_id, 1)
            jobs.add(transaction, "design", "A job", {}, version.study_id, 1)
    assert "saved:2" in admin.get("/studies/own/designs").text
    offered = editor.get("/studies/own/designs").text
    assert "saved:1" in offered and "saved:2" not in offered
    settings = {"blocks": 2, "tasks": 10, "overlap": 1, "severe_share": 0, "durations": "1, 4, 7, 10"}
    refused = editor.submit("/studies/own/designs/generate", settings, effort=1, seed=0, priors="saved:2")
    assert "Choose where the priors come from" in refused.text

    admin.submit("/team/2", role="researcher", study=["other"], edit=["own"])
    assert [editor.submit(f"/jobs/{n}/cancel").status_code for n in (1, 2)] == [200, 403]
    assert [editor.submit(f"/library/saved/{n}/remove").status_code for n in (1, 2)] == [200, 404]


def test_what_crosses_waves_needs_the_rights_to_them(admin, editor, own, database):
    Participant(Staff(admin.app), database, "own").answer()
    add_wave(database, own, "later", [step.id for step in own.study.steps], {}, EMAIL)
    assert "/studies/later" not in editor.get("/studies/own/waves").text
    assert editor.submit("/studies/own/participants/1", reason="Speeding").status_code == 200
    assert editor.submit("/studies/own/participants/1", do="erase", confirm="1").status_code == 403
    assert editor.get("/studies/own/participants/1/held.json").status_code == 403
    assert editor.submit("/studies/own/pilot/aside").status_code == 403

    assert "must also edit its first wave" in admin.submit("/team/2", role="researcher", edit=["later"]).text
    admin.submit("/team/2", role="researcher", edit=["own", "later"])
    assert editor.get("/studies/later/waves/links.csv").status_code == 200
    assert editor.submit("/studies/own/participants/1", do="erase", confirm="1").status_code == 200
