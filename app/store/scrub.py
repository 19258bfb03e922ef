"""Makes SQLite's files forget what was deleted from its tables.

The write-ahead log keeps earlier copies of pages. And `secure_delete` blanks a row only where it lies now,
not where it lay before SQLite rearranged a page, so the file is rewritten too.
"""

from sqlalchemy import Connection, delete, insert, select

from app.store.database import WAIT_SECONDS, Database, Transaction, Unavailable
from app.store.schema import chores, now

_NAME = "scrub"
_READERS_MS = 2000
"""Answers wait while the log waits for its readers, so it does not wait long."""


def ask_for_scrub(transaction: Transaction) -> None:
    """In the transaction that deletes, so that a crash straight after it does not lose the request."""
    if transaction.dialect.name == "sqlite":
        transaction.execute(delete(chores).filter_by(name=_NAME))
        transaction.execute(insert(chores).values(name=_NAME, started_at=now()))


def is_due(transaction: Transaction) -> bool:
    return transaction.scalar(select(chores.c.name).filter_by(name=_NAME)) is not None


def scrub(database: Database) -> bool:
    """If one was asked for. False if a long read or a full disk prevents it; the request then stands."""
    try:
        with database.read() as connection:
            asked = connection.scalar(select(chores.c.started_at).filter_by(name=_NAME))
            if asked is None:
                return True
            if database.is_sqlite:  # a restore can bring a request to PostgreSQL, which has nothing to do
                # First too, or each try beside a long read would add a copy of the database to the log.
                if not _empty_log(connection):
                    return False
                connection.exec_driver_sql("VACUUM")
                if not _empty_log(connection):
                    return False
        with database.write() as transaction:
            transaction.execute(delete(chores).filter_by(name=_NAME, started_at=asked))
    except Unavailable:
        return False
    return True


def _empty_log(connection: Connection) -> bool:
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {_READERS_MS}")
    try:
        return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]
    finally:
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {1000 * WAIT_SECONDS}")
