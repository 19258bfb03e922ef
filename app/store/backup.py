"""A whole installation as one SQLite file, whichever database it came from or goes to.

Running servers keep studies and keys in memory. A restore therefore first marks the database, which makes
them pause, and ends by giving it a new generation, which makes them start afresh.
"""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from secrets import token_hex

from sqlalchemy import Table, delete, exc, func, insert, inspect, select, text

from app.errors import InputError
from app.store import audit, chores
from app.store.backup_files import check_replaceable
from app.store.database import Database, Transaction, Unavailable
from app.store.ledger_file import flush
from app.store.migrate import migrate
from app.store.schema import DERIVED, accounts, answers, media, metadata, participants, secrets

WATCH_SECONDS = 1.0
"""How often servers look at the generation."""

_ABANDONED_SECONDS = 12 * 3600
UNFINISHED = "unfinished-backup-"
"""Begins the name of the folder in which a backup is written."""

RESTORING = "restoring"
"""Names the mark, among the secrets, of a restore that is under way."""

_GENERATION = "generation"
_LONGEST_PAUSE_SECONDS = 1800  # after which a restore is taken to have been killed
_MARKS = secrets.c.name.in_((_GENERATION, RESTORING))


def generation(database: Database) -> str | None:
    """Changes with each restore; None while one is under way."""
    with database.read() as transaction:
        marks: dict[str, str] = dict(transaction.execute(select(secrets).where(_MARKS)).all())
    paused = time.time() - float(marks.get(RESTORING, 0)) < _LONGEST_PAUSE_SECONDS
    return None if paused else str(marks.get(_GENERATION, ""))


@contextmanager
def _snapshot(database: Database) -> Iterator[Transaction]:
    """Sees one moment of the database, and keeps no writer waiting."""
    with database.read() as connection:
        connection.exec_driver_sql("BEGIN" if database.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")
        try:
            yield connection
        finally:
            if not connection.invalidated:  # else the server has gone, and that is the error to tell
                connection.exec_driver_sql("ROLLBACK")


def _last_id(transaction: Transaction, table: Table) -> int:
    """The highest ever given out, which may belong to a deleted row."""
    counter = (
        "SELECT seq FROM sqlite_sequence WHERE name = :name"
        if transaction.dialect.name == "sqlite"
        else "SELECT pg_sequence_last_value(pg_get_serial_sequence(:name, 'id')::regclass)"
    )
    return max(
        transaction.scalar(text(counter), {"name": table.name}) or 0,
        transaction.scalar(select(func.max(table.c.id))) or 0,
    )


def _set_last_id(transaction: Transaction, table: Table, last: int) -> None:
    values = {"name": table.name, "last": last}
    if transaction.dialect.name == "sqlite":
        transaction.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        transaction.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
    else:
        transaction.execute(text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"), values)


def reserve_ids(database: Database, last_ids: dict[str, int]) -> None:
    """So that a new database does not give out the numbers that a lost one did."""
    with database.write() as transaction:
        for name in last_ids.keys() & metadata.tables.keys():
            _set_last_id(transaction, metadata.tables[name], last_ids[name])


def _batches(source: Transaction, table: Table) -> Iterator[list[dict[str, object]]]:
    """By id, so that memory stays flat. Rows that hold whole files go one at a time."""
    size, after = 1 if table.name in ("jobs", "uploads", "saved_sets") else 5000, 0
    if table is media:
        for key in source.execute(select(*media.primary_key)).mappings().all():
            yield [dict(source.execute(select(media).filter_by(**dict(key))).mappings().one())]
        return
    if "id" not in table.c:
        yield [dict(row) for row in source.execute(select(table)).mappings()]
        return
    while (
        rows := source.execute(select(table).where(table.c.id > after).order_by(table.c.id).limit(size))
        .mappings()
        .all()
    ):
        yield [dict(row) for row in rows]
        after = rows[-1]["id"]


def _copy(source: Transaction, target: Transaction) -> dict[str, int]:
    counts = {}
    if target.dialect.name == "postgresql":
        target.execute(text(f"LOCK TABLE {', '.join(metadata.tables)} IN EXCLUSIVE MODE"))
    for table in reversed(metadata.sorted_tables):
        target.execute(delete(table))
    for table in metadata.sorted_tables:
        counts[table.name] = 0
        for rows in () if table in DERIVED else filter(None, _batches(source, table)):
            target.execute(insert(table), rows)
            counts[table.name] += len(rows)
        # A number that was in a download is never given to someone else.
        if "id" in table.c and (last := max(_last_id(source, table), _last_id(target, table))):
            _set_last_id(target, table, last)
    counts[secrets.name] -= target.execute(delete(secrets).where(_MARKS)).rowcount
    return counts


def remove_unfinished(folder: Path) -> None:
    """What a killed backup left holds answers, and would never expire. None under way is that old."""
    with suppress(OSError):
        for left in folder.glob(f"{UNFINISHED}*"):
            if left.is_dir() and time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(left)


def back_up(database: Database, path: Path) -> dict[str, int]:
    """Gives each table's count of rows. An earlier backup at the path stays until the new one is verified."""
    remove_unfinished(path.parent)
    try:
        check_replaceable(database, path)
        with tempfile.TemporaryDirectory(prefix=UNFINISHED, dir=path.parent) as folder:
            with closing(Database(f"sqlite:///{folder}/backup.db")) as copy:
                migrate(copy)
                with _snapshot(database) as source, copy.write() as target:
                    counts = _copy(source, target)
                with copy.read() as connection:
                    connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
            written = Path(folder, "backup.db")
            if not _holds(written, counts):
                raise InputError(f"{path}: the copy did not read back as it was written; check the disk")
            written.chmod(0o600)
            flush(written)
            written.replace(path)
            flush(path.parent)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    except Unavailable as error:
        if "disk is full" not in str(error):
            raise
        raise InputError(f"{path}: cannot be written: the disk is full") from None
    return counts


def _holds(path: Path, counts: dict[str, int]) -> bool:
    """Opens the finished file afresh, checks every page and index, and counts its rows."""
    try:
        with closing(Database(f"sqlite:///{path}")) as copy, copy.read() as transaction:
            return transaction.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok" and all(
                transaction.scalar(select(func.count()).select_from(table)) == counts[name]
                for name, table in metadata.tables.items()
            )
    except (exc.DatabaseError, Unavailable):
        return False


def summary(counts: dict[str, int]) -> str:
    return ", ".join(
        f"{counts[name]:,} {name}" for name in ("studies", "participants", "answers", "accounts")
    )


def note(database: Database, who: str, path: Path, counts: dict[str, int]) -> None:
    """That a good backup was made."""
    with database.write() as transaction:
        chores.mark_done(transaction, "backup")
        audit.add(transaction, who, "backup", path.name, summary(counts))


def in_use(database: Database) -> bool:
    """Whether it holds more than a first start leaves."""
    with database.read() as transaction:
        real = select(participants.c.id).where(~participants.c.simulated).limit(1)
        return bool(transaction.scalar(real) or transaction.scalar(select(accounts.c.id).limit(1)))


@contextmanager
def _opened(path: Path) -> Iterator[Database]:
    """A checked copy in this release's format; the file itself is not touched."""
    with tempfile.TemporaryDirectory() as folder, closing(Database(f"sqlite:///{folder}/backup.db")) as copy:
        try:
            shutil.copyfile(path, f"{folder}/backup.db")
            if (log := path.with_name(f"{path.name}-wal")).exists():  # a database that was not closed
                shutil.copyfile(log, f"{folder}/backup.db-wal")
            with copy.read() as transaction:
                whole = transaction.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
                whole = whole and inspect(transaction).has_table(answers.name)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        except (exc.DatabaseError, Unavailable):
            whole = False
        if not whole:
            raise InputError(f"{path}: is not a whole Qalibrate backup; nothing was changed")
        migrate(copy)
        yield copy


def verify(path: Path) -> None:
    """Refuses a file that could not be restored."""
    with _opened(path):
        pass


def restore(
    database: Database,
    path: Path,
    before: Callable[[], None] = lambda: None,
    amend: Callable[[Database], None] = lambda copy: None,
) -> dict[str, int]:
    """Replaces everything, all or nothing. `before` runs once the servers have paused.

    `amend` then changes a copy of the backup, so that what it removes never reaches the installation.
    """
    with _opened(path) as copy:
        with database.write() as transaction:
            transaction.execute(delete(secrets).filter_by(name=RESTORING))
            transaction.execute(insert(secrets).values(name=RESTORING, value=str(time.time())))
        try:
            time.sleep(2.5 * WATCH_SECONDS)
            before()
            amend(copy)
            with _snapshot(copy) as source, database.write() as target:
                counts = _copy(source, target)
                target.execute(insert(secrets).values(name=_GENERATION, value=token_hex(8)))
            return counts
        finally:
            with database.write() as transaction:
                transaction.execute(delete(secrets).filter_by(name=RESTORING))
