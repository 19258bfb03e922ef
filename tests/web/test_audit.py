"""Filtering and exporting the audit log."""

import csv
import io
from datetime import UTC, datetime

import pytest
from sqlalchemy import insert

from app.store.schema import audit
from tests.support.site import on_both_databases

ENTRIES = [
    ("2025-03-01T00:00", "ana@example.org", "edit", "Alpha", "100% done"),
    ("2025-03-02T23:59", "ben@example.org", "export", "beta", "=SUM(A1)"),
    ("2025-03-03T00:00", "ana@example.org", "export", "beta", "<b>bold</b>"),
]


@pytest.fixture
def logged(database, admin):
    with database.write() as transaction:
        for at, who, action, subject, detail in ENTRIES:
            moment = datetime.fromisoformat(at).replace(tzinfo=UTC)
            values = {"at": moment, "who": who, "action": action, "subject": subject, "detail": detail}
            transaction.execute(insert(audit).values(**values))

    def details(**filters):
        text = admin.get("/audit/log.csv", params={"to": "2025-12-31"} | filters).text
        return [row["detail"] for row in csv.DictReader(io.StringIO(text.lstrip("\ufeff")))]

    return details


@on_both_databases
def test_each_filter_narrows_the_file(logged):
    assert logged() == ["<b>bold</b>", "'=SUM(A1)", "100% done"]
    assert logged(who="ana@example.org", action="export") == ["<b>bold</b>"]
    assert logged(text="ALPHA") == logged(text="%") == ["100% done"]
    assert logged(**{"from": "2025-03-02", "to": "2025-03-02"}) == ["'=SUM(A1)"]
    assert logged(action="edit", text="alpha", **{"from": "0001-01-01", "to": "9999-12-31"}) == ["100% done"]


def test_the_page_filters_alike_and_the_export_is_logged(logged, admin):
    page = admin.get("/audit", params={"text": "bold"}).text
    assert "&lt;b&gt;bold" in page and "100% done" not in page
    logged()
    assert "audit log" in admin.get("/audit", params={"action": "export"}).text


def test_a_wrong_day_is_named(admin):
    response = admin.get("/audit", params={"from": "31/01/2026"})
    assert response.status_code == 422 and "‘31/01/2026’ is no date" in response.text
