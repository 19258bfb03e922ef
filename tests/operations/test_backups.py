import gzip
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import select

from app.fieldwork.accounts import holder
from app.fieldwork.progress import progress
from app.fieldwork.simulation import remove_simulated, simulate
from app.fieldwork.visits import find_visit
from app.store import backup, backup_files, editors, erasure, ledger, studies
from app.store.database import Database
from app.store.migrate import migrate
from app.store.schema import metadata
from app.survey.study_templates import from_template
from tests.support.bots import Crowd, scripts
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.staff import EMAIL, PASSWORD, Staff, bearer
from tests.support.studies import opuf_study

FORMATS = sorted((Path(__file__).parent / "formats").glob("*.db.gz"))
MO5, PAGES, TOKEN = -0.24567, [68, 82, 14, 64], "742b5a1bc3301d65597cf3469eead491"
BOTH_TOKEN = "a5f8019cf35ae51496cb3ae810d6e9d3"


def contents(database):
    with database.read() as transaction:
        found = {
            t.name: transaction.execute(select(t).order_by(*t.primary_key)).all()
            for t in metadata.sorted_tables
        }
    # Without what backing up and restoring themselves note.
    return found | {
        "secrets": [row for row in found["secrets"] if row.name != "generation"],
        "audit": [row for row in found["audit"] if row.action not in ("backup", "restore")],
        "chores": [row for row in found["chores"] if row.name != "backup"],
    }


@pytest.fixture
def no_pause(monkeypatch):
    monkeypatch.setattr(backup, "WATCH_SECONDS", 0)


def test_an_installation_moves_to_postgresql_and_back(
    database, add_study, admin, client, postgres_url, qalibrate, tmp_path, monkeypatch, no_pause
):
    version = add_study(from_template("triplet"))
    Participant(client, database, "triplet-demo").play(until="triplets.2ab")
    last = max(number for number, _ in simulate(database, version, 3, seed=1))
    remove_simulated(database, version)
    assert "1 participants" in qalibrate("backup", tmp_path / "a.db").out
    assert "add --replace" in qalibrate("restore", tmp_path / "a.db").err

    monkeypatch.setenv("QALIBRATE_DATABASE_URL", postgres_url)
    assert qalibrate("restore", tmp_path / "a.db").code == qalibrate("backup", tmp_path / "b.db").code == 0
    for address in (postgres_url, f"sqlite:///{tmp_path}/b.db"):
        with closing(Database(address)) as moved:
            assert contents(moved) == contents(database)
            assert next(simulate(moved, version, 1, seed=1))[0] == last + 1


@pytest.mark.parametrize(
    "damage", [lambda whole: b"", lambda whole: b"text" * 500, lambda whole: whole[: len(whole) // 2]]
)
def test_a_damaged_backup_changes_nothing(damage, database, add_study, qalibrate, tmp_path):
    add_study()
    before = contents(database)
    qalibrate("backup", tmp_path / "a.db")
    (tmp_path / "a.db").write_bytes(damage((tmp_path / "a.db").read_bytes()))
    assert "not a whole Qalibrate backup" in qalibrate("restore", tmp_path / "a.db").err
    assert contents(database) == before


@on_both_databases
def test_a_backup_under_load_is_of_one_moment(live, database, add_study, tmp_path):
    study = add_study(opuf_study()).study
    Crowd([live], study.slug, scripts(study), pause=0.02).run_through(
        24, 8, lambda: backup.back_up(database, tmp_path / "a.db")
    )
    with closing(sqlite3.connect(tmp_path / "a.db")) as copy:
        assert copy.execute("SELECT count(*) FROM answers").fetchone()[0] >= 40
        # Nobody's current page has an answer, as it would if the tables were read at different times.
        assert not copy.execute(
            "SELECT 1 FROM participants p JOIN answers a ON (a.participant_id, a.page) = (p.id, p.page)"
        ).fetchall()


def test_the_second_format_keeps_each_steps_design_and_block(tmp_path):
    with closing(Database(f"sqlite:///{unpacked(FORMATS[1], tmp_path)}")) as database:
        migrate(database)
        with database.read() as transaction:
            visit = find_visit(transaction, "both", BOTH_TOKEN)
    assert str(visit.route.current) == "triplets.2ab"
    for step, count in zip(visit.version.study.designed_steps, (3, 1), strict=True):
        shown = [task for task, *_ in step.answered(visit.context)]
        assert shown == [step.show(f"{n + 1}{next(iter(step.halves))}", visit.context) for n in range(count)]


def test_the_fourth_format_keeps_who_counts_and_the_studys_dates(tmp_path):
    with closing(Database(f"sqlite:///{unpacked(FORMATS[0].with_name('0004.db.gz'), tmp_path)}")) as database:
        migrate(database)
        with database.read() as transaction:
            counted = progress(transaction, studies.latest(transaction, "test"))
        (study,) = (row for row in contents(database)["studies"] if row.slug == "test")
    assert (counted.finished, counted.usable, counted.still_needed, len(counted.short)) == (3, 1, 2, 1)
    assert (study.time_zone, study.closes_at.isoformat()) == ("Europe/Amsterdam", "2099-01-01T00:00:00+00:00")


def test_the_sixth_format_keeps_editors_retention_tokens_and_the_ledger(tmp_path):
    with closing(Database(f"sqlite:///{unpacked(FORMATS[0].with_name('0006.db.gz'), tmp_path)}")) as database:
        migrate(database)
        stored = contents(database)
        (editor,) = (row for row in stored["accounts"] if row.email == "editor@example.org")
        (token,) = (row for row in stored["credentials"] if row.account_id == editor.id)
        assert token.expires_at.year == 2099 and holder(database, "sample-token", "api")
        with database.read() as transaction:
            study_id = studies.latest(transaction, "opuf").study_id
            assert set(editors.edited_by(transaction, editor.id)) == {study_id}
            assert erasure.retention_of(transaction, study_id) == (36_500, 30)
            assert [entry.kind for entry in ledger.mirrored(transaction)] == ["credential"]


def test_migration_ties_stored_designs_and_rounds_to_their_step(tmp_path):
    with closing(Database(f"sqlite:///{unpacked(FORMATS[0], tmp_path)}")) as database:
        migrate(database)
    with closing(sqlite3.connect(tmp_path / "old.db")) as file:
        query = "SELECT step, design_step FROM designs JOIN rounds ON design_id = designs.id ORDER BY step"
        assert list(dict.fromkeys(file.execute(query))) == [("dead_pairs",) * 2, ("triplets",) * 2]


def unpacked(path, folder):
    (folder / "old.db").write_bytes(gzip.decompress(path.read_bytes()))
    return folder / "old.db"


@on_both_databases
@pytest.mark.parametrize("path", FORMATS, ids=lambda path: path.name)
def test_every_stored_format_is_restored_under_a_running_server(
    path, client, admin, add_study, database, qalibrate, tmp_path
):
    """A fixture has simulated people in each template, an upload, a saved set and an unfinished survey."""
    add_study(from_template("population", slug="replaced"))
    assert admin.get("/studies/replaced").status_code == 200
    run = qalibrate("restore", unpacked(path, tmp_path), "--replace")
    assert "Set aside 1 studies" in run.out and list(tmp_path.glob("before-restore-*.db"))
    while client.get("/readyz").status_code == 503:
        time.sleep(0.1)

    staff = Staff(client.app)
    assert staff.post("/sign-in", data={"email": EMAIL, "password": PASSWORD}).url.path == "/studies"
    staff.headers.update(bearer(staff))
    worst = {
        address: round(staff.get(f"/api/v1{address}").json()["coefficients"]["MO5"]["estimate"], 6)
        for address in ("/studies/opuf", "/uploads/1", "/library/saved/1")
    }
    assert set(worst.values()) == {MO5}
    rows = [
        len(staff.get(f"/studies/{slug}/downloads/pages.json").json())
        for slug in ("opuf", "triplet", "dropdown", "population")
    ]
    assert rows == PAGES
    assert "Which of these problems" in client.get(f"/s/opuf/p/{TOKEN}").text


@pytest.mark.parametrize("path", FORMATS, ids=lambda path: path.name)
def test_every_stored_format_migrates_in_place_without_losing_a_row(path, tmp_path):
    def counts():
        with closing(sqlite3.connect(tmp_path / "old.db")) as file:
            tables = [name for (name,) in file.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            return {name: file.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in tables}

    with closing(Database(f"sqlite:///{unpacked(path, tmp_path)}")) as database:
        assert backup_files.origin(tmp_path / "old.db").in_use
        before = counts()
        migrate(database)
        assert before["answers"] > 100 and counts().items() >= before.items()
        assert len(contents(database)["answers"]) == before["answers"]
