"""Creating accounts and signing in. There is no default password: every account begins with a link."""

import re
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from app.errors import InputError
from app.fieldwork import throttle
from app.fieldwork.passwords import refuse_guessable
from app.fieldwork.throttle import Origin
from app.fieldwork.tokens import new_token, token_hash
from app.store import accounts, audit
from app.store.accounts import Account, Purpose
from app.store.database import Database, Transaction, lock

SHORTEST_PASSWORD = 10
LIVES: dict[Purpose, timedelta | None] = {
    "setup": timedelta(days=2),
    "password": timedelta(days=7),
    "sign_in": timedelta(days=14),
    "api": None,
    "second_factor": timedelta(minutes=10),
    "recovery": None,
}
MOST_ATTEMPTS, ATTEMPT_MINUTES = throttle.MOST_FOR_PAIR, throttle.WINDOW // timedelta(minutes=1)
USED_LINK = "This link has been used or has expired."

_hasher = PasswordHasher()


def issue(transaction: Transaction, purpose: Purpose, account: Account | None, name: str = "") -> str:
    token = new_token()
    accounts.add_credential(
        transaction, token_hash(token), purpose, account and account.id, LIVES[purpose], name
    )
    return token


def begin_session(transaction: Transaction, account: Account, how: str) -> str:
    """Returns a sign-in token, and asks for no second factor: `admit` does."""
    audit.add(transaction, account.email, "sign_in", account.email, how)
    token = issue(transaction, "sign_in", account)
    accounts.note_use(transaction, token_hash(token))
    return token


def admit(transaction: Transaction, account: Account, how: str) -> str:
    """Returns a sign-in token or, if the account has a second factor, one that only lets them give a code."""
    if accounts.totp_secret(transaction, account.id):
        return issue(transaction, "second_factor", account, how)
    return begin_session(transaction, account, how)


def address(email: str) -> str:
    email = email.strip().lower()
    if len(email) > 254 or not email.isprintable() or not re.fullmatch(r"[^@\s]+@[^@\s]+", email):
        raise InputError("Enter an email address, such as name@example.org.")
    return email


def _hash(password: str, email: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= 1000:
        raise InputError(f"Choose a password of at least {SHORTEST_PASSWORD} characters.")
    refuse_guessable(password, email)
    return _hasher.hash(password)


@cache
def _decoy() -> str:
    return _hasher.hash(new_token())


def setup_token(database: Database) -> str | None:
    """The key to creating the first admin; None once there is an account."""
    with database.write() as transaction:
        return None if accounts.count(transaction) else issue(transaction, "setup", None)


def is_valid(database: Database, token: str, purpose: Purpose) -> bool:
    with database.read() as transaction:
        return accounts.is_valid(transaction, token_hash(token), purpose)


def create_first_admin(database: Database, token: str, email: str, password: str) -> str:
    """Returns a sign-in token."""
    # First, so that nobody without a link can keep the server busy with judging passwords.
    if not is_valid(database, token, "setup"):
        raise InputError(USED_LINK)
    email = address(email)
    password_hash = _hash(password, email)
    with database.write() as transaction:
        lock(transaction, "accounts")
        if accounts.count(transaction) or not accounts.is_valid(transaction, token_hash(token), "setup"):
            raise InputError(USED_LINK)
        accounts.revoke_all(transaction, None, "setup")
        account = accounts.add(transaction, email, "admin", password_hash)
        return begin_session(transaction, account, "Setup link")


def _is_password(account: Account | None, password: str) -> bool:
    try:
        # An unknown address takes as long as a wrong password, so neither tells who has an account.
        return _hasher.verify(
            account.password_hash if account and account.password_hash else _decoy(), password
        )
    except (VerificationError, InvalidHashError):
        return False


def _verify(database: Database, email: str, password: str, origin: Origin, wrong: str) -> Account:
    # Counted before the password is checked, so that guesses sent at once are counted too.
    with database.write() as transaction:
        if not (allowed := throttle.allows_password(transaction, email, origin)):
            throttle.log_failure(transaction, email, "Too many attempts")
        account = accounts.by_email(transaction, email)
    if not allowed:
        raise InputError(
            f"Too many attempts. Wait {ATTEMPT_MINUTES} minutes, use a browser in which you have signed in "
            "before, or ask an admin for a password link."
        )
    right = _is_password(account, password)
    with database.write() as transaction:
        if account and right:
            throttle.forget_passwords(transaction, email, origin)
            return account
        throttle.log_failure(transaction, email, "Wrong password")
    raise InputError(wrong)


def sign_in(database: Database, email: str, password: str, origin: Origin | None = None) -> str:
    """Returns a token as `admit` does."""
    wrong = "The email address or the password is wrong."
    account = _verify(database, address(email), password, origin or Origin(), wrong)
    with database.write() as transaction:
        lock(transaction, "accounts")
        # While the password was being checked, it may have been changed or the account removed.
        current = accounts.by_email(transaction, account.email)
        if current is None or current.password_hash != account.password_hash:
            raise InputError(wrong)
        return admit(transaction, current, "Password")


def confirm_password(database: Database, account: Account, password: str) -> None:
    """For someone who is signed in. Guesses at the sign-in page cannot stand in their way."""
    _verify(database, account.email, password, throttle.SIGNED_IN, "The password is wrong.")


def holder(database: Database, token: str, purpose: Purpose = "sign_in") -> Account | None:
    with database.read() as transaction:
        return accounts.by_credential(transaction, token_hash(token), purpose)


def sign_out(database: Database, token: str) -> None:
    with database.write() as transaction:
        if account := accounts.by_credential(transaction, token_hash(token), "sign_in"):
            audit.add(transaction, account.email, "sign_out", account.email)
        accounts.revoke(transaction, token_hash(token))


def reset_token(database: Database, email: str, who: str = "command line") -> str:
    with database.write() as transaction:
        if (account := accounts.by_email(transaction, address(email))) is None or account.role == "removed":
            raise InputError(f"there is no account for {email}")
        accounts.revoke_all(transaction, account.id, "password")
        audit.add(transaction, who, "account", account.email, "Password link")
        return issue(transaction, "password", account)


def set_password(database: Database, token: str, password: str) -> str:
    """Ends the account's other sign-ins, and returns a token as `admit` does."""
    if (account := holder(database, token, "password")) is None:
        raise InputError(USED_LINK)
    password_hash = _hash(password, account.email)
    with database.write() as transaction:
        lock(transaction, "accounts")
        if (account := accounts.by_credential(transaction, token_hash(token), "password")) is None:
            raise InputError(USED_LINK)
        accounts.change(transaction, account.id, password_hash=password_hash)
        accounts.forget_attempts(transaction, token_hash(account.email))
        accounts.revoke_all(transaction, account.id, "password", "sign_in", "second_factor")
        audit.add(transaction, account.email, "account", account.email, "Password set")
        return admit(transaction, account, "Password link")
