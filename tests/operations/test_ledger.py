from contextlib import closing

import pytest

from app.errors import InputError
from app.fieldwork import deletion, removal, retention, team
from app.fieldwork.accounts import holder, issue
from app.fieldwork.simulation import simulate
from app.fieldwork.tokens import token_hash
from app.store import (
    accounts,
    audit,
    backup,
    editors,
    ledger,
    ledger_file,
    participants,
    studies,
    uploads,
)
from app.store.database import Database
from app.store.migrate import migrate
from app.survey.study_templates import from_template
from app.tables.source import Source
from tests.support.site import on_both_databases
from tests.support.studies import launch

NAMES = ("boss", "gone", "demoted", "editor", "phone", "password")


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(backup, "WATCH_SECONDS", 0)


@pytest.fixture
def staff(database):
    with database.write() as transaction:
        return {name: accounts.add(transaction, f"{name}@example.org", "admin", "old hash") for name in NAMES}


@pytest.fixture
def restore(qalibrate, tmp_path):
    def run(*more, name="a.db"):
        done = qalibrate("restore", tmp_path / name, "--replace", *more)
        assert done.code == 0, done.err
        return done.out

    return run


def people(transaction):
    return participants.by_ids(transaction, [1, 2, 3])


def roles(database):
    with database.read() as transaction:
        return {one.email.partition("@")[0]: one.role for one in accounts.listed(transaction)}


@on_both_databases
def test_a_restore_revives_nothing_that_was_removed(database, add_study, staff, settings, restore, tmp_path):
    version, other = add_study(), add_study(from_template("opuf", slug="other"))
    list(simulate(database, version, 3, seed=1))
    with database.write() as transaction:
        revoked, kept, theirs = (issue(transaction, "api", staff[name]) for name in ("boss", "boss", "gone"))
        accounts.change(transaction, staff["editor"].id, role="researcher")
        accounts.grant(transaction, staff["editor"].id, [version.study_id])
        editors.appoint(transaction, staff["editor"].id, [version.study_id])
        accounts.set_totp(transaction, staff["phone"].id, "LOSTPHONE", 0)
        accounts.change(transaction, staff["phone"].id, oidc_subject="old provider")
        upload = uploads.add(transaction, staff["boss"].id, Source("mine.csv", b"a\n1"), "opuf", None)
        participants.change(transaction, 3, entry={"panel_id": "PANEL-3"})
        studies.change(transaction, other.study_id, state="closed")
    backup.back_up(database, tmp_path / "a.db")

    team.remove(database, staff["gone"], "boss")
    deletion.delete_study(database, other, "other", "boss")
    with database.write() as transaction:
        accounts.change(transaction, staff["demoted"].id, role="researcher")
        accounts.grant(transaction, staff["editor"].id, [version.study_id])
        accounts.change(transaction, staff["password"].id, password_hash="new hash")
        accounts.set_totp(transaction, staff["phone"].id, "", 0)
        accounts.change(transaction, staff["phone"].id, oidc_subject="")
        accounts.revoke(transaction, token_hash(revoked))
        uploads.remove(transaction, upload)
        first, second, third = people(transaction)
        removal.erase(transaction, first, "boss")
        removal.withdraw(transaction, second)
        retention.drop_from(transaction, [third], "retention")
    written = (settings.data_dir / "removals.jsonl").read_text()
    assert not any(word in written for word in ("example.org", "hash", "PANEL", "other", "mine"))

    said = restore()
    assert "people erased: 1; people withdrawn: 1" in said and "staff removed: 1" in said
    assert "links to single sign-on reset: 1" in said
    assert "for: password@example.org, phone@example.org" in said
    assert roles(database) == dict.fromkeys(("boss", "phone", "password"), "admin") | dict.fromkeys(
        ("demoted", "editor"), "researcher"
    )
    assert [bool(holder(database, token, "api")) for token in (revoked, kept, theirs)] == [False, True, False]
    with database.read() as transaction:
        assert [one.status for one in people(transaction)] == ["erased", "withdrawn", "complete"]
        assert "panel_id" not in people(transaction)[2].entry
        assert not transaction.exec_driver_sql("SELECT 1 FROM answers WHERE participant_id = 1").all()
        assert not uploads.listed(transaction) and studies.latest(transaction, "other") is None
        assert accounts.granted(transaction, staff["editor"].id) == {version.study_id}
        assert not editors.edited_by(transaction, staff["editor"].id)
        assert not accounts.totp_secret(transaction, staff["phone"].id)
        void = [one.email for one in accounts.listed(transaction) if not one.password_hash]
        assert void == ["password@example.org", "phone@example.org"]
        assert "people erased: 1" in audit.latest(transaction, 1, action="restore")[0].detail


def test_what_was_undone_or_refused_is_not_applied(database, staff, restore, tmp_path):
    team.remove(database, staff["gone"], "boss")
    team.invite(database, staff["gone"].email, "admin", [], "boss")
    backup.back_up(database, tmp_path / "a.db")
    with pytest.raises(InputError), database.write() as transaction:
        accounts.change(transaction, staff["boss"].id, role="removed")
        raise InputError("refused")
    with database.write() as transaction:
        assert transaction.exec_driver_sql("SELECT 1").scalar()
    assert "nothing to apply" in restore()
    assert roles(database) == dict.fromkeys(NAMES, "admin")


def test_another_installations_rows_with_the_same_numbers_are_left(database, add_study, restore, tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/elsewhere/qalibrate.db")) as other:
        migrate(other)
        list(simulate(other, launch(other, from_template("opuf")), 1, seed=1))
        backup.back_up(other, tmp_path / "a.db")
    list(simulate(database, add_study(), 1, seed=1))
    with database.write() as transaction:
        removal.erase(transaction, people(transaction)[0], "boss")
    assert "nothing to apply" in restore()
    with database.read() as transaction:
        assert people(transaction)[0].status == "complete"


@on_both_databases
def test_the_table_stands_in_for_a_lost_file(database, staff, settings, restore, tmp_path):
    backup.back_up(database, tmp_path / "a.db")
    team.remove(database, staff["gone"], "boss")
    (file := settings.data_dir / "removals.jsonl").unlink()
    assert "staff removed: 1" in restore()
    ledger.complete_file(database)
    ledger.complete_file(database)
    with database.read() as transaction:
        assert ledger_file.read(file) == (ledger.mirrored(transaction), 0)


def test_a_new_machine_is_told_of_the_ledger(database, staff, settings, restore, tmp_path, monkeypatch):
    backup.back_up(database, tmp_path / "a.db")
    (file := settings.data_dir / "removals.jsonl").write_bytes(b'\n{"key":"torn by a power cut')
    team.remove(database, staff["gone"], "boss")
    monkeypatch.setenv("QALIBRATE_DATA_DIR", str(tmp_path / "new"))
    assert "No ledger of removals was found" in restore()
    said = restore("--ledger", file)
    assert "staff removed: 1" in said and "1 damaged lines" in said


def test_removals_from_before_the_ledger_are_found(database, add_study, staff, client, restore, tmp_path):
    list(simulate(database, add_study(), 1, seed=1))
    other = add_study(from_template("opuf", slug="other"))
    with database.write() as transaction:
        studies.change(transaction, other.study_id, state="closed")
    backup.back_up(database, tmp_path / "a.db")
    with ledger.replaying():  # which enters nothing, like an earlier release
        team.remove(database, staff["gone"], "boss")
        deletion.delete_study(database, other, "other", "boss")
        with database.write() as transaction:
            removal.erase(transaction, people(transaction)[0], "boss")
    add_study(from_template("opuf", slug="other"))
    backup.back_up(database, tmp_path / "b.db")
    assert "people erased: 1; studies deleted: 1; staff removed: 1" in restore()
    assert "nothing to apply" in restore(name="b.db")


def test_an_installation_is_not_left_without_an_admin(database, restore, tmp_path):
    with database.write() as transaction:
        first = accounts.add(transaction, "first@example.org", "admin", "hash")
    backup.back_up(database, tmp_path / "a.db")
    with database.write() as transaction:
        accounts.add(transaction, "next@example.org", "admin", "hash")
    team.remove(database, first, "next")
    assert "No admin is left" in restore()
    assert "link for: next@example.org" in restore("--admin", "next@example.org")
    assert roles(database) == {"next": "admin"}
