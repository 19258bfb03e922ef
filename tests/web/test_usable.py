"""Targets that count only the people who enter the results. Everyone here is simulated."""

import re
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from sqlalchemy import Engine, event, update

from app.analysis.sources.study_data import StudyData
from app.fieldwork import removal
from app.fieldwork.editing import publish
from app.fieldwork.progress import progress
from app.store import participants, schema, studies, usable
from app.survey.study_templates import BLANK, from_template, template_names
from tests.support.crowd import at_once, idle, stored
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.staff import colleague
from tests.support.studies import give_design, study_of

ABOUT = {
    "type": "questions",
    "id": "about",
    "questions": [
        {"id": "age", "type": "number", "text": "Age?"},
        {"id": "sex", "type": "single", "text": "Sex?", "options": ["f", "m"]},
    ],
}
CHECK = {
    "type": "questions",
    "id": "check",
    "questions": [{"id": "seven", "type": "number", "text": "Type 7."}],
}


def study(*targets, steps=(), count="usable", at_least=7, action="flag", cells=()):
    check = {"question": "seven", "at_least": at_least, "at_most": 7}
    return study_of(
        *([ABOUT] if cells else []),
        *steps,
        CHECK,
        arms=[{"rounds": targets}],
        allocation={"count": count},
        quality=[{"type": "attention", "checks": [check], "action": action}],
        quotas=[{"id": "people", "questions": ["age", "sex"], "cells": cells}] if cells else [],
    )


class Field:
    def __init__(self, client, database):
        self.client, self.database = client, database

    def arrive(self, seed=0):
        return Participant(self.client, self.database, "test", seed=seed)

    def finish(self, *replies):
        """A person for each reply to the attention check."""
        return [self.arrive().play(check={"q_seven": str(reply)}) for reply in replies]

    @property
    def is_full(self):
        return "no places" in self.client.get("/s/test/new").text

    @property
    def version(self):
        with self.database.read() as transaction:
            return studies.latest(transaction, "test")

    @property
    def progress(self):
        with self.database.read() as transaction:
            return progress(transaction, studies.latest(transaction, "test"))

    def analysed(self):
        """The people in the results, who must be the very ones marked as usable."""
        people = StudyData(self.database, self.version).people()
        with self.database.read() as transaction:
            marks = usable.marks(transaction, self.version.study_id)
        assert [number for number, mark in marks.items() if mark] == list(
            map(int, people.cells("respondent"))
        )
        return people

    @property
    def counts(self):
        now = self.progress
        assert len(self.analysed()) == now.usable
        return now.finished, now.usable, now.still_needed


@pytest.fixture
def field(client, database):
    return Field(client, database)


@on_both_databases
def test_with_a_third_careless_every_cell_and_round_ends_with_the_usable_people_asked_for(
    field, add_study, database
):
    wanted = {("25", "f"): 4, ("25", "m"): 2, ("60", "f"): 3, ("60", "m"): 3}
    cells = ["18-39 & f = 4", "18-39 & m = 2", "40+ & f = 3", "40+ & m = 3"]
    version = add_study(study(8, 4, steps=[{"type": "pairs"}], cells=cells))
    give_design(database, version, blocks=2, tasks=1)

    def take_part(arrival):
        number, one = arrival
        age, sex = list(wanted)[number % 4]
        if number % 3 == 0:
            one.person = replace(one.person, habit="inattentive")
        one.play(about={"q_age": age, "q_sex": sex})

    for first in range(0, 120, 6):
        if not field.is_full:
            at_once(take_part, [(number, field.arrive(number)) for number in range(first, first + 6)])
    # Of six who compete for the last place, the winner's cell may be full each time. Alone, all get a turn.
    for number in range(120, 168):
        if not field.is_full:
            take_part((number, field.arrive(number)))

    people = field.analysed()
    assert Counter(zip(people.cells("age"), people.cells("sex"), strict=True)) == wanted
    blocks = Counter(zip(people.cells("round"), people.cells("block"), strict=True))
    assert blocks == {("1", "1"): 4, ("1", "2"): 4, ("2", "1"): 2, ("2", "2"): 2}
    finished, *rest = field.counts
    assert finished >= 15 and rest == [12, 0]
    assert field.is_full and all(one.round.closed_at for one in field.progress.rounds)


@on_both_databases
def test_two_hundred_simultaneous_starts_take_only_the_freed_places(field, add_study, database):
    add_study(study(6, 4))
    field.finish(7, 1, 1)
    pages, together = [field.arrive().screen for _ in range(200)], threading.Barrier(200)
    consent = field.arrive().fields()

    def start(screen):
        together.wait(30)
        return screen.submit(consent).status

    with ThreadPoolExecutor(200) as pool:
        assert set(pool.map(start, pages)) == {200}
    assert Counter((p.status, p.round) for p in stored(database)) == {
        ("complete", 1): 3,
        ("started", 1): 5,
        ("started", 2): 4,
        ("quota_full", 0): 191,
    }


@on_both_databases
def test_an_exclusion_leaves_a_closed_round_short_until_it_is_topped_up(field, add_study, admin):
    add_study(study(2))
    first, _ = (one.visit.participant for one in field.finish(7, 7))
    top_up = f"/studies/test/targets/{first.round_id}/top-up"
    assert "lacks nobody" in admin.submit(top_up).text
    assert "no such round" in admin.submit(f"/studies/test/targets/{10**20}/top-up").text

    admin.submit(f"/studies/test/participants/{first.id}", reason="A duplicate")
    assert field.counts == (2, 1, 1) and field.is_full
    assert top_up in admin.get("/studies/test/fieldwork").text
    seen = colleague(admin, "r@example.org", "test").get("/studies/test/fieldwork").text
    assert "is closed, and 1 short" in seen and top_up not in seen

    assert "1 short" not in admin.submit(top_up).text and not field.is_full
    field.finish(1, 7)
    assert field.counts == (4, 2, 0) and field.is_full


def test_taking_an_exclusion_back_fills_the_round_unless_a_rule_flags_them(field, add_study, admin):
    add_study(study(2))
    good, careless = (one.visit.participant.id for one in field.finish(7, 1))
    for number in (good, careless):
        admin.submit(f"/studies/test/participants/{number}", reason="In doubt")
    field.finish(7)
    assert field.counts == (3, 1, 1)
    for number in (careless, good):
        assert not field.is_full
        admin.submit(f"/studies/test/participants/{number}", do="include")
    assert field.counts == (3, 2, 0) and field.progress.rounds[0].round.closed_at


def test_someone_excluded_half_way_frees_their_place_and_cell(field, add_study, admin):
    add_study(study(1, cells=["0+ & f = 1"]))
    about = {"q_age": "30", "q_sex": "f"}
    first = field.arrive().play(until="check", about=about)
    assert field.is_full
    admin.submit(f"/studies/test/participants/{first.visit.participant.id}", reason="A duplicate")
    first.play()
    field.arrive().play(about=about)
    assert field.counts == (2, 1, 0)
    row = re.search(r"0\+ &amp; f</td>(.*?)</tr>", admin.get("/studies/test/fieldwork").text, re.DOTALL)[1]
    assert re.findall(r">(\d+)<", row) == ["2", "1", "0", "1", "0"]


@on_both_databases
def test_a_changed_rule_recounts_and_judges_those_still_answering(field, add_study, database):
    add_study(study(3))
    field.finish(7, 6, 5)
    under_way = field.arrive().play(until="check")
    assert field.counts == (3, 1, 2)
    publish(database, study(3, at_least=6))
    under_way.play(check={"q_seven": "6"})
    assert field.counts == (4, 3, 0) and field.is_full

    publish(database, study(3))
    assert field.counts == (4, 1, 2) and len(field.progress.short) == 1
    publish(database, study(3, action="note"))
    assert field.counts == (4, 4, 0) and not field.progress.short


def test_a_looser_rule_closes_the_round_that_it_fills(field, add_study, database):
    add_study(study(2))
    field.finish(7, 6)
    publish(database, study(2, at_least=6))
    assert field.progress.rounds[0].round.closed_at


def test_those_who_withdraw_or_are_set_aside_count_nowhere(field, add_study, database):
    add_study(study(2))
    first, second = (one.visit.participant for one in field.finish(7, 7))
    with database.write() as transaction:
        removal.withdraw(transaction, first)
        participants.change(transaction, second.id, set_aside="pilot")
    assert field.counts == (0, 0, 2) and len(field.progress.short) == 1


def test_someone_who_finishes_late_makes_up_for_a_careless_substitute(field, add_study, database):
    add_study(study(1))
    slow = field.arrive().play(until="check")
    idle(database, slow)
    substitute = field.arrive().play(until="check")
    assert slow.play().visit.participant.late
    substitute.play(check={"q_seven": "1"})
    assert field.counts == (2, 1, 0) and field.is_full


def test_a_stored_study_keeps_its_way_and_can_switch(field, add_study, database, admin):
    assert study_of(CHECK).allocation.count == "finished"
    assert all(from_template(name).allocation.usable_only for name in (*template_names(), BLANK))
    add_study(study(2, count="finished"))
    field.finish(7, 1)
    with database.write() as transaction:
        transaction.execute(update(schema.participants).values(usable=None))  # as the migration leaves them
    assert field.progress.usable == 1 and field.is_full
    assert "1 person keeps a place" in admin.get("/studies/test/fieldwork").text
    assert field.counts == (2, 1, 0) and not field.progress.short

    publish(database, study(2))
    assert field.counts == (2, 1, 1) and len(field.progress.short) == 1


def test_saving_an_ordinary_page_counts_nobody(field, add_study, database, client):
    give_design(database, add_study(study(2, steps=[{"type": "pairs"}])), tasks=3)
    one = field.arrive().play(until="pairs.2")
    fields, statements = one.fields(), []

    def note(connection, cursor, statement, *details):
        statements.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    try:
        one.screen.submit(fields)
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    assert any(text.startswith("INSERT INTO answers") for text in statements)
    assert not [text for text in statements if re.search(r"count\(|usable=|FROM rounds|FROM places", text)]
