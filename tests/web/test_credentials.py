"""Idle sign-ins, the lives of API tokens, and passwords that are refused."""

import re
from datetime import timedelta
from pathlib import Path

import pytest
from argon2 import PasswordHasher
from sqlalchemy import select, update

from app.errors import InputError
from app.fieldwork.passwords import refuse_guessable
from app.store import accounts
from app.store.schema import credentials, now
from tests.support.site import on_both_databases
from tests.support.staff import bearer


def change(database, purpose, **values):
    with database.write() as transaction:
        transaction.execute(update(credentials).filter_by(purpose=purpose).values(**values))


def stored(database, purpose):
    with database.read() as transaction:
        return transaction.execute(select(credentials).filter_by(purpose=purpose)).one()


@on_both_databases
def test_only_a_person_keeps_a_sign_in_alive(admin, database):
    change(database, "sign_in", last_used_at=(earlier := now() - timedelta(minutes=50)))
    for headers in ({"x-unattended": "true"}, {"accept": "image/webp,*/*"}):
        assert admin.get("/studies", headers=headers).url.path == "/studies"
    assert stored(database, "sign_in").last_used_at == earlier
    admin.get("/studies")
    assert (noted := stored(database, "sign_in").last_used_at) > earlier
    admin.get("/studies")
    assert stored(database, "sign_in").last_used_at == noted
    change(database, "sign_in", last_used_at=now() - timedelta(minutes=61))
    assert admin.get("/studies").url.path == "/sign-in"


def test_a_sign_in_from_an_earlier_release_is_timed_from_its_next_use(admin, database):
    change(database, "sign_in", last_used_at=None, created_at=now() - timedelta(days=5))
    assert admin.get("/studies", headers={"x-unattended": "true"}).url.path == "/studies"
    assert stored(database, "sign_in").last_used_at


def test_every_part_that_polls_says_so():
    pages = (Path(__file__).parents[2] / "templates/staff").rglob("*.html")
    polls = [line for page in pages for line in re.findall(r'hx-trigger="every.*', page.read_text("utf-8"))]
    assert polls and all("X-Unattended" in line for line in polls)


def test_part_of_a_page_leads_the_whole_page_to_sign_in(client):
    headers = {"hx-request": "true", "hx-current-url": "http://testserver/library?a=1"}
    assert (
        client.get("/studies", headers=headers).headers["hx-redirect"] == "/sign-in?next=%2Flibrary%3Fa%3D1"
    )


def test_a_token_shows_its_use_and_expires(admin, database):
    assert admin.submit("/account", do="token", days="-1").status_code == 422
    token = re.search(r'id="token">(\w+)', admin.submit("/account", do="token", days="30").text)[1]
    row = stored(database, "api")
    assert abs(row.expires_at - row.created_at - timedelta(days=30)) < timedelta(hours=1)
    assert "no use recorded" in admin.get("/account").text
    headers = {"authorization": f"Bearer {token}"}
    assert admin.get("/api/v1/studies", headers=headers).status_code == 200
    assert "no use recorded" not in admin.get("/account").text
    change(database, "api", expires_at=now() - timedelta(seconds=1))
    assert admin.get("/api/v1/studies", headers=headers).status_code == 401


def test_a_token_without_an_end_outlasts_idleness(admin, database):
    headers = bearer(admin)
    change(database, "api", last_used_at=now() - timedelta(days=900))
    assert stored(database, "api").expires_at is None
    assert admin.get("/api/v1/studies", headers=headers).status_code == 200


@pytest.mark.parametrize(
    ("password", "why"),
    [
        *[(one, "too common") for one in ("password123", "qwertyuiop", "Password2026!", "a" * 100)],
        ("Qalibrate123", "too common"),
        ("marit.vandersloot@uni-example.nl", "email address"),
        ("Vandersloot.Marit2026!", "email address"),
    ],
)
def test_guessable_passwords_are_refused(password, why):
    with pytest.raises(InputError, match=why):
        refuse_guessable(password, "marit.vandersloot@uni-example.nl")


def test_a_common_password_that_is_stored_still_signs_in_but_cannot_be_chosen(client, database):
    with database.write() as transaction:
        accounts.add(transaction, "a@example.org", "admin", PasswordHasher().hash("password123"))
    fields = {"email": "a@example.org", "password": "password123"}
    assert client.post("/sign-in", data=fields).url.path == "/studies"
    csrf = client.get("/account/presence").json()["csrf"]
    link = client.post("/account", data={"csrf": csrf, "do": "password", "current": "password123"}).url
    assert "too common" in client.post(link, data=fields).text
    assert client.post(link, data={"password": "heron gravel tuesday lamp " * 4}).url.path == "/studies"
