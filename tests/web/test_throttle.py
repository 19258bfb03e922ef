"""Guessing stays slow, and the owner still gets in."""

from datetime import timedelta

import pytest
from sqlalchemy import update

from app.fieldwork import accounts, throttle
from app.store import audit
from app.store.schema import now, sign_in_attempts
from tests.support.site import on_both_databases
from tests.support.staff import EMAIL, PASSWORD, Staff


@pytest.fixture(autouse=True)
def quick_hashes(monkeypatch):
    monkeypatch.setattr(accounts, "_hasher", accounts.PasswordHasher(1, 8, 1))
    monkeypatch.setattr(accounts, "_decoy", lambda: accounts._hasher.hash("nobody's"))


def attempt(browser, password=PASSWORD, email=EMAIL):
    page = browser.post("/sign-in", data={"email": email, "password": password}, follow_redirects=False)
    return "in" if page.status_code == 303 else "wait" if "Too many attempts" in page.text else "wrong"


def at(app, host, **options):
    return Staff(app, client=(host, 1), **options)


def use_up(database, email=EMAIL):
    """Guesses from many networks, and returns how many were allowed."""
    with database.write() as transaction:
        return sum(throttle.allows_password(transaction, email, throttle.Origin(str(n))) for n in range(45))


@on_both_databases
def test_a_strangers_guesses_stop_only_the_stranger(admin, database):
    stranger = at(admin.app, "192.0.2.1")
    assert [attempt(stranger, "guess") for _ in range(9)] == ["wrong"] * 8 + ["wait"]
    assert attempt(at(admin.app, "192.0.2.2")) == "in"
    assert attempt(stranger) == "wait"
    with database.write() as transaction:
        transaction.execute(update(sign_in_attempts).values(at=now() - timedelta(minutes=16)))
    assert attempt(stranger) == "in"


@pytest.mark.parametrize("email", [EMAIL, "nobody@example.org"])
def test_many_networks_share_one_limit_with_or_without_an_account(admin, database, email):
    assert use_up(database, email) == 40
    assert attempt(at(admin.app, "192.0.2.1"), email=email) == "wait"


def test_a_known_browser_has_its_own_limit(admin, database):
    use_up(database)
    admin.submit("/sign-out")
    assert attempt(admin) == "in"
    assert admin.submit("/account", do="password", current=PASSWORD).url.path.startswith("/password/")
    damaged = {name: "0" + value for name, value in admin.cookies.items()}
    assert attempt(at(admin.app, "192.0.2.1", cookies=damaged)) == "wait"
    assert [attempt(admin, "guess") for _ in range(9)] == ["wrong"] * 8 + ["wait"]


def test_a_password_link_lets_a_new_browser_in_and_forgets_the_old_ones(admin, client, database):
    use_up(database)
    link = f"/password/{accounts.reset_token(database, EMAIL)}"
    assert client.post(link, data={"password": "another long password"}).url.path == "/studies"
    use_up(database)
    assert [attempt(one, "another long password") for one in (admin, client)] == ["wait", "in"]


def test_one_network_cannot_try_every_address(database):
    with database.write() as transaction:
        origin = throttle.Origin("one")
        assert sum(throttle.allows_password(transaction, f"{n}@a.org", origin) for n in range(105)) == 100


def test_ipv6_is_counted_by_prefix():
    assert throttle.network("2001:db8::1") == throttle.network("2001:db8::ffff:2") == "2001:db8::/64"
    assert throttle.network("2001:db8:0:1::1") == "2001:db8:0:1::/64"
    assert throttle.network("::ffff:192.0.2.1") == "192.0.2.1"


def test_the_log_is_bounded_and_holds_no_unknown_address(admin, client, database):
    admin.submit("/sign-out")
    attempt(client, "guess")
    for n in range(23):
        attempt(client, "guess", f"secret@{n}")
    with database.read() as transaction:
        entries = audit.latest(transaction, 100)[::-1]
    assert [(one.action, one.subject) for one in entries] == [
        ("sign_in", EMAIL),
        ("sign_out", EMAIL),
        ("sign_in_failed", EMAIL),
        *[("sign_in_failed", "Unknown address")] * 20,
    ]
    assert "not logged" in entries[-1].detail and "secret" not in str(entries)
