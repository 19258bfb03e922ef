"""Derived rows equal a replay of the raw answers, whatever happens to a study and its people."""

import tempfile
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st
from sqlalchemy import event, select, update

from app.analysis.jobs.deriving import derive_study, derive_when_idle
from app.analysis.jobs.erasing import erase_person
from app.analysis.sources import derived_rows, opuf_group, records
from app.analysis.sources.study_answers import PEOPLE, StudyAnswers
from app.fieldwork import editing, removal, retention
from app.fieldwork.simulation import remove_simulated, simulate
from app.store import backup, derived, participants, schema, studies, study_rows
from app.store.database import Database
from app.survey.outcome import FINISHED
from app.survey.study import Study
from app.survey.study_templates import demo_slugs, from_template
from app.tables.table import Table
from tests.support.site import on_both_databases
from tests.support.studies import give_design, launch, opuf_study, study_of

NOTE = {"type": "text", "id": "note", "text": "Anything else?"}


def fielded(database, study, people):
    """Simulated people, stored as real ones, each with a panel id."""
    version = launch(database, study)
    if study.slug == "test":
        give_design(database, version)
    list(simulate(database, version, people, seed=1, careless=0.4))
    with database.write() as transaction:
        transaction.execute(update(schema.participants).values(simulated=False, entry={"panel_id": "P-77"}))
    return version


def small_study():
    return study_of({"type": "questions", "id": "about", "questions": [NOTE]}, {"type": "triplets"})


def current(database):
    with database.read() as transaction:
        return StudyAnswers(database, studies.current(transaction, 1))


def held(database, table=schema.derived_rows):
    with database.read() as transaction:
        return transaction.execute(select(table)).all()


def owners(database):
    return {row.participant_id for row in held(database)}


def person(transaction, number):
    return participants.by_ids(transaction, [number])[0]


def assert_equal_to_a_replay(database):
    data = current(database)
    entries = list(records.contexts(database, data.cohort, FINISHED))
    wide = data.wide(None, private=False)
    people = [[data._record(*entry).get(name) for name in wide.header] for entry in entries]
    assert list(wide.rows()) == people
    assert data._finished[PEOPLE].columns == Table.of_rows("", wide.header, people).columns
    included = data.wide_where({"exclusion": ""})
    expected = [row for row in people if not row[wide.header.index("exclusion")]]
    assert list(included.rows()) == list(included.rows()) == expected
    for method in filter(data.has_rows, data.methods):
        table = data._finished[method.name]
        tasks = [row for entry in entries for row in records.task_rows(*entry, method.steps, table.columns)]
        assert table.columns == Table.of_rows("", list(table.columns), tasks).columns
        long, expected = data.long(method, None, sides=True), []
        for entry in entries:
            known = data._record(*entry)
            for row in records.task_rows(*entry, method.steps, data._task_headers[method.name]):
                cells = known | dict(zip(data._task_headers[method.name], row, strict=True))
                expected.append([cells.get(name) for name in long.header])
        assert list(long.rows()) == expected


def no_replay():
    return patch.object(derived_rows.Derivation, "_replay", side_effect=AssertionError("replayed"))


@pytest.mark.parametrize("slug", demo_slugs())
def test_stored_rows_of_each_template_equal_a_replay(database, slug):
    fielded(database, from_template(slug.removesuffix("-demo")), 3)
    derive_study(database, 1)
    with no_replay():
        assert_equal_to_a_replay(database)


def happen(database, what, number, saved):
    if what == "derive":
        return derive_study(database, 1)
    if what == "restore":
        backup.restore(database, saved)
        assert not held(database)
        return None
    with database.write() as transaction:
        one = person(transaction, number)
        if what == "edit":
            rules = [{"type": "speed", "least_seconds": 4 * number}]
            definition = studies.current(transaction, 1).study.model_dump() | {"quality": rules}
            editing.add_version(transaction, Study.model_validate(definition))
        elif one.status == "erased":
            pass
        elif what == "exclude":
            removal.exclude(transaction, one, "Twice", "admin")
        elif what == "include":
            removal.include(transaction, one, "admin")
        elif what == "withdraw":
            removal.withdraw(transaction, one)
        elif what == "erase":
            erase_person(transaction, one, "admin")
        else:
            retention.drop_from(transaction, [one], "admin")
    return None


@pytest.mark.slow
def test_rows_follow_whatever_happens(database, tmp_path, monkeypatch):
    monkeypatch.setattr(backup, "WATCH_SECONDS", 0)
    fielded(database, small_study(), 3)
    saved = tmp_path / "saved.db"
    backup.back_up(database, saved)
    events = ["derive", "edit", "exclude", "include", "withdraw", "erase", "drop", "restore"]

    @hypothesis.settings(max_examples=8)
    @hypothesis.example([(what, 2) for what in events])
    @hypothesis.given(st.lists(st.tuples(st.sampled_from(events), st.integers(1, 3)), min_size=2, max_size=6))
    def follow(history):
        with tempfile.TemporaryDirectory(dir=tmp_path) as folder:
            Path(folder, "copy.db").write_bytes(saved.read_bytes())
            copy = Database(f"sqlite:///{folder}/copy.db")
            assert_equal_to_a_replay(copy)
            for what, number in history:
                happen(copy, what, number, saved)
                if what == "restore":
                    copy = copy.reopened()  # as servers do
                assert what not in ("erase", "drop") or number not in owners(copy)
                assert_equal_to_a_replay(copy)
            copy.close()

    follow()


def test_rows_hold_nothing_private_and_stay_out_of_backups(database, tmp_path):
    fielded(database, small_study(), 2)
    with database.write() as transaction:
        about = update(schema.answers).where(schema.answers.c.page.startswith("about"))
        transaction.execute(about.values(value={"q_note": "Zanzibar"}))
    derive_study(database, 1)
    assert "Zanzibar" in str(list(current(database).wide(None, private=True).rows()))
    assert owners(database) == {1, 2}
    assert "Zanzibar" not in str(held(database)) and "P-77" not in str(held(database))
    counts = backup.back_up(database, tmp_path / "a.db")
    assert counts["derived_rows"] == counts["derived_totals"] == 0


def test_other_code_and_the_command_derive_afresh(database, qalibrate, monkeypatch):
    fielded(database, small_study(), 2)

    def spoil():
        derive_study(database, 1)
        with database.write() as transaction:
            transaction.execute(update(schema.derived_rows).values(person="[]"))

    spoil()
    assert qalibrate("study", "rebuild", "test").code == 0
    with no_replay():
        assert_equal_to_a_replay(database)
    spoil()
    monkeypatch.setattr(derived_rows, "CODE", "another release")
    assert_equal_to_a_replay(database)


@on_both_databases
@pytest.mark.parametrize("what", ["erase", "drop"])
def test_a_slow_reader_does_not_write_a_removed_row_back(database, monkeypatch, what):
    fielded(database, small_study(), 2)
    keep = derived.keep

    def late(*arguments):
        happen(database, what, 1, None)
        return keep(*arguments)

    monkeypatch.setattr(derived, "keep", late)
    derive_study(database, 1)
    assert owners(database) == {2}
    assert what == "drop" or not held(database, schema.derived_totals)


@on_both_databases
def test_a_reader_beside_an_open_erasure_neither_waits_nor_stores_the_person(database):
    fielded(database, small_study(), 2)
    with database.write() as transaction:
        erase_person(transaction, person(transaction, 1), "admin")
        assert len(list(current(database).wide(None, private=False).rows())) == 2
    assert owners(database) == (set() if database.is_sqlite else {2})


@on_both_databases
def test_rows_go_with_their_people_and_their_study(database):
    version = fielded(database, small_study(), 1)
    list(simulate(database, version, 1, seed=2))
    derive_study(database, 1)
    assert owners(database) == {1, 2}
    remove_simulated(database, version)
    assert owners(database) == {1}
    with database.write() as transaction:
        study_rows.remove(transaction, 1)
    assert held(database) == held(database, schema.derived_totals) == []


@on_both_databases
def test_a_read_only_database_still_gives_its_rows(database):
    fielded(database, small_study(), 2)
    refuse = "PRAGMA query_only = ON" if database.is_sqlite else "SET default_transaction_read_only = on"
    database.engine.dispose()
    event.listen(database.engine, "connect", lambda connection, _: connection.execute(refuse))
    assert_equal_to_a_replay(database)
    assert not held(database)


def test_the_group_counts_everyone_after_a_restart(database, settings, monkeypatch):
    version = fielded(database, opuf_study(), 14)
    everyone = opuf_group.current_group(database, 1)
    monkeypatch.setattr(opuf_group, "_CATCH_UP", 2)

    def after_a_restart():
        with closing(Database(settings.database)) as fresh:
            return opuf_group.current_group(fresh, 1)

    assert after_a_restart().size <= 2 < everyone.size
    derive_when_idle(database, settings)
    assert after_a_restart().size == everyone.size
    assert np.hstack(after_a_restart().totals) == pytest.approx(np.hstack(everyone.totals))

    # One more finishes and one is erased; the stored totals are used only while they hold.
    list(simulate(database, version, 1, seed=5))
    with database.write() as transaction:
        participants.change(transaction, 15, simulated=False)
    assert after_a_restart().last.id == 15
    happen(database, "erase", everyone.last.id, None)
    assert not held(database, schema.derived_totals)
    derive_when_idle(database, settings)
    stored = after_a_restart()
    monkeypatch.setattr(opuf_group, "_CATCH_UP", 100)
    with database.write() as transaction:
        derived.forget_study(transaction, 1)
    assert stored.size == after_a_restart().size
    assert np.hstack(stored.totals) == pytest.approx(np.hstack(after_a_restart().totals))
