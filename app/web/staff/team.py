"""Accounts and their access, and one's own sign-ins and tokens."""

from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response

from app.errors import InputError
from app.fieldwork import accounts as signing
from app.fieldwork import team
from app.fieldwork.tokens import token_hash
from app.store import accounts, audit, studies
from app.store.accounts import Account
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import COOKIE, Admin, Posted, Staff, Submission, page, public_address
from app.web.staff.audit import audit_log as audit_log  # its released place

router = APIRouter()


def _team(
    request: Request, site: Installation, error: str | None = None, link: tuple[str, str] | None = None
) -> Response:
    with site.database.read() as transaction:
        members = [(one, accounts.granted(transaction, one.id)) for one in accounts.listed(transaction)]
        versions = studies.all_latest(transaction)
    shown = link and (link[0], f"{public_address(request, site)}/password/{link[1]}")
    return page(
        request, "team", 422 if error else 200, members=members, versions=versions, error=error, link=shown
    )


def _studies(site: Installation, form: Submission) -> list[int]:
    with site.database.read() as transaction:
        return [v.study_id for v in studies.all_latest(transaction) if v.study.slug in form.all("study")]


@router.get("/team")
def show_team(request: Request, site: Site, account: Admin) -> Response:
    return _team(request, site)


@router.post("/team")
def invite(request: Request, site: Site, account: Admin, form: Posted) -> Response:
    try:
        token = team.invite(
            site.database, form.get("email"), form.get("role"), _studies(site, form), account.email
        )
    except InputError as error:
        return _team(request, site, str(error))
    return _team(request, site, link=(form.get("email"), token))


@router.post("/team/{member_id:int}")
def change_member(request: Request, site: Site, account: Admin, member_id: int, form: Posted) -> Response:
    with site.database.read() as transaction:
        member = next((one for one in accounts.listed(transaction) if one.id == member_id), None)
    if member is None:
        raise HTTPException(404, "There is no such account.")
    try:
        if form.get("do") == "reset":
            return _team(
                request,
                site,
                link=(member.email, signing.reset_token(site.database, member.email, account.email)),
            )
        if form.get("do") == "remove":
            team.remove(site.database, member, account.email)
        elif form.get("do") == "sign_out":
            with site.database.write() as transaction:
                accounts.revoke_all(transaction, member.id, "sign_in", "api")
                audit.add(transaction, account.email, "account", member.email, "Sign-ins and tokens revoked")
        else:
            team.set_access(site.database, member, form.get("role"), _studies(site, form), account.email)
    except InputError as error:
        return _team(request, site, str(error))
    return redirect(request, "/team")


def _own(request: Request, site: Installation, account: Account, **values: Any) -> Response:
    with site.database.read() as transaction:
        held = accounts.credentials_of(transaction, account.id)
    values = {"token": None, "held": held, "current": token_hash(request.cookies[COOKIE])} | values
    return page(request, "account", 422 if values.get("error") else 200, **values)


@router.get("/account")
def show_account(request: Request, site: Site, account: Staff) -> Response:
    return _own(request, site, account)


@router.post("/account")
def change_account(request: Request, site: Site, account: Staff, form: Posted) -> Response:
    if form.get("do") == "token":
        return _own(
            request, site, account, token=team.new_api_token(site.database, account, form.get("name"))
        )
    if form.get("do") == "password":
        try:
            signing.sign_out(
                site.database, signing.sign_in(site.database, account.email, form.get("current"))
            )
        except InputError as error:
            return _own(request, site, account, error=str(error))
        return redirect(
            request, f"/password/{signing.reset_token(site.database, account.email, account.email)}"
        )
    with site.database.write() as transaction:
        for one in accounts.credentials_of(transaction, account.id):
            if one.id == form.number("revoke"):
                accounts.revoke(transaction, one.token_hash)
    return redirect(request, "/account")
