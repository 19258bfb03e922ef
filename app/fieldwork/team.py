"""Inviting colleagues, granting studies, and API tokens."""

from collections.abc import Collection

from app.errors import InputError
from app.fieldwork.accounts import address, issue
from app.store import accounts, audit
from app.store.accounts import Account, Role
from app.store.database import Database, Transaction, lock


def _role(role: str) -> Role:
    if role not in ("admin", "researcher"):
        raise InputError("Choose admin or researcher.")
    return "admin" if role == "admin" else "researcher"


def invite(database: Database, email: str, role: str, study_ids: Collection[int], who: str) -> str:
    """Returns the token of the link on which they choose their password."""
    with database.write() as transaction:
        lock(transaction, "accounts")
        known = accounts.by_email(transaction, address(email))
        if known and known.role != "removed":
            raise InputError(f"{known.email} already has an account.")
        account = known or accounts.add(transaction, address(email), _role(role), "")
        accounts.change(transaction, account.id, role=_role(role))
        accounts.grant(transaction, account.id, study_ids)
        audit.add(transaction, who, "account", account.email, f"Invited as {role}")
        return issue(transaction, "password", account)


def _keep_an_admin(transaction: Transaction) -> None:
    if not any(one.role == "admin" and one.password_hash for one in accounts.listed(transaction)):
        raise InputError("There must always be an admin who can sign in.")


def set_access(database: Database, account: Account, role: str, study_ids: Collection[int], who: str) -> None:
    with database.write() as transaction:
        lock(transaction, "accounts")
        accounts.change(transaction, account.id, role=_role(role))
        accounts.grant(transaction, account.id, study_ids)
        _keep_an_admin(transaction)
        audit.add(
            transaction, who, "account", account.email, f"Now {role}, with {len(study_ids)} studies granted"
        )


def remove(database: Database, account: Account, who: str) -> None:
    """The row stays, since jobs and saved sets name it."""
    with database.write() as transaction:
        lock(transaction, "accounts")
        accounts.change(transaction, account.id, role="removed", password_hash="")
        accounts.grant(transaction, account.id, ())
        accounts.revoke_all(transaction, account.id, "sign_in", "password", "api")
        _keep_an_admin(transaction)
        audit.add(transaction, who, "account", account.email, "Removed")


def new_api_token(database: Database, account: Account, name: str) -> str:
    name = name.strip()[:100] or "Unnamed"
    with database.write() as transaction:
        audit.add(transaction, account.email, "account", account.email, f"New API token ‘{name}’")
        return issue(transaction, "api", account, name)
