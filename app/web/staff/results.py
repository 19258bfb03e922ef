"""A study's results, and the models that were fitted."""

from functools import partial
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from app.analysis.sources.selection import Query, Selection
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.store import participants
from app.store.database import Database
from app.store.jobs import Job
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey.outcome import FINISHED
from app.web.installation import Site
from app.web.staff.access import GrantedStudy
from app.web.staff.fit_pages import fitted as fitted
from app.web.staff.jobs import GrantedJob
from app.web.staff.selecting import add_selection_routes, shown_selection
from app.web.staff.showing import ResultPage, add_result_routes, result_page


def select_study(database: Database, version: Version, query: Query) -> ResultPage:
    """Real people, unless nobody real has finished and there are simulated ones."""
    people = dict(query).get("people")
    if people not in (None, "real", "simulated"):
        raise InputError("people: choose real or simulated")
    stand_in = None
    if people is None:
        with database.read() as transaction:
            real, simulated = (
                participants.count(transaction, Cohort(version.study_id, s)) for s in (False, True)
            )
        people = "simulated" if simulated and not any(real[status] for status in FINISHED) else "real"
        if simulated and people == "real" and not query:
            stand_in = partial(select_study, database, version, [("people", "simulated")])
    ignored = [value for name, value in query if name == "ignore"]
    private = dict(query).get("private") == "yes"
    data = StudyData(database, version, people == "simulated", ignored, private)
    selection, slug = Selection.parse(data, query), version.study.slug
    return shown_selection(selection, f"/studies/{slug}", slug, version=version, stand_in=stand_in)


def study_results(request: Request, site: Site, version: GrantedStudy) -> ResultPage:
    return select_study(site.database, version, request.query_params.multi_items())


study_router = APIRouter(prefix="/studies/{slug}")
add_selection_routes(study_router, study_results)

fit_router = APIRouter(prefix="/fits/{job_id:int}")
add_result_routes(fit_router, fitted)


def _models_page(shown: ResultPage, job: Job) -> str:
    """Where the fit was started."""
    query = [("tab", "models"), *(("where", str(one)) for one in shown.conditions)]
    if shown.version:
        query.append(("people", "simulated" if shown.simulated else "real"))
        if method := job.parameters.get("method"):
            query.append(("method", method))
        return f"/studies/{shown.version.study.slug}?{urlencode(query)}"
    upload_id = job.parameters.get("upload_id")
    return f"/uploads/{upload_id}?{urlencode(query)}" if upload_id else ""


@fit_router.get("")
def fit(request: Request, site: Site, job: GrantedJob) -> Response:
    shown = fitted(site, job)
    return result_page(request, shown, "fit", job=job, answers=_models_page(shown, job))


router = APIRouter()
router.include_router(study_router)
router.include_router(fit_router)
