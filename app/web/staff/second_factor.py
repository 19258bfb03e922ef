"""Giving a code when signing in, and switching one's own second factor on and off."""

from typing import Any

import segno
from fastapi import APIRouter, Request, Response

from app.errors import InputError
from app.fieldwork import accounts, second_factor
from app.store.accounts import Account, credentials_of
from app.web.installation import Installation, Site
from app.web.rendering import redirect, render, root
from app.web.staff.access import COOKIE, ENROLMENT, OpenForm, Posted, Staff, page
from app.web.staff.entering import PENDING_COOKIE, enter

router = APIRouter()


@router.get("/sign-in/code")
def code_page(request: Request) -> Response:
    return render(request, "staff/sign_in_code.html", error=None)


@router.post("/sign-in/code")
def give_code(request: Request, site: Site, form: OpenForm) -> Response:
    pending = request.cookies.get(PENDING_COOKIE, "")
    try:
        token = second_factor.complete_sign_in(site.database, pending, form.get("code"))
    except InputError as error:
        return render(request, "staff/sign_in_code.html", 422, error=str(error))
    response = enter(request, site, token, request.query_params.get("next", ""))
    response.delete_cookie(PENDING_COOKIE, path=root(request) or "/")
    return response


def _own(request: Request, site: Installation, account: Account, secret: str = "", **values: Any) -> Response:
    with site.database.read() as transaction:
        left = sum(one.purpose == "recovery" for one in credentials_of(transaction, account.id))
    if not (on := second_factor.is_on(site.database, account)):
        # After a slip the key stays the same, since their app already has it.
        secret = secret if second_factor.is_secret(secret) else second_factor.new_secret()
        picture = segno.make_qr(second_factor.app_link(secret, account), error="m")
        values |= {"secret": secret, "picture": picture.svg_data_uri(scale=4, light="#fff")}
    values = {"codes": None, "on": on, "left": left, "required": site.settings.require_second_factor} | values
    return page(request, "second_factor", 422 if values.get("error") else 200, **values)


@router.get(ENROLMENT)
def show_second_factor(request: Request, site: Site, account: Staff) -> Response:
    return _own(request, site, account)


@router.post(ENROLMENT)
def change_second_factor(request: Request, site: Site, account: Staff, form: Posted) -> Response:
    database, code, secret = site.database, form.get("code"), form.get("secret")
    try:
        if account.password_hash:  # someone who only uses single sign-on has none
            accounts.confirm_password(database, account, form.get("current"))
        if form.get("do") == "off":
            second_factor.switch_off(database, account, code)
            return redirect(request, "/account")
        if form.get("do") == "renew":
            codes = second_factor.renew_recovery_codes(database, account, code)
        else:
            codes = second_factor.switch_on(database, account, secret, code, request.cookies[COOKIE])
    except InputError as error:
        return _own(request, site, account, secret, error=str(error))
    return _own(request, site, account, codes=codes)
