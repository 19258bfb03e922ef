"""Telling what a file is, without changing it, before a backup replaces it or rotation deletes it."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from app.errors import InputError
from app.store import ledger
from app.store.database import Database


class Origin(NamedTuple):
    key: str
    """The signing key, which an installation keeps for life, through restores too."""
    in_use: bool
    """Whether it held more than a first start leaves."""


_ORIGIN = """
SELECT coalesce((SELECT value FROM secrets WHERE name = 'signing'), ''),
       EXISTS (SELECT 1 FROM accounts) OR EXISTS (SELECT 1 FROM participants WHERE NOT simulated)
FROM alembic_version
"""


def origin(path: Path) -> Origin | None:
    """None unless the file is a Qalibrate database, of any release."""
    try:
        # Immutable, so that no log is made beside it.
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1&mode=ro", uri=True)) as file:
            row = file.execute(_ORIGIN).fetchone()
    except (sqlite3.DatabaseError, UnicodeDecodeError):
        return None
    return Origin(row[0], bool(row[1])) if row else None


def has_log(path: Path) -> bool:
    log = Path(f"{path}-wal")
    return log.is_file() and log.stat().st_size > 0


def _own_files(database: Database) -> dict[Path, str]:
    with database.read() as transaction:
        own = {ledger.place(transaction): "the ledger of removals"}
    if database.is_sqlite:
        file = Path(str(database.engine.url.database)).resolve()
        own[file] = "the database itself"
        own |= {Path(f"{file}{ending}"): "the database's log" for ending in ("-wal", "-shm", "-journal")}
    return own


def check_replaceable(database: Database, path: Path) -> None:
    """Only an earlier backup or an empty file is. The installation's own names are refused even if free."""
    for own, what in _own_files(database).items():
        if path.resolve() == own or (path.exists() and own.exists() and path.samefile(own)):
            raise InputError(f"{path}: is {what}; choose another name")
    if has_log(path) or (path.name == "qalibrate.db" and _is_in_a_data_folder(path)):
        raise InputError(f"{path}: is an installation's database, not a backup; choose another name")
    if path.exists() and not (path.is_file() and (not path.stat().st_size or origin(path))):
        raise InputError(f"{path}: is not a Qalibrate backup, so it was not replaced; choose another name")


def _is_in_a_data_folder(path: Path) -> bool:
    """A stopped installation's file looks like a backup. Only its neighbours give it away."""
    return path.exists() and any(path.with_name(name).is_dir() for name in ("backups", "private-cache"))
