"""Recognising a damaged SQLite file without changing it, and putting it out of the way."""

import sqlite3
import sys
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from app.errors import InputError
from app.store.backup_files import has_log
from app.store.ledger_file import flush

SET_ASIDE = "damaged-"
"""Begins the name of the folder into which a database is moved."""

_SIGNS = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
# Every open connection to a file in WAL mode holds a lock on these bytes (sqlite.org/lockingv3.html).
_LOCK_START, _LOCK_LENGTH = 0x40000000, 512


def reading(path: Path) -> closing[sqlite3.Connection]:
    """Read-only, since closing an ordinary connection would merge the log into the file and delete it."""
    return closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True))


def is_damaged(path: Path, *, thorough: bool = False) -> bool:
    """`thorough` also compares each index with its table. A file that cannot be opened is not damaged."""
    if not path.is_file():
        return False
    if not path.stat().st_size:  # SQLite would take it for a new database, and delete its log
        return has_log(path)
    check = "integrity_check" if thorough else "quick_check"
    try:
        with reading(path) as connection:
            return bool(connection.execute(f"PRAGMA {check}(1)").fetchone()[0] != "ok")
    except sqlite3.DatabaseError as error:
        return (error.sqlite_errorcode & 0xFF) in _SIGNS or "unsupported file format" in str(error)
    except UnicodeDecodeError:  # SQLite's message quotes a damaged table definition
        return True


def refuse_if_damaged(path: Path) -> None:
    if is_damaged(path):
        raise InputError(
            f"the database {path} is damaged; stop the servers and run `qalibrate restore BACKUP --replace`, "
            "which sets it aside whole"
        )


def last_ids(path: Path) -> dict[str, int]:
    """The highest number that each table has given out, if the file still tells."""
    with suppress(sqlite3.DatabaseError, ValueError, TypeError):
        if path.stat().st_size:
            with reading(path) as connection:
                found = connection.execute("SELECT name, seq FROM sqlite_sequence")
                return {name: last for name, last in found if 0 < last < 2**30}
    return {}


def _is_open_elsewhere(path: Path) -> bool:
    if sys.platform == "win32":
        return False  # moving an open file fails there
    import fcntl

    if not path.exists():
        return False
    with path.open("r+b") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, _LOCK_LENGTH, _LOCK_START)
        except (BlockingIOError, PermissionError):
            return True
    return False


def set_aside(path: Path) -> Path:
    """Moves the file and its log into a new folder beside it, and gives the file's new path."""
    folder = path.with_name(f"{SET_ASIDE}{datetime.now(UTC):%Y%m%d-%H%M%S}")
    try:
        # Such a process would go on saving answers to the file that was moved.
        if _is_open_elsewhere(path):
            raise InputError(
                f"{path} is damaged and still in use; stop the servers and workers, and run this again"
            )
        folder.mkdir(mode=0o700)
        # The file itself goes last, so that no old log is ever left beside a new database.
        for part in (Path(f"{path}{ending}") for ending in ("-wal", "-shm", "-journal", "")):
            if part.exists():
                part.rename(folder / part.name)
        flush(folder)
        flush(folder.parent)
    except OSError as error:
        raise InputError(f"{path}: cannot be set aside: {error.strerror}") from None
    return folder / path.name
