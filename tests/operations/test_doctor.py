"""Each fault is brought about, and `qalibrate doctor` and the admin's page must name it."""

import json
import os
import re
import shutil
import sqlite3
import ssl
import subprocess
import threading
from contextlib import closing, contextmanager
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from sqlalchemy import text, update

from app.fieldwork import doctor_machine
from app.fieldwork.doctor import examine
from app.fieldwork.doctor_address import Arrival, check_address
from app.store import chores, jobs, ledger, schema, scrub
from app.store.database import Database
from app.store.migrate import migrate
from app.store.schema import now
from tests.support.ports import free_port
from tests.support.site import on_both_databases


@pytest.fixture(autouse=True)
def roomy_disk(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=50 * 10**9))


@pytest.fixture
def doctor(qalibrate):
    def run():
        done = qalibrate("doctor", "--json")
        report = json.loads(done.out)
        findings = {one["check"]: SimpleNamespace(**one) for one in report["findings"]}
        faults = [one for one in findings.values() if one.level == "fault"]
        assert done.code == bool(faults) and report["healthy"] == (not faults)
        assert all(one.advice for one in findings.values() if one.level in ("fault", "warning"))
        return findings

    return run


def done_ago(database, name, **time):
    with database.write() as transaction:
        chores.mark_done(transaction, name)
        transaction.execute(
            update(schema.chores).filter_by(name=name).values(done_at=now() - timedelta(**time))
        )


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@on_both_databases
def test_a_sound_installation_and_then_a_silent_worker(database, doctor, qalibrate):
    done_ago(database, "heartbeat", seconds=10)
    done_ago(database, "backup", hours=3)
    found = doctor()
    assert {found[name].level for name in ("database", "format", "worker", "queue", "ledger")} == {"good"}
    assert "3 hours ago" in found["backup"].found
    assert ("PostgreSQL" in found["versions"].found) != database.is_sqlite
    assert ("durability" in found) != database.is_sqlite  # the tests' server runs without fsync
    printed = qalibrate("doctor")
    assert printed.code == 0 and "found no faults" in printed.out

    done_ago(database, "heartbeat", minutes=10)
    assert doctor()["worker"].level == "fault"


@on_both_databases
def test_a_stuck_queue_is_told_from_a_busy_one(database, doctor):
    with database.write() as transaction:
        for _ in range(2):
            jobs.change(
                transaction, jobs.add(transaction, "x", "A", {}), created_at=now() - timedelta(hours=1)
            )
    assert doctor()["queue"].level == "fault"
    with database.write() as transaction:
        jobs.claim(transaction, timedelta(hours=1))
    assert (found := doctor()["queue"]).level == "warning" and "running: 1. Jobs waiting: 1." in found.found


def test_removals_that_are_held_up(database, doctor):
    assert not {"erasure", "retention"} & doctor().keys()
    with database.write() as transaction:
        scrub.ask_for_scrub(transaction)
        chores.mark_failed(transaction, "retention", "the disk is full")
    found = doctor()
    assert found["erasure"].level == "warning" and "disk is full" in found["retention"].found


def test_an_old_backup(database, doctor):
    done_ago(database, "backup", days=9)
    assert doctor()["backup"].level == "fault"


def test_a_missing_database_is_not_created(settings, doctor):
    found = doctor()
    assert "no database" in found["database"].found and found["worker"].level == "unchecked"
    assert not settings.data_dir.exists()


@pytest.mark.parametrize("harm", ["header", "middle", "cut", "index"])
def test_a_damaged_file_is_named_and_left_as_it_is(settings, database, add_study, doctor, harm):
    add_study()
    database.close()
    file = Path(settings.data_place)
    whole = file.read_bytes()
    with closing(sqlite3.connect(file)) as connection:
        query = "SELECT rootpage FROM sqlite_master WHERE type = 'index' AND tbl_name = 'studies'"
        start = 4096 * (connection.execute(query).fetchone()[0] - 1)
    index = whole[start : start + 4096]
    file.write_bytes(
        {
            "header": b"x" * 100 + whole[100:],
            "middle": whole[:start] + b"\xff" * 4096 + whole[start + 4096 :],
            "cut": whole[: len(whole) // 2],
            "index": whole[:start] + index[:-1] + bytes([index[-1] ^ 1]) + whole[start + 4096 :],
        }[harm]
    )
    before = contents(settings.data_dir)
    found = doctor()["database"]
    assert "is damaged" in found.found and "restore --replace" in found.advice
    assert contents(settings.data_dir) == before


def test_the_log_of_an_emptied_file_is_kept(settings, doctor):
    settings.data_dir.mkdir()
    Path(settings.data_place).touch()
    Path(f"{settings.data_place}-wal").write_bytes(b"the last answers")
    before = contents(settings.data_dir)
    assert "is damaged" in doctor()["database"].found and contents(settings.data_dir) == before


@on_both_databases
def test_other_formats_are_named_and_not_migrated(settings, doctor):
    with closing(Database(settings.database)) as database:

        def run(statement):
            with database.write() as transaction:
                transaction.execute(text(statement))

        run("SELECT 1")
        assert "no Qalibrate installation" in doctor()["format"].found
        migrate(database, "0001")
        assert all("It is 0001" in doctor()["format"].found for _ in range(2))
        migrate(database)
        run("DROP TABLE chores")
        assert "lacks chores" in doctor()["format"].found
        run("UPDATE alembic_version SET version_num = '9999'")
        assert "newer Qalibrate" in doctor()["format"].found


def test_a_server_that_is_away_is_named_without_its_password(qalibrate, monkeypatch):
    monkeypatch.setenv("QALIBRATE_DATABASE_URL", f"postgresql://me:hunter2@127.0.0.1:{free_port()}/data")
    done = qalibrate("doctor")
    assert done.code == 1 and "cannot be reached" in done.out and "hunter2" not in done.out + done.err


def test_a_ledger_that_lost_an_entry(database, add_study, doctor):
    study_id = add_study().study_id
    with database.write() as transaction:
        ledger.record(transaction, "study", study_id)
        path = ledger.place(transaction)
    assert (found := doctor()["ledger"]).level == "good" and found.found.endswith(": 1.")
    path.unlink()
    assert "lacks 1 of 1" in doctor()["ledger"].found and not path.exists()


@pytest.mark.parametrize(
    ("free", "held", "level"),
    [(50, 1, "fault"), (500, 1, "warning"), (2000, 900, "warning"), (2000, 1, "good")],
)
def test_disk_space(tmp_path, monkeypatch, free, held, level):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free * 10**6))
    assert doctor_machine.check_space("disk", tmp_path / "new", held * 10**6).level == level


def test_sqlite_releases_with_the_wal_reset_fault(tmp_path, monkeypatch):
    def warned(release):
        monkeypatch.setattr(sqlite3, "sqlite_version_info", tuple(map(int, release.split("."))))
        return "sqlite" in [one.check for one in doctor_machine.sqlite_risks(tmp_path / "a.db")]

    assert all(map(warned, ["3.40.1", "3.44.5", "3.45.1", "3.49.1", "3.50.4", "3.50.6", "3.51.0", "3.51.2"]))
    assert not any(map(warned, ["3.44.6", "3.50.7", "3.51.3", "3.53.1"]))


def test_serve_warns_of_it(qalibrate, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 50, 4))
    monkeypatch.setattr("uvicorn.run", lambda *_, **options: None)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    assert "WAL-reset" in qalibrate("serve", "--no-demo", "--no-worker", "--port", free_port()).out


def test_a_network_share(tmp_path, monkeypatch):
    kinds = {tmp_path.anchor: "ext4", tmp_path / "share": "nfs4", tmp_path / "share" / "local": "xfs"}
    mounts = [SimpleNamespace(mountpoint=str(at), fstype=kind, opts="rw") for at, kind in kinds.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    for folder, shared in {"share": True, "shared": False, "share/local": False}.items():
        checks = [one.check for one in doctor_machine.sqlite_risks(tmp_path / folder / "a.db")]
        assert ("file system" in checks) == shared


@pytest.mark.parametrize(
    ("url", "arrival", "levels"),
    [
        ("https://a.example/x", Arrival("https://a.example", "https"), ["good", "good"]),
        ("https://a.example", Arrival("https://b.example"), ["warning", "good"]),
        ("https://a.example", Arrival("https://a.example", "http", True), ["good", "warning", "warning"]),
        ("http://a.example", None, ["good", "fault"]),
        ("http://localhost:8000", None, ["warning", "warning"]),
        ("https://a.example:port", None, ["fault"]),
        (None, None, ["warning", "unchecked"]),
        (None, Arrival("http://a.example"), ["warning", "fault"]),
    ],
)
def test_the_address_is_judged_without_a_request(url, arrival, levels):
    assert [one.level for one in check_address(url, arrival, probe=False)] == levels


@contextmanager
def redirecting(context=None):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(302)
            self.send_header("location", "/elsewhere")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def test_the_probe_is_one_request_and_only_when_asked_for(qalibrate, monkeypatch):
    with redirecting() as (address, asked):
        monkeypatch.setenv("QALIBRATE_PUBLIC_URL", f"http://{address}/prefix")
        assert "Connection" not in qalibrate("doctor").out and asked == []
        assert "status 302" in qalibrate("doctor", "--probe").out and asked == ["/prefix/readyz"]
    assert "no answer" in qalibrate("doctor", "--probe").out


def test_the_probe_knows_a_ready_server(settings, live):
    findings = examine(settings.model_copy(update={"public_url": live}), probe=True)
    assert [one.level for one in findings if one.check == "connection"] == ["good"]


@pytest.mark.skipif(not shutil.which("openssl") and not os.environ.get("CI"), reason="needs openssl")
def test_the_probe_refuses_a_self_signed_certificate(tmp_path):
    command = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -keyout key -out certificate"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate", tmp_path / "key")
    with redirecting(context) as (address, asked):
        *_, found = check_address(f"https://{address}", None, probe=True)
    assert found.level == "fault" and "certificate" in found.found and asked == []


@on_both_databases
def test_the_admins_page(admin):
    assert 'href="/doctor"' in admin.get("/studies").text
    page = admin.get("/doctor").text
    assert "No worker has run yet" in page and "unencrypted" in page and "not trusted" not in page
    assert "not trusted" in admin.get("/doctor", headers={"x-forwarded-for": "192.0.2.1"}).text
    assert "<code>qalibrate worker</code>" in page
    assert "no public address to try" in admin.submit("/doctor").text


def test_the_manuals_systemd_unit(tmp_path):
    if not shutil.which("systemd-analyze"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("systemd is not installed")
    manual = (Path(__file__).parents[2] / "docs" / "operating.md").read_text(encoding="utf-8")
    [unit] = re.findall(r"^```ini\n(\[Unit\].*?)^```", manual, re.MULTILINE | re.DOTALL)
    program = tmp_path / "qalibrate"  # it is only looked for, and not run
    program.touch(mode=0o755)

    def complaints(content):
        file = tmp_path / "qalibrate.service"
        file.write_text(content.replace("/opt/qalibrate/bin/qalibrate", str(program)))
        done = subprocess.run(["systemd-analyze", "verify", file], capture_output=True, text=True)
        # A misspelt line is only remarked on, and leaves the exit code at 0.
        return done.returncode, [line for line in done.stderr.splitlines() if "qalibrate.service" in line]

    assert complaints(unit) == (0, [])
    assert complaints(unit.replace("ProtectSystem", "ProtectSistem"))[1]
