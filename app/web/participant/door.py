"""A study's link. Opening it stores nothing."""

import base64
import re
from dataclasses import replace

from fastapi import APIRouter, HTTPException, Request, Response

from app.fieldwork import trying
from app.fieldwork.entrance import Refused, admit, device
from app.fieldwork.rounds import free_place
from app.fieldwork.visits import find_visit, first_visit
from app.resources import STATIC
from app.store import studies
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.languages import best_language
from app.survey.outcome import Status
from app.web.addresses import public_address
from app.web.installation import Site
from app.web.participant.batching import reading
from app.web.participant.pages import address, leave, notice_page, show_page, task_page
from app.web.participant.remembering import remembered_token
from app.web.participant.waves import follow_up_door
from app.web.rendering import redirect, render

router = APIRouter(prefix="/s/{slug}")


def _latest(transaction: Transaction, slug: str) -> Version:
    if (version := studies.latest(transaction, slug)) is None:
        raise HTTPException(404, "There is no study at this address. Check that the link is complete.")
    return version


@router.api_route("", methods=["GET", "HEAD"])
async def enter(request: Request, site: Site, slug: str) -> Response:
    request.state.at_door = True  # so a framed page may look for a token that no cookie brought
    return await reading(site.database, lambda: _door(request, site, slug, remembered_token(request)))


@router.get("/p/{token}/-/door")
async def enter_remembered(request: Request, site: Site, slug: str, token: str) -> Response:
    """The study's link, for a frame that found a token elsewhere than in a cookie."""
    return await reading(site.database, lambda: _door(request, site, slug, token))


@router.get("/embed.js")
def embed_script() -> Response:
    """Other sites quote this address, so it must outlast releases, which those of static files do not."""
    script = (STATIC / "js" / "embed.js").read_bytes()
    return Response(script, media_type="text/javascript", headers={"cache-control": "max-age=600"})


@router.get("/new")
async def start_afresh(request: Request, site: Site, slug: str) -> Response:
    return await reading(site.database, lambda: _door(request, site, slug, None))


@router.api_route("/test/{code}", methods=["GET", "HEAD"])
async def enter_test(request: Request, site: Site, slug: str, code: str) -> Response:
    return await reading(site.database, lambda: _test_door(request, site, slug, code))


def _test_door(request: Request, site: Site, slug: str, code: str) -> Response:
    """Whatever the study's state and access rule. Each opening starts a new test run."""
    wish = request.query_params.get("lang") or request.headers.get("accept-language", "")
    with site.database.read() as transaction:
        version = studies.latest(transaction, slug)
        if version is None or not trying.is_valid(transaction, version.study_id, code):
            return render(request, "participant/unknown.html", 404, slug=slug, is_test=True)
        token, entry = trying.admit(version.study, code, request.query_params.get("arm", ""))
        ready = trying.place(transaction, version, arm := entry["test_arm"])
    entry["language"] = best_language(version.study.languages, wish)
    entry["device"] = device(request.headers.get("user-agent", ""))
    visit = first_visit(version, token, entry)
    if not ready:
        return notice_page(request, visit, "no_design", arm=arm)
    language_link = f"/s/{slug}/test/{code}?arm={arm}&lang="
    return task_page(request, site, visit, visit.route.pages[0], language_link=language_link)


def _door(request: Request, site: Site, slug: str, cookie: str | None) -> Response:
    wish = request.query_params.get("lang") or request.headers.get("accept-language", "")
    with site.database.read() as transaction:
        version = _latest(transaction, slug)
        if version.study.follow_up:
            return follow_up_door(request, site, transaction, version)
        facts, entry = (
            studies.facts(transaction, version.study_id),
            {"language": best_language(version.study.languages, wish)},
        )
        link = f"{public_address(request, site)}/s/{slug}"
        known = find_visit(transaction, slug, cookie) if cookie else None
        try:
            token, kept = admit(site.key, version, request.url.query, facts.panel_secret, link)
        except Refused as refused:
            if known is None:
                return notice_page(
                    request, first_visit(version, "", entry), "refused", 403, words=refused.message
                )
            token, kept = "", {}
        if kept.keys() & {"panel_id", "invitation"}:
            if returning := find_visit(transaction, slug, token):
                return redirect(request, address(returning, returning.route.current))
        elif known and "interviewer" not in kept:
            # Asked, not assumed: the device may have changed hands.
            unfinished = address(known) if known.route.current else None
            return show_page(
                request,
                known,
                "participant/welcome_back.html",
                unfinished=unfinished,
                query=request.url.query,
            )
        entry |= kept | {"device": device(request.headers.get("user-agent", ""))}
        visit = replace(first_visit(version, token, entry), state=facts.state)
        room = facts.state == "live" and free_place(transaction, version)
    if not room:
        away = facts.state != "draft" and leave(request, site, visit, Status.QUOTA_FULL)
        return away or notice_page(request, visit, "full" if facts.state == "live" else facts.state)
    query = re.sub(r"(^|&)lang=[^&]*$", "", request.url.query).lstrip("&")
    return task_page(
        request, site, visit, visit.route.pages[0], language_link=f"/s/{slug}/new?{query}{query and '&'}lang="
    )


@router.get("/logo")
def logo(site: Site, slug: str) -> Response:
    with site.database.read() as transaction:
        kind, _, content = _latest(transaction, slug).study.logo.removeprefix("data:").partition(";base64,")
    if not content:
        raise HTTPException(404, "This study has no logo.")
    # An SVG file can hold scripts; the sandbox keeps them from running if it is opened on its own.
    headers = {
        "cache-control": "max-age=600",
        "content-security-policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'",
    }
    return Response(base64.b64decode(content), media_type=kind, headers=headers)
