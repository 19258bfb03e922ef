"""What is derived from raw answers and kept for speed. Any of it may be deleted at any time."""

import logging
from collections.abc import Callable, Collection, Sequence
from functools import reduce
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Table, Text, bindparam, cast, delete, exc, func, null, select
from sqlalchemy.dialects import postgresql, sqlite

from app.store import studies
from app.store.database import WAIT_SECONDS, Database, Transaction, Unavailable, lock
from app.store.schema import derived_rows, derived_totals, jobs, participants, secrets
from app.survey.context import Json

log = logging.getLogger("qalibrate")

_PATIENCE_MS = 250
_TOTALS = "derived totals"

_FACTS = (
    *("id", "version_id", "seed", "simulated", "status", "started_at", "updated_at", "arm", "round"),
    *("design_id", "block", "further_blocks", "late", "first_wave_id", "entry", "exclusion"),
)
_TEXTS: list[ColumnElement[str]] = [func.coalesce(cast(participants.c[name], Text), "") for name in _FACTS]
STATE = reduce(lambda left, right: left.concat("|").concat(right), _TEXTS)
"""All that a replay reads of a person, as one text. No answer changes without it.

Saving a page moves `updated_at`, erasure changes the status, and dropping identifiers marks the entry.
"""
_THESE = participants.c.id.in_(bindparam("people", expanding=True))
_OWN_ROW = (derived_rows.c.participant_id == participants.c.id) & (derived_rows.c.kind == bindparam("kind"))


class Row(NamedTuple):
    participant_id: int
    state: str
    """The person's, when they were read. Only its digest is stored, in `stamp`."""
    stamp: str
    person: str
    tasks: str


def stored(
    transaction: Transaction, kind: str, ids: Sequence[int], parts: Collection[str]
) -> Sequence[Sequence[Any]]:
    """Each person's id, their present state, and the stamp, person and tasks of their row, if they have one.

    Of the last two, only the `parts` that are named are read.
    """
    wanted = (derived_rows.c[name] if name in parts else null() for name in ("person", "tasks"))
    query = select(participants.c.id, STATE, derived_rows.c.stamp, *wanted)
    query = query.select_from(participants.outerjoin(derived_rows, _OWN_ROW)).where(_THESE)
    return transaction.execute(query, {"people": ids, "kind": kind}).all()


def _put(transaction: Transaction, table: Table, rows: list[Json]) -> None:
    insert = sqlite.insert(table) if transaction.dialect.name == "sqlite" else postgresql.insert(table)
    values = {column.name: insert.excluded[column.name] for column in table.c if not column.primary_key}
    transaction.execute(
        insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=values), rows
    )


def _if_possible(database: Database, write: Callable[[Transaction], None]) -> bool:
    """Whoever derived it has what they need, so a busy, full or read-only database is no reason to fail."""
    try:
        if database.is_sqlite:  # `write` would wait as long as it does for an answer
            with database.read() as connection:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {_PATIENCE_MS}")
                try:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                finally:
                    connection.rollback()
                    connection.exec_driver_sql(f"PRAGMA busy_timeout = {1000 * WAIT_SECONDS}")
        with database.write(_PATIENCE_MS) as transaction:
            write(transaction)
    except (Unavailable, exc.DBAPIError) as error:
        log.info("Derived rows were not stored (%s)", type(error.__cause__ or error).__name__)
        return False
    return True


def keep(database: Database, kind: str, rows: Sequence[Row]) -> bool:
    """Only of those who are still as they were read, so that no reader brings an erased person back.

    False if the database cannot be written now.
    """

    def write(transaction: Transaction) -> None:
        # An erasure locks the person first, so either they are skipped here, or it waits and deletes the row.
        query = select(participants.c.id, STATE).where(_THESE).with_for_update(read=True, skip_locked=True)
        states = dict(transaction.execute(query, {"people": [row.participant_id for row in rows]}).all())
        unchanged = [
            {"participant_id": number, "kind": kind, "stamp": stamp, "person": person, "tasks": tasks}
            for number, state, stamp, person, tasks in rows
            if states.get(number) == state
        ]
        if unchanged:
            _put(transaction, derived_rows, unchanged)

    return not rows or _if_possible(database, write)


def study_state(transaction: Transaction, study_id: int) -> str:
    """Changes with an edit, an exclusion, a withdrawal, an erasure and a restore."""
    facts = studies.facts(transaction, study_id)
    generation = transaction.scalar(select(secrets.c.value).filter_by(name="generation"))
    return f"{facts.latest_id} {facts.revision} {generation}"


def totals(transaction: Transaction, study_id: int, code: str) -> Json | None:
    """Unless they were made by other code, or for another state of the study."""
    stamp = f"{code} {study_state(transaction, study_id)}"
    query = select(derived_totals.c.content).filter_by(study_id=study_id, stamp=stamp)
    content: Json | None = transaction.scalar(query)
    return content


def keep_totals(database: Database, study_id: int, code: str, state: str, content: Json) -> bool:
    """`state` is the study's, from before its people were read."""

    def write(transaction: Transaction) -> None:
        lock(transaction, _TOTALS)
        if study_state(transaction, study_id) == state:
            row = {"study_id": study_id, "stamp": f"{code} {state}", "content": content}
            _put(transaction, derived_totals, [row])

    return _if_possible(database, write)


def forget(transaction: Transaction, ids: Collection[int]) -> None:
    """These people's rows, and the totals that hold them. Call it after changing the people."""
    transaction.execute(delete(derived_rows).where(derived_rows.c.participant_id.in_(ids)))
    lock(transaction, _TOTALS)
    theirs = select(participants.c.study_id).where(participants.c.id.in_(ids))
    transaction.execute(delete(derived_totals).where(derived_totals.c.study_id.in_(theirs)))


def forget_study(transaction: Transaction, study_id: int) -> None:
    people = select(participants.c.id).filter_by(study_id=study_id)
    transaction.execute(delete(derived_rows).where(derived_rows.c.participant_id.in_(people)))
    transaction.execute(delete(derived_totals).filter_by(study_id=study_id))


def workers_are_idle(transaction: Transaction) -> bool:
    return transaction.scalar(select(jobs.c.id).filter_by(state="running").limit(1)) is None
