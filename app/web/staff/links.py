"""The links by which people are recruited."""

import io
from urllib.parse import urlencode

import segno
from fastapi import APIRouter, Request, Response

from app.errors import InputError
from app.fieldwork.entrance import invitation_token, link_code
from app.fieldwork.tokens import token_hash
from app.store import audit, participants, studies
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.staff_numbers import typed_count
from app.tables.sheet import Sheet
from app.tables.writers import chunks
from app.web.addresses import public_address
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import Editor, GrantedStudy, Posted, log_export, page
from app.web.staff.files import attachment

router = APIRouter(prefix="/studies/{slug}/links")

MOST_INVITATIONS = 200_000


def _link(request: Request, site: Installation, version: Version, kind: str = "", name: str = "") -> str:
    query = f"?{urlencode({kind: link_code(site.key, version, kind, name)})}" if kind else ""
    return f"{public_address(request, site)}/s/{version.study.slug}{query}"


def _page(
    request: Request, site: Installation, version: Version, interviewer: str = "", error: str | None = None
) -> Response:
    with site.database.read() as transaction:
        facts = studies.facts(transaction, version.study_id)
    name = "".join(filter(str.isprintable, interviewer)).strip()[:100]
    led = _link(request, site, version, "interviewer", name) if name else ""
    return page(
        request,
        "links",
        422 if error else 200,
        version=version,
        error=error,
        facts=facts,
        link=_link(request, site, version),
        interviewer=name,
        led=led,
    )


@router.get("")
def show(
    request: Request, site: Site, account: Editor, version: GrantedStudy, interviewer: str = ""
) -> Response:
    return _page(request, site, version, interviewer)


@router.get("/qr.svg")
def qr_code(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    buffer = io.BytesIO()
    segno.make_qr(_link(request, site, version), error="m").save(buffer, kind="svg", scale=6, light="#fff")
    return Response(buffer.getvalue(), media_type="image/svg+xml")


def _add_invitations(transaction: Transaction, version: Version, typed: str) -> None:
    more = typed_count(typed.strip() or "0")
    total = studies.facts(transaction, version.study_id).invitations + more
    if not more or total > MOST_INVITATIONS:
        raise InputError(f"Give a number of invitations; a study has at most {MOST_INVITATIONS:,}.")
    studies.change(transaction, version.study_id, invitations=total)


@router.post("")
def change(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    slug = version.study.slug
    try:
        with site.database.write() as transaction:
            if secret := form.get("secret").strip():
                studies.change(transaction, version.study_id, panel_secret=secret)
                audit.add(transaction, account.email, "edit", slug, "The panel's signing secret")
            else:
                _add_invitations(transaction, version, form.get("count"))
    except InputError as error:
        return _page(request, site, version, error=f"No invitations were made.\n{error}")
    return redirect(request, f"/studies/{slug}/links")


@router.get("/invitations.csv")
def invitations(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    with site.database.read() as transaction:
        count = studies.facts(transaction, version.study_id).invitations
        used = participants.statuses_by_token(transaction, version.study_id)

    def status(number: int) -> str:
        """By its token, which outlasts the invitation's number when identifiers are dropped."""
        return used.get(token_hash(invitation_token(site.key, version, str(number))), "unused")

    rows = [(n, _link(request, site, version, "invitation", str(n)), status(n)) for n in range(1, count + 1)]
    log_export(site, account, version.study.slug, "invitations")
    sheet = Sheet(("invitation", "link", "status"), lambda: rows)
    return attachment(f"{version.study.slug}-invitations.csv", chunks(sheet, "csv"))
