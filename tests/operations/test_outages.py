"""The database goes away, or a process is killed, in the middle of long work."""

import os

from app.analysis.jobs import worker
from app.analysis.jobs.outcome import Outcome
from app.store import backup, jobs
from app.store.database import Unavailable


def test_a_result_outlasts_an_outage_at_its_completion(database, monkeypatch):
    computed, outages = [], [Unavailable("away")]

    def compute(database, job, progress):
        computed.append(job.id)
        return Outcome({}, apply=store)

    def store(transaction):
        if outages:
            raise outages.pop()
        return {"stored": True}

    monkeypatch.setitem(worker.HANDLERS, "design", compute)
    with database.write() as transaction:
        number = jobs.add(transaction, "design", "A job", {}, None, None)
    assert worker.Worker(database).run_one()
    with database.read() as transaction:
        job = jobs.by_id(transaction, number)
    assert (job.state, job.attempt, job.result, computed) == ("done", 1, {"stored": True}, [number])


def test_the_next_backup_removes_what_a_killed_one_left(database, tmp_path):
    old, under_way = (tmp_path / f"{backup.UNFINISHED}{name}" for name in ("old", "new"))
    old.mkdir()
    under_way.mkdir()
    os.utime(old, (0, 0))
    backup.back_up(database, tmp_path / "copy.db")
    assert not old.exists() and under_way.exists()
