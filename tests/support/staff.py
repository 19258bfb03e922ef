"""Signed-in admins and researchers, and the command line."""

import json
import re
from typing import NamedTuple

import pytest
from fastapi.testclient import TestClient

from app.cli.main import main
from app.fieldwork import accounts

EMAIL, PASSWORD = "admin@example.org", "a long enough password"


class Staff(TestClient):
    @property
    def csrf(self):
        found = re.search(r'name="csrf" value="(\w+)"', self.get("/account").text)
        return found[1] if found else ""

    def submit(self, path, fields=None, /, files=None, **more):
        """Posts a form with the token that pages carry."""
        return self.post(path, data={"csrf": self.csrf, **(fields or {}), **more}, files=files)


def colleague(admin, email, *granted, role="researcher", edits=()):
    invited = admin.submit("/team", email=email, role=role, study=granted, edit=edits)
    link = re.search(r"/password/\w+", invited.text)[0]
    member = Staff(admin.app)
    assert member.post(link, data={"password": PASSWORD}).url.path == "/studies"
    return member


def bearer(staff):
    token = re.search(r"<code[^>]*>(\w{20,})<", staff.submit("/account", name="A script", do="token").text)[1]
    return {"authorization": f"Bearer {token}"}


def upload(staff, content, method, instrument="eq-5d-5l", name="mine.csv", **columns):
    """Uploads a file and confirms its columns; keywords match those that have other names."""
    matching = staff.submit("/uploads", files={"file": (name, content)}, method=method, instrument=instrument)
    assert matching.status_code == 200, matching.text
    found = re.findall(
        r'name="(column\.\w+)">(?:(?!</select>).)*?value="([^"]*)" selected', matching.text, re.DOTALL
    )
    return staff.submit(matching.url.path, dict(found) | {f"column.{n}": c for n, c in columns.items()})


@pytest.fixture
def admin(client, database):
    staff = Staff(client.app)
    page = staff.post(f"/setup/{accounts.setup_token(database)}", data={"email": EMAIL, "password": PASSWORD})
    assert page.url.path == "/studies"
    return staff


def sign_in(page, address, email=EMAIL):
    page.goto(f"{address}/sign-in")
    page.get_by_label("Email address").fill(email)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url("**/studies")


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def qalibrate(capsys, monkeypatch, settings):
    """Runs the command in this process, on the test's own installation."""
    monkeypatch.setenv("QALIBRATE_DATA_DIR", str(settings.data_dir))
    monkeypatch.setenv("QALIBRATE_DATABASE_URL", settings.database_url or "")
    # Else `worker` would send the logs of every later test to this test's closed stream.
    monkeypatch.setattr("app.cli.worker.dictConfig", lambda config: None)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run
