"""The audit log: filtered on a page, or as a file."""

from collections.abc import Iterator
from datetime import date
from typing import Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.errors import InputError
from app.store import audit
from app.store.audit import Search
from app.store.database import Database
from app.tables.sheet import Sheet
from app.tables.writers import chunks
from app.web.installation import Site
from app.web.staff.access import Admin, log_export, page
from app.web.staff.files import attachment

router = APIRouter()

_PER_PAGE, _PER_BATCH = 200, 5000
_FILTERS = ("who", "action", "text", "from", "to")
_LABELS = {
    "number": "Rises with each entry",
    "at": "When, in UTC",
    "who": "Who did it",
    "action": "What kind of thing they did",
    "subject": "The study or account",
    "detail": "What exactly",
}


def _asked(request: Request) -> dict[str, str]:
    given = {name: request.query_params.get(name, "").replace("\x00", "").strip() for name in _FILTERS}
    return {name: text for name, text in given.items() if text}


def _day(text: str | None) -> date | None:
    if text is None:
        return None
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"‘{text}’ is no date. Write it as 2026-01-31.") from None


def _search(asked: dict[str, str]) -> Search:
    first, last = _day(asked.get("from")), _day(asked.get("to"))
    if first and last and last < first:
        raise InputError("The last day lies before the first. Swap them.")
    return Search(asked.get("who", ""), asked.get("action", ""), asked.get("text", ""), first, last)


@router.get("/audit")
def audit_log(request: Request, site: Site, account: Admin, before: int = 0) -> Response:
    asked = _asked(request)
    entries, error = [], None
    with site.database.read() as transaction:
        try:
            entries = audit.found(transaction, _search(asked), _PER_PAGE + 1, min(max(before, 0), 2**31 - 1))
        except InputError as wrong:
            error = str(wrong)
        people, actions = audit.people(transaction), audit.actions(transaction)
    return page(
        request,
        "audit",
        422 if error else 200,
        entries=entries[:_PER_PAGE],
        has_more=len(entries) > _PER_PAGE,
        asked=asked,
        query=urlencode(asked),
        people=people,
        actions=actions,
        error=error,
    )


def _sheet(database: Database, search: Search) -> Sheet:
    def rows() -> Iterator[list[object]]:
        before = 0
        while True:
            with database.read() as transaction:
                entries = audit.found(transaction, search, _PER_BATCH, before)
            if not entries:
                return
            yield from ([one.id, one.at.isoformat(timespec="seconds"), *one[2:]] for one in entries)
            before = entries[-1].id

    return Sheet(list(_LABELS), rows, _LABELS)


@router.get("/audit/log.{format}")
def audit_file(
    request: Request, site: Site, account: Admin, format: Literal["csv", "xlsx", "json"]
) -> Response:
    asked = _asked(request)
    sheet = _sheet(site.database, _search(asked))
    # Without the words that were searched for, which could be a participant's.
    log_export(site, account, "audit log", f"{format}, filtered" if asked else format)
    return attachment(f"audit-log.{format}", chunks(sheet, format))
