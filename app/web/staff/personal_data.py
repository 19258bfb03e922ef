"""What is held on one person, and how long a study keeps what identifies people."""

import json

from fastapi import APIRouter, HTTPException, Request, Response

from app.analysis.jobs.person_file import held_on
from app.errors import InputError
from app.fieldwork import retention
from app.store import audit, erasure, participants, waves
from app.store.accounts import Account
from app.store.erasure import Retention
from app.store.studies import Version
from app.survey.context import Json
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import EveryWaveEditor, GrantedStudy, Posted, page

router = APIRouter(prefix="/studies/{slug}")


def _viewed(site: Installation, account: Account, version: Version, number: int, how: str) -> Json:
    with site.database.write() as transaction:
        if (person := participants.by_id(transaction, version.study_id, number)) is None:
            raise HTTPException(404, "This study has no such participant.")
        audit.add(transaction, account.email, "view", version.study.slug, f"Respondent {number}: {how}")
    with site.database.read() as transaction:
        return held_on(transaction, person)


@router.get("/participants/{number:int}")
def person(
    request: Request, site: Site, account: EveryWaveEditor, version: GrantedStudy, number: int
) -> Response:
    held = _viewed(site, account, version, number, "all that is held, on screen")
    return page(request, "held", version=version, number=number, held=held)


@router.get("/participants/{number:int}/held.json")
def person_file(site: Site, account: EveryWaveEditor, version: GrantedStudy, number: int) -> Response:
    held = _viewed(site, account, version, number, "all that is held, downloaded")
    headers = {"content-disposition": f'attachment; filename="{version.study.slug}-respondent-{number}.json"'}
    return Response(json.dumps(held, indent=2, ensure_ascii=False), 200, headers, "application/json")


def _retention_page(
    request: Request, site: Installation, version: Version, status: int = 200, **values: object
) -> Response:
    with site.database.read() as transaction:
        rule = erasure.retention_of(transaction, version.study_id)
        known = {
            "rule": rule,
            "typed": rule._asdict(),
            "due": None,
            "private": retention.private_answers(transaction, version.study_id),
            "follow_ups": waves.follow_ups(transaction, version.study.slug),
        }
    return page(request, "retention", status, version=version, **known | values)


@router.get("/retention")
def show_retention(request: Request, site: Site, account: EveryWaveEditor, version: GrantedStudy) -> Response:
    return _retention_page(request, site, version)


@router.post("/retention")
def set_retention(
    request: Request, site: Site, account: EveryWaveEditor, version: GrantedStudy, form: Posted
) -> Response:
    try:
        rule = Retention(
            # Not 0, which would take a panel id from someone who is still answering.
            retention.typed_days(form.get("identifier_days"), 1, "identifiers"),
            retention.typed_days(form.get("withdrawn_days"), 0, "withdrawn people"),
        )
    except InputError as error:
        typed = {name: form.get(name) for name in Retention._fields}
        return _retention_page(request, site, version, 422, error=str(error), typed=typed)
    with site.database.write() as transaction:
        old = erasure.retention_of(transaction, version.study_id)
        if form.get("confirm") == "yes" or not retention.removes_sooner(old, rule):
            retention.set_retention(transaction, version, rule, account.email)
            return redirect(request, f"/studies/{version.study.slug}/retention")
        due = retention.due(transaction, version.study_id, rule)
    return _retention_page(request, site, version, typed=rule._asdict(), due=due)
