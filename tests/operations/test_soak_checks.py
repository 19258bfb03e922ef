"""The soak's checks must find what is planted, or their silence means nothing."""

from datetime import timedelta

import pytest
from sqlalchemy import delete, insert, select, update

from app.fieldwork.tokens import token_hash
from app.store import audit, jobs
from app.store.backup import back_up
from app.store.schema import answers, now, participants, rounds
from benchmarks.soak import checks
from tests.support.participant import Participant
from tests.support.studies import study_of

STUDY = study_of(
    {"type": "questions", "id": "about", "questions": [{"type": "text", "id": "group", "text": "Group"}]},
    arms=[{"rounds": [2]}],
    quotas=[{"id": "q", "questions": ["group"], "cells": ["a = 1", "b = 1"]}],
)


@pytest.fixture
def sent(add_study, client, database):
    add_study(STUDY)
    sent = []
    for group in "aab":  # the second is turned away
        person = Participant(client, database, "test")
        for page, value in (("consent", {"consent": "yes"}), ("about", {"q_group": group})):
            person.answer(value)
            sent.append((token_hash(person.token), page, value, True))
    return sent


def kinds(faults):
    return [fault.partition(":")[0] for fault in faults]


def test_planted_faults_in_answers_and_places_are_found(database, sent):
    def found(*changes):
        with database.write() as transaction:
            for change in changes:
                transaction.execute(change)
            faults = [
                *checks.answer_faults(transaction, sent),
                *checks.quota_faults(transaction, STUDY),
                *checks.round_faults(transaction),
                *checks.integrity_faults(transaction),
            ]
            transaction.exec_driver_sql("ROLLBACK")
        return kinds(faults)

    with database.read() as transaction:
        first = dict(transaction.execute(select(answers).order_by(answers.c.id)).mappings().first())
    copy, is_first = first | {"id": 99, "superseded_at": now()}, answers.c.id == first["id"]
    assert found() == []
    assert found(insert(answers).values(copy)) == ["Duplicate"]
    assert found(insert(answers).values(copy | {"page": "other"})) == ["Never sent"]
    assert found(delete(answers).where(is_first)) == ["Lost"]
    assert found(update(answers).where(is_first).values(value={"consent": "no"})) == ["Changed"]
    assert found(update(rounds).values(target=1)) == ["Overfilled"]
    assert found(update(rounds).values(closed_at=None)) == ["Closed wrongly, or not at all"]
    assert found(update(participants).values(status="complete")) == ["Overfilled"] * 2


def test_a_job_that_is_lost_stuck_or_done_twice_is_found(database):
    with database.write() as transaction:
        job_id = jobs.add(transaction, "mixed", "A fit", {})
        assert kinds(checks.job_faults(transaction, [job_id, job_id + 1])) == ["Lost", "Stuck"]
        jobs.change(transaction, job_id, state="done", output=b"fit")
        for expected in (["Took effect 0 times"], [], ["Took effect 2 times"]):
            assert kinds(checks.job_faults(transaction, [job_id])) == expected
            audit.add(transaction, checks.WITNESS, "job", str(job_id))


def test_a_job_given_up_at_the_cap_must_have_had_no_effect(database):
    with database.write() as transaction:
        job_id = jobs.add(transaction, "mixed", "A fit", {})
        while jobs.claim(transaction, timedelta(seconds=-1)):
            pass
        assert kinds(checks.job_faults(transaction, [job_id])) == []
        audit.add(transaction, checks.WITNESS, "job", str(job_id))
        assert kinds(checks.job_faults(transaction, [job_id])) == ["Took effect 1 times"]


def test_a_backup_that_is_cut_short_is_found(database, sent, tmp_path):
    back_up(database, path := tmp_path / "backup.db")
    with database.read() as transaction:
        final = checks.stored_answers(transaction)
    assert list(checks.backup_faults(path, final)) == []
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert kinds(checks.backup_faults(path, final)) == ["Damaged"]
