"""Slips and losses around backups: none may pass unsaid, or cost the good copies."""

import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from sqlalchemy import insert, update

from app.analysis.jobs import chores
from app.fieldwork import removal, retention
from app.fieldwork.doctor import examine
from app.fieldwork.simulation import simulate
from app.store import accounts, audit, backup, ledger, loss, participants, scheduled_backups, schema, studies
from app.store.database import Database
from app.store.erasure import Retention
from app.store.migrate import migrate
from app.store.schema import now
from app.survey.study_templates import from_template
from tests.support.ports import free_port
from tests.support.site import on_both_databases


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(backup, "WATCH_SECONDS", 0)


def test_a_backup_replaces_only_a_backup(add_study, settings, qalibrate, tmp_path):
    add_study()
    own = [settings.data_dir / "removals.jsonl", Path(f"{settings.data_place}-journal")]
    assert all(qalibrate("backup", path).code and not path.exists() for path in own)
    own[0].write_text("\n{}")
    (tmp_path / "notes.txt").write_text("Mine")
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE answers (id)")
    assert qalibrate("backup", tmp_path / "a.db").code == qalibrate("backup", tmp_path / "a.db").code == 0
    (tmp_path / "stopped" / "backups").mkdir(parents=True)
    stopped = Path(shutil.copy(tmp_path / "a.db", tmp_path / "stopped" / "qalibrate.db"))
    live = [Path(f"{settings.data_place}{ending}") for ending in ("", "-wal", "-shm")]
    for path in (own[0], tmp_path / "notes.txt", tmp_path / "other.db", stopped, *live):
        before, run = path.stat().st_ino, qalibrate("backup", path)
        assert run.code and "choose another name" in run.err and path.stat().st_ino == before


@pytest.mark.parametrize("brought", [False, True])
def test_a_damaged_ledger_never_has_nothing_to_apply(brought, database, settings, qalibrate, tmp_path):
    backup.back_up(database, tmp_path / "a.db")
    file = tmp_path / "theirs.jsonl" if brought else settings.data_dir / "removals.jsonl"
    file.write_text('{"key":"k","at":"2020-01-01T00:00:00Z","kind":"upload","row":"r","rights":{}}\n{"ke')
    said = qalibrate("restore", tmp_path / "a.db", *(["--ledger", file] if brought else [])).out
    assert "is damaged" in said and "may be back" in said and "nothing to apply" not in said


@pytest.mark.parametrize("loss", ["emptied", "deleted", "without tables"])
def test_a_lost_database_is_not_taken_for_a_new_one(loss, database, settings, qalibrate, tmp_path):
    good, file = scheduled_backups.make(database, settings), Path(settings.data_place)
    database.close()
    file.write_bytes(b"") if loss == "emptied" else file.unlink()
    if loss == "without tables":
        with closing(Database(settings.database)) as blank, blank.read():
            pass
    assert qalibrate("restore", tmp_path / "no such.db").code
    for command in (("serve", "--port", free_port()), ("worker",), ("backup", tmp_path / "b.db")):
        (line,) = qalibrate(*command).err.splitlines()
        assert "is lost" in line and "qalibrate restore" in line and "start anew" in line
    assert "is lost" in examine(settings)[0].found
    assert qalibrate("restore", good).code == qalibrate("backup", tmp_path / "b.db").code == 0


@pytest.mark.parametrize("was", ["deleted", "damaged"])
@pytest.mark.parametrize("marked", [False, True])
def test_a_restore_that_is_cut_off_leaves_the_loss_plain(
    was, marked, database, add_study, settings, qalibrate, monkeypatch, tmp_path
):
    add_study()
    backup.back_up(database, good := tmp_path / "a.db")
    database.close()
    if was == "deleted":
        (settings.data_dir / "removals.jsonl").touch()
        Path(settings.data_place).unlink()
    else:
        Path(settings.data_place).write_bytes(b"garbage!" * 1000)

    def cut_off(target, *_):
        if marked:
            with target.write() as transaction:
                transaction.execute(insert(schema.secrets).values(name=backup.RESTORING, value="0"))
        raise SystemExit(137)

    with monkeypatch.context() as patch:
        patch.setattr(backup, "restore", cut_off)
        assert qalibrate("restore", good, "--replace").code == 137
    assert "is lost" in qalibrate("backup", tmp_path / "b.db").err
    assert "is lost" in examine(settings)[0].found
    assert qalibrate("restore", good).code == 0
    assert "1 studies" in qalibrate("backup", tmp_path / "b.db").out


def test_a_worker_that_starts_first_leaves_no_sign_of_loss(database, settings):
    chores.run_due(database, settings.model_copy(update={"backup_hours": 0}))
    assert (settings.data_dir / "removals.jsonl").exists() and loss.remains(settings) == []


def test_a_ledger_alone_shows_the_loss_until_it_is_moved(settings, qalibrate, tmp_path):
    settings.data_dir.mkdir()
    (file := settings.data_dir / "removals.jsonl").touch()
    assert f"move {file} elsewhere" in qalibrate("backup", tmp_path / "a.db").err
    file.unlink()
    assert "there is no database" in qalibrate("backup", tmp_path / "a.db").err


def test_an_empty_installations_backups_push_out_no_others(database, settings, tmp_path):
    (folder := scheduled_backups.folder(settings)).mkdir()

    def copies(source, *ages):
        backup.back_up(source, tmp_path / "a.db")
        names = (f"scheduled-{now() - timedelta(days=days):%Y%m%d-%H%M%S}.db" for days in ages)
        return [Path(shutil.copy(tmp_path / "a.db", folder / name)) for name in names]

    with database.write() as transaction:
        accounts.add(transaction, "boss@example.org", "admin", "hash")
        transaction.execute(insert(schema.secrets).values(name="signing", value="lost"))
    good = copies(database, 10, 11)
    with closing(Database(f"sqlite:///{tmp_path}/new/qalibrate.db")) as new:
        migrate(new)
        empty = copies(new, 1, 2, 3)
    scheduled_backups.expire(settings.model_copy(update={"backup_count": 2}))
    assert set(folder.iterdir()) == {*good, *empty[:2]}
    scheduled_backups.expire(settings.model_copy(update={"backup_days": 5}))
    assert set(folder.iterdir()) == {good[0], *empty[:2]}


def test_a_restore_names_the_studies_that_are_live_again(database, add_study, qalibrate, tmp_path):
    first, second = (add_study(from_template("opuf", slug=slug)) for slug in ("first", "second"))
    with database.write() as transaction:
        studies.change(transaction, second.study_id, closes_at=now() - timedelta(days=1))
    backup.back_up(database, tmp_path / "a.db")
    with database.write() as transaction:
        studies.change(transaction, first.study_id, state="closed")
    said = qalibrate("restore", tmp_path / "a.db", "--replace").out
    assert "now live: first. Exclusions and changes of state since the backup are undone" in said


@on_both_databases
def test_repeated_removals_keep_their_time(database, add_study, qalibrate, tmp_path, monkeypatch):
    version, then = add_study(), now() - timedelta(days=9)
    list(simulate(database, version, 3, seed=1))
    with database.write() as transaction:
        transaction.execute(update(schema.participants).values(updated_at=then))
    backup.back_up(database, tmp_path / "a.db")
    with monkeypatch.context() as patch, database.write() as transaction:
        patch.setattr(ledger, "now", lambda: then)
        first, second, third = participants.by_ids(transaction, [1, 2, 3])
        removal.withdraw(transaction, first)
        removal.erase(transaction, second, "boss")
        with ledger.replaying(), audit.dated(then):  # as by a release that had no ledger
            removal.withdraw(transaction, third)
    assert qalibrate("restore", tmp_path / "a.db", "--replace").code == 0
    with database.read() as transaction:
        assert [one.at for one in audit.latest(transaction, 9, action="withdrawal")] == [then, then]
        assert audit.latest(transaction, 1, action="erasure")[0].at == then
        assert audit.latest(transaction, 1, action="restore")[0].at > now() - timedelta(days=1)
        due = [retention.due(transaction, version.study_id, Retention(None, days)) for days in (8, 10)]
    assert [one.withdrawn for one in due] == [[1, 3], []]
