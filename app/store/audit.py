"""The log of sign-ins, changes, exports and erasures. No entry is ever removed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import insert, select

from app.store.database import Transaction
from app.store.schema import audit, now

_moment: ContextVar[datetime | None] = ContextVar("moment", default=None)


class Entry(NamedTuple):
    id: int
    at: datetime
    who: str
    action: str
    subject: str
    detail: str


def add(transaction: Transaction, who: str, action: str, subject: str = "", detail: str = "") -> None:
    at, detail = _moment.get() or now(), detail.replace("\x00", "")
    transaction.execute(insert(audit).values(at=at, who=who, action=action, subject=subject, detail=detail))


@contextmanager
def dated(moment: datetime) -> Iterator[None]:
    """Entries for what a restore repeats bear the original time, from which retention counts."""
    token = _moment.set(moment)
    try:
        yield
    finally:
        _moment.reset(token)


def latest(transaction: Transaction, count: int, before: int = 0, **equal: str) -> list[Entry]:
    query = select(*(audit.c[name] for name in Entry._fields)).filter_by(**equal).order_by(audit.c.id.desc())
    return [
        Entry(*row)
        for row in transaction.execute((query.where(audit.c.id < before) if before else query).limit(count))
    ]


class Search(NamedTuple):
    """What is left empty matches every entry."""

    who: str = ""
    action: str = ""
    text: str = ""
    """A part of the subject or the detail."""
    since: datetime | None = None
    until: datetime | None = None


def found(transaction: Transaction, search: Search, count: int, before: int = 0) -> list[Entry]:
    """The newest first."""
    query = select(*(audit.c[name] for name in Entry._fields)).order_by(audit.c.id.desc()).limit(count)
    if search.who:
        query = query.where(audit.c.who == search.who)
    if search.action:
        query = query.where(audit.c.action == search.action)
    if search.text:
        query = query.where((audit.c.subject + " " + audit.c.detail).icontains(search.text, autoescape=True))
    if search.since:
        query = query.where(audit.c.at >= search.since)
    if search.until:
        query = query.where(audit.c.at < search.until)
    if before:
        query = query.where(audit.c.id < before)
    return [Entry(*row) for row in transaction.execute(query)]


def people(transaction: Transaction) -> list[str]:
    return sorted(transaction.scalars(select(audit.c.who).distinct()))


def actions(transaction: Transaction) -> list[str]:
    return sorted(transaction.scalars(select(audit.c.action).distinct()))
