"""The use of sign-ins and API tokens: when each was last used, and the end of idle sign-ins."""

from contextlib import suppress
from datetime import timedelta

from app.fieldwork.tokens import token_hash
from app.store import accounts, audit
from app.store.accounts import Account, Purpose
from app.store.database import Database, Unavailable
from app.store.schema import now

NOTED_EVERY = timedelta(minutes=1)
"""Use is written down no more often than this, so that reading pages does not compete with saving answers."""


def use(
    database: Database, token: str, purpose: Purpose, idle: timedelta | None = None, attended: bool = True
) -> Account | None:
    """The holder, unless the token has lain unused for `idle`. Only an `attended` request counts as use."""
    hashed = token_hash(token)
    with database.read() as transaction:
        if (account := accounts.by_credential(transaction, hashed, purpose)) is None:
            return None
        last = accounts.last_used(transaction, hashed)
    if last and idle and now() - last > idle:
        with database.write() as transaction:
            if accounts.take(transaction, hashed, purpose, account.id):
                audit.add(transaction, account.email, "sign_out", account.email, "Ended after being idle")
        return None
    # Sign-ins from earlier releases have no last use, and their clock starts now.
    if last is None or (attended and now() - last > NOTED_EVERY):
        with suppress(Unavailable), database.write() as transaction:
            accounts.note_use(transaction, hashed)
    return account
