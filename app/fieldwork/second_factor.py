"""Codes from an authenticator app (TOTP, RFC 6238), and recovery codes for when it is lost."""

import hmac
import re
import secrets

import pyotp

from app.errors import InputError
from app.fieldwork import throttle
from app.fieldwork.accounts import address, begin_session
from app.fieldwork.tokens import token_hash
from app.store import accounts, audit
from app.store.accounts import Account
from app.store.database import Database, Transaction, lock
from app.store.schema import now

RECOVERY_CODES = 10
STEP_SECONDS = 30
WRONG_CODE = "This code is wrong or has been used. Wait for the next one, and check your phone's clock."
TOO_MANY = "Too many wrong codes. Use a recovery code, try again later, or ask an admin for a reset."
TOO_LATE = "This sign-in took too long. Start again."


def is_on(database: Database, account: Account) -> bool:
    with database.read() as transaction:
        return bool(accounts.totp_secret(transaction, account.id))


def new_secret() -> str:
    return pyotp.random_base32()


def is_secret(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Z2-7]{32}", text))


def app_link(secret: str, account: Account) -> str:
    return pyotp.TOTP(secret).provisioning_uri(account.email, issuer_name="Qalibrate")


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def _step_of(secret: str, code: str) -> int | None:
    """The time step that gives this code. One step either side allows for a phone's clock."""
    current, totp = int(now().timestamp()) // STEP_SECONDS, pyotp.TOTP(secret)
    typed = _plain(code).encode(errors="replace")
    steps = (current + 1, current, current - 1)
    return next(
        (step for step in steps if hmac.compare_digest(totp.generate_otp(step).encode(), typed)), None
    )


def _new_recovery_codes(transaction: Transaction, account: Account) -> list[str]:
    accounts.revoke_all(transaction, account.id, "recovery")
    # 80 random bits each, so a plain hash protects them and they need no throttle.
    codes = ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(RECOVERY_CODES)]
    for code in codes:
        accounts.add_credential(transaction, token_hash(_plain(code)), "recovery", account.id, None, "")
    return codes


def _refusal(transaction: Transaction, account: Account, code: str) -> str | None:
    """Uses the code up, or says why not. It does not raise, since a wrong code's count must be committed."""
    lock(transaction, "sign-in")
    if accounts.take(transaction, token_hash(_plain(code)), "recovery", account.id):
        audit.add(transaction, account.email, "account", account.email, "Recovery code used")
    elif not throttle.allows_code(transaction, account.email):
        throttle.log_failure(transaction, account.email, "Too many codes")
        return TOO_MANY
    else:
        secret = accounts.totp_secret(transaction, account.id)
        step = _step_of(secret, code) if secret else None
        if step is None or not accounts.advance_totp(transaction, account.id, step):
            throttle.log_failure(transaction, account.email, "Wrong code")
            return WRONG_CODE
    throttle.forget_codes(transaction, account.email)
    return None


def switch_on(database: Database, account: Account, secret: str, code: str, sign_in: str) -> list[str]:
    """Returns the recovery codes, and ends every sign-in but the one with the token `sign_in`."""
    if not is_secret(secret) or (step := _step_of(secret, code)) is None:
        raise InputError(WRONG_CODE)
    with database.write() as transaction:
        lock(transaction, "accounts")
        if accounts.totp_secret(transaction, account.id):
            raise InputError("You already have a second factor.")
        accounts.set_totp(transaction, account.id, secret, step)
        for one in accounts.credentials_of(transaction, account.id):
            if one.purpose == "sign_in" and one.token_hash != token_hash(sign_in):
                accounts.revoke(transaction, one.token_hash)
        audit.add(transaction, account.email, "account", account.email, "Second factor switched on")
        return _new_recovery_codes(transaction, account)


def complete_sign_in(database: Database, token: str, code: str) -> str:
    """Exchanges the token from `accounts.admit` and a code for a sign-in token."""
    hashed = token_hash(token)
    with database.write() as transaction:
        lock(transaction, "sign-in")
        if (account := accounts.by_credential(transaction, hashed, "second_factor")) is None:
            raise InputError(TOO_LATE)
        if (refusal := _refusal(transaction, account, code)) is None:
            held = accounts.credentials_of(transaction, account.id)
            how = next((one.name for one in held if one.token_hash == hashed), "Password")
            accounts.take(transaction, hashed, "second_factor", account.id)
            return begin_session(transaction, account, f"{how}, with a second factor")
    raise InputError(refusal)


def renew_recovery_codes(database: Database, account: Account, code: str) -> list[str]:
    with database.write() as transaction:
        if (refusal := _refusal(transaction, account, code)) is None:
            audit.add(transaction, account.email, "account", account.email, "New recovery codes")
            return _new_recovery_codes(transaction, account)
    raise InputError(refusal)


def switch_off(database: Database, account: Account, code: str) -> None:
    with database.write() as transaction:
        if (refusal := _refusal(transaction, account, code)) is None:
            accounts.clear_totp(transaction, account.id)
            audit.add(transaction, account.email, "account", account.email, "Second factor switched off")
            return
    raise InputError(refusal)


def reset(database: Database, email: str, who: str = "command line") -> None:
    """For a lost phone, which may itself be signed in: the account's sign-ins end too."""
    with database.write() as transaction:
        lock(transaction, "sign-in")
        if (account := accounts.by_email(transaction, address(email))) is None or account.role == "removed":
            raise InputError(f"There is no account for {email}.")
        if account.email == who:
            raise InputError("Change your own second factor under Account.")
        if not accounts.totp_secret(transaction, account.id):
            raise InputError(f"{account.email} has no second factor.")
        accounts.clear_totp(transaction, account.id)
        accounts.revoke_all(transaction, account.id, "sign_in")
        throttle.forget_codes(transaction, account.email)
        audit.add(transaction, who, "account", account.email, "Second factor reset")
