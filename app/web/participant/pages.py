"""Renders a participant's pages, in their language."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from app.analysis.live.feedback import feedback
from app.fieldwork import bots, trying
from app.fieldwork.entrance import exit_address, link_code, seal_entry
from app.fieldwork.saving import Returned, ticket_for
from app.fieldwork.tickets import digest
from app.fieldwork.visits import Visit
from app.store import panels, studies
from app.survey import flow
from app.survey.context import Page
from app.survey.forms import Form
from app.survey.outcome import Status
from app.web.headers import content_policy
from app.web.installation import Installation
from app.web.participant.remembering import embedding
from app.web.participant.wave_offers import waves_ahead
from app.web.rendering import render, speaking

_STATUS_CODES = {"invalid": 422, "conflict": 409, "doubt": 200}


def address(visit: Visit, page: Page | None = None) -> str:
    """Without a page: the address that resumes wherever the person is, and shows the ending afterwards."""
    home = f"/s/{visit.version.study.slug}/p/{visit.token}"
    return f"{home}/{page}" if page else home


def _worded(visit: Visit) -> Visit:
    study = visit.version.in_language(visit.language)
    return (
        visit if study is visit.context.study else replace(visit, context=replace(visit.context, study=study))
    )


def show_page(request: Request, visit: Visit, template: str, status: int = 200, /, **values: Any) -> Response:
    context = _worded(visit).context
    study, outside = context.study, values.get("recaptcha_url", "")
    values["embedding"] = embedding(request, visit, answering=bool(values.get("resume")))
    values["is_test"] = visit.is_test
    with speaking(visit.language, study.translations.get(visit.language, {})):
        response = render(
            request, template, status, study=study, instrument=study.instrument, context=context, **values
        )
    if study.recruitment.embed_in or outside:
        response.headers["content-security-policy"] = content_policy(study.recruitment.embed_in, outside)
    return response


def notice_page(request: Request, visit: Visit, reason: str, status: int = 200, **values: Any) -> Response:
    return show_page(request, visit, "participant/notice.html", status, reason=reason, **values)


def task_page(
    request: Request,
    site: Installation,
    visit: Visit,
    page: Page,
    returned: Returned | None = None,
    form: Form | None = None,
    *,
    language_link: str = "",
    preview: dict[str, Any] | None = None,
) -> Response:
    context, step = visit.context, visit.version.in_language(visit.language).step(page.step)
    standing = context.answers.get(page)
    shown = standing.shown if standing else step.show(page.part, context)
    ticket = returned.ticket if returned else ticket_for(visit, page, digest(shown))
    before, first = visit.route.before(page), visit.participant is None and not preview
    checks = bots.checks(context.study, site.key, visit.token) if first else {}
    return show_page(
        request,
        visit,
        f"tasks/{step.type}.html",
        _STATUS_CODES[returned.reason] if returned else 200,
        step=step,
        about_oneself=context.arm.is_about_oneself,  # before translation
        part=page.part,
        shown=shown,
        form=form or Form.of(standing.value if standing else {}),
        errors=returned.errors if returned else {},
        returned=returned,
        ticket=ticket.seal(site.key, visit.token, page),
        entry=seal_entry(site.key, visit.token, context.entry) if first else "",
        checks=checks,
        recaptcha_url=site.settings.recaptcha_url if "recaptcha" in checks else "",
        language_link=language_link,
        preview=preview,
        draft_key=f"{ticket.shown}.{ticket.replaces}",
        action=address(visit, page),
        back=address(visit, before) if before and not preview else None,
        resume=address(visit) if visit.participant else None,
        progress=flow.progress(context, visit.route, page),
        outdated="outdated" in request.query_params,
    )


def leave(request: Request, site: Installation, visit: Visit, status: Status) -> Response | None:
    """Back to the panel, at the latest version's address, so that a correction holds for everyone."""
    with site.database.read() as transaction:
        study = studies.current(transaction, visit.version.study_id).study
        secret = panels.exit_secret(transaction, visit.version.study_id) if study.recruitment.on_exit else ""
    if not (target := exit_address(study, status, visit.context.entry, secret)):
        return None
    # A script's request cannot follow a redirect to another site, so it is told where to go.
    return (
        Response(headers={"x-leave": target})
        if "hx-request" in request.headers
        else RedirectResponse(target, 303)
    )


def ending_page(request: Request, site: Installation, visit: Visit) -> Response:
    study, status = visit.version.study, visit.route.status
    test_report = None
    if visit.is_test:
        with site.database.read() as transaction:
            test_report = trying.report(transaction, visit)
    elif away := leave(request, site, visit, status):
        return away
    following = ""
    if name := visit.context.entry.get("interviewer"):
        following = "?" + urlencode({"interviewer": link_code(site.key, visit.version, "interviewer", name)})
    ahead = waves_ahead(request, site, visit)
    wanted = status is Status.COMPLETE and study.ending.results and not ahead.hide_results
    return show_page(
        request,
        visit,
        "participant/ending.html",
        status=status,
        feedback=feedback(site.database, _worded(visit)) if wanted else None,
        home=address(visit),
        next_interview=following,
        ahead=ahead,
        test_report=test_report,
        outdated="outdated" in request.query_params,
    )
