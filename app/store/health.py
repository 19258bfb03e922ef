"""Looks at a database without changing it, whatever state it is in."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import NullPool, create_engine, exc, func, inspect, select, text

from app.resources import MIGRATIONS
from app.store.damage import is_damaged
from app.store.database import WAIT_SECONDS, Database, Transaction, Unavailable, parse_address
from app.store.schema import jobs, metadata, now


class Damaged(Exception):
    """The database cannot read its own contents."""


class Format(NamedTuple):
    found: str | None
    wanted: str
    known: bool


class Queue(NamedTuple):
    running: int
    waiting: int
    waiting_since: datetime | None


def sqlite_file(address: str) -> Path | None:
    url = parse_address(address)
    return Path(str(url.database)).absolute() if url.get_backend_name() == "sqlite" else None


@contextmanager
def looking(address: str) -> Iterator[Transaction]:
    """A connection that cannot write, and that makes no file."""
    try:
        with _in_file(address, file) if (file := sqlite_file(address)) else _on_server(address) as connection:
            yield connection
    except exc.DBAPIError as error:
        code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
        corrupt = getattr(error.orig, "sqlstate", None) in ("XX001", "XX002")
        signs = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
        if corrupt or code in signs or "unsupported file format" in str(error.orig):
            raise Damaged(str(error.orig)) from error
        raise Unavailable(str(error.orig)) from error
    except UnicodeDecodeError as error:  # SQLite's message quotes a damaged definition
        raise Damaged("a table's definition is unreadable") from error


@contextmanager
def _in_file(address: str, file: Path) -> Iterator[Transaction]:
    if not file.stat().st_size and is_damaged(file):  # opening it would delete its log
        raise Damaged("it is empty, though its log is not")
    # Without a log nobody has the file open, and a plain reader would make a log and leave it behind.
    mode = "mode=ro" if Path(f"{file.resolve()}-wal").exists() else "immutable=1&mode=ro"
    engine = create_engine(
        parse_address(address),
        creator=lambda: sqlite3.connect(f"{file.as_uri()}?{mode}", uri=True, timeout=WAIT_SECONDS),
        poolclass=NullPool,
    )
    with engine.connect() as connection:
        yield connection


@contextmanager
def _on_server(address: str) -> Iterator[Transaction]:
    with closing(Database(address)) as database, database.read() as connection:
        connection.exec_driver_sql("BEGIN READ ONLY; SET LOCAL lock_timeout = 5000")
        yield connection


def damage(transaction: Transaction) -> list[str]:
    """SQLite reads every page. PostgreSQL has no such check built in, and gives what it has noticed."""
    if transaction.dialect.name == "sqlite":
        found = [line for line in transaction.scalars(text("PRAGMA integrity_check(3)")) if line != "ok"]
        return found or [
            f"rows in {table} refer to rows that are gone"
            for table in sorted(set(transaction.scalars(text("PRAGMA foreign_key_check"))))
        ]
    invalid = "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid"
    failures = "SELECT checksum_failures FROM pg_stat_database WHERE datname = current_database()"
    found = [f"the index {name} is invalid" for name in transaction.scalars(text(invalid))]
    return found + (["pages have failed their checksums"] if transaction.scalar(text(failures)) else [])


def stored_format(transaction: Transaction) -> Format:
    scripts = ScriptDirectory(str(MIGRATIONS))
    found = MigrationContext.configure(transaction).get_current_revision()
    known = found in {script.revision for script in scripts.walk_revisions()}
    return Format(found, str(scripts.get_current_head()), known)


def missing_parts(transaction: Transaction) -> list[str]:
    """The tables and columns of this release's format that are not there."""
    stored = {
        table: {column["name"] for column in columns}
        for (_, table), columns in inspect(transaction).get_multi_columns().items()
    }
    return [name for name in metadata.tables if name not in stored] + [
        f"{name}.{column.name}"
        for name, table in metadata.tables.items()
        for column in table.c
        if name in stored and column.name not in stored[name]
    ]


def unsafe_settings(transaction: Transaction) -> list[str]:
    """Those with which PostgreSQL acknowledges a commit that a power cut would lose."""
    if transaction.dialect.name == "sqlite":
        return []
    names = ("fsync", "synchronous_commit")
    return [name for name in names if transaction.scalar(select(func.current_setting(name))) == "off"]


def server_version(transaction: Transaction) -> str:
    return ".".join(map(str, transaction.dialect.server_version_info or ()))


def queue(transaction: Transaction) -> Queue:
    held = (jobs.c.state == "running") & (jobs.c.leased_until >= now())
    waiting = jobs.c.state.in_(("queued", "running")) & ~held
    # A job whose worker died has waited since its lease lapsed.
    since = transaction.scalars(select(func.coalesce(jobs.c.leased_until, jobs.c.created_at)).where(waiting))
    moments = list(since)
    running = transaction.scalar(select(func.count()).where(held)) or 0
    return Queue(running, len(moments), min(moments, default=None))
