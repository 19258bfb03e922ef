"""The first admin, signing in and out, and choosing a password."""

from collections.abc import Callable

from fastapi import APIRouter, HTTPException, Request, Response

from app.errors import InputError
from app.fieldwork import accounts
from app.web.installation import Site, installation_of
from app.web.rendering import redirect, render, root
from app.web.staff.access import COOKIE, OpenForm, Posted, Staff, Submission
from app.web.staff.entering import enter, origin

router = APIRouter()


def _form(request: Request, purpose: str, email: str = "", error: str | None = None) -> Response:
    values = {"purpose": purpose, "email": email, "error": error, "shortest": accounts.SHORTEST_PASSWORD}
    return render(request, "staff/sign_in.html", 422 if error else 200, **values)


def _enter(request: Request, purpose: str, form: Submission, attempt: Callable[[], str]) -> Response:
    try:
        token = attempt()
    except InputError as error:
        return _form(request, purpose, form.get("email"), str(error))
    return enter(request, installation_of(request), token, request.query_params.get("next", ""))


@router.get("/setup/{token}")
def setup_page(request: Request, site: Site, token: str) -> Response:
    if not accounts.is_valid(site.database, token, "setup"):
        raise HTTPException(
            404, f"{accounts.USED_LINK} Until there is an admin, each start prints a new one."
        )
    return _form(request, "setup")


@router.post("/setup/{token}")
def set_up(request: Request, site: Site, token: str, form: OpenForm) -> Response:
    email, password = form.get("email"), form.get("password")
    return _enter(
        request, "setup", form, lambda: accounts.create_first_admin(site.database, token, email, password)
    )


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    return _form(request, "sign_in")


@router.post("/sign-in")
def sign_in(request: Request, site: Site, form: OpenForm) -> Response:
    email, password = form.get("email"), form.get("password")
    return _enter(
        request,
        "sign_in",
        form,
        lambda: accounts.sign_in(site.database, email, password, origin(request, site, email)),
    )


@router.get("/account/presence")
def presence(request: Request, account: Staff) -> dict[str, str]:
    """Asked by a page in which someone is typing, which keeps their sign-in alive."""
    return {"account": account.email, "csrf": request.state.csrf}


@router.post("/sign-out")
def sign_out(request: Request, site: Site, form: Posted) -> Response:
    accounts.sign_out(site.database, request.cookies[COOKIE])
    response = redirect(request, "/sign-in")
    response.delete_cookie(COOKIE, path=root(request) or "/")
    return response


@router.get("/password/{token}")
def password_page(request: Request, site: Site, token: str) -> Response:
    if (account := accounts.holder(site.database, token, "password")) is None:
        raise HTTPException(404, f"{accounts.USED_LINK} Ask an admin for a new one.")
    return _form(request, "password", account.email)


@router.post("/password/{token}")
def set_password(request: Request, site: Site, token: str, form: OpenForm) -> Response:
    password = form.get("password")
    return _enter(request, "password", form, lambda: accounts.set_password(site.database, token, password))
