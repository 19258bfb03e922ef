"""Behind a real PgBouncer in transaction mode, with far fewer server connections than we open."""

from contextlib import closing

import pytest
from sqlalchemy import func, select, text

from app.analysis.jobs import worker
from app.analysis.jobs.outcome import Outcome
from app.settings import Settings
from app.store import audit, backup, jobs, schema
from app.store.database import Database, Unavailable, lock
from app.store.migrate import migrate
from app.store.secrets import secret
from tests.operations.test_faults import STUDY, assert_nothing_lost_or_overfilled, under_fault
from tests.support.crowd import at_once
from tests.support.pgbouncer import pooled
from tests.support.site import serving


@pytest.fixture
def settings(postgres, tmp_path):
    with pooled(postgres, size=2) as url:
        yield Settings(data_dir=tmp_path / "data", database_url=url)


def count(transaction, table):
    return transaction.scalar(select(func.count()).select_from(table))


def test_repeated_statements_get_their_own_answers(database):
    """Two clients would prepare different statements under one name, on connections that they share."""

    def ask(number):
        with database.read() as transaction:
            return {transaction.scalar(text(f"SELECT {number} + :one"), {"one": 1}) for _ in range(20)}

    assert at_once(ask, range(8)) == [{number + 1} for number in range(8)]


def test_a_direct_connection_still_prepares_statements(postgres_url):
    with closing(Database(postgres_url)) as database, database.read() as transaction:
        for _ in range(10):
            transaction.scalar(text("SELECT 41 + :one"), {"one": 1})
        prepared = transaction.scalars(text("SELECT statement FROM pg_prepared_statements")).all()
    assert "SELECT 41 + $1" in prepared


def test_a_transaction_is_all_or_nothing_and_leaves_no_lock_or_setting(database):
    with pytest.raises(ZeroDivisionError), database.write() as transaction:
        lock(transaction, "places")
        audit.add(transaction, "someone", "export", "test", "")
        with pytest.raises(Unavailable, match="lock timeout"), database.write(lock_wait_ms=50) as other:
            lock(other, "places")
        with database.read() as other:
            assert (count(transaction, schema.audit), count(other, schema.audit)) == (1, 0)
        raise ZeroDivisionError
    with database.read() as transaction:
        assert count(transaction, schema.audit) == 0
        assert {transaction.scalar(text("SHOW lock_timeout")) for _ in range(4)} == {"0"}
        assert transaction.scalar(text("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'")) == 0


def test_a_backup_sees_one_moment(database):
    with backup._snapshot(database) as snapshot:
        assert count(snapshot, schema.audit) == 0
        with database.write() as transaction:
            audit.add(transaction, "someone", "export", "test", "")
        assert count(snapshot, schema.audit) == 0


def test_servers_that_start_at_once_migrate_once(settings):
    def start(_):
        with closing(Database(settings.database)) as database:
            migrate(database)
            return secret(database, "signing")

    assert len(set(at_once(start, range(4)))) == 1


def test_fieldwork_with_quotas_jobs_and_a_backup(settings, database, add_study, tmp_path, monkeypatch):
    add_study(STUDY)
    counts, ran = {}, []
    monkeypatch.setitem(worker.HANDLERS, "test", lambda _, job, progress: ran.append(job.id) or Outcome())

    def meanwhile(_):
        with database.write() as transaction:
            for _ in range(12):
                jobs.add(transaction, "test", "A test", {})
        at_once(lambda _: list(iter(worker.Worker(database).run_one, False)), range(3))
        counts.update(backup.back_up(database, tmp_path / "backup.db"))

    with serving(settings) as address:
        crowd = under_fault([address], meanwhile)
    assert not crowd.failures and sorted(ran) == list(range(1, 13))
    with database.read() as transaction:
        assert jobs.count_all(transaction)["done"] == 12
    assert_nothing_lost_or_overfilled(database, crowd)
    with closing(Database(f"sqlite:///{tmp_path}/backup.db")) as copy, copy.read() as transaction:
        assert 0 < count(transaction, schema.answers) == counts["answers"] <= len(crowd.acknowledged)
        assert transaction.exec_driver_sql("PRAGMA foreign_key_check").all() == []
