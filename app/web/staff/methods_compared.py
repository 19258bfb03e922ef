"""A study's methods, compared in the same people."""

from functools import cache
from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from app.analysis.report.drawing import Picture
from app.analysis.sources.methods_compared import comparable, methods_compared
from app.analysis.sources.study_data import StudyData
from app.errors import InputError, TooLittleData
from app.tables.writers import Format
from app.web.installation import Site
from app.web.staff.access import GrantedStudy, Staff, log_export, page
from app.web.staff.files import attachment, chart_file
from app.web.staff.showing import ResultPage, download_response, printable_report

router = APIRouter(prefix="/studies/{slug}/methods")


def compared_page(
    site: Site,
    version: GrantedStudy,
    people: Literal["real", "simulated"] = "real",
    arm: str = "",
    method: Annotated[list[str] | None, Query()] = None,
) -> ResultPage:
    data = StudyData(site.database, version, people == "simulated").in_arm(arm)
    offered = {one.name: one for one in comparable(data)}
    if len(offered) < 2:
        raise HTTPException(404, "This study does not have two methods to compare.")
    if {*(method or ())} - {*offered}:
        raise InputError(f"method: choose among {', '.join(offered)}")
    if arm and arm not in {one.id for each in data.versions for one in each.study.arms}:
        raise InputError("arm: this study has no such arm")
    chosen = [one for name, one in offered.items() if not method or name in method]
    query = urlencode([("people", people), ("arm", arm), *(("method", one.name) for one in chosen)])
    slug, compute = version.study.slug, cache(lambda: methods_compared(data, chosen))
    return ResultPage(f"/studies/{slug}/methods", slug, compute, query, version, simulated=data.simulated)


Report = Annotated[ResultPage, Depends(compared_page)]


@router.get("")
def compared(request: Request, site: Site, version: GrantedStudy, shown: Report) -> Response:
    try:
        result, lacking = shown.result, ""
    except InputError as wrong:  # such as values from versions that cannot be pooled
        result = None
        lacking = str(wrong) if isinstance(wrong, TooLittleData) else f"These cannot be compared: {wrong}"
    offered = comparable(StudyData(site.database, version, shown.simulated))
    return page(
        request,
        "methods_compared",
        version=version,
        shown=shown,
        result=result,
        lacking=lacking,
        offered=offered,
    )


@router.get("/charts/{name}.{picture}")
def compared_chart(shown: Report, name: str, picture: Picture) -> Response:
    return chart_file(shown.result, name, picture)


@router.get("/downloads/{name}.{format}")
def compared_download(site: Site, account: Staff, shown: Report, name: str, format: Format) -> Response:
    return download_response(site, account, shown, name, format)


@router.get("/report.html")
def compared_report(site: Site, account: Staff, shown: Report) -> Response:
    content = printable_report(shown).encode()
    log_export(site, account, shown.name, f"methods report {shown.query}")
    return attachment(shown.file_name("methods.html"), [content])
