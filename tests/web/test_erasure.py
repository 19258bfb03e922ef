"""Unique marks are planted in a person's data, and searched for once that person is erased."""

import logging
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import exc, insert

from app.analysis.jobs import fitting
from app.analysis.jobs.chores import run_due
from app.analysis.jobs.erasing import apply_retention
from app.analysis.jobs.outcome import Outcome
from app.analysis.jobs.worker import HANDLERS, Worker
from app.analysis.methods import METHODS
from app.analysis.report.stored_fit import arrays_from_bytes
from app.analysis.sources.selection import Selection
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.logs import JsonLines
from app.methods.mixed_logit import MixedOptions
from app.store import audit, jobs, participants, scrub
from app.store.schema import answers
from tests.support.instruments import shaped
from tests.support.marks import (
    KINDS,
    cached_text,
    everything_served,
    marked_study,
    marks_in,
    plant,
    stored_bytes,
)
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.staff import bearer
from tests.support.studies import give_design
from tests.support.waves import come_back, launch_wave, pass_days

GONE, STAYS = "zqxgone", "zqxstays"


def erase(admin, number):
    return admin.submit(f"/studies/test/participants/{number}", do="erase", confirm=str(number))


@on_both_databases
def test_no_mark_is_found_after_erasure(add_study, client, database, admin, settings, caplog):
    caplog.set_level(logging.DEBUG, "qalibrate")
    version = add_study(marked_study())
    person = plant(client, database, GONE)
    plant(client, database, STAYS)
    for number, name in enumerate((GONE, STAYS), 1):
        admin.submit(f"/studies/test/participants/{number}", reason=f"{name}reason")
    with database.write() as transaction:
        # As earlier releases wrote it.
        audit.add(transaction, "an admin", "exclusion", "test", f"Respondent 1: {GONE}reason")
        for state in ("failed", "cancelled"):
            job = jobs.add(transaction, "mixed", "A fit", {}, version.study_id, 1, f"{GONE}words".encode())
            jobs.change(transaction, job, state=state)
    with pytest.raises(exc.IntegrityError) as fault, database.write() as transaction:
        transaction.execute(insert(answers), {"participant_id": 1, "page": "x", "value": f"{GONE}words"})
    logging.getLogger("qalibrate").error("A fault", exc_info=fault.value)
    admin.headers.update(bearer(admin))
    assert marks_in(admin.get("/studies/test/manage/everything.zip").content, GONE) == set(KINDS)
    assert marks_in(stored_bytes(settings), GONE) == set(KINDS)
    assert marks_in(cached_text(), GONE) == {"reason"}

    assert erase(admin, 1).status_code == 200

    places = {"stored": stored_bytes(settings), "caches": cached_text()}
    places["logs"] = "".join(map(JsonLines().format, caplog.records)).encode()
    served = everything_served(admin, slug="test", number=1, job_id=1, token=person.token, format="csv")
    assert {where: found for where, one in (places | served).items() if (found := marks_in(one, GONE))} == {}
    # The same search finds whoever was not erased.
    assert b"IntegrityError" in places["logs"] and len(served) > 60
    assert marks_in(places["stored"], STAYS) == set(KINDS)
    assert set().union(*(marks_in(one, STAYS) for one in served.values())) == set(KINDS)


def test_a_long_read_delays_the_scrub_and_the_page_says_so(
    add_study, client, database, admin, settings, monkeypatch
):
    monkeypatch.setattr(scrub, "_READERS_MS", 20)
    add_study(marked_study())
    plant(client, database, GONE)
    with closing(sqlite3.connect(database.engine.url.database, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM answers").fetchone()
        assert "not yet the database" in erase(admin, 1).text
        assert marks_in(stored_bytes(settings), GONE)
        reader.execute("COMMIT")
        run_due(database, settings)
        assert not marks_in(stored_bytes(settings), GONE)
    assert "not yet the database" not in admin.get("/studies/test/participants").text


def test_the_scrub_rewrites_the_file(add_study, client, database, admin, settings):
    """Free pages stand in for the copies that SQLite leaves, by chance, when it rearranges a page."""
    add_study(marked_study())
    plant(client, database, GONE)
    with closing(sqlite3.connect(database.engine.url.database, isolation_level=None)) as other:
        other.execute("PRAGMA secure_delete = OFF")
        other.execute("INSERT INTO secrets VALUES ('copy', ?)", [f"{GONE}words" * 50_000])
        other.execute("DELETE FROM secrets WHERE name = 'copy'")
    erase(admin, 1)
    assert not marks_in(stored_bytes(settings), GONE)


def test_reasons_of_people_whom_an_earlier_release_erased(add_study, client, database, admin, settings):
    add_study(marked_study())
    for name in (GONE, STAYS):
        plant(client, database, name)
    with database.write() as transaction:
        for detail in (f"1: {GONE}reason", "1: taken back", f"2: {STAYS}reason", f"11: {GONE}reason"):
            audit.add(transaction, "an admin", "exclusion", "test", f"Respondent {detail}")
        participants.erase(transaction, 1)
    apply_retention(database, settings)
    with database.read() as transaction:
        left = [entry.detail for entry in audit.latest(transaction, 9, action="exclusion")]
    assert left == [
        "Respondent 11",
        f"Respondent 2: {STAYS}reason",
        "Respondent 1: taken back",
        "Respondent 1",
    ]
    assert admin.submit("/studies/test/participants/1", reason=f"{GONE}reason").status_code == 422
    assert not marks_in(stored_bytes(settings), GONE)


@on_both_databases
def test_fits_forget_an_erased_person(add_study, client, database, admin, settings, monkeypatch):
    version = add_study(marked_study({"type": "triplets"}, instrument=shaped(2, 2)))
    give_design(database, version, blocks=1, tasks=10)
    plant(client, database, GONE)
    for seed in range(1, 12):
        Participant(client, database, "test", query=f"?pid=p{seed}", seed=seed).play()

    def selection():
        return Selection(StudyData(database, version), METHODS["triplets"])

    def request(chosen):
        options = MixedOptions(warmup=50, max_iterations=100, rate=0.1)
        return fitting.request_fit(database, chosen, options, version.study_id, 1)

    def estimates(number):
        return admin.get(f"/studies/test/participants/{number}/held.json").json()["waves"][0]["estimates"]

    done = request(selection())
    assert Worker(database).run_one()
    with database.write() as transaction:
        fit = Outcome(jobs.by_id(transaction, done).result, jobs.blob(transaction, done, "output"))
        between_rounds = jobs.add(transaction, "next_round", "An update", {}, version.study_id)
    assert estimates(1)[0]["figures"]["mean"] == arrays_from_bytes(fit.output)["person_mean"][0].tolist()
    assert "variance" in admin.get("/studies/test/participants/1").text
    assert admin.get(f"/fits/{done}").status_code == 200
    stale = selection()
    with_them = request(stale)
    admin.submit("/studies/test/participants/1", reason=f"{GONE}reason")
    without_them = request(selection())

    def erased_meanwhile(*arguments):
        erase(admin, 1)
        return fit

    monkeypatch.setitem(HANDLERS, "next_round", erased_meanwhile)
    assert Worker(database).run_one()

    assert estimates(1) == []
    assert [one["fit"] for one in estimates(2)] == [between_rounds, done]
    with database.read() as transaction:
        assert [jobs.by_id(transaction, n).state for n in (with_them, without_them)] == [
            "cancelled",
            "queued",
        ]
        assert jobs.blob(transaction, with_them, "input") == b""
    own = arrays_from_bytes(fit.output)["person_mean"][0].tobytes()
    assert own in fit.output and own not in stored_bytes(settings)
    assert not marks_in(stored_bytes(settings), GONE)
    with pytest.raises(InputError, match="erased a moment ago"):
        request(stale)


def test_all_that_is_held_on_a_person_in_every_wave(add_study, client, database, admin):
    first = add_study(marked_study())
    launch_wave(database, first)
    person = plant(client, database, GONE)
    plant(client, database, STAYS)
    pass_days(person, 14)
    come_back(person).play()
    admin.submit("/studies/test/participants/1", reason=f"{GONE}reason<b>")
    shown, file = (admin.get(f"/studies/again/participants/3{tail}") for tail in ("", "/held.json"))
    for response in (shown, file):
        assert (marks_in(response.content, GONE), marks_in(response.content, STAYS)) == (set(KINDS), set())
    assert "reason<b>" not in shown.text
    held = file.json()
    assert [(wave["study"], wave["participant"]["id"]) for wave in held["waves"]] == [
        ("test", 1),
        ("again", 3),
    ]
    assert [entry["action"] for entry in held["audit_log"]] == ["exclusion", "view", "view"]
    assert admin.get("/studies/test/participants/3").status_code == 404
