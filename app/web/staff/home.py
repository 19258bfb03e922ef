"""Dates, archiving and deleting of studies, and ways on from a stall."""

from fastapi import APIRouter, Request, Response

from app.analysis.sources.whole_study import whole_study
from app.errors import InputError
from app.fieldwork import deletion, schedule, stalls
from app.store import participants, studies
from app.store.studies import Version
from app.web.addresses import as_reached
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import Admin, Editor, GrantedStudy, Posted, log_export, page
from app.web.staff.files import attachment

router = APIRouter(prefix="/studies/{slug}")


def _manage_page(
    request: Request,
    site: Installation,
    version: Version,
    error: InputError | None = None,
    typed: dict[str, str] | None = None,
) -> Response:
    with site.database.read() as transaction:
        dates = studies.dates(transaction, version.study_id)
        state = studies.facts(transaction, version.study_id).state
        obstacle = deletion.obstacle(transaction, version)
        people = participants.count_held(transaction, version.study_id)
    stored = {
        "opens": schedule.clock_time(dates.opens_at, dates.time_zone),
        "closes": schedule.clock_time(dates.closes_at, dates.time_zone),
        "zone": dates.time_zone,
    }
    return page(
        request,
        "manage",
        422 if error else 200,
        version=version,
        error=str(error) if error else None,
        has_warnings=isinstance(error, schedule.LaunchWarnings),
        state=state,
        dates=dates,
        typed=typed or stored,
        zones=[(name, name.replace("_", " ")) for name in schedule.time_zones()],
        in_zone=schedule.in_zone,
        obstacle=obstacle,
        people=people,
    )


@router.get("/manage")
def manage(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    return _manage_page(request, site, version)


@router.post("/manage/dates")
def save_dates(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    typed = {name: form.get(name) for name in ("opens", "closes", "zone")}
    try:
        schedule.set_dates(
            site.database,
            as_reached(request, site),
            version,
            schedule.read_moment(typed["opens"], typed["zone"]),
            schedule.read_moment(typed["closes"], typed["zone"]),
            typed["zone"],
            account.email,
            despite_warnings=bool(form.get("despite")),
        )
    except InputError as error:
        return _manage_page(request, site, version, error, typed)
    return redirect(request, f"/studies/{version.study.slug}/manage")


@router.post("/manage/archive")
def archive(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    if form.get("do") == "archive":
        schedule.archive(site.database, version, account.email)
    elif form.get("do") == "bring_back":
        schedule.bring_back(site.database, version, account.email)
    return redirect(request, f"/studies/{version.study.slug}/manage")


@router.get("/manage/everything.zip")
def download_everything(site: Site, account: Editor, version: GrantedStudy) -> Response:
    content = whole_study(site.database, version)
    log_export(site, account, version.study.slug, "everything.zip private=yes")
    return attachment(f"{version.study.slug}-everything.zip", [content])


@router.post("/manage/delete")
def delete(request: Request, site: Site, account: Admin, version: GrantedStudy, form: Posted) -> Response:
    try:
        deletion.delete_study(site.database, version, form.get("confirm"), account.email)
    except InputError as error:
        return _manage_page(request, site, version, error)
    return redirect(request, "/studies?deleted")


@router.post("/stall")
def go_on(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    with site.database.write() as transaction:
        stalls.go_on(transaction, version.study_id, form.number("round"), form.get("do"), account.email)
    return redirect(request, f"/studies/{version.study.slug}/fieldwork")
