"""The quality report on a study's time trade-off interviews."""

from functools import cache
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from app.analysis.report.result import Result
from app.analysis.sources.interviews import interviewer_control
from app.analysis.sources.study_data import StudyData
from app.analysis.tools.interviewers.views import VIEWS
from app.errors import TooLittleData
from app.web.installation import Site
from app.web.staff.access import GrantedStudy, page
from app.web.staff.showing import ResultPage, add_file_routes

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


add_file_routes(router, interviews_page, "interviews")
