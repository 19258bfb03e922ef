"""Renders a participant's pages."""

from fastapi import Request, Response

from app.analysis.feedback import feedback
from app.fieldwork.saving import Returned, ticket_for
from app.fieldwork.tickets import digest
from app.fieldwork.visits import Visit
from app.survey import flow
from app.survey.context import Page
from app.survey.forms import Form
from app.survey.outcome import Status
from app.web.installation import Installation
from app.web.rendering import render

_STATUS_CODES = {"invalid": 422, "conflict": 409, "doubt": 200}


def address(visit: Visit, page: Page | None = None) -> str:
    """Without a page: the address that resumes wherever the person is, and shows the ending afterwards."""
    home = f"/s/{visit.version.study.slug}/p/{visit.token}"
    return f"{home}/{page}" if page else home


def task_page(
    request: Request,
    site: Installation,
    visit: Visit,
    page: Page,
    returned: Returned | None = None,
    form: Form | None = None,
) -> Response:
    context, step = visit.context, visit.version.study.step(page.step)
    standing = context.answers.get(page)
    shown = standing.shown if standing else step.show(page.part, context)
    ticket = returned.ticket if returned else ticket_for(visit, page, digest(shown))
    before = visit.route.before(page)
    return render(
        request,
        f"tasks/{step.type}.html",
        _STATUS_CODES[returned.reason] if returned else 200,
        study=context.study,
        instrument=context.instrument,
        context=context,
        step=step,
        part=page.part,
        shown=shown,
        form=form or Form.of(standing.value if standing else {}),
        errors=returned.errors if returned else {},
        returned=returned,
        ticket=ticket.seal(site.key, visit.token, page),
        draft_key=f"{ticket.shown}.{ticket.replaces}",
        action=address(visit, page),
        back=address(visit, before) if before else None,
        resume=address(visit) if visit.participant else None,
        progress=flow.progress(context, visit.route, page),
        outdated="outdated" in request.query_params,
    )


def ending_page(request: Request, site: Installation, visit: Visit) -> Response:
    study, status = visit.version.study, visit.route.status
    wanted = status is Status.COMPLETE and study.ending.results
    return render(
        request,
        "participant/ending.html",
        study=study,
        instrument=study.instrument,
        status=status,
        feedback=feedback(site.database, visit) if wanted else None,
        outdated="outdated" in request.query_params,
    )
