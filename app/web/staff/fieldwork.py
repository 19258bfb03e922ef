"""The fieldwork page, and the list in which participants are excluded or erased."""

from fastapi import APIRouter, HTTPException, Request, Response

from app.analysis.jobs.erasing import clear_traces, erase_person
from app.analysis.live.monitoring import monitoring
from app.analysis.report.result import Result
from app.analysis.sources import records
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.fieldwork import removal
from app.fieldwork.progress import progress
from app.store import participants, scrub, studies
from app.store.database import Transaction
from app.store.participants import Cohort, Participant
from app.store.studies import Version
from app.survey.outcome import KEPT
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, every_wave_editor, page

router = APIRouter(prefix="/studies/{slug}")

_PER_PAGE = 50


@router.get("/fieldwork")
def fieldwork(request: Request, site: Site, version: GrantedStudy, people: str = "real") -> Response:
    data = StudyData(site.database, version, people == "simulated")
    result = Result("Fieldwork", {}, monitoring(data))
    with site.database.read() as transaction:
        counted = progress(transaction, version)
        state = studies.facts(transaction, version.study_id).state
    return page(
        request, "fieldwork", version=version, result=result, progress=counted, state=state, data=data
    )


def _list_page(
    request: Request,
    site: Installation,
    version: Version,
    find: str,
    start: int = 0,
    error: str | None = None,
    refused: int | None = None,
) -> Response:
    """`refused` is the number of the person whose form has the error."""
    cohort, start = Cohort(version.study_id), min(max(start, 0), 10**9)
    with site.database.read() as transaction:
        people = participants.search(
            transaction, cohort, find.strip().replace("\x00", ""), start, _PER_PAGE + 1
        )
        scrub_due = scrub.is_due(transaction)
    found = records.contexts(site.database, cohort, KEPT, {person.id for person in people})
    flags = {
        p.id: [rule.why(context) for rule in version.study.quality if rule.failed(context)]
        for p, _, context in found
    }
    following = start + _PER_PAGE if people[_PER_PAGE:] else None
    return page(
        request,
        "participants",
        422 if error else 200,
        version=version,
        error=error,
        refused=refused,
        people=people[:_PER_PAGE],
        flags=flags,
        find=find,
        scrub_due=scrub_due,
        following=following,
    )


@router.get("/participants")
def list_participants(
    request: Request, site: Site, account: Editor, version: GrantedStudy, find: str = "", start: int = 0
) -> Response:
    return _list_page(request, site, version, find, start)


def _change(transaction: Transaction, person: Participant, form: Submission, who: str) -> None:
    if form.get("do") == "erase":
        if form.get("confirm").strip() != str(person.id):
            raise InputError(f"Nothing was erased. To erase respondent {person.id}, type their number.")
        erase_person(transaction, person, who)
    elif form.get("do") == "include":
        removal.include(transaction, person, who)
    else:
        removal.exclude(transaction, person, form.get("reason"), who)


@router.post("/participants/{number:int}")
def change_participant(
    request: Request, site: Site, account: Editor, version: GrantedStudy, number: int, form: Posted
) -> Response:
    if form.get("do") == "erase":
        every_wave_editor(site, account, version)
    try:
        with site.database.write() as transaction:
            if (person := participants.by_id(transaction, version.study_id, number)) is None:
                raise HTTPException(404, "This study has no such participant.")
            _change(transaction, person, form, account.email)
    except InputError as error:
        return _list_page(request, site, version, str(number), error=str(error), refused=number)
    if form.get("do") == "erase":
        clear_traces(site.database)
    return redirect(request, f"/studies/{version.study.slug}/participants?find={number}")
