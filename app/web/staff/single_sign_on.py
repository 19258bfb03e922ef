"""Going to the single sign-on provider, and coming back.

It begins with a link and not a form, so no form leads to another site, whatever a policy's form-action says.
"""

import hmac
import time
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from app.errors import InputError
from app.fieldwork import throttle
from app.fieldwork.single_sign_on import Identity, account_of
from app.fieldwork.tokens import is_signed, new_token, sign
from app.web.addresses import public_address
from app.web.installation import Installation, Site
from app.web.rendering import render, root
from app.web.staff.entering import finish_sign_in

PATH, COOKIE, LIFE_SECONDS = "/sign-in/sso", "qalibrate_sso", 600
STALE = "This sign-in began in another browser or more than ten minutes ago, so start it again."
DECLINED = "The provider did not sign you in, so try again or sign in with a password."

router = APIRouter(prefix=PATH)


def _with_provider(site: Site) -> Installation:
    if not site.settings.oidc_issuer:
        raise HTTPException(404, "Single sign-on is not set up on this installation.")
    return site


WithProvider = Annotated[Installation, Depends(_with_provider)]


def _failed(request: Request, error: InputError) -> Response:
    return render(request, "staff/sso_failed.html", 422, error=str(error))


def _secrets(site: Installation, ticket: str) -> tuple[str, str, str]:
    """State, nonce and PKCE verifier. They follow from the browser's cookie, so the server keeps nothing."""
    state, nonce, verifier = (
        hmac.digest(site.key, f"sso {purpose}/{ticket}".encode(), "sha256").hex()
        for purpose in ("state", "nonce", "verifier")
    )
    return state, nonce, verifier


def _way_back(request: Request, site: Installation) -> str:
    return f"{public_address(request, site)}{PATH}/back"


@router.get("")
def begin(request: Request, site: WithProvider) -> Response:
    from app.fieldwork import oidc

    if site.settings.public_url and "moved" not in request.query_params:
        # The cookie must be set for the host that the provider sends them back to.
        onward = request.url.include_query_params(moved="yes").query
        return RedirectResponse(f"{site.settings.public_url}{PATH}?{onward}", 303)
    target = request.query_params.get("next", "").encode()
    carried = target.hex() if len(target) <= 1500 else ""  # a cookie holds 4,096 bytes
    ticket = f"{new_token()}.{int(time.time()) + LIFE_SECONDS}.{carried}"
    try:
        attempt = oidc.Attempt(*_secrets(site, ticket), _way_back(request, site))
        response = RedirectResponse(oidc.authorization_url(site.settings, attempt), 303)
    except InputError as error:
        return _failed(request, error)
    response.set_cookie(
        COOKIE,
        f"{ticket}.{sign(site.key, f'sso/{ticket}')}",
        max_age=LIFE_SECONDS,
        path=root(request) + PATH,
        secure=request.url.scheme == "https",
        httponly=True,
        samesite="lax",
    )
    return response


def _ticket(request: Request, site: Installation) -> str:
    ticket, _, signature = request.cookies.get(COOKIE, "").rpartition(".")
    if not is_signed(site.key, f"sso/{ticket}", signature) or int(ticket.split(".")[1]) < time.time():
        raise InputError(STALE)
    state = request.query_params.get("state", "")
    if not hmac.compare_digest(state.encode(), _secrets(site, ticket)[0].encode()):
        raise InputError(STALE)
    return ticket


def _identity(request: Request, site: Installation, ticket: str) -> Identity:
    from app.fieldwork import oidc

    if not (code := request.query_params.get("code")):
        raise InputError(DECLINED)
    try:
        attempt = oidc.Attempt(*_secrets(site, ticket), _way_back(request, site))
        return oidc.identify(site.settings, attempt, code)
    except InputError as error:
        with site.database.write() as transaction:
            throttle.log_failure(transaction, "", f"Single sign-on: {error}")
        raise


@router.get("/back")
def come_back(request: Request, site: WithProvider) -> Response:
    try:
        ticket = _ticket(request, site)
    except InputError as error:
        return _failed(request, error)  # the cookie stays: it may belong to a sign-in in another tab
    try:
        account = account_of(site.database, _identity(request, site, ticket))
        target = bytes.fromhex(ticket.split(".")[2]).decode()
        response = finish_sign_in(request, site, account, "Single sign-on", target)
    except InputError as error:
        response = _failed(request, error)
    response.delete_cookie(COOKIE, path=root(request) + PATH)
    return response
