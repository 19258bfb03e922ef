"""A participant's addresses.

The token in the address says who is answering, so tabs, studies and people on one device never mix, and
nothing depends on cookies. A cookie only lets the study's plain link offer to resume.
"""

from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from app.fieldwork.rounds import free_place
from app.fieldwork.saving import Outdated, Returned, save_page
from app.fieldwork.tickets import Ticket
from app.fieldwork.tokens import new_token
from app.fieldwork.visits import Visit, find_visit, first_visit
from app.store import studies
from app.store.database import Unavailable
from app.survey.context import Page
from app.survey.forms import Form
from app.web.installation import Site
from app.web.participant.pages import address, ending_page, task_page
from app.web.problems import log
from app.web.rendering import redirect, render, root

router = APIRouter(prefix="/s/{slug}")

_COOKIE = "qalibrate_resume"
_COOKIE_SECONDS = 90 * 24 * 3600
_MAX_FORM_BYTES = 1_000_000


async def _submitted(request: Request) -> Form:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MAX_FORM_BYTES:
            raise HTTPException(413, "This answer is too long to save. Go back and shorten it.")
    return Form(parse_qsl(body.decode(errors="replace")))


@router.api_route("", methods=["GET", "HEAD"])
def enter(request: Request, site: Site, slug: str) -> Response:
    if token := request.cookies.get(_COOKIE):
        with site.database.read() as transaction:
            visit = find_visit(transaction, slug, token)
        if visit:
            # Asked, not assumed: the device may have changed hands.
            resume = address(visit) if visit.route.current else None
            return render(
                request, "participant/welcome_back.html", study=visit.version.study, unfinished=resume
            )
    return start_afresh(request, site, slug)


@router.get("/new")
def start_afresh(request: Request, site: Site, slug: str) -> Response:
    with site.database.read() as transaction:
        version = studies.latest(transaction, slug)
        if version is None:
            raise HTTPException(404, "There is no study at this address. Check that the link is complete.")
        if free_place(transaction, version) is None:
            return render(request, "participant/no_places.html", study=version.study)
    visit = first_visit(version, new_token())
    return task_page(request, site, visit, visit.route.pages[0])


@router.get("/p/{token}")
def resume(request: Request, site: Site, slug: str, token: str) -> Response:
    with site.database.read() as transaction:
        visit = find_visit(transaction, slug, token)
    if visit is None:
        return _unknown(request, slug)
    if visit.route.current:
        return redirect(request, address(visit, visit.route.current))
    return ending_page(request, site, visit)


@router.get("/p/{token}/{page_name}")
def show(request: Request, site: Site, slug: str, token: str, page_name: str) -> Response:
    with site.database.read() as transaction:
        visit = find_visit(transaction, slug, token)
    if visit is None:
        return _unknown(request, slug)
    page = Page.parse(page_name)
    if visit.route.current is None or page not in visit.route.pages:
        return redirect(request, address(visit, visit.route.current))
    return task_page(request, site, visit, page)


@router.post("/p/{token}/{page_name}")
def save(
    request: Request,
    site: Site,
    slug: str,
    token: str,
    page_name: str,
    form: Annotated[Form, Depends(_submitted)],
) -> Response:
    page = Page.parse(page_name)
    ticket = Ticket.open(form.get("ticket"), site.key, token, page)
    if ticket is None:
        return redirect(request, f"/s/{slug}/p/{token}/{page}?outdated")
    try:
        result = save_page(site.database, slug, token, page, ticket, form)
    except Unavailable as error:
        log.error("A page could not be saved: %s", error)
        return render(
            request,
            "participant/not_saved.html",
            503,
            action=f"/s/{slug}/p/{token}/{page}",
            fields=form.fields,
        )

    if result is None:
        return _unknown(request, slug)
    visit, route = result.visit, result.visit.route
    if isinstance(result, Returned):
        return task_page(request, site, visit, page, result, form)
    if isinstance(result, Outdated):
        target = page if route.current and page in route.pages else route.current
        return redirect(request, f"{address(visit, target)}?outdated")
    following = route.after(page) if route.current else None
    if following and "hx-request" in request.headers:
        # The script can change the address itself, which spares the person a second round trip.
        response = task_page(request, site, visit, following)
        response.headers["x-next-address"] = root(request) + address(visit, following)
    else:
        response = redirect(request, address(visit, following))
    _remember(request, response, visit)
    return response


def _remember(request: Request, response: Response, visit: Visit) -> None:
    if request.cookies.get(_COOKIE) != visit.token:
        path = f"{root(request)}/s/{visit.version.study.slug}"
        secure = request.url.scheme == "https"
        response.set_cookie(_COOKIE, visit.token, _COOKIE_SECONDS, path=path, secure=secure, httponly=True)


def _unknown(request: Request, slug: str) -> Response:
    return render(request, "participant/unknown.html", 404, slug=slug)
