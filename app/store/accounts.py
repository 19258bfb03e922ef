"""Accounts of admins and researchers, and their credentials."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, delete, func, insert, or_, select, update

from app.store import attempts, ledger
from app.store.database import Transaction
from app.store.schema import accounts, credentials, grants, now

Role = Literal["admin", "researcher", "removed"]
Purpose = Literal["setup", "sign_in", "password", "api", "second_factor", "recovery"]


class Account(NamedTuple):
    id: int
    email: str
    role: Role
    password_hash: str


class Credential(NamedTuple):
    id: int
    token_hash: str
    purpose: Purpose
    name: str
    created_at: datetime
    expires_at: datetime | None = None
    last_used_at: datetime | None = None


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
    # Removal revokes an account's credentials, but a request that was under way can add one just after.
    query = select(*_FIELDS).join(credentials).where(accounts.c.role != "removed")
    row = transaction.execute(query.where(_valid(token_hash, purpose))).first()
    return Account(*row) if row else None


def listed(transaction: Transaction) -> list[Account]:
    query = select(*_FIELDS).where(accounts.c.role != "removed").order_by(accounts.c.email)
    return [Account(*row) for row in transaction.execute(query)]


def change(transaction: Transaction, account_id: int, **values: str) -> None:
    transaction.execute(update(accounts).filter_by(id=account_id).values(**values))
    ledger.record_change(transaction, account_id, *values)


def totp_secret(transaction: Transaction, account_id: int) -> str:
    """Empty if the account has no second factor."""
    return transaction.scalar(select(accounts.c.totp_secret).filter_by(id=account_id)) or ""


def set_totp(transaction: Transaction, account_id: int, secret: str, step: int) -> None:
    transaction.execute(update(accounts).filter_by(id=account_id).values(totp_secret=secret, totp_step=step))
    ledger.record(transaction, "second_factor", account_id)


def clear_totp(transaction: Transaction, account_id: int) -> None:
    set_totp(transaction, account_id, "", 0)
    revoke_all(transaction, account_id, "recovery", "second_factor")


def advance_totp(transaction: Transaction, account_id: int, step: int) -> bool:
    """False if a code of this time step, or of a later one, has been accepted."""
    unused = update(accounts).where(accounts.c.id == account_id, accounts.c.totp_step < step)
    return transaction.execute(unused.values(totp_step=step)).rowcount == 1


def granted(transaction: Transaction, account_id: int) -> set[int]:
    return set(transaction.scalars(select(grants.c.study_id).filter_by(account_id=account_id)))


def grant(transaction: Transaction, account_id: int, study_ids: Collection[int]) -> None:
    transaction.execute(delete(grants).filter_by(account_id=account_id))
    for study_id in study_ids:
        transaction.execute(insert(grants).values(account_id=account_id, study_id=study_id))
    ledger.record(transaction, "rights", account_id)


def note_attempt(transaction: Transaction, email_hash: str, window: timedelta, most: int) -> bool:
    """False, and nothing is noted, if there were already too many. A released name; we use `throttle`."""
    if attempts.count(transaction, window, email_hash=email_hash) >= most:
        return False
    attempts.add(transaction, email_hash, source="")
    return True


def forget_attempts(transaction: Transaction, email_hash: str) -> None:
    attempts.forget(transaction, email_hash=email_hash)


def credentials_of(transaction: Transaction, account_id: int) -> list[Credential]:
    query = select(*(credentials.c[name] for name in Credential._fields)).filter_by(account_id=account_id)
    return [Credential(*row) for row in transaction.execute(query.order_by(credentials.c.id))]


def add_credential(
    transaction: Transaction,
    token_hash: str,
    purpose: Purpose,
    account_id: int | None,
    life: timedelta | None,
    name: str,
) -> None:
    transaction.execute(delete(credentials).where(credentials.c.expires_at < now()))
    values = {"purpose": purpose, "account_id": account_id, "expires_at": now() + life if life else None}
    transaction.execute(insert(credentials).values(token_hash=token_hash, name=name, **values))


def is_valid(transaction: Transaction, token_hash: str, purpose: Purpose) -> bool:
    return transaction.scalar(select(credentials.c.id).where(_valid(token_hash, purpose))) is not None


def last_used(transaction: Transaction, token_hash: str) -> datetime | None:
    query = select(credentials.c.last_used_at).filter_by(token_hash=token_hash)
    moment: datetime | None = transaction.scalar(query)
    return moment


def note_use(transaction: Transaction, token_hash: str) -> None:
    transaction.execute(update(credentials).filter_by(token_hash=token_hash).values(last_used_at=now()))


def take(transaction: Transaction, token_hash: str, purpose: Purpose, account_id: int) -> bool:
    """Uses a credential up. Of several who try at once, one gets True."""
    own = _valid(token_hash, purpose) & (credentials.c.account_id == account_id)
    ledger.record_where(transaction, "credential", own)
    owned = delete(credentials).where(own)
    return transaction.execute(owned).rowcount == 1


def revoke(transaction: Transaction, token_hash: str) -> None:
    ledger.record_where(transaction, "credential", credentials.c.token_hash == token_hash)
    transaction.execute(delete(credentials).where(credentials.c.token_hash == token_hash))


def revoke_all(transaction: Transaction, account_id: int | None, *purposes: Purpose) -> None:
    owned = credentials.c.account_id == account_id
    ledger.record_where(transaction, "credential", owned, credentials.c.purpose.in_(purposes))
    transaction.execute(delete(credentials).where(owned, credentials.c.purpose.in_(purposes)))
