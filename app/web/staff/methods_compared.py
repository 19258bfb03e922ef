"""A study's methods, compared in the same people."""

from functools import cache
from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from app.analysis.sample.filters import Filter
from app.analysis.sources.methods_compared import comparable, methods_compared
from app.analysis.sources.study_data import StudyData
from app.errors import InputError, TooLittleData
from app.web.installation import Site
from app.web.staff.access import GrantedStudy, page
from app.web.staff.showing import ResultPage, add_file_routes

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
    kept = (Filter("arm", "=", arm),) if arm else ()
    return ResultPage(
        f"/studies/{slug}/methods", slug, compute, query, version, simulated=data.simulated, conditions=kept
    )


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


add_file_routes(router, compared_page, "methods")
