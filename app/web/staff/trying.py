"""The test link, and setting pilot answers aside."""

from datetime import UTC, datetime
from functools import partial

from fastapi import APIRouter, HTTPException, Request, Response

from app.analysis.sources.study_answers import StudyAnswers
from app.analysis.sources.study_files import study_downloads
from app.errors import InputError
from app.fieldwork import pilot, trying
from app.store import participants, test_links
from app.store.participants import Cohort
from app.store.studies import Version
from app.tables.table import Table
from app.tables.writers import Format, chunks
from app.web.addresses import public_address
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import (
    Editor,
    EveryWaveEditor,
    GrantedStudy,
    Posted,
    log_export,
    page,
)
from app.web.staff.files import attachment

router = APIRouter(prefix="/studies/{slug}")


def _page(request: Request, site: Installation, version: Version, error: str | None = None) -> Response:
    study_id = version.study_id
    with site.database.read() as transaction:
        code = test_links.code(transaction, study_id)
        runs, counted, aside = (
            participants.count(transaction, cohort).total()
            for cohort in (trying.cohort(study_id), Cohort(study_id), pilot.cohort(study_id))
        )
        lacking = [arm.id for arm in version.study.arms if not trying.place(transaction, version, arm.id)]
    return page(
        request,
        "trying",
        422 if error else 200,
        version=version,
        error=error,
        link=code and f"{public_address(request, site)}/s/{version.study.slug}/test/{code}",
        runs=runs,
        counted=counted,
        aside=aside,
        lacking=lacking,
    )


@router.get("/test/link")
def show(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    return _page(request, site, version)


@router.post("/test/link")
def change_link(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    change = trying.revoke_link if form.get("do") == "revoke" else trying.make_link
    with site.database.write() as transaction:
        change(transaction, version, account.email)
    return redirect(request, f"/studies/{version.study.slug}/test/link")


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError("Nothing was set aside. Give a date and time, such as 2027-03-01 14:30.") from None


@router.post("/pilot/aside")
def set_aside(
    request: Request, site: Site, account: EveryWaveEditor, version: GrantedStudy, form: Posted
) -> Response:
    try:
        before = None if form.get("whom") == "all" else _moment(form.get("before"))
        with site.database.write() as transaction:
            pilot.set_aside(transaction, version, account.email, before)
    except InputError as error:
        return _page(request, site, version, str(error))
    return redirect(request, f"/studies/{version.study.slug}/test/link#pilot")


@router.post("/pilot/back")
def bring_back(
    request: Request, site: Site, account: EveryWaveEditor, version: GrantedStudy, form: Posted
) -> Response:
    with site.database.write() as transaction:
        pilot.bring_back(transaction, version, account.email)
    return redirect(request, f"/studies/{version.study.slug}/test/link#pilot")


@router.get("/pilot/download")
def download(
    site: Site,
    account: Editor,
    version: GrantedStudy,
    file: str = "",
    format: Format = "csv",
    private: str = "",
) -> Response:
    if file not in ("everyone", "pages"):
        raise HTTPException(404, "There is no such download.")
    data = StudyAnswers(site.database, version, private=private == "yes", set_aside="pilot")
    # Both files are unfiltered, so they ask for no selection of people.
    sheet = study_downloads(data, partial(Table.of_rows, "nobody", ["respondent"], []))[file].sheet
    name = f"pilot-{file}.{format}"
    log_export(site, account, version.study.slug, f"{name} private=yes" if data.private else name)
    return attachment(f"{version.study.slug}-{name}", chunks(sheet, format))
