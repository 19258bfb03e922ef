"""The quality report on a study's time trade-off interviews."""

from functools import cache
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from app.analysis.report.drawing import Picture
from app.analysis.report.result import Result
from app.analysis.sources.interviews import interviewer_control
from app.analysis.sources.study_data import StudyData
from app.analysis.tools.interviewers.views import VIEWS
from app.errors import TooLittleData
from app.tables.writers import Format
from app.web.installation import Site
from app.web.staff.access import GrantedStudy, Staff, log_export, page
from app.web.staff.files import attachment, chart_file
from app.web.staff.showing import ResultPage, download_response, printable_report

router = APIRouter(prefix="/studies/{slug}/interviews")


def interviews_page(
    site: Site, version: GrantedStudy, people: Literal["real", "simulated"] = "real"
) -> ResultPage:
    data = StudyData(site.database, version, people == "simulated")
    if not data.history.asking(("tto",)):
        raise HTTPException(404, "This study has no time trade-off.")

    @cache
    def compute() -> Result:
        return VIEWS.result(interviewer_control(data))

    slug = version.study.slug
    return ResultPage(
        f"/studies/{slug}/interviews", slug, compute, f"people={people}", version, simulated=data.simulated
    )


Report = Annotated[ResultPage, Depends(interviews_page)]


@router.get("")
def interviews(request: Request, shown: Report) -> Response:
    try:
        result, lacking = shown.result, ""
    except TooLittleData as little:
        result, lacking = None, str(little)
    return page(request, "interviews", version=shown.version, shown=shown, result=result, lacking=lacking)


@router.get("/charts/{name}.{picture}")
def interviews_chart(shown: Report, name: str, picture: Picture) -> Response:
    return chart_file(shown.result, name, picture)


@router.get("/downloads/{name}.{format}")
def interviews_download(site: Site, account: Staff, shown: Report, name: str, format: Format) -> Response:
    return download_response(site, account, shown, name, format)


@router.get("/report.html")
def interviews_report(site: Site, account: Staff, shown: Report) -> Response:
    content = printable_report(shown).encode()
    log_export(site, account, shown.name, f"interviews report {shown.query}")
    return attachment(shown.file_name("interviews.html"), [content])
