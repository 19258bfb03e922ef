"""Accounts and their access, and one's own sign-ins and tokens."""

from datetime import timedelta
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response

from app.errors import InputError
from app.fieldwork import accounts as signing
from app.fieldwork import second_factor, team
from app.fieldwork.tokens import token_hash
from app.store import accounts, audit, editors, identities, studies
from app.store.accounts import Account
from app.store.schema import now
from app.web.addresses import public_address
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import COOKIE, Admin, Posted, Staff, Submission, page
from app.web.staff.audit import audit_log as audit_log  # its released place

router = APIRouter()

TOKEN_LIVES = {"7": "7 days", "30": "30 days", "90": "90 days", "365": "A year", "": "Never"}


def _team(
    request: Request,
    site: Installation,
    error: str | None = None,
    link: tuple[str, str] | None = None,
    refused_id: int | None = None,
) -> Response:
    """`refused_id` is that of the member whose form has the error."""
    with site.database.read() as transaction:
        members = [(one, accounts.granted(transaction, one.id)) for one in accounts.listed(transaction)]
        versions = studies.all_latest(transaction)
        enrolled = {
            one.id for one in accounts.listed(transaction) if accounts.totp_secret(transaction, one.id)
        }
        edited = {one.id: editors.edited_by(transaction, one.id) for one, _ in members}
        tied = set(identities.subjects(transaction))
    shown = link and (link[0], f"{public_address(request, site)}/password/{link[1]}")
    return page(
        request,
        "team",
        422 if error else 200,
        members=members,
        edited=edited,
        tied=tied,
        provider=site.settings.oidc_issuer and site.settings.oidc_name,
        address=public_address(request, site),
        versions=versions,
        error=error,
        refused_id=refused_id,
        link=shown,
        enrolled=enrolled,
    )


def _studies(site: Installation, form: Submission, field: str = "study") -> list[int]:
    with site.database.read() as transaction:
        return [v.study_id for v in studies.all_latest(transaction) if v.study.slug in form.all(field)]


@router.get("/team")
def show_team(request: Request, site: Site, account: Admin) -> Response:
    return _team(request, site)


@router.post("/team")
def invite(request: Request, site: Site, account: Admin, form: Posted) -> Response:
    try:
        token = team.invite(
            site.database,
            form.get("email"),
            form.get("role"),
            _studies(site, form),
            account.email,
            _studies(site, form, "edit"),
        )
    except InputError as error:
        return _team(request, site, str(error))
    return _team(request, site, link=(form.get("email"), token))


def _member(site: Installation, member_id: int) -> Account:
    with site.database.read() as transaction:
        member = next((one for one in accounts.listed(transaction) if one.id == member_id), None)
    if member is None:
        raise HTTPException(404, "There is no such account.")
    return member


@router.get("/team/{member_id:int}/remove")
def confirm_removal(request: Request, site: Site, account: Admin, member_id: int) -> Response:
    return page(request, "remove_member", member=_member(site, member_id))


@router.post("/team/{member_id:int}")
def change_member(request: Request, site: Site, account: Admin, member_id: int, form: Posted) -> Response:
    member = _member(site, member_id)
    try:
        if form.get("do") == "reset":
            return _team(
                request,
                site,
                link=(member.email, signing.reset_token(site.database, member.email, account.email)),
            )
        if form.get("do") == "remove":
            team.remove(site.database, member, account.email, site.settings.oidc_issuer)
        elif form.get("do") == "reset_sso":
            team.reset_single_sign_on(site.database, member, account.email, site.settings.oidc_issuer)
        elif form.get("do") == "second_factor":
            second_factor.reset(site.database, member.email, account.email)
        elif form.get("do") == "sign_out":
            with site.database.write() as transaction:
                accounts.revoke_all(transaction, member.id, "sign_in", "second_factor", "api")
                audit.add(transaction, account.email, "account", member.email, "Sign-ins and tokens revoked")
        else:
            role, read, edited = form.get("role"), _studies(site, form), _studies(site, form, "edit")
            team.set_access(
                site.database, member, role, read, account.email, edited, site.settings.oidc_issuer
            )
    except InputError as error:
        return _team(request, site, str(error), refused_id=member.id)
    return redirect(request, "/team")


def _own(request: Request, site: Installation, account: Account, **values: Any) -> Response:
    with site.database.read() as transaction:
        held = accounts.credentials_of(transaction, account.id)
    idle_since = now() - timedelta(minutes=site.settings.idle_minutes)
    held = [one for one in held if one.purpose != "sign_in" or (one.last_used_at or now()) > idle_since]
    values |= {
        "now": now(),
        "lives": TOKEN_LIVES,
        "idle_minutes": site.settings.idle_minutes,
        "enrolled": second_factor.is_on(site.database, account),
    }
    values = {"token": None, "held": held, "current": token_hash(request.cookies[COOKIE])} | values
    return page(request, "account", 422 if values.get("error") else 200, **values)


@router.get("/account")
def show_account(request: Request, site: Site, account: Staff) -> Response:
    return _own(request, site, account)


@router.post("/account")
def change_account(request: Request, site: Site, account: Staff, form: Posted) -> Response:
    if form.get("do") == "token":
        if form.get("days") not in TOKEN_LIVES:
            return _own(request, site, account, error="Choose from the list when the token expires.")
        token = team.new_api_token(site.database, account, form.get("name"), form.number("days"))
        return _own(request, site, account, token=token)
    if form.get("do") == "password":
        try:
            signing.confirm_password(site.database, account, form.get("current"))
        except InputError as error:
            return _own(request, site, account, error=str(error))
        return redirect(
            request, f"/password/{signing.reset_token(site.database, account.email, account.email)}"
        )
    with site.database.write() as transaction:
        for one in accounts.credentials_of(transaction, account.id):
            if one.id == form.number("revoke") and one.purpose in ("sign_in", "api"):
                what = f"API token ‘{one.name}’" if one.purpose == "api" else "A sign-in"
                audit.add(transaction, account.email, "account", account.email, f"{what} revoked")
                accounts.revoke(transaction, one.token_hash)
    return redirect(request, "/account")
