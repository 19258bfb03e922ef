"""SQLite's WAL-reset fault needs a write during a checkpoint, so our checkpoints keep writers out."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import event

from app.store import audit
from app.store import database as connections


@pytest.fixture(autouse=True)
def small_log(monkeypatch):
    monkeypatch.setattr(connections, "LOG_BYTES", 100_000)


def write_and_count(database, times):
    for _ in range(times):
        with database.write() as transaction:
            audit.add(transaction, "someone", "export", "test", "x" * 400)
    with database.read() as transaction:
        assert transaction.exec_driver_sql("PRAGMA wal_autocheckpoint").scalar() == 0
        return transaction.exec_driver_sql("SELECT count(*) FROM audit").scalar()


def at_each_checkpoint(database, function):
    @event.listens_for(database.engine, "before_cursor_execute")
    def _(connection, cursor, statement, *rest):
        if "wal_checkpoint" in statement:
            function()


def test_nobody_can_write_during_a_checkpoint_and_the_log_stays_small(settings, database):
    checkpoints = []

    def try_to_write():
        with (
            closing(sqlite3.connect(settings.data_place, timeout=0)) as other,
            pytest.raises(sqlite3.OperationalError, match="locked"),
        ):
            other.execute("BEGIN IMMEDIATE")
        checkpoints.append(Path(f"{settings.data_place}-wal").stat().st_size)

    at_each_checkpoint(database, try_to_write)
    assert write_and_count(database, 100) == 100
    # A commit logs a few pages of 4 kB, so one in several passes the limit.
    assert 4 <= len(checkpoints) <= 30 and max(checkpoints) < 150_000


def test_a_checkpoint_that_fails_does_not_fail_the_commit(database):
    failures = []

    @event.listens_for(database.engine, "do_execute")
    def _(cursor, statement, *rest):
        if "wal_checkpoint" in statement:
            failures.append(statement)
            raise sqlite3.OperationalError("database or disk is full")

    assert write_and_count(database, 30) == 30 and failures
