"""The test-retest report of a follow-up wave, for whoever may see both waves."""

from functools import cache
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from app.analysis.report.result import Result
from app.analysis.sample.filters import Filter
from app.analysis.sources.retest_data import read_waves
from app.analysis.sources.study_data import StudyData
from app.analysis.tools.retest.views import retest_result
from app.analysis.tools.retest.waves import RetestOptions
from app.errors import InputError
from app.store import studies, waves
from app.store.schema import now
from app.store.studies import Version
from app.web.installation import Site
from app.web.staff.access import GrantedStudy, Staff, may_see, page
from app.web.staff.showing import ResultPage, add_file_routes, result_page

router = APIRouter(prefix="/studies/{slug}")


def first_wave(site: Site, account: Staff, version: GrantedStudy) -> Version:
    if version.study.follow_up is None:
        raise HTTPException(404, "This study is not a follow-up wave.")
    with site.database.read() as transaction:
        first = studies.latest(transaction, version.study.follow_up.first_wave)
        if first and may_see(transaction, account, first.study_id):
            return first
    raise HTTPException(404, "This report needs the first wave too, which has not been granted to you.")


def retest_page(
    site: Site, version: GrantedStudy, first: Annotated[Version, Depends(first_wave)], arm: str = ""
) -> ResultPage:
    @cache
    def compute() -> Result:
        before = StudyData(site.database, first)
        if arm and arm not in before.history.arms:
            raise InputError(f"arm: choose {', '.join(before.history.arms)}")
        after = StudyData(site.database, version)
        return retest_result(read_waves(before.in_arm(arm), after, now()), RetestOptions())

    slug = version.study.slug
    query = urlencode({"arm": arm})
    kept = (Filter("arm", "=", arm),) if arm else ()
    return ResultPage(f"/studies/{slug}/retest", f"{slug}-retest", compute, query, version, conditions=kept)


@router.get("/retest")
def retest(request: Request, site: Site, account: Staff, version: GrantedStudy, arm: str = "") -> Response:
    """A first wave has no report of its own, and lists those of its follow-ups."""
    if version.study.follow_up is None:
        with site.database.read() as transaction:
            later = waves.follow_ups(transaction, version.study.slug)
            visible = [one.study for one in later if may_see(transaction, account, one.study_id)]
        return page(request, "retest_waves", version=version, follow_ups=visible)
    first = first_wave(site, account, version)
    shown = retest_page(site, version, first, arm)
    return result_page(request, shown, "retest", first=first.study, arm=arm)


_files = APIRouter(prefix="/retest")
add_file_routes(_files, retest_page)
router.include_router(_files)
