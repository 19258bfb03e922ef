"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlalchemy import (
    URL,
    BigInteger,
    Connection,
    bindparam,
    create_engine,
    event,
    exc,
    func,
    make_url,
    select,
)

from app.errors import InputError
from app.store.direct import Direct

if TYPE_CHECKING:
    import psycopg

Transaction = Connection

WAIT_SECONDS = 15
LOG_BYTES = 16 * 2**20
"""SQLite's log is copied into the database at this size. That waits for the disk, so it is kept rare."""

_LOCK = Direct(select(func.pg_advisory_xact_lock(bindparam("key", type_=BigInteger))))


class Unavailable(Exception):
    """The database is busy, full or away. Trying again is safe."""


class Database:
    def __init__(self, address: str) -> None:
        url = parse_address(address)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        # SQLite has one writer. Queueing for it here is much quicker than its own sleep-and-retry.
        self._writer = threading.Lock()
        # Errors leave out their parameters, because those are people's answers and errors get logged.
        common: dict[str, object] = {"hide_parameters": True, "pool_timeout": WAIT_SECONDS}
        # The connection that was used last has its statements prepared and its pages cached.
        common["pool_use_lifo"] = True
        if self.is_sqlite:
            folder = Path(str(url.database)).parent
            try:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"the data folder {folder} cannot be made: {error.strerror}") from None
            options = {"timeout": WAIT_SECONDS, "isolation_level": None, "check_same_thread": False}
            self.engine = create_engine(url, connect_args=options, pool_size=16, max_overflow=48, **common)
            event.listen(self.engine, "connect", _configure_sqlite)
        else:
            options = {"connect_timeout": 5}
            # As on SQLite, only `write` begins a transaction, which spares a read two round trips.
            common |= {"isolation_level": "AUTOCOMMIT", "pool_pre_ping": True}
            self.engine = create_engine(url, connect_args=options, pool_size=10, **common)
            event.listen(self.engine, "connect", _configure_postgresql, insert=True)

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.OperationalError, exc.InterfaceError, exc.TimeoutError) as error:
            raise Unavailable(str(getattr(error, "orig", error))) from error

    @contextmanager
    def write(self, lock_wait_ms: int = 0) -> Iterator[Transaction]:
        """One transaction, on disk when the block ends. `lock_wait_ms` limits each wait on PostgreSQL."""
        begin = f"BEGIN; SET LOCAL lock_timeout = {lock_wait_ms:d}" if lock_wait_ms else "BEGIN"
        if self.is_sqlite and not self._writer.acquire(timeout=WAIT_SECONDS):
            raise Unavailable("the database is busy")
        try:
            with self.read() as connection:
                # Taking SQLite's write lock first means that what is read stays true until the commit.
                connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else begin)
                yield connection
                connection.commit()
                if self.is_sqlite:
                    self._checkpoint_if_due(connection)
        finally:
            if self.is_sqlite:
                self._writer.release()

    def _checkpoint_if_due(self, connection: Connection) -> None:
        """In place of SQLite's automatic checkpoint, which runs after the write lock has been released.

        Before 3.51.3, a write at that instant can damage the file: https://sqlite.org/wal.html#walresetbug.
        So one connection holds the write lock while another checkpoints.
        """
        # The commit stands whatever happens here, and the next one tries again.
        with suppress(OSError, exc.SQLAlchemyError):
            if Path(f"{self.engine.url.database}-wal").stat().st_size > LOG_BYTES:
                with self.engine.connect() as other:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                    try:
                        other.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").all()
                    finally:
                        connection.rollback()

    def reopened(self) -> "Database":
        self.close()
        return Database(self.engine.url.render_as_string(hide_password=False))

    def close(self) -> None:
        self.engine.dispose()


def lock(transaction: Transaction, name: str) -> None:
    """Wait until no other write transaction holds this name. On SQLite, none runs beside this one anyway."""
    if transaction.dialect.name == "postgresql":
        _LOCK.run(transaction, key=zlib.crc32(name.encode()))


def parse_address(address: str) -> URL:
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        url = None
    if url and url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url and url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise InputError(
        "QALIBRATE_DATABASE_URL must look like sqlite:///folder/file.db or postgresql://user:password@host/name"
    )


def _configure_postgresql(connection: "psycopg.Connection[Any]", _record: object) -> None:
    """Behind a pooler, a statement may be prepared on one server connection and be wanted on another.

    A pooler greets its clients with a process number of its own making, which gives it away.
    """
    connection.autocommit = True
    if connection.execute("SELECT pg_backend_pid()").fetchone() != (connection.info.backend_pid,):
        connection.prepare_threshold = None


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            # Switching a new file to WAL ignores the busy timeout when two servers start at once.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
    # FULL: an acknowledged answer survives a power cut, not only a crash.
    connection.execute("PRAGMA synchronous = FULL")
    # `write` checkpoints when the log's file outgrows the limit, to which it shrinks when it starts over.
    connection.execute("PRAGMA wal_autocheckpoint = 0")
    connection.execute(f"PRAGMA journal_size_limit = {LOG_BYTES}")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA secure_delete = ON")  # erased answers do not linger in free pages
