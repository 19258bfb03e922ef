"""Real processes are killed and databases taken away under a crowd. What was acknowledged is stored once."""

import os
import sqlite3
import time
from collections import Counter
from contextlib import closing

import pytest
from sqlalchemy import select

from app.fieldwork.tokens import token_hash
from app.store import database as connections
from app.store.schema import answers, participants
from app.survey.forms import Form
from app.survey.study import Study
from tests.support.bots import Crowd, scripts
from tests.support.processes import web_process
from tests.support.site import on_both_databases, serving
from tests.support.studies import opuf_study
from tests.support.waiting import wait_until

PEOPLE, TARGET, CELL = 40, 20, 5
STUDY = Study.model_validate(
    opuf_study(demographics=True).model_dump()
    | {
        "quality": [],
        "arms": [{"id": "all", "rounds": [TARGET]}],
        "quotas": [{"id": "sex", "questions": ["sex"], "cells": [f"female = {CELL}"]}],
    }
)
SERVE = ("--no-demo", "--no-worker")


def under_fault(addresses, fault):
    """`fault` is given the crowd."""
    crowd = Crowd(addresses, STUDY.slug, scripts(STUDY), pause=0.03, patience=90)
    return crowd.run_through(PEOPLE, 12, lambda: fault(crowd))


def refused_pages(crowd):
    return [reply.text for method, reply in crowd.failures if method == "POST" and reply.status]


def let_it_last(crowd, seconds):
    """On a busy machine no page may reach the fault within those seconds, so it lasts until one has."""
    time.sleep(seconds)
    wait_until(lambda: refused_pages(crowd))


def assert_nothing_lost_or_overfilled(database, crowd):
    with database.read() as transaction:
        rows = transaction.execute(
            select(participants.c.token_hash, participants.c.status, answers.c.page, answers.c.value).join(
                answers
            )
        ).all()
    stored = Counter((token, page) for token, _, page, _ in rows)
    assert stored == Counter((token_hash(token), page) for token, page, _ in crowd.acknowledged)
    assert set(stored.values()) == {1} and crowd.finished == PEOPLE
    values = {(token, page): set(Form.of(value).fields) for token, _, page, value in rows}
    for token, page, fields in crowd.acknowledged:
        assert values[token_hash(token), page] == set(fields)
    complete = [value for _, status, page, value in rows if (status, page) == ("complete", "about_you")]
    assert CELL < len(complete) <= TARGET and sum(value["q_sex"] == "female" for value in complete) <= CELL


def assert_offered_a_retry(crowd):
    pages = refused_pages(crowd)
    assert pages and all("Try again" in page and 'name="ticket"' in page for page in pages)


@on_both_databases
def test_people_bounce_between_two_servers_and_one_is_killed(settings, database, add_study):
    add_study(STUDY)
    with web_process(settings, *SERVE) as first, web_process(settings, *SERVE) as second:

        def kill_and_restart(_):
            first.kill()
            first.start()

        crowd = under_fault([first.ready().address, second.ready().address], kill_and_restart)
    assert crowd.failures
    assert_nothing_lost_or_overfilled(database, crowd)


@pytest.mark.parametrize("settings", ["postgresql"], indirect=True)
def test_postgresql_crashes_and_comes_back(settings, database, add_study, postgres):
    add_study(STUDY)

    def crash(crowd):
        postgres.stop()
        try:
            let_it_last(crowd, 1)
        finally:
            postgres.start()  # later tests share it

    with web_process(settings, *SERVE) as server:
        crowd = under_fault([server.ready().address], crash)
    database.close()
    assert_offered_a_retry(crowd)
    assert_nothing_lost_or_overfilled(database, crowd)


def test_another_program_locks_the_sqlite_file(settings, database, add_study, monkeypatch):
    add_study(STUDY)
    monkeypatch.setattr(connections, "WAIT_SECONDS", 0.3)

    def lock(crowd):
        with closing(sqlite3.connect(settings.data_place, timeout=30, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            let_it_last(crowd, 1.5)

    with serving(settings) as address:
        crowd = under_fault([address], lock)
    assert_offered_a_retry(crowd)
    assert_nothing_lost_or_overfilled(database, crowd)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux limits another process's files")
def test_the_sqlite_file_cannot_grow(settings, database, add_study):
    import resource

    add_study(STUDY)
    with web_process(settings, *SERVE) as server:

        def no_space(crowd):
            before = resource.prlimit(server.running.pid, resource.RLIMIT_FSIZE)
            resource.prlimit(server.running.pid, resource.RLIMIT_FSIZE, (1, before[1]))
            let_it_last(crowd, 1)
            resource.prlimit(server.running.pid, resource.RLIMIT_FSIZE, before)

        crowd = under_fault([server.ready().address], no_space)
    assert_offered_a_retry(crowd)
    assert_nothing_lost_or_overfilled(database, crowd)
