"""The JSON API: the results and files of the staff pages, for the holder of an API token."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.openapi.utils import get_openapi
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from fastapi.types import DecoratedCallable
from pydantic import BaseModel, ConfigDict

from app import __version__
from app.analysis.entry import Method, TableInput
from app.analysis.methods import METHODS
from app.analysis.models.anchoring.fit import AnchorOptions
from app.analysis.report.result import Grid
from app.analysis.sources.selection import SAME_PEOPLE, unused_options
from app.analysis.sources.study_data import StudyData
from app.health.library import published_names, published_value_set
from app.model import Frozen
from app.store import participants, studies
from app.survey.context import Json
from app.tables.writers import Format
from app.web import api_mappings
from app.web.addresses import public_address
from app.web.installation import Site
from app.web.problems import API
from app.web.rendering import render
from app.web.staff.access import Staff, may_see, signed_in, visible_sets, visible_uploads
from app.web.staff.anchoring import anchor_results
from app.web.staff.results import fitted, study_results
from app.web.staff.showing import ResultPage, download_response
from app.web.staff.sources import published_set, saved_set
from app.web.staff.uploading import upload_results


class Problem(BaseModel):
    detail: str


class Listed(BaseModel):
    model_config = ConfigDict(extra="allow")
    name: str
    path: str


class Coefficient(BaseModel):
    model_config = ConfigDict(extra="allow")
    estimate: float
    low: float | None = None
    high: float | None = None
    se: float | None = None


class Table(BaseModel):
    section: str
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str


class Results(BaseModel):
    """What the command prints with --json, and the page's tables with their numbers rounded."""

    model_config = ConfigDict(extra="allow")
    simulated: bool
    warnings: list[str]
    warning_topics: list[str] = []
    assumptions: list[str] = []
    coefficients: dict[str, Coefficient] | None = None
    methods: str
    tables: list[Table]


class StateValue(BaseModel):
    state: str
    value: float
    low: float | None
    high: float | None
    warnings: list[str]
    assumptions: list[str] = []


_REFUSALS = {401: "No valid token", 404: "Not there, or not yours", 422: "A wrong option, or too little data"}
_protected = APIRouter(
    prefix=API,
    dependencies=[
        Depends(HTTPBearer(auto_error=False, description="A token from your Account page.")),
        Depends(signed_in),
    ],
    responses={status: {"model": Problem, "description": words} for status, words in _REFUSALS.items()},
)


@_protected.get("/studies", summary="The studies that you may see")
def list_studies(site: Site, account: Staff) -> list[Listed]:
    with site.database.read() as transaction:
        return [
            Listed.model_validate(
                {
                    "name": version.study.title,
                    "path": f"{API}/studies/{version.study.slug}",
                    "state": studies.facts(transaction, version.study_id).state,
                    "participants": participants.count(transaction, participants.Cohort(version.study_id)),
                    "methods": [method.name for method in StudyData(site.database, version).methods],
                }
            )
            for version in studies.all_latest(transaction)
            if may_see(transaction, account, version.study_id)
        ]


@_protected.get("/uploads", summary="Your uploaded files")
def list_uploads(site: Site, account: Staff) -> list[Listed]:
    return [Listed(name=one.name, path=f"{API}/uploads/{one.id}") for one in visible_uploads(site, account)]


@_protected.get("/library", summary="Saved and published value sets")
def list_value_sets(site: Site, account: Staff) -> list[Listed]:
    saved = {f"saved/{one.id}": one.name for one in visible_sets(site, account)}
    published = {f"published/{name}": published_value_set(name).name for name in published_names()}
    return [Listed(name=name, path=f"{API}/library/{path}") for path, name in (saved | published).items()]


def _parameter(name: str, description: str, schema: Json) -> Json:
    return {"name": name, "in": "query", "required": False, "description": description, "schema": schema}


def _option_parameters(models: list[type[Frozen]]) -> list[Json]:
    fields = {name: field for model in models for name, field in model.model_fields.items()}
    return [_parameter(name, field.description or "", {"type": "string"}) for name, field in fields.items()]


def _entry_parameters(methods: list[Method], study: bool) -> list[Json]:
    """Those that choose a model or a further input."""
    found = []
    for method in methods:
        if any(not model.slow for model in method.further_models):
            found.append(_parameter("model", "For a method with several.", {"type": "string"}))
        for one in method.inputs if study else ():
            if isinstance(one, TableInput) and one.same_people:
                found.append(
                    _parameter(one.name, f"{one.help} Pools the study's own.", {"enum": [SAME_PEOPLE]})
                )
        for one in () if study else method.inputs:
            choice = "An upload's number." if isinstance(one, TableInput) else "saved/NUMBER, or published."
            found.append(_parameter(one.name, f"{one.help} {choice}", {"type": "string"}))
    return found


def _selection_parameters(study: bool) -> list[Json]:
    """The filter bar's. They are read from the address as a whole, so FastAPI does not know them."""
    texts = {"type": "array", "items": {"type": "string"}}
    found = [_parameter("where", "Conditions such as arm=self or age>=40.", texts)]
    if study:
        found += [
            _parameter(
                "people", "Real, unless there are only simulated ones.", {"enum": ["real", "simulated"]}
            ),
            _parameter(
                "method", "For a study with several.", {"enum": [m.name for m in METHODS.values() if m.steps]}
            ),
            _parameter("ignore", "Quality rules that exclude nobody, or manual.", texts),
            _parameter("private", "Adds panel ids and free text to downloads.", {"enum": ["yes"]}),
        ]
    methods = [method for method in METHODS.values() if method.steps or not study]
    models = [model for method in methods for model in method.models.values() if not model.slow]
    found += _option_parameters([model.options for model in models])
    return list({one["name"]: one for one in [*_entry_parameters(methods, study), *found]}.values())


def _unused(request: Request, title: str) -> list[str]:
    return unused_options([(name, text) for name, text in request.query_params.items() if text], title)


def _add_routes(prefix: str, what: str, find: Callable[..., ResultPage], parameters: list[Json]) -> None:
    Found = Annotated[ResultPage, Depends(find)]

    def route(tail: str, summary: str, **more: Any) -> Callable[[DecoratedCallable], DecoratedCallable]:
        extra = {"parameters": parameters} if parameters else None
        return _protected.get(prefix + tail, summary=summary, tags=[what], openapi_extra=extra, **more)

    @route("", "The results", response_model=Results)
    def results(request: Request, shown: Found) -> Response:
        result = shown.result
        if shown.selection is None and not parameters:  # what is stored takes no options
            result = replace(result, warnings=[*result.warnings, *_unused(request, result.title)])
        tables = [
            {
                "section": section.title,
                "title": grid.title,
                "header": grid.header,
                "rows": grid.rows,
                "note": grid.note,
            }
            for section in result.sections
            for grid in section.blocks
            if isinstance(grid, Grid)
        ]
        return JSONResponse(
            result.json() | {"simulated": shown.simulated, "methods": result.methods, "tables": tables}
        )

    @route("/state", "The value of one state")
    def state(
        shown: Found, state: Annotated[str, Query(description="One digit per dimension.")]
    ) -> StateValue:
        return StateValue.model_validate(shown.calculated(state).json())

    @route("/downloads", "The files on offer")
    def downloads(shown: Found) -> list[Listed]:
        files = {**shown.data, **shown.viewable.downloads}
        return [
            Listed(name=file.title, path=f"{API}{shown.path}/downloads/{name}.json")
            for name, file in files.items()
        ]

    @route(
        "/downloads/{name}.{format}",
        "One file",
        response_class=Response,
        responses={200: {"content": {"*/*": {}}}},
    )
    def download(site: Site, account: Staff, shown: Found, name: str, format: Format) -> Response:
        return download_response(site, account, shown, name, format)


_add_routes("/studies/{slug}", "A study", study_results, _selection_parameters(True))
_add_routes("/uploads/{upload_id:int}", "An upload", upload_results, _selection_parameters(False))
_protected.include_router(api_mappings.router)
_add_routes("/fits/{job_id:int}", "A model that was fitted in the background", fitted, [])
_add_routes("/library/saved/{set_id:int}", "A saved value set", saved_set, [])
_add_routes("/library/published/{instrument}/{country}", "A published value set", published_set, [])
_add_routes(
    "/anchor",
    "Two-step anchoring",
    anchor_results,
    [
        _parameter(
            "latent",
            "The address of a page with a latent set, such as /studies/patients.",
            {"type": "string"},
        ),
        _parameter("dead", "The address of a study or upload with answers about dead.", {"type": "string"}),
        *_option_parameters([AnchorOptions]),
    ],
)

router = APIRouter()
router.include_router(_protected)


@cache
def _specification() -> Json:
    return get_openapi(title="Qalibrate", version=__version__, routes=_protected.routes)


@router.get("/api/openapi.json")
def specification(request: Request, site: Site) -> Json:
    return _specification() | {"servers": [{"url": public_address(request, site)}]}


@router.get("/api/docs")
def documentation(request: Request, site: Site) -> Response:
    operations = [
        {"path": path, "verb": verb.upper(), "tags": ["Lists"]} | operation
        for path, entry in _specification()["paths"].items()
        for verb, operation in entry.items()
    ]
    return render(request, "api.html", operations=operations, address=public_address(request, site))
