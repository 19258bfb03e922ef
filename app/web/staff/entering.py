"""The end of every way of signing in: the second factor if it is due, the cookies, and the way back."""

import re
from datetime import timedelta
from urllib.parse import urlencode

from fastapi import Request, Response

from app.fieldwork import accounts, throttle
from app.fieldwork.tokens import sign
from app.store.accounts import Account, by_email
from app.web.installation import Installation
from app.web.rendering import redirect, root
from app.web.staff.access import COOKIE

PENDING_COOKIE = "qalibrate_second_factor"
DEVICE_LIFE = timedelta(days=365)


def _device_cookie(site: Installation, email: str) -> str:
    """One for each account, since colleagues may share a browser."""
    return "qalibrate_device_" + sign(site.key, f"device cookie/{email}")[:8]


def origin(request: Request, site: Installation, email: str) -> throttle.Origin:
    email = accounts.address(email)
    with site.database.read() as transaction:
        account = by_email(transaction, email)
    device = request.cookies.get(_device_cookie(site, email), "")
    return throttle.origin_of(site.key, account, request.client.host if request.client else "", device)


def set_cookie(
    request: Request, response: Response, name: str, value: str, life: timedelta | None = None
) -> None:
    response.set_cookie(
        name,
        value,
        max_age=int(life.total_seconds()) if life else None,
        path=root(request) or "/",
        secure=request.url.scheme == "https",
        httponly=True,
        samesite="lax",
    )


def enter(request: Request, site: Installation, token: str, target: str = "") -> Response:
    """`token` is from `accounts.admit`. `target` is followed only if it is a path on this site."""
    target = target if re.fullmatch(r"/\w[^\\\s]*", target) else "/studies"
    if (account := accounts.holder(site.database, token)) is None:
        response = redirect(request, f"/sign-in/code?{urlencode({'next': target})}")
        set_cookie(request, response, PENDING_COOKIE, token)
        return response
    response = redirect(request, target)
    set_cookie(request, response, COOKIE, token)
    device = throttle.new_device(site.key, account)
    set_cookie(request, response, _device_cookie(site, account.email), device, DEVICE_LIFE)
    return response


def finish_sign_in(
    request: Request, site: Installation, account: Account, how: str, target: str = ""
) -> Response:
    """For someone who has proved who they are. `how` is for the audit log, such as "Single sign-on"."""
    with site.database.write() as transaction:
        token = accounts.admit(transaction, account, how)
    return enter(request, site, token, target)
