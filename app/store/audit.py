"""The log of edits, exports and erasures. Entries are only ever added."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import insert, select

from app.store.database import Transaction
from app.store.schema import audit


class Entry(NamedTuple):
    id: int
    at: datetime
    who: str
    action: str
    subject: str
    detail: str


def add(transaction: Transaction, who: str, action: str, subject: str = "", detail: str = "") -> None:
    transaction.execute(
        insert(audit).values(who=who, action=action, subject=subject, detail=detail.replace("\x00", ""))
    )


def latest(transaction: Transaction, count: int, before: int = 0, **equal: str) -> list[Entry]:
    query = select(*(audit.c[name] for name in Entry._fields)).filter_by(**equal).order_by(audit.c.id.desc())
    return [
        Entry(*row)
        for row in transaction.execute((query.where(audit.c.id < before) if before else query).limit(count))
    ]
