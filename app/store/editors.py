"""Which of an account's granted studies it may edit."""

from collections.abc import Collection

from sqlalchemy import select, update

from app.store import ledger
from app.store.database import Transaction
from app.store.schema import grants


def edited_by(transaction: Transaction, account_id: int) -> set[int]:
    return set(transaction.scalars(select(grants.c.study_id).filter_by(account_id=account_id, may_edit=True)))


def appoint(transaction: Transaction, account_id: int, study_ids: Collection[int]) -> None:
    """The studies must be granted already."""
    own = update(grants).filter_by(account_id=account_id)
    transaction.execute(own.where(grants.c.study_id.in_(list(study_ids))).values(may_edit=True))
    ledger.record(transaction, "rights", account_id)
