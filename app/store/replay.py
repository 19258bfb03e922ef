"""Finding what the ledger's entries concern in a backup, and repeating those about accounts."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import delete, select, update

from app.store import ledger
from app.store.database import Transaction
from app.store.ledger import Kind
from app.store.ledger_file import Removal
from app.store.schema import accounts, credentials, grants, studies
from app.store.studies import STATE


def concerned(transaction: Transaction, entries: Sequence[Removal], kind: Kind) -> dict[int, Removal]:
    """The latest entry of this kind about each row that is here, by the row's id."""
    of_kind = sorted((entry for entry in entries if entry.kind == kind), key=lambda entry: entry.at)
    here = ledger.rows(transaction, kind) if of_kind else {}
    return {here[entry.row]: entry for entry in of_kind if entry.row in here}


def deleted_studies(transaction: Transaction, entries: Sequence[Removal]) -> dict[int, tuple[str, datetime]]:
    """Their link names and when they were deleted, by id."""
    ids = concerned(transaction, entries, "study")
    named = [entry for entry in entries if entry.kind == "study_name"]
    found = {}
    for number, slug, made in transaction.execute(
        select(studies.c.id, studies.c.slug, studies.c.created_at)
    ).all():
        name = ledger.study_name(transaction, slug)
        if number in ids:
            found[number] = slug, ids[number].at
        elif times := [entry.at for entry in named if entry.row == name and made < entry.at]:
            found[number] = slug, min(times)
    return found


def live_studies(transaction: Transaction) -> list[str]:
    """The link names of those that admit people now, by their state and their dates."""
    return sorted(transaction.scalars(select(studies.c.slug).where(STATE == "live")))


def revoke(transaction: Transaction, credential_id: int) -> None:
    transaction.execute(delete(credentials).filter_by(id=credential_id))


def unlink(transaction: Transaction, account_id: int) -> int:
    """From the provider of single sign-on. Gives 1 if it was linked."""
    linked = update(accounts).where(accounts.c.id == account_id, accounts.c.oidc_subject != "")
    return transaction.execute(linked.values(oidc_subject="")).rowcount


def lock_out(transaction: Transaction, account_id: int, *, second_factor: bool) -> str:
    """Voids the password, and gives the account's address if it had one.

    A second factor that has changed is cleared only with the password, so that the password alone
    never opens an account that was better guarded.
    """
    before = transaction.execute(select(accounts).filter_by(id=account_id)).one()
    values = {"password_hash": ""} | ({"totp_secret": ""} if second_factor else {})
    transaction.execute(update(accounts).filter_by(id=account_id).values(**values))
    return before.email if before.password_hash else ""


def limit_rights(transaction: Transaction, account_id: int, rights: Mapping[str, Any]) -> str:
    """Only ever takes away. Gives "removed", "reduced" or nothing."""
    role = transaction.scalar(select(accounts.c.role).filter_by(id=account_id))
    if role == "removed" or rights["role"] == "admin":
        return ""
    transaction.execute(update(accounts).filter_by(id=account_id).values(role=rights["role"]))
    own = grants.c.account_id == account_id
    if rights["role"] == "removed":
        lock_out(transaction, account_id, second_factor=True)
        unlink(transaction, account_id)
        transaction.execute(delete(grants).where(own))
        transaction.execute(delete(credentials).filter_by(account_id=account_id))
        return "removed"
    unseen = transaction.execute(delete(grants).where(own, grants.c.study_id.not_in(rights["sees"])))
    lost = own & grants.c.may_edit & grants.c.study_id.not_in(rights["edits"])
    unedited = transaction.execute(update(grants).where(lost).values(may_edit=False))
    return "reduced" if role == "admin" or unseen.rowcount or unedited.rowcount else ""
