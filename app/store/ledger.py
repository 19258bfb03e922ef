"""The ledger of removals, which keeps a restore from bringing back what was taken away.

An entry names its row by a hash of the row's number and the microsecond of its making. It therefore holds
nothing about the person, and matches neither another installation's row nor a number that is used again.

Entries go to a file, which outlives the database, and to a table. The table gathers the entries of every
machine, and in a backup it tells which removals that backup already reflects.
"""

import hmac
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from secrets import token_hex
from typing import Literal

from sqlalchemy import Column, ColumnElement, event, func, insert, select

from app.settings import Settings
from app.store import erasure, ledger_file
from app.store.database import Database, Transaction, lock
from app.store.ledger_file import Removal
from app.store.schema import (
    accounts,
    audit,
    credentials,
    grants,
    now,
    participants,
    removals,
    saved_sets,
    secrets,
    studies,
    uploads,
)
from app.survey.outcome import Status

log = logging.getLogger("qalibrate")

Kind = Literal[
    "withdrawal",
    "erasure",
    "identifiers",
    "rights",
    "password",
    "second_factor",
    "single_sign_on",
    "credential",
    "study",
    "upload",
    "saved_set",
]

_MADE_AT: dict[Kind, Column[datetime]] = {
    "withdrawal": participants.c.started_at,
    "erasure": participants.c.started_at,
    "identifiers": participants.c.started_at,
    "rights": accounts.c.created_at,
    "password": accounts.c.created_at,
    "second_factor": accounts.c.created_at,
    "single_sign_on": accounts.c.created_at,
    "credential": credentials.c.created_at,
    "study": studies.c.created_at,
    "upload": uploads.c.created_at,
    "saved_set": saved_sets.c.created_at,
}
_replaying = ContextVar("replaying", default=False)


def place(transaction: Transaction) -> Path:
    settings, url = Settings(), transaction.engine.url
    folder = Path(str(url.database)).parent if transaction.dialect.name == "sqlite" else settings.data_dir
    return (settings.ledger_file or folder / "removals.jsonl").expanduser().resolve()


def rows(transaction: Transaction, kind: Kind, *where: ColumnElement[bool]) -> dict[str, int]:
    """The ids of the rows that this kind of removal can concern, by their names in the ledger."""
    made = _MADE_AT[kind]
    return {
        sha256(f"{made.table.name} {number} {at.isoformat()}".encode()).hexdigest()[:32]: number
        for number, at in transaction.execute(select(made.table.c.id, made).where(*where))
    }


def record(transaction: Transaction, kind: Kind, *ids: int) -> None:
    """Call it before the rows are deleted, but after an account's rights have changed."""
    record_where(transaction, kind, _MADE_AT[kind].table.c.id.in_(ids))


def record_where(transaction: Transaction, kind: Kind, *where: ColumnElement[bool]) -> None:
    if not _replaying.get():
        _enter(transaction, kind, rows(transaction, kind, *where))


def record_change(transaction: Transaction, account_id: int, *columns: str) -> None:
    """After these columns of an account have changed."""
    kinds: dict[str, Kind] = {"role": "rights", "password_hash": "password", "oidc_subject": "single_sign_on"}
    for column in kinds.keys() & columns:
        record(transaction, kinds[column], account_id)


def _rights(transaction: Transaction, account_id: int) -> dict[str, object]:
    held = transaction.execute(select(grants).filter_by(account_id=account_id)).all()
    return {
        "role": transaction.scalar(select(accounts.c.role).filter_by(id=account_id)),
        "sees": [one.study_id for one in held],
        "edits": [one.study_id for one in held if one.may_edit],
    }


def _enter(
    transaction: Transaction, kind: Kind, found: dict[str, int], times: Mapping[int, datetime] | None = None
) -> None:
    """`times` are those of removals that were made earlier, by id."""
    entries = []
    for row, number in found.items():
        rights = _rights(transaction, number) if kind == "rights" else {}
        entries.append(Removal(token_hex(12), (times or {}).get(number) or now(), kind, row, rights))
    _keep(transaction, entries)


def _keep(transaction: Transaction, entries: Sequence[Removal]) -> None:
    if not entries:
        return
    mirror(transaction, entries)

    def write(connection: Transaction) -> None:
        try:
            ledger_file.append(place(connection), entries)
        except OSError as error:
            # The removal itself must not fail. The table has the entries, and a worker copies them later.
            log.warning("The ledger of removals cannot be written: %s", error.strerror)

    # Only on committing, since a change that is refused and rolled back must not be applied by a restore.
    event.listen(transaction, "commit", write, once=True)


def mirror(transaction: Transaction, entries: Sequence[Removal]) -> None:
    if entries:
        transaction.execute(insert(removals), [vars(entry) for entry in entries])


def mirrored(transaction: Transaction) -> list[Removal]:
    return [Removal(**row) for row in transaction.execute(select(removals)).mappings()]


@contextmanager
def replaying() -> Iterator[None]:
    """Removals that are repeated from the ledger are not entered again."""
    token = _replaying.set(True)
    try:
        yield
    finally:
        _replaying.reset(token)


def study_name(transaction: Transaction, slug: str) -> str:
    """Names a study of this installation whose row is gone."""
    key = transaction.scalar(select(secrets.c.value).filter_by(name="signing")) or token_hex()
    return hmac.new(key.encode(), f"ledger/{slug}".encode(), "sha256").hexdigest()[:32]


def _seed_studies(transaction: Transaction) -> None:
    known = set(transaction.scalars(select(removals.c.at).filter_by(kind="study_name")))
    # Since the ledger began, deletions are entered by their rows, which is surer than a name.
    began = transaction.scalar(select(func.min(removals.c.at)).where(removals.c.kind != "study_name"))
    earlier = (audit.c.action == "delete") & (audit.c.at < (began or now()))
    deleted = transaction.execute(select(audit.c.at, audit.c.subject).where(earlier)).all()
    entries = [
        Removal(token_hex(12), at, "study_name", study_name(transaction, slug), {})
        for at, slug in deleted
        if at not in known
    ]
    _keep(transaction, entries)


def seed(database: Database) -> None:
    """Enters the removals that the database shows and the ledger lacks, such as an earlier release's."""
    shown: dict[Kind, ColumnElement[bool]] = {
        "withdrawal": participants.c.status == Status.WITHDRAWN.value,
        "erasure": participants.c.status == Status.ERASED.value,
        "rights": accounts.c.role != "admin",
    }
    with database.write() as transaction:
        lock(transaction, "ledger")
        _seed_studies(transaction)
        for kind, where in shown.items():
            known = set(transaction.scalars(select(removals.c.row).filter_by(kind=kind)))
            new = {row: number for row, number in rows(transaction, kind, where).items() if row not in known}
            _enter(transaction, kind, new, erasure.logged_times(transaction, kind) if new else None)


def complete_file(database: Database) -> None:
    """Gives this machine's file the entries that only the table has. May raise OSError."""
    with database.read() as transaction:
        path, entries = place(transaction), mirrored(transaction)
    written = {entry.key for entry in ledger_file.read(path).entries} if path.exists() else set()
    ledger_file.append(path, [entry for entry in entries if entry.key not in written])
