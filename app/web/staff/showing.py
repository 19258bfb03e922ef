"""What every page of results has, wherever they come from: charts, downloads, people, and saving the set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response

from app.analysis.drawing import Picture
from app.analysis.personal import people_page, person_result
from app.analysis.result import Download, Result
from app.analysis.selection import Selection
from app.errors import InputError, TooLittleData
from app.store import saved_sets
from app.store.studies import Version
from app.web.installation import Site
from app.web.rendering import redirect
from app.web.staff.access import Posted, Staff, log_export, page
from app.web.staff.files import chart_file, sheet_file


@dataclass(frozen=True)
class Shown:
    path: str
    name: str
    """Starts the names of downloads."""
    compute: Callable[[], Result]
    query: str = ""
    version: Version | None = None
    selection: Selection | None = None
    simulated: bool = False

    @property
    def result(self) -> Result:
        return self.compute()

    @property
    def address(self) -> str:
        return f"{self.path}?{self.query}".rstrip("?")

    @property
    def study_id(self) -> int | None:
        return self.version.study_id if self.version else None

    @property
    def data(self) -> Mapping[str, Download]:
        """The downloads that need no result."""
        return self.selection.dataset.downloads(self.selection) if self.selection else {}


def result_page(request: Request, shown: Shown, template: str = "result", **values: Any) -> Response:
    """Too little data, or a wrong option, leaves the rest of the page in place."""
    result, lacking, error, downloads = None, None, None, {}
    try:
        downloads = dict(shown.data)
        result = shown.result
        downloads |= result.downloads
    except TooLittleData as little:
        lacking = str(little)
    except InputError as wrong:
        error = str(wrong)
    values |= {"shown": shown, "result": result, "lacking": lacking, "error": error, "downloads": downloads}
    return page(request, template, 422 if error else 200, version=shown.version, **values)


def add_result_routes(router: APIRouter, find: Callable[..., Shown]) -> None:
    Found = Annotated[Shown, Depends(find)]

    @router.get("/charts/{name}.{picture}")
    def chart(shown: Found, name: str, picture: Picture) -> Response:
        return chart_file(shown.result, name, picture)

    @router.get("/downloads/{name}.csv")
    def download(site: Site, account: Staff, shown: Found, name: str) -> Response:
        log_export(site, account, shown.name, f"{name} {shown.query}")
        data = shown.data
        return sheet_file(
            data if name in data else shown.result.downloads,
            name,
            shown.name + "-simulated" * shown.simulated,
        )

    @router.get("/people")
    def people(request: Request, shown: Found, start: int = 0) -> Response:
        listing = people_page(shown.result, start)
        return page(request, "people", version=shown.version, shown=shown, listing=listing)

    @router.get("/person")
    def person(request: Request, shown: Found, respondent: str) -> Response:
        result = person_result(shown.result, respondent)
        return page(
            request, "person", version=shown.version, shown=shown, result=result, respondent=respondent
        )

    @router.get("/person/charts/{name}.{picture}")
    def person_chart(shown: Found, respondent: str, name: str, picture: Picture) -> Response:
        return chart_file(person_result(shown.result, respondent), name, picture)

    @router.post("/save")
    def save(request: Request, site: Site, account: Staff, shown: Found, form: Posted) -> Response:
        if (value_set := shown.result.value_set) is None:
            raise InputError("This page has no value set to save.")
        name = form.get("name").strip()[:200] or value_set.name
        name += ", simulated" if shown.simulated and "simulated" not in name else ""
        with site.database.write() as transaction:
            set_id = saved_sets.add(transaction, replace(value_set, name=name), shown.study_id, account.id)
        return redirect(request, f"/library/saved/{set_id}")
