"""Which account, if any, belongs to a person whom the provider vouches for."""

from typing import NamedTuple

from app.errors import InputError
from app.fieldwork import throttle
from app.store import accounts, audit, identities
from app.store.accounts import Account
from app.store.database import Database, Transaction, lock

UNVERIFIED = "The provider has not confirmed that your email address is verified, so it cannot sign you in."
UNINVITED = "Your email address has no account here, so ask an admin to invite it."
SOMEONE_ELSE = (
    "This account is tied to another identity at the provider, so ask an admin to reset its single sign-on."
)
OTHER_ACCOUNT = (
    "Your identity at the provider is tied to an account with another address, "
    "so ask an admin to reset that account's single sign-on."
)


class Identity(NamedTuple):
    subject: str
    email: str
    verified: bool


def _invited(transaction: Transaction, email: str) -> Account | None:
    if not email.isprintable():
        return None
    # Only A to Z are folded: the lower case of the kelvin sign, say, is a plain k, and so another's address.
    account = accounts.by_email(transaction, email.encode().lower().decode())
    return account if account and account.role != "removed" else None


def _refusal(transaction: Transaction, identity: Identity, account: Account | None) -> tuple[str, str] | None:
    """For the person, and for the audit log."""
    if not identity.verified:
        return UNVERIFIED, "the address is not verified"
    if account is None:
        return UNINVITED, "the address is not invited"
    tied = identities.subjects(transaction)
    if tied.pop(account.id, identity.subject) != identity.subject:
        return SOMEONE_ELSE, "another identity has this address"
    if identity.subject in tied.values():
        return OTHER_ACCOUNT, "the identity has another account"
    return None


def _tie(transaction: Transaction, account: Account, subject: str) -> None:
    """An address can pass to someone else later; a subject cannot."""
    accounts.change(transaction, account.id, oidc_subject=subject)
    if not account.password_hash:  # the invitation is taken up, so its link must not stay a way in
        accounts.revoke_all(transaction, account.id, "password")
    audit.add(transaction, account.email, "account", account.email, "Tied to single sign-on")


def account_of(database: Database, identity: Identity) -> Account:
    with database.write() as transaction:
        lock(transaction, "accounts")
        account = _invited(transaction, identity.email)
        if (refusal := _refusal(transaction, identity, account)) is None:
            assert account is not None
            if account.id not in identities.subjects(transaction):
                _tie(transaction, account, identity.subject)
            return account
        throttle.log_failure(transaction, account.email if account else "", f"Single sign-on: {refusal[1]}")
    # Outside the transaction, which would otherwise take the log's entry back.
    raise InputError(refusal[0])
