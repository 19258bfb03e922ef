"""Accounts of admins and researchers, and their credentials."""

from datetime import timedelta
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, delete, func, insert, or_, select, update

from app.store.database import Transaction
from app.store.schema import accounts, credentials, now

Role = Literal["admin", "researcher"]
Purpose = Literal["setup", "sign_in", "password"]


class Account(NamedTuple):
    id: int
    email: str
    role: Role
    password_hash: str


_FIELDS = [accounts.c[name] for name in Account._fields]


def _valid(token_hash: str, purpose: Purpose) -> ColumnElement[bool]:
    current = or_(credentials.c.expires_at.is_(None), credentials.c.expires_at > now())
    return (credentials.c.token_hash == token_hash) & (credentials.c.purpose == purpose) & current


def count(transaction: Transaction) -> int:
    return transaction.execute(select(func.count()).select_from(accounts)).scalar_one()


def add(transaction: Transaction, email: str, role: Role, password_hash: str) -> Account:
    row = insert(accounts).values(email=email, role=role, password_hash=password_hash)
    return Account(*transaction.execute(row.returning(*_FIELDS)).one())


def by_email(transaction: Transaction, email: str) -> Account | None:
    row = transaction.execute(select(*_FIELDS).where(accounts.c.email == email)).first()
    return Account(*row) if row else None


def by_credential(transaction: Transaction, token_hash: str, purpose: Purpose) -> Account | None:
    row = transaction.execute(select(*_FIELDS).join(credentials).where(_valid(token_hash, purpose))).first()
    return Account(*row) if row else None


def set_password(transaction: Transaction, account_id: int, password_hash: str) -> None:
    transaction.execute(
        update(accounts).where(accounts.c.id == account_id).values(password_hash=password_hash)
    )


def add_credential(
    transaction: Transaction,
    token_hash: str,
    purpose: Purpose,
    account_id: int | None,
    life: timedelta | None,
) -> None:
    transaction.execute(delete(credentials).where(credentials.c.expires_at < now()))
    values = {"purpose": purpose, "account_id": account_id, "expires_at": now() + life if life else None}
    transaction.execute(insert(credentials).values(token_hash=token_hash, **values))


def is_valid(transaction: Transaction, token_hash: str, purpose: Purpose) -> bool:
    return transaction.scalar(select(credentials.c.id).where(_valid(token_hash, purpose))) is not None


def revoke(transaction: Transaction, token_hash: str) -> None:
    transaction.execute(delete(credentials).where(credentials.c.token_hash == token_hash))


def revoke_all(transaction: Transaction, account_id: int | None, *purposes: Purpose) -> None:
    owned = credentials.c.account_id == account_id
    transaction.execute(delete(credentials).where(owned, credentials.c.purpose.in_(purposes)))
