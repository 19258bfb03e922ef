"""Whom to pay, and how that compares with the panel's own records. Every list of ids is audited."""

import base64
from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from app.analysis.live import panel_export
from app.analysis.live.panel_export import ID_COLUMNS, MEANINGS, MOST_STATUSES, STATUS_COLUMNS
from app.analysis.live.reconciliation import PROPOSALS, reconcile
from app.errors import InputError
from app.store.studies import Version
from app.tables.reader import read_table
from app.tables.source import Source
from app.tables.writers import chunks
from app.web.installation import Installation, Site
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, log_export, page
from app.web.staff.files import attachment

router = APIRouter(prefix="/panel")

# The file travels in the form, a third larger, so that it is never stored.
_MOST_BYTES = 2_900_000


def _overview(request: Request, site: Installation, version: Version, error: str = "") -> Response:
    found = reconcile(site.database, version)
    status = 422 if error else 200
    return page(request, "panel_people", status, version=version, found=found, names=PROPOSALS, error=error)


@router.get("/people")
def show(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    return _overview(request, site, version)


@router.get("/people.xlsx")
def outcomes(site: Site, account: Editor, version: GrantedStudy) -> Response:
    """Not as CSV, in which a spreadsheet takes ids such as 007 or 5e10 for numbers."""
    sheet = reconcile(site.database, version).sheet(version.study)
    log_export(site, account, version.study.slug, "panel ids and their outcomes (private)")
    return attachment(f"{version.study.slug}-panel-outcomes.xlsx", chunks(sheet, "xlsx"))


@router.get("/lists/{name}.txt")
def id_list(
    site: Site, account: Editor, version: GrantedStudy, name: Literal["approve", "reject"]
) -> Response:
    ids = [outcome.panel_id for outcome in reconcile(site.database, version).proposed(name)]
    log_export(site, account, version.study.slug, f"panel ids to {name} (private)")
    return attachment(f"{version.study.slug}-{name}.txt", [",".join(ids).encode()])


def _source(form: Submission) -> Source:
    if form.get("content"):
        return Source(form.get("name")[:200], form.encoded("content"))
    source = form.file("file")
    if len(source.content) > _MOST_BYTES:
        raise InputError(f"{source.name} is too large. Keep only its columns of ids and statuses.")
    return source


@router.post("/compare")
def compare(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    id_names = (*ID_COLUMNS, *version.study.recruitment.parameters[:1])
    try:
        source = _source(form)
        table = read_table(source, (*id_names, *STATUS_COLUMNS))
    except InputError as error:
        return _overview(request, site, version, str(error))
    id_column = table.find(form.get("id_column")) or panel_export.only_column(table, id_names)
    status_column = table.find(form.get("status_column")) or panel_export.only_column(table, STATUS_COLUMNS)
    shown: dict[str, Any] = {
        "version": version,
        "table": table,
        "content": base64.b64encode(source.content).decode(),
        "id_column": id_column,
        "status_column": status_column,
        "export": panel_export,
        "meanings": {},
        "comparison": None,
    }
    if not id_column or not status_column or id_column == status_column:
        return page(request, "panel_compare", question="Choose the columns of ids and of statuses.", **shown)
    statuses = table.cells(status_column)
    if len(set(statuses)) > MOST_STATUSES:
        question = f"The column {status_column} has too many different values to be the status."
        return page(request, "panel_compare", question=question, **shown)

    answered = dict(zip(form.all("status"), form.all("meaning"), strict=False))
    meanings = {one: answered.get(one, panel_export.known_meaning(one)) for one in sorted(set(statuses))}
    shown["meanings"] = meanings
    if not set(meanings.values()) <= MEANINGS.keys():
        return page(
            request, "panel_compare", question="Say what each of the panel's statuses means.", **shown
        )
    ours = reconcile(site.database, version).outcomes
    comparison = panel_export.compare(ours, table.cells(id_column), statuses, meanings)
    log_export(site, account, version.study.slug, "comparison with the panel's export (private)")
    if form.get("do") == "download":
        return attachment(f"{version.study.slug}-panel-comparison.xlsx", chunks(comparison.sheet(), "xlsx"))
    if form.get("do") == "approve":
        ids = [match.panel_id for match in comparison.found("to_approve")]
        return attachment(f"{version.study.slug}-approve-waiting.txt", [",".join(ids).encode()])
    return page(request, "panel_compare", question="", **shown | {"comparison": comparison})
