"""Who each account is at the single sign-on provider."""

from sqlalchemy import select

from app.store.database import Transaction
from app.store.schema import accounts


def subject_at(issuer: str, name: str) -> str:
    """A provider's name for a person is unique only at that provider."""
    return f"{issuer.rstrip('/')} {name}"


def subjects(transaction: Transaction) -> dict[int, str]:
    """By account id, for those who have used single sign-on."""
    query = select(accounts.c.id, accounts.c.oidc_subject).where(accounts.c.oidc_subject != "")
    return dict(transaction.execute(query).all())


def known_to(transaction: Transaction, issuer: str) -> set[int]:
    """The ids of the accounts that are tied to this provider."""
    here = subject_at(issuer, "")
    return {account_id for account_id, subject in subjects(transaction).items() if subject.startswith(here)}
