"""Keeps guessing slow without letting a stranger lock the owner out.

Browsers that have signed in before are counted apart from all others, after OWASP's
"Slow Down Online Guessing Attacks with Device Cookies". Addresses without an account are counted alike.
"""

import ipaddress
from datetime import timedelta
from typing import NamedTuple

from app.fieldwork.tokens import is_signed, new_token, sign, token_hash
from app.store import accounts, attempts, audit
from app.store.accounts import Account
from app.store.database import Transaction, lock

WINDOW, DAY = timedelta(minutes=15), timedelta(days=1)
MOST_FOR_PAIR, MOST_FOR_ACCOUNT, MOST_FOR_NETWORK = 8, 40, 100
MOST_CODES, MOST_CODES_A_DAY = 5, 20
MOST_LOGGED_A_DAY = 20


class Origin(NamedTuple):
    """Where an attempt comes from. A `known` one has proved itself before, and has only its own limit."""

    source: str = ""
    known: bool = False


SIGNED_IN = Origin("signed in", known=True)


def network(host: str) -> str:
    """An IPv6 host can choose any address in its /64, so that is one source."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host
    if isinstance(address, ipaddress.IPv4Address):
        return str(address)
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def _device(account: Account, nonce: str) -> str:
    # With the password's hash, so that whoever knew an earlier password holds no store of known browsers.
    return f"device/{account.email}/{account.password_hash}/{nonce}"


def new_device(key: bytes, account: Account) -> str:
    nonce = new_token()
    return f"{nonce}.{sign(key, _device(account, nonce))}"


def origin_of(key: bytes, account: Account | None, host: str, device: str) -> Origin:
    nonce, _, signature = device.partition(".")
    if account and is_signed(key, _device(account, nonce), signature):
        return Origin(token_hash(nonce), known=True)
    return Origin(sign(key, f"network/{network(host)}"))


def _counter(email: str, origin: Origin) -> str:
    return token_hash(f"known {email}" if origin.known else email)


def allows_password(transaction: Transaction, email: str, origin: Origin) -> bool:
    """Counts the attempt if it is allowed. A refused one is not counted, so it cannot prolong the wait."""
    # One lock for all addresses, since the limit of a network spans them.
    lock(transaction, "sign-in")
    counter = _counter(email, origin)
    if attempts.count(transaction, WINDOW, email_hash=counter, source=origin.source) >= MOST_FOR_PAIR:
        return False
    if not origin.known and (
        attempts.count(transaction, WINDOW, email_hash=counter) >= MOST_FOR_ACCOUNT
        or attempts.count(transaction, WINDOW, source=origin.source) >= MOST_FOR_NETWORK
    ):
        return False
    attempts.add(transaction, counter, origin.source)
    return True


def forget_passwords(transaction: Transaction, email: str, origin: Origin) -> None:
    """Only this origin's, so that the owner's sign-in gives nobody else more guesses."""
    lock(transaction, "sign-in")
    attempts.forget(transaction, email_hash=_counter(email, origin), source=origin.source)


def allows_code(transaction: Transaction, email: str) -> bool:
    """Six digits are few, so there is a daily limit too, and it holds wherever the codes come from."""
    lock(transaction, "sign-in")
    counter = token_hash(f"code {email}")
    limits = ((WINDOW, MOST_CODES), (DAY, MOST_CODES_A_DAY))
    if any(attempts.count(transaction, window, email_hash=counter) >= most for window, most in limits):
        return False
    attempts.add(transaction, counter, "code")
    return True


def forget_codes(transaction: Transaction, email: str) -> None:
    lock(transaction, "sign-in")
    attempts.forget(transaction, email_hash=token_hash(f"code {email}"))


def log_failure(transaction: Transaction, email: str, why: str) -> None:
    """`why` must be one of a few fixed texts: each has a daily allowance, so none can drown out another."""
    lock(transaction, "sign-in")
    # What was typed for an unknown address may be a password.
    subject = email if email and accounts.by_email(transaction, email) else "Unknown address"
    counter = token_hash(f"logged {subject} {why}")
    if (logged := attempts.count(transaction, DAY, email_hash=counter)) >= MOST_LOGGED_A_DAY:
        return
    attempts.add(transaction, counter, "logged")
    if logged == MOST_LOGGED_A_DAY - 1:
        why += f". That is {MOST_LOGGED_A_DAY} in a day, and more like it are not logged"
    audit.add(transaction, "not signed in", "sign_in_failed", subject, why)
