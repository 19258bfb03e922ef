"""The door of a follow-up wave."""

import re
from dataclasses import replace

from fastapi import Request, Response

from app.fieldwork import waves
from app.fieldwork.entrance import Refused, admit, device
from app.fieldwork.rounds import place_in_arm
from app.fieldwork.visits import find_visit, first_visit
from app.fieldwork.waves import Invitation
from app.store import studies
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.context import Json
from app.survey.languages import best_language
from app.web.addresses import public_address
from app.web.installation import Installation
from app.web.participant.pages import address, notice_page, show_page, task_page
from app.web.participant.wave_offers import offer
from app.web.rendering import redirect


def _identify(
    request: Request, site: Installation, transaction: Transaction, wave: Version
) -> tuple[Invitation | None, Json]:
    """By personal link or by panel id, with what to keep of the link."""
    if code := request.query_params.get(waves.LINK_PARAMETER):
        return waves.by_link(transaction, site.key, wave, code), {}
    if wave.study.recruitment.access != "panel":
        return None, {}
    secret = studies.facts(transaction, wave.study_id).panel_secret
    link = f"{public_address(request, site)}/s/{wave.study.slug}"
    _, kept = admit(site.key, wave, request.url.query, secret, link)
    if "panel_id" not in kept:
        return None, {}
    return waves.by_panel_id(transaction, site.key, wave, kept["panel_id"]), kept


def follow_up_door(request: Request, site: Installation, transaction: Transaction, wave: Version) -> Response:
    study, wish = wave.study, request.query_params.get("lang", "")
    language = best_language(study.languages, wish or request.headers.get("accept-language", ""))
    stranger = first_visit(wave, "", {"language": language})
    try:
        invitation, kept = _identify(request, site, transaction, wave)
    except Refused as refused:
        return notice_page(request, stranger, "refused", 403, words=refused.message)
    if invitation and (begun := find_visit(transaction, study.slug, invitation.token(site.key))):
        return redirect(request, address(begun, begun.route.current))
    if invitation is None or not waves.is_invited(first := invitation.first):
        return show_page(request, stranger, "participant/wave_notice.html", 403, offer=None)

    entry = kept | {
        "language": best_language(study.languages, wish or first.entry.get("language", language)),
        "device": device(request.headers.get("user-agent", "")),
        "first_wave": first.id,
    }
    state = studies.facts(transaction, wave.study_id).state
    visit = replace(first_visit(wave, invitation.token(site.key), entry), state=state)
    if state != "closed" and invitation.standing != "due":
        told = offer(request, site, transaction, invitation, visit.language)
        return show_page(request, visit, "participant/wave_notice.html", offer=told)
    if state != "live" or place_in_arm(transaction, wave, first.arm) is None:
        return notice_page(request, visit, "closed" if state == "closed" else "draft")
    query = re.sub(r"&lang=[^&]*$", "", request.url.query)
    return task_page(
        request, site, visit, visit.route.pages[0], language_link=f"/s/{study.slug}?{query}&lang="
    )
