"""A panel's signatures, and the check of a pasted link."""

from typing import Any

from fastapi import APIRouter, Request, Response

from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.link_check import check_link
from app.store import audit, panels, studies
from app.store.studies import Version
from app.survey.context import Json
from app.survey.recruitment import Recruitment
from app.survey.signatures import LABELS, PRESETS, Signature
from app.tables.documents import validated
from app.web.addresses import public_address
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff import reconciliation
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, page

router = APIRouter(prefix="/studies/{slug}")
router.include_router(reconciliation.router)

_SIDES = ("entry", "exit")


def _address(request: Request, site: Installation, version: Version) -> str:
    return f"{public_address(request, site)}/s/{version.study.slug}"


def _in_force(recruitment: Json) -> dict[str, Json | None]:
    """Each side's settings in a working copy, which need not be valid as a whole."""
    default = Signature().model_dump()
    settings = {side: recruitment.get(f"{side}_signature") for side in _SIDES}
    return {
        side: default | (own or {}) if own is not None or recruitment.get("signed") else None
        for side, own in settings.items()
    }


def _page(
    request: Request, site: Installation, version: Version, status: int = 200, **values: Any
) -> Response:
    with site.database.read() as transaction:
        copy = drafts.read_copy(transaction, version.study_id)
        facts = studies.facts(transaction, version.study_id)
        exit_secret = panels.own_exit_secret(transaction, version.study_id)
    settings = _in_force(copy.definition.get("recruitment", {}))
    shown = {
        "settings": settings,
        "unpublished": settings != _in_force(version.study.recruitment.model_dump()),
        "revision": copy.revision,
        "facts": facts,
        "exit_secret": exit_secret,
        "address": _address(request, site, version),
        "address_is_set": bool(site.settings.public_url),
        "default": Signature(),
        "fields": Signature.model_fields,
        "labels": LABELS,
        "presets": PRESETS,
        "link": "",
        "check": None,
    }
    response = page(request, "panel_signing", status, version=version, **shown | values)
    response.headers["cache-control"] = "no-store"
    return response


@router.get("/panel")
def show(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    return _page(request, site, version)


def _typed(form: Submission, side: str) -> Json | None:
    if not form.get(f"{side}.on"):
        return None
    return {name: form.get(f"{side}.{name}").strip() for name in Signature.model_fields}


@router.post("/panel")
def change_signing(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    settings = {side: _typed(form, side) for side in _SIDES}
    if preset := PRESETS.get(form.get("preset")):
        settings = {side: preset.signature.model_dump() for side in _SIDES}

    def change(definition: Json) -> None:
        recruitment = definition.setdefault("recruitment", {})
        # The link check changes the entry side alone.
        chosen = _in_force(recruitment) | {"entry": settings["entry"]} if form.get("entry_only") else settings
        if chosen != _in_force(recruitment):
            recruitment |= {"signed": False} | {f"{side}_signature": chosen[side] for side in _SIDES}
            validated(Recruitment, recruitment)

    try:
        revision = form.number("revision") or 0
        drafts.edit(site.database, version, revision, account.email, "Changed how links are signed", change)
    except InputError as error:
        kept = {} if form.get("entry_only") else {"settings": settings}
        return _page(request, site, version, 422, error=str(error), **kept)
    return redirect(request, f"/studies/{version.study.slug}/panel")


@router.post("/panel/secrets")
def change_secrets(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    if not (secret := form.get("secret").strip()):
        return _page(request, site, version, 422, error="Give the secret for entry links.")
    with site.database.write() as transaction:
        studies.change(transaction, version.study_id, panel_secret=secret)
        panels.set_exit_secret(transaction, version.study_id, form.get("exit_secret").strip())
        audit.add(transaction, account.email, "edit", version.study.slug, "The panel's signing secrets")
    return redirect(request, f"/studies/{version.study.slug}/panel?saved=secrets")


@router.post("/panel/check")
def check(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    """Posted, so that the link stays out of a proxy's log and the browser's history."""
    with site.database.read() as transaction:
        secret = studies.facts(transaction, version.study_id).panel_secret
        exit_secret = panels.exit_secret(transaction, version.study_id)
    link = form.get("link")[:20_000]
    found = check_link(site.key, version, link, _address(request, site, version), secret, exit_secret)
    return _page(request, site, version, link=link, check=found)
