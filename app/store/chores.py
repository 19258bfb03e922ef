"""When each piece of the workers' scheduled work was last begun and last done."""

from datetime import datetime, timedelta

from sqlalchemy import insert, select, update

from app.store.database import Transaction, lock
from app.store.schema import chores, now

RETRY = timedelta(minutes=30)
"""How soon a chore that failed, or whose worker died, is begun again."""


def last_done(transaction: Transaction, name: str) -> datetime | None:
    """The name "heartbeat" gives a worker's last sign of life, and "backup" the last good backup."""
    done: datetime | None = transaction.scalar(select(chores.c.done_at).filter_by(name=name))
    return done


def failure(transaction: Transaction, name: str) -> str:
    """Why the last attempt failed, or nothing."""
    return transaction.scalar(select(chores.c.message).filter_by(name=name)) or ""


def is_due(transaction: Transaction, name: str, every: timedelta) -> bool:
    row = transaction.execute(select(chores).filter_by(name=name)).first()
    waits = ((row.done_at, every), (row.started_at, min(every, RETRY))) if row else ()
    # A moment far ahead comes from a clock that was wrong, and must not hold the chore up.
    return all(moment is None or abs(now() - moment) >= wait for moment, wait in waits)


def claim(transaction: Transaction, name: str, every: timedelta) -> bool:
    """True for only one of the workers that find it due."""
    lock(transaction, f"chore {name}")
    if due := is_due(transaction, name, every):
        _set(transaction, name, started_at=now())
    return due


def mark_done(transaction: Transaction, name: str) -> None:
    _set(transaction, name, done_at=now(), message="")


def mark_failed(transaction: Transaction, name: str, message: str) -> None:
    _set(transaction, name, message=message)


def _set(transaction: Transaction, name: str, **values: object) -> None:
    lock(transaction, f"chore {name}")
    if not transaction.execute(update(chores).filter_by(name=name).values(**values)).rowcount:
        transaction.execute(insert(chores).values(name=name, **values))
