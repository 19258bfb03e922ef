"""Quotas as a grid, on the working copy."""

from typing import NamedTuple
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.drafts import WorkingCopy
from app.survey.context import Json
from app.survey.quota_checks import quota_warnings
from app.survey.quota_grid import QuotaTable, raking_query
from app.survey.quotas import Quota
from app.survey.study import Study
from app.tables.documents import validated
from app.web.installation import Site
from app.web.rendering import redirect
from app.web.staff.access import Editor, GrantedStudy, Posted, page, status_for
from app.web.staff.quota_form import UNITS, QuotaForm, offered_questions

router = APIRouter(prefix="/studies/{slug}")
_MOST_QUOTAS = 20


class ListedQuota(NamedTuple):
    id: str
    warnings: list[str]
    quota: Quota | None = None
    """None while it is half-finished."""
    table: QuotaTable | None = None


def _without_quotas(copy: WorkingCopy) -> Study:
    """A half-finished quota must not keep anyone from this page."""
    try:
        return validated(Study, copy.definition | {"quotas": []})
    except InputError as error:
        raise InputError(f"Finish the survey's other settings in the builder first.\n{error}") from None


def _listed(study: Study, data: Json) -> ListedQuota:
    try:
        quota = validated(Quota, data)
        quota.check(study.questions, [arm.id for arm in study.arms])
    except ValueError as error:
        return ListedQuota(str(data.get("id", "")), [f"It is not finished: {error}"])
    return ListedQuota(quota.id, quota_warnings(study, quota), quota, QuotaTable.of(study, quota))


def _preview(study: Study, copy: WorkingCopy, grid: QuotaForm) -> Json:
    """As much as can be worked out so far, and what is still missing."""
    shown: Json = {"tables": [], "people": {}, "warnings": [], "missing": ""}
    try:
        shown["tables"] = grid.tables()
        quotas = grid.quotas(study, copy.definition.get("quotas", []))
    except InputError as error:
        return shown | {"missing": str(error)}
    for table, quota in zip(shown["tables"], quotas, strict=True):
        for groups, cell in zip(table.cells, quota.parsed, strict=True):
            shown["people"][table.field(groups)] = cell.target
        shown["warnings"] += quota_warnings(study, quota)
        if empty := [table.label(one) for one in table.cells if not shown["people"][table.field(one)]]:
            shown["warnings"].append(f"Nobody is admitted to these cells: {'; '.join(empty)}.")
    return shown | {"total": sum(cell.target for cell in quotas[0].parsed)}


def _page(
    request: Request, copy: WorkingCopy, grid: QuotaForm, error: InputError | None = None, focus: str = ""
) -> Response:
    study, raking = _without_quotas(copy), raking_query(copy.version.study)
    return page(
        request,
        "builder/quotas",
        status_for(error),
        version=copy.version,
        copy=copy,
        error=error and str(error),
        study=study,
        listed=[_listed(study, data) for data in copy.definition.get("quotas", [])],
        questions=offered_questions(study),
        grid=grid,
        units=UNITS,
        preview=_preview(study, copy, grid),
        raking=raking and urlencode(raking),
        focus="" if error else focus,
    )


@router.get("/build/quotas")
def show(request: Request, site: Site, account: Editor, version: GrantedStudy, quota: str = "") -> Response:
    copy = drafts.working_copy(site.database, version)
    for data in copy.definition.get("quotas", []):
        if quota and data.get("id") == quota:
            chosen = _listed(_without_quotas(copy), data)
            if chosen.quota and chosen.table:
                return _page(request, copy, QuotaForm.of(chosen.table, chosen.quota), focus="figures")
    return _page(request, copy, QuotaForm())


def _put(definition: Json, old_id: str | None, quotas: list[Quota]) -> None:
    stored = definition.setdefault("quotas", [])
    place = next((n for n, one in enumerate(stored) if one.get("id", "") == old_id), len(stored))
    stored[place : place + 1] = [quota.model_dump(mode="json") for quota in quotas]
    if quotas and len(stored) > _MOST_QUOTAS:
        raise InputError(f"A study has at most {_MOST_QUOTAS} quotas.")


@router.post("/build/quotas")
def change(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    copy, revision = drafts.working_copy(site.database, version), form.number("revision") or 0
    study = _without_quotas(copy)
    grid = QuotaForm.read(form, study)
    action, _, which = form.get("do").partition(":")

    def put(what: str, old_id: str | None, quotas: list[Quota]) -> None:
        drafts.edit(site.database, version, revision, account.email, what, lambda d: _put(d, old_id, quotas))

    try:
        if action == "save":
            put("Changed the quotas", grid.replaces or None, grid.quotas(study, copy.definition["quotas"]))
        elif action == "remove":
            put("Removed a quota", which, [])
        elif action == "undo":
            drafts.undo(site.database, version, revision, account.email)
        else:
            if action == "paste":
                grid.paste()
            elif action == "figures" or not grid.sides:
                grid.tables()
            return _page(request, copy, grid, focus="figures" if action == "paste" else action)
    except InputError as error:
        return _page(request, copy, grid, error)
    return redirect(request, f"/studies/{version.study.slug}/build/quotas")
