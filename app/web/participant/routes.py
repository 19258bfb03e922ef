"""A participant's addresses.

The token in the address says who is answering, so tabs, studies and people on one device never mix, and
nothing depends on cookies. A cookie only lets the study's plain link offer to resume.
"""

from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from starlette.convertors import StringConvertor, register_url_convertor
from starlette.routing import Route

from app.fieldwork import bots, trying
from app.fieldwork.entrance import open_entry, seal_entry
from app.fieldwork.removal import withdraw
from app.fieldwork.saving import Closed, Outdated, Returned, Saved, save_page, seconds_on_page
from app.fieldwork.tickets import Ticket
from app.fieldwork.visits import Visit, find_visit
from app.store import studies, waves
from app.store.database import Transaction, Unavailable
from app.survey.context import Json, Page
from app.survey.forms import Form
from app.web.installation import Installation, Site, installation_of
from app.web.participant import remembering
from app.web.participant.batching import batcher, in_thread, reading
from app.web.participant.pages import address, ending_page, notice_page, show_page, task_page
from app.web.problems import log
from app.web.rendering import redirect, render, root, static_version

router = APIRouter(prefix="/s/{slug}/p/{token}")


class _PageName(StringConvertor):
    regex = "[^/-][^/]*"  # not the addresses that begin with a hyphen


register_url_convertor("page", _PageName())

COOKIE = remembering.COOKIE


def _visit(site: Installation, slug: str, token: str) -> Visit | None:
    with site.database.read() as transaction:
        return find_visit(transaction, slug, token)


@router.get("")
async def resume(request: Request, site: Site, slug: str, token: str) -> Response:
    return await reading(site.database, lambda: _resume(request, site, slug, token))


def _resume(request: Request, site: Installation, slug: str, token: str) -> Response:
    if (visit := _visit(site, slug, token)) is None:
        return _unknown(request, slug)
    if visit.route.current:
        return redirect(request, address(visit, visit.route.current))
    return ending_page(request, site, visit)


# The hyphen keeps this address apart from every step's, whose ids have none.
@router.get("/-withdraw")
def ask_to_withdraw(request: Request, site: Site, slug: str, token: str) -> Response:
    if (visit := _visit(site, slug, token)) is None:
        return _unknown(request, slug)
    study = visit.version.study
    with site.database.read() as transaction:
        has_waves = bool(study.follow_up or waves.follow_ups(transaction, study.slug))
    return show_page(request, visit, "participant/withdraw.html", home=address(visit), has_waves=has_waves)


@router.post("/-withdraw")
def confirm_withdrawal(request: Request, site: Site, slug: str, token: str) -> Response:
    with site.database.write() as transaction:
        visit = find_visit(transaction, slug, token, lock=True)
        if visit is None or visit.participant is None:
            return _unknown(request, slug)
        withdraw(transaction, visit.participant)
    return redirect(request, address(visit))


@router.get("/{page_name}")
async def show(request: Request, site: Site, slug: str, token: str, page_name: str) -> Response:
    return await reading(site.database, lambda: _show(request, site, slug, token, page_name))


def _show(request: Request, site: Installation, slug: str, token: str, page_name: str) -> Response:
    if (visit := _visit(site, slug, token)) is None:
        return _unknown(request, slug)
    page = Page.parse(page_name)
    if visit.route.current is None or page not in visit.route.pages:
        return redirect(request, address(visit, visit.route.current))
    return (
        notice_page(request, visit, "closed")
        if visit.state == "closed"
        else task_page(request, site, visit, page)
    )


def _entry(request: Request, site: Installation, ticket: Ticket, token: str, form: Form) -> Json | None:
    """What the first page carries from the door, with the evidence on bots."""
    if (entry := open_entry(site.key, token, form.get("entry"))) is None:
        return None
    with site.database.read() as transaction:
        study = studies.version(transaction, ticket.version_id).study
    # A proxy may replace Host with its own name for this server, but passes on the browser's Origin.
    reached_at = [f"//{request.headers.get('host', '')}", request.headers.get("origin", "")]
    return bots.with_evidence(entry, bots.evidence(study, site.settings, site.key, token, form, reached_at))


async def save(request: Request) -> Response:
    """The busiest route, so a plain one: FastAPI's routing and injection would add a tenth to its time."""
    slug, token, page_name = (request.path_params[name] for name in ("slug", "token", "page_name"))
    form, page = Form(parse_qsl((await request.body()).decode(errors="replace"))), Page.parse(page_name)
    fields = form.fields
    try:
        site = installation_of(request)
        if (ticket := Ticket.open(form.get("ticket"), site.key, token, page)) is None:
            return redirect(request, f"/s/{slug}/p/{token}/{page}?outdated")
        # Read before waiting for the database, so that a queue is not counted as thinking time.
        seconds = seconds_on_page(ticket)
        entry = (
            await in_thread("door", lambda: _entry(request, site, ticket, token, form))
            if form.get("entry")
            else None
        )
        if entry is not None:  # a reCAPTCHA token counts once, so a retry must carry the verdict instead
            fields = [
                (n, seal_entry(site.key, token, entry) if n == "entry" else value) for n, value in fields
            ]

        def store(transaction: Transaction) -> Saved | Returned | Outdated | Closed | None:
            if not trying.admits(transaction, slug, token, ticket.version_id, entry):
                return None
            return save_page(transaction, slug, token, page, ticket, form, seconds, entry)

        result = await batcher(site.database).write(store)
    except studies.NoSuchVersion:
        result = None
    except Unavailable as error:
        log.error("A page could not be saved: %s", error)
        return render(
            request,
            "participant/not_saved.html",
            503,
            action=f"/s/{slug}/p/{token}/{page}",
            fields=fields,
        )

    if result is None:
        return _unknown(request, slug)
    visit, route = result.visit, result.visit.route
    if isinstance(result, Closed):
        return notice_page(request, visit, visit.state)
    if isinstance(result, Returned):
        return task_page(request, site, visit, page, result, form)
    if isinstance(result, Outdated):
        target = page if route.current and page in route.pages else route.current
        return redirect(request, f"{address(visit, target)}?outdated")
    following = route.after(page) if route.current else None
    if _opened_before_upgrade(request):
        response = Response(headers={"x-leave": root(request) + address(visit, following)})
    elif following and "hx-request" in request.headers and visit.state != "closed":
        # The script can change the address itself, which spares the person a second round trip.
        response = task_page(request, site, visit, following)
        response.headers["x-next-address"] = root(request) + address(visit, following)
    else:
        response = redirect(request, address(visit, following))
    remembering.remember(request, response, visit)
    return response


def _opened_before_upgrade(request: Request) -> bool:
    """htmx keeps a tab's styles and scripts, which would not fit the next page. That is then loaded whole."""
    return "hx-current-url" in request.headers and request.headers.get("x-static-version") != static_version()


SAVE = Route(router.prefix + "/{page_name:page}", save, methods=["POST"])


def _unknown(request: Request, slug: str) -> Response:
    is_test = request.path_params.get("token", "").startswith(trying.TOKEN_PREFIX)
    return render(request, "participant/unknown.html", 404, slug=slug, is_test=is_test)
