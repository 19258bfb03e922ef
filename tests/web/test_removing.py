"""Removing an upload, a saved value set or a colleague asks first."""

import re

import pytest

from app.health.library import published_value_set
from app.store import saved_sets, uploads
from app.tables.source import Source
from tests.support.staff import colleague


@pytest.mark.parametrize(("listing", "item"), [("/uploads", "/uploads/1"), ("/library", "/library/saved/1")])
def test_nothing_is_removed_until_it_is_confirmed(admin, database, listing, item):
    england = published_value_set("eq-5d-5l/england")
    with database.write() as transaction:
        saved_sets.add(transaction, england, None, 1)
        uploads.add(transaction, 1, Source(england.name, b"a,b\n1,2"), "pairs", england.instrument)
    assert f'action="{item}/remove"' not in admin.get(listing).text

    asking = admin.get(f"{item}/remove").text
    assert f"<h1>Remove ‘{england.name}’?</h1>" in asking
    assert "It cannot be undone." in asking
    assert f'href="{listing}">Cancel' in asking
    assert f'href="{item}/remove"' in admin.get(listing).text

    action, csrf = re.search(r'action="([^"]*/remove)".*?value="(\w+)"', asking, re.DOTALL).groups()
    left = admin.post(action, data={"csrf": csrf})
    assert left.url.path == listing
    assert f"{item}/remove" not in left.text
    assert admin.get(f"{item}/remove").status_code == 404


def test_a_colleague_stays_until_their_removal_is_confirmed(admin):
    member = colleague(admin, "a@example.org")
    team = admin.get("/team").text
    assert 'href="/team/2/remove"' in team and 'value="remove"' not in team

    asking = admin.get("/team/2/remove").text
    assert "<h1>Remove a@example.org?</h1>" in asking and 'href="/team">Cancel' in asking
    assert "your own account" not in asking and "your own account" in admin.get("/team/1/remove").text
    assert member.get("/studies").url.path == "/studies"

    assert 'action="/team/2"' in asking and 'name="do" value="remove"' in asking
    assert "a@example.org" not in admin.submit("/team/2", do="remove").text
    assert member.get("/studies").url.path == "/sign-in"
    assert admin.get("/team/2/remove").status_code == 404
