import shutil
import threading
from datetime import timedelta

from sqlalchemy import update

from app.analysis.jobs import chores
from app.store import audit, backup, scheduled_backups, schema
from app.store.chores import last_done
from app.store.schema import now
from tests.support.site import on_both_databases
from tests.support.staff import colleague


def made(settings):
    return sorted(scheduled_backups.folder(settings).glob("*"))


@on_both_databases
def test_one_of_several_workers_makes_a_private_backup(database, settings):
    assert scheduled_backups.interval(settings) == (timedelta(days=1) if database.is_sqlite else None)
    settings = settings.model_copy(update={"backup_hours": 6})
    workers = [threading.Thread(target=chores.run_due, args=(database, settings)) for _ in range(3)]
    for step in ("start", "join"):
        for worker in workers:
            getattr(worker, step)()
    (file,) = made(settings)
    backup.verify(file)
    assert (file.stat().st_mode & 0o777, file.parent.stat().st_mode & 0o777) == (0o600, 0o700)
    with database.read() as transaction:
        assert [entry.subject for entry in audit.latest(transaction, 9, action="backup")] == [file.name]
        assert last_done(transaction, "backup")


def test_copies_expire_by_count_and_by_age(settings):
    (folder := scheduled_backups.folder(settings)).mkdir(parents=True)

    def put(kind, days, ending=".db"):
        path = folder / f"{kind}-{now() - timedelta(days=days):%Y%m%d-%H%M%S}{ending}"
        path.touch() if ending else path.mkdir()
        return path

    stays = [put("mine", 99), put("before-restore", 29), put("damaged", 29, "")]
    newest, _, *_ = (
        put("scheduled", 31),
        put("scheduled", 32),
        put("before-restore", 31),
        put("damaged", 31, ""),
    )
    scheduled_backups.expire(settings)
    assert made(settings) == sorted([*stays, newest])
    recent = [put("scheduled", days) for days in range(16)]
    scheduled_backups.expire(settings)
    assert made(settings) == sorted(stays + recent[:14])


def test_a_copy_that_does_not_read_back_is_not_kept(database, settings, monkeypatch):
    copy = backup._copy
    monkeypatch.setattr(backup, "_copy", lambda *both: copy(*both) | {"answers": 1})
    chores.run_due(database, settings)
    with database.read() as transaction:
        assert "did not read back" in scheduled_backups.warning(transaction, settings)
        assert not made(settings) and not last_done(transaction, "backup")


def test_admins_are_warned_of_a_full_disk_and_an_old_backup(admin, database, settings, monkeypatch):
    def let_days_pass():
        with database.write() as transaction:
            moment = now() - timedelta(days=3)
            transaction.execute(update(schema.chores).values(started_at=moment, done_at=moment))

    assert "backup-warning" not in admin.get("/studies").text
    full = shutil.disk_usage(settings.data_dir)._replace(free=0)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _: full)
        chores.run_due(database, settings)
    assert "has 0 MB free" in admin.get("/studies").text and not made(settings)
    assert "backup-warning" not in colleague(admin, "b@example.org").get("/studies").text
    let_days_pass()
    chores.run_due(database, settings)
    assert "backup-warning" not in admin.get("/studies").text
    let_days_pass()
    assert "check that one is running" in admin.get("/studies").text


def test_a_long_chore_does_not_silence_the_heartbeat(database, settings, monkeypatch):
    begun, finish = threading.Event(), threading.Event()
    slow = chores.Chore("slow", timedelta(days=1), lambda *_: (begun.set(), finish.wait()))
    monkeypatch.setattr(chores, "_chores", lambda _: [slow])
    monkeypatch.setattr(chores, "LOOK_SECONDS", 0.05)

    def beat_since(moment):
        with database.read() as transaction:
            return (last_done(transaction, "heartbeat") or moment) > moment

    with chores.in_background(settings):
        try:
            assert begun.wait(30)
            moment = now()
            assert any(finish.wait(0.05) or beat_since(moment) for _ in range(600))
        finally:
            finish.set()
