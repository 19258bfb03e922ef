"""Identifiers are dropped, and withdrawn people erased, after the periods that a study sets."""

from datetime import timedelta

from sqlalchemy import update

from app.analysis.jobs.erasing import apply_retention
from app.fieldwork.quotas import recount
from app.store import erasure, studies
from app.store.schema import audit, now
from app.survey import flow
from tests.support.marks import KINDS, marked_study, marks_in, plant, stored_bytes
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.studies import study_of
from tests.support.waves import launch_wave, pass_days

HERE = "/studies/test/retention"


@on_both_databases
def test_identifiers_are_dropped_once_confirmed(add_study, client, database, admin, settings):
    launch_wave(database, add_study(marked_study()), from_day=30, until_day=40)
    old, recent = (plant(client, database, name) for name in ("zqxold", "zqxnew"))
    pass_days(old, 31)
    pass_days(recent, 29)
    files = [f"/studies/test/downloads/{name}.csv" for name in ("answers", "everyone", "pages")]
    before = [admin.get(one).text for one in files]

    asked = admin.submit(HERE, identifier_days="30")
    assert "lose their identifiers now: <b>1</b>" in asked.text and "is followed up by" in asked.text
    apply_retention(database, settings)
    assert old.visit.participant.entry["panel_id"] == "zqxoldpanel"

    admin.submit(HERE, identifier_days="30", confirm="yes")
    for _ in range(2):
        apply_retention(database, settings)
    stored = stored_bytes(settings)
    assert (marks_in(stored, "zqxold"), marks_in(stored, "zqxnew")) == (set(), set(KINDS) - {"reason"})
    assert admin.get("/audit").text.count("Identifiers dropped; participants: 1") == 1
    with database.write() as transaction:
        studies.revise(transaction, 1)  # so that nothing comes from a cache
    assert [admin.get(one).text for one in files] == before
    assert admin.get(f"{files[0]}?private=yes").text.count("(removed)") == 2
    assert old.token in str(client.get("/s/test?pid=zqxoldpanel").url)
    assert (
        Participant(client, database, "again", query="?pid=zqxoldpanel")
        .play()
        .visit.participant.first_wave_id
        == 1
    )


def test_answers_that_routes_quotas_and_flags_rest_on_stay(add_study, client, database, admin, settings):
    first = [{"type": "date", "id": name, "text": name} for name in ("born", "visit")]
    first += [{"type": "text", "id": name, "text": name} for name in ("postcode", "town")]
    again = [{"type": "text", "id": "again", "text": "again", "repeats": "town"}]
    study = study_of(
        {"type": "questions", "id": "about", "questions": first},
        {"type": "questions", "id": "more", "questions": again},
        {"type": "own_vas", "show_if": {"question": "born", "on_or_after": "1900-01-01"}},
        quotas=[{"id": "area", "questions": ["postcode"], "cells": ["sim* = 5"]}],
        quality=[{"type": "consistency"}],
    )
    version = add_study(study)
    person = Participant(client, database, "test").play(more={"q_again": "elsewhere"})
    pass_days(person, 2)
    before = person.visit.context
    assert (
        admin.submit(HERE, identifier_days="1", confirm="yes").text.count("although they may identify") == 4
    )
    apply_retention(database, settings)
    after = person.visit.context
    assert after.answer("about").value == before.answer("about").value | {"q_visit": "(removed)"}
    assert flow.route(after) == flow.route(before) and study.quality[0].failed(after)
    with database.write() as transaction:
        recount(transaction, version)
        assert len(erasure.pools_of(transaction, 1)) == 1


def test_someone_who_resumes_loses_their_new_words_too(add_study, client, database, admin, settings):
    add_study(marked_study())
    person = Participant(client, database, "test", query="?pid=p1").play(until="about")
    admin.submit(HERE, identifier_days="1", confirm="yes")
    for words in ("first", "second"):
        person.open("about")
        person.answer({"q_words": words, "q_job": "nurse"})
        assert person.visit.context.answer("about").value["q_words"] == words
        pass_days(person, 2)
        apply_retention(database, settings)
        assert person.visit.context.answer("about").value["q_words"] == "(removed)"
    assert person.play().visit.participant.status == "complete"


def test_a_used_invitation_is_not_listed_as_unused(add_study, client, database, admin, settings):
    add_study(study_of({"type": "own_vas"}, recruitment={"access": "invitation"}))
    with database.write() as transaction:
        studies.change(transaction, 1, invitations=2, identifier_days=1)
    before = admin.get("/studies/test/links/invitations.csv").text
    query = "?" + before.splitlines()[1].split(",")[1].partition("?")[2]
    pass_days(person := Participant(client, database, "test", query=query).play(), 2)
    apply_retention(database, settings)
    assert "invitation" not in person.visit.participant.entry
    assert admin.get("/studies/test/links/invitations.csv").text == before.replace("unused", "complete", 1)


@on_both_databases
def test_the_period_runs_from_the_withdrawal(add_study, client, database, admin, settings):
    add_study(marked_study())
    pass_days(person := plant(client, database, "zqxgone"), 100)
    client.post(f"/s/test/p/{person.token}/-withdraw")
    assert "erased now: <b>1</b>" in admin.submit(HERE, withdrawn_days="0").text
    admin.submit(HERE, withdrawn_days="7", confirm="yes")
    apply_retention(database, settings)
    assert person.visit.participant.status == "withdrawn"
    with database.write() as transaction:
        transaction.execute(update(audit).values(at=now() - timedelta(days=8)))
    apply_retention(database, settings)
    assert person.visit.participant.status == "erased"
    assert not marks_in(stored_bytes(settings), "zqxgone")


def test_only_a_shorter_period_is_confirmed_and_bad_ones_are_refused(add_study, database, admin):
    add_study(marked_study())
    admin.submit(HERE, identifier_days="30", confirm="yes")
    for typed in ("0", "-1", "1.5", "soon", "٣", "9" * 5000):
        refused = admin.submit(HERE, identifier_days=typed, confirm="yes")
        assert refused.status_code == 422 and "a whole number of days from 1" in refused.text
    for typed, stored in (("29", 30), ("31", 31), ("", None)):
        admin.submit(HERE, identifier_days=typed)
        with database.read() as transaction:
            assert erasure.retention_of(transaction, 1) == (stored, None)
