import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from app.errors import InputError
from app.fieldwork import demos, schedule
from app.fieldwork.editing import find_study, publish, set_state
from app.fieldwork.overview import expected_finish
from app.health.library import published_value_set
from app.store import audit, jobs, panels, saved_sets, studies, test_links
from app.store.schema import metadata, now
from app.store.study_rows import Activity
from app.survey.study_templates import demo_slugs
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.staff import colleague
from tests.support.studies import give_design, study_of
from tests.web.test_editor import SEX, asking
from tests.web.test_publishing import change, question

MANAGE = "/studies/test/manage"


def state(database):
    with database.read() as transaction:
        return studies.facts(transaction, 1).state


def reach(database, date):
    with database.write() as transaction:
        studies.change(transaction, 1, **{date: now()})


def save_dates(admin, **fields):
    usual = {
        "opens": "2900-01-01T09:00",
        "closes": "2900-07-01T09:00",
        "zone": "Europe/Berlin",
        "despite": "y",
    }
    return admin.submit(f"{MANAGE}/dates", usual | fields)


@pytest.mark.parametrize(
    ("shown", "zone", "utc"),
    [
        ("2030-03-30T09:00", "Europe/Berlin", "2030-03-30T08:00"),
        ("2030-03-31T09:00", "Europe/Berlin", "2030-03-31T07:00"),
        ("2030-01-01T09:00", "Australia/Sydney", "2029-12-31T22:00"),
    ],
)
def test_a_date_follows_its_zones_clocks(shown, zone, utc):
    moment = schedule.read_moment(shown, zone)
    assert moment == datetime.fromisoformat(utc).replace(tzinfo=UTC)
    assert schedule.clock_time(moment, zone) == shown


@pytest.mark.parametrize(
    ("shown", "zone", "cause"),
    [
        ("2030-03-31T02:30", "Europe/Berlin", "does not exist"),
        ("2030-10-27T02:30", "Europe/Berlin", "comes twice"),
        ("1/2/2030", "UTC", "not a date"),
        ("0001-01-01T00:00", "Asia/Tokyo", "year"),
        ("", "Berlin", "time zone"),
    ],
)
def test_a_doubtful_date_is_refused(shown, zone, cause):
    with pytest.raises(InputError, match=cause):
        schedule.read_moment(shown, zone)


@on_both_databases
def test_dates_open_and_close_the_door_without_a_worker(admin, client, database, settings):
    version = publish(database, asking(SEX))
    assert "despite the warnings" in save_dates(admin, despite="").text
    assert "has passed" in save_dates(admin, opens="2001-01-01T09:00").text
    assert "must come after" in save_dates(admin, opens="2901-01-01T09:00").text
    assert "It opens on 1 Jan 2900, 09:00 Europe/Berlin" in save_dates(admin).text
    assert "Scheduled" in admin.get("/studies").text
    assert "<form" not in client.get("/s/test/new").text
    reach(database, "opens_at")
    Participant(client, database, "test").play()
    halfway = Participant(client, database, "test")
    halfway.answer()
    reach(database, "closes_at")
    assert state(database) == halfway.visit.state == "closed"
    assert "<form" not in client.get("/s/test/new").text
    set_state(database, settings, version, "live", "me", despite_warnings=True)
    assert state(database) == "live"


def test_an_opening_date_warns_of_plain_http_as_a_launch_does(admin, database):
    publish(database, asking(SEX))
    assert "http://testserver is on plain HTTP" in save_dates(admin, despite="").text


def test_a_date_never_opens_what_was_not_checked(admin, database):
    version = publish(database, study_of({"type": "dead_pairs"}, instrument="eq-5d-3l"))
    assert "There is no design" in save_dates(admin).text
    give_design(database, version)
    assert save_dates(admin).status_code == 200
    publish(database, version.study.model_copy(update={"title": "Changed"}))
    reach(database, "opens_at")
    assert state(database) == "draft"
    assert "on hold" in admin.get("/studies/test/build").text
    assert "on hold" not in save_dates(admin).text


def test_archiving_closes_and_bringing_back_does_not_open(admin, add_study, database):
    add_study(asking(SEX))
    admin.submit(f"{MANAGE}/archive", do="archive")
    assert "Archived studies (1)" in admin.get("/studies").text
    admin.submit(f"{MANAGE}/archive", do="bring_back")
    assert "Archived studies" not in admin.get("/studies").text
    assert state(database) == "closed"


def every_row(database):
    with database.read() as transaction:
        kept = (table for table in metadata.sorted_tables if table.name != "audit")
        return {table.name: transaction.execute(select(table)).all() for table in kept}


@on_both_databases
def test_deleting_leaves_no_row_and_touches_no_other_study(admin, client, add_study, database):
    add_study(study_of({"type": "own_vas"}, slug="other"))
    Participant(client, database, "other").play()
    colleague(admin, "r@example.org", "other")
    before = every_row(database)
    steps = {"type": "questions", "id": "about", "questions": [SEX]}, {"type": "triplets"}
    version = give_design(database, add_study(study_of(*steps, arms=[{"rounds": [2]}])), tasks=1)
    Participant(client, database, "test").play()
    at_the_door = Participant(client, database, "test")
    unsent = at_the_door.fields()
    change(database, question(0, text="Reworded"))
    with database.write() as transaction:
        jobs.add(transaction, "design", "A job", {}, version.study_id)
        saved_sets.add(transaction, published_value_set("eq-5d-5l/england"), version.study_id, 1)
        test_links.add(transaction, version.study_id, "code")
        panels.set_exit_secret(transaction, version.study_id, "secret")
    copy = zipfile.ZipFile(io.BytesIO(admin.get(f"{MANAGE}/everything.zip").content))
    assert {"study.yaml", "designs/design-1.json", "answers/pages.csv"} <= set(copy.namelist())
    assert len(copy.read("answers/everyone.csv").splitlines()) == 2

    assert "Close or archive" in admin.submit(f"{MANAGE}/delete", confirm="test").text
    admin.submit(f"{MANAGE}/archive", do="archive")
    assert "Nothing was deleted" in admin.submit(f"{MANAGE}/delete", confirm="tset").text
    assert "was deleted" in admin.submit(f"{MANAGE}/delete", confirm="test").text
    deleted = every_row(database)
    # The ledger keeps a hash of what was deleted, so that no restore brings it back.
    assert [row.kind for row in deleted["removals"] if row not in before["removals"]] == ["study"]
    assert deleted == before | {"removals": deleted["removals"]}
    with database.read() as transaction:
        assert audit.latest(transaction, 1)[0][3:5] == ("delete", "test")
    assert client.get("/s/test").status_code == 404
    assert at_the_door.screen.submit(unsent).status == 404
    assert every_row(database) == deleted


def test_a_first_wave_outlasts_its_follow_up(admin, database):
    publish(database, asking(SEX))
    publish(database, study_of({"type": "own_vas"}, slug="again", follow_up={"first_wave": "test"}))
    assert "follow-up waves first" in admin.submit(f"{MANAGE}/delete", confirm="test").text
    for slug in ("again", "test"):
        assert admin.submit(f"/studies/{slug}/manage/delete", confirm=slug).url.path == "/studies"


def test_a_deleted_demo_stays_deleted(admin, database, monkeypatch):
    slug = next(iter(demo_slugs()))
    monkeypatch.setattr(demos, "demo_slugs", lambda: [slug])
    monkeypatch.setattr(demos, "SIMULATED_PEOPLE", 1)
    demos.install_demos(database)
    admin.submit(f"/studies/{slug}/manage/archive", do="archive")
    admin.submit(f"/studies/{slug}/manage/delete", confirm=slug)
    demos.install_demos(database)
    with pytest.raises(InputError, match="no study"):
        find_study(database, slug)


@pytest.mark.parametrize(("days_open", "lately", "days_left"), [(2, 10, 6), (30, 70, 3), (30, 4, None)])
def test_the_expected_finish_follows_the_recent_pace(days_open, lately, days_left):
    at = now()
    expected = expected_finish(Activity(at - timedelta(days_open), at, lately), 30, at)
    assert expected == (days_left and at + timedelta(days_left))
