import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from app.fieldwork import removal
from app.fieldwork.simulation import simulate
from app.store import backup, participants
from app.store.database import Database
from tests.support.ports import free_port


def in_the_middle(whole):
    middle = len(whole) // 8192 * 4096
    return whole[:middle] + b"\xa5" * 20_480 + whole[middle + 20_480 :]


DAMAGES = {
    "header": lambda whole: b"garbage!" * 16 + whole[128:],
    "truncated": lambda whole: whole[: len(whole) // 2],
    "pages": in_the_middle,
}


@pytest.fixture
def file(database, add_study, settings, qalibrate, tmp_path, monkeypatch):
    """Person 1 is erased after the backup, and person 3 arrives."""
    monkeypatch.setattr(backup, "WATCH_SECONDS", 0)
    version = add_study()
    list(simulate(database, version, 2, seed=1))
    assert qalibrate("backup", tmp_path / "a.db").code == 0
    list(simulate(database, version, 1, seed=2))
    with database.write() as transaction:
        removal.erase(transaction, participants.by_ids(transaction, [1])[0], "admin")
    database.close()
    return Path(settings.data_place)


@pytest.mark.parametrize("kind", DAMAGES)
def test_a_damaged_file_is_named_then_set_aside_whole(kind, file, settings, qalibrate, tmp_path):
    file.write_bytes(damaged := DAMAGES[kind](file.read_bytes()))
    for command in (("serve", "--port", free_port()), ("backup", tmp_path / "b.db")):
        run = qalibrate(*command)
        assert run.code and "is damaged" in run.err and len(run.err.splitlines()) == 1
    assert "add --replace" in qalibrate("restore", tmp_path / "a.db").err

    run = qalibrate("restore", tmp_path / "a.db", "--replace")
    assert run.code == 0 and "people erased: 1" in run.out and "after 30 days" in run.out, run
    assert [kept.read_bytes() for kept in file.parent.glob("damaged-*/qalibrate.db")] == [damaged]
    with closing(Database(settings.database)) as restored, restored.read() as transaction:
        assert [one.status for one in participants.by_ids(transaction, [1, 2, 3])] == ["erased", "complete"]
        last = transaction.exec_driver_sql("SELECT seq FROM sqlite_sequence WHERE name = 'participants'")
        assert last.scalar() == (2 if "given out again" in run.out else 3)


@pytest.mark.parametrize("damage", [in_the_middle, lambda whole: b""])
def test_its_log_goes_with_it_unmerged(damage, file, qalibrate, tmp_path):
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.execute("UPDATE studies SET invitations = 7")
        for ending in ("", "-wal", "-shm"):
            shutil.copy(f"{file}{ending}", tmp_path / f"crashed{ending}")
    for ending in ("-wal", "-shm"):
        shutil.copy(tmp_path / f"crashed{ending}", f"{file}{ending}")
    file.write_bytes(damaged := damage((tmp_path / "crashed").read_bytes()))

    assert qalibrate("restore", tmp_path / "a.db", "--replace").code == 0
    (folder,) = file.parent.glob("damaged-*")
    assert (folder / "qalibrate.db").read_bytes() == damaged and (folder / "qalibrate.db-shm").exists()
    assert (folder / "qalibrate.db-wal").read_bytes() == (tmp_path / "crashed-wal").read_bytes()


def test_it_stays_if_the_backup_is_bad_or_a_process_has_it_open(file, qalibrate, tmp_path):
    hold = (
        "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('SELECT 1 FROM studies'); print()"
    )
    command = [sys.executable, "-uc", f"{hold}; sys.stdin.read()", file]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        file.write_bytes(in_the_middle(file.read_bytes()))
        assert "still in use" in qalibrate("restore", tmp_path / "a.db", "--replace").err
    (tmp_path / "a.db").write_bytes(b"text" * 500)
    assert "not a whole Qalibrate backup" in qalibrate("restore", tmp_path / "a.db", "--replace").err
    assert file.exists() and not list(file.parent.glob("damaged-*"))
