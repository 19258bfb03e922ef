"""Counts of recent attempts to sign in, which all web processes share."""

from datetime import timedelta

from sqlalchemy import delete, func, insert, select

from app.store.database import Transaction, lock
from app.store.schema import now, sign_in_attempts

KEPT = timedelta(days=1)


def count(transaction: Transaction, window: timedelta, **equal: str) -> int:
    query = select(func.count()).select_from(sign_in_attempts).filter_by(**equal)
    return transaction.execute(query.where(sign_in_attempts.c.at > now() - window)).scalar_one()


def add(transaction: Transaction, email_hash: str, source: str) -> None:
    drop_old(transaction)
    transaction.execute(insert(sign_in_attempts).values(email_hash=email_hash, source=source))


def forget(transaction: Transaction, **equal: str) -> None:
    transaction.execute(delete(sign_in_attempts).filter_by(**equal))


def drop_old(transaction: Transaction) -> None:
    lock(transaction, "sign-in")
    transaction.execute(delete(sign_in_attempts).where(sign_in_attempts.c.at < now() - KEPT))
