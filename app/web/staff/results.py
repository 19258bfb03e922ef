"""A study's results: the page, its charts, each person's own set, and downloads."""

from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Request, Response

from app.analysis.cache import Cache
from app.analysis.drawing import Picture
from app.analysis.opuf import OpufOptions, opuf_result
from app.analysis.personal import people_page, person_result
from app.analysis.result import Result
from app.analysis.study_data import StudyData
from app.errors import TooLittleData
from app.store import participants
from app.store.participants import Cohort
from app.survey.tasks.position_of_dead import PositionOfDead
from app.web.installation import Site
from app.web.staff.access import GrantedStudy, page
from app.web.staff.files import chart_file, sheet_file

router = APIRouter(prefix="/studies/{slug}")

_results: Cache[Result] = Cache(16)


class View:
    """What the address asks to see."""

    def __init__(
        self,
        request: Request,
        site: Site,
        version: GrantedStudy,
        people: Literal["real", "simulated"] | None = None,
    ) -> None:
        with site.database.read() as transaction:
            self.real, self.simulated = (
                participants.count(transaction, Cohort(version.study_id, flag)) for flag in (False, True)
            )
        people = people or ("simulated" if self.simulated and not self.real["complete"] else "real")
        self.version, self.data = version, StudyData(site.database, version, people == "simulated")
        given = {
            name: value for name in OpufOptions.model_fields if (value := request.query_params.get(name))
        }
        self.options = OpufOptions.model_validate(given)
        self.query = urlencode({"people": people} | given)

    @property
    def result(self) -> Result:
        study = self.version.study
        if not study.has(PositionOfDead):
            raise TooLittleData("This study has no steps that give a value set.")
        if not len(self.data.table):
            raise TooLittleData("Nobody has finished yet.")
        key = self.data.key, self.options
        return _results.get(key, lambda: opuf_result(self.data.table, study.instrument, self.options))


Viewed = Annotated[View, Depends()]


@router.get("")
def results(request: Request, view: Viewed) -> Response:
    try:
        result, lacking = view.result, None
    except TooLittleData as error:
        result, lacking = None, str(error)
    downloads = view.data.downloads() | dict(result.downloads if result else {})
    return page(
        request,
        "results",
        version=view.version,
        view=view,
        result=result,
        lacking=lacking,
        downloads=downloads,
    )


@router.get("/charts/{name}.{picture}")
def chart(view: Viewed, name: str, picture: Picture) -> Response:
    return chart_file(view.result, name, picture)


@router.get("/downloads/{name}.csv")
def download(view: Viewed, name: str) -> Response:
    raw = view.data.downloads()
    prefix = view.version.study.slug + "-simulated" * view.data.simulated
    return sheet_file(raw if name in raw else view.result.downloads, name, prefix)


@router.get("/people")
def people(request: Request, view: Viewed, start: int = 0) -> Response:
    return page(request, "people", version=view.version, view=view, listing=people_page(view.result, start))


@router.get("/people/{respondent}")
def person(request: Request, view: Viewed, respondent: str) -> Response:
    result = person_result(view.result, respondent)
    return page(request, "person", version=view.version, view=view, result=result, respondent=respondent)


@router.get("/people/{respondent}/charts/{name}.{picture}")
def person_chart(view: Viewed, respondent: str, name: str, picture: Picture) -> Response:
    return chart_file(person_result(view.result, respondent), name, picture)
