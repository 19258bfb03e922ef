"""The log of sign-ins, changes, exports and erasures. No entry is ever removed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, time
from typing import NamedTuple

from sqlalchemy import ColumnElement, insert, select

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


def _newest(
    transaction: Transaction, where: list[ColumnElement[bool]], count: int, before: int
) -> list[Entry]:
    query = select(*(audit.c[name] for name in Entry._fields)).where(*where)
    if before:
        query = query.where(audit.c.id < before)
    return [Entry(*row) for row in transaction.execute(query.order_by(audit.c.id.desc()).limit(count))]


def latest(transaction: Transaction, count: int, before: int = 0, **equal: str) -> list[Entry]:
    return _newest(transaction, [audit.c[name] == value for name, value in equal.items()], count, before)


class Search(NamedTuple):
    """What is left empty matches every entry."""

    who: str = ""
    action: str = ""
    text: str = ""
    """A part of the subject or the detail."""
    first_day: date | None = None
    last_day: date | None = None
    """Both days are included, by UTC."""


def found(transaction: Transaction, search: Search, count: int, before: int = 0) -> list[Entry]:
    """The newest first."""
    where = []
    if search.who:
        where.append(audit.c.who == search.who)
    if search.action:
        where.append(audit.c.action == search.action)
    if search.text:
        where.append((audit.c.subject + " " + audit.c.detail).icontains(search.text, autoescape=True))
    if search.first_day:
        where.append(audit.c.at >= datetime.combine(search.first_day, time.min, UTC))
    if search.last_day:
        where.append(audit.c.at <= datetime.combine(search.last_day, time.max, UTC))
    return _newest(transaction, where, count, before)


def people(transaction: Transaction) -> list[str]:
    return sorted(transaction.scalars(select(audit.c.who).distinct()))


def actions(transaction: Transaction) -> list[str]:
    return sorted(transaction.scalars(select(audit.c.action).distinct()))
