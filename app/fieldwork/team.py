"""Inviting colleagues, granting studies, and API tokens."""

from collections.abc import Collection
from datetime import timedelta

from app.errors import InputError
from app.fieldwork.accounts import address, issue
from app.fieldwork.editors import first_wave_of
from app.fieldwork.tokens import new_token, token_hash
from app.store import accounts, audit, editors, identities, studies
from app.store.accounts import Account, Role
from app.store.database import Database, Transaction, lock


def _role(role: str) -> Role:
    if role not in ("admin", "researcher"):
        raise InputError("Choose admin or researcher.")
    return "admin" if role == "admin" else "researcher"


def _grant(
    transaction: Transaction, account: Account, role: str, read: Collection[int], edited: Collection[int]
) -> str:
    """Returns the rights in words, for the audit log."""
    versions = {one.study_id: one for one in studies.all_latest(transaction)}
    for wave in (versions[study_id] for study_id in edited if study_id in versions):
        if (first := first_wave_of(transaction, wave)).study_id not in edited:
            raise InputError(
                f"An editor of {wave.study.slug} must also edit its first wave, {first.study.slug}, "
                "since the two share their people and the panel's secret."
            )
    accounts.grant(transaction, account.id, {*read, *edited})
    editors.appoint(transaction, account.id, edited)
    if role == "admin":
        return role
    named = {
        verb: ", ".join(sorted(one.study.slug for one in versions.values() if one.study_id in ids))
        for verb, ids in (("edits", set(edited)), ("reads", set(read) - set(edited)))
    }
    rights = [f"{verb} {slugs}" for verb, slugs in named.items() if slugs]
    return "; ".join([role, *(rights or ["no studies"])])


def invite(
    database: Database,
    email: str,
    role: str,
    study_ids: Collection[int],
    who: str,
    edited: Collection[int] = (),
) -> str:
    """Returns the token of the link on which they choose their password."""
    with database.write() as transaction:
        lock(transaction, "accounts")
        known = accounts.by_email(transaction, address(email))
        if known and known.role != "removed":
            raise InputError(f"{known.email} already has an account.")
        account = known or accounts.add(transaction, address(email), _role(role), "")
        accounts.change(transaction, account.id, role=_role(role))
        rights = _grant(transaction, account, role, study_ids, edited)
        audit.add(transaction, who, "account", account.email, f"Invited as {rights}")
        return issue(transaction, "password", account)


def _keep_an_admin(transaction: Transaction, issuer: str) -> None:
    """`issuer` is the single sign-on provider in use, if any. An invitation alone does not count."""
    tied = identities.known_to(transaction, issuer)
    admins = (one for one in accounts.listed(transaction) if one.role == "admin")
    if not any(one.password_hash or one.id in tied for one in admins):
        raise InputError("There must always be an admin who can sign in.")


def set_access(
    database: Database,
    account: Account,
    role: str,
    study_ids: Collection[int],
    who: str,
    edited: Collection[int] = (),
    issuer: str = "",
) -> None:
    with database.write() as transaction:
        lock(transaction, "accounts")
        accounts.change(transaction, account.id, role=_role(role))
        rights = _grant(transaction, account, role, study_ids, edited)
        _keep_an_admin(transaction, issuer)
        audit.add(transaction, who, "account", account.email, f"Now {rights}")


def reset_single_sign_on(database: Database, account: Account, who: str, issuer: str) -> None:
    """The next identity that comes with their verified address is tied to the account."""
    with database.write() as transaction:
        lock(transaction, "accounts")
        accounts.change(transaction, account.id, oidc_subject="")
        accounts.revoke_all(transaction, account.id, "sign_in", "second_factor")
        _keep_an_admin(transaction, issuer)
        audit.add(transaction, who, "account", account.email, "Single sign-on reset")


def remove(database: Database, account: Account, who: str, issuer: str = "") -> None:
    """The row stays, since jobs and saved sets name it."""
    with database.write() as transaction:
        lock(transaction, "accounts")
        accounts.change(transaction, account.id, role="removed", oidc_subject="", password_hash="")
        accounts.grant(transaction, account.id, ())
        accounts.revoke_all(transaction, account.id, "sign_in", "password", "api")
        accounts.clear_totp(transaction, account.id)
        _keep_an_admin(transaction, issuer)
        audit.add(transaction, who, "account", account.email, "Removed")


def new_api_token(database: Database, account: Account, name: str, days: int | None = None) -> str:
    name = name.strip()[:100] or "Unnamed"
    with database.write() as transaction:
        audit.add(transaction, account.email, "account", account.email, f"New API token ‘{name}’")
        token, life = new_token(), timedelta(days=days) if days else None
        accounts.add_credential(transaction, token_hash(token), "api", account.id, life, name)
        return token
