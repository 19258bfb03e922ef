"""The library of published and saved value sets, and comparing any two."""

from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from app.analysis.report.result import Result
from app.analysis.tools.compare import CompareOptions, compare
from app.errors import InputError, TooLittleData
from app.health.library import published_names, published_value_set
from app.store import saved_sets
from app.store.accounts import Account
from app.store.saved_sets import SavedSet
from app.tables.reader import read_table
from app.tables.value_sets import COLUMNS, read_value_set
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import Posted, Staff, edits, page, visible_sets
from app.web.staff.instruments import chosen_instrument, instrument_choices
from app.web.staff.showing import ResultPage, add_result_routes, result_page
from app.web.staff.sources import choices, published_set, saved_set, value_set_at

router = APIRouter()


def _list_page(request: Request, site: Installation, account: Account, error: str | None = None) -> Response:
    published = {name: published_value_set(name) for name in published_names()}
    values = {"saved": visible_sets(site, account), "instruments": instrument_choices(site, account)}
    return page(request, "library", 422 if error else 200, error=error, published=published, **values)


@router.get("/library")
def library(request: Request, site: Site, account: Staff) -> Response:
    return _list_page(request, site, account)


@router.post("/library")
def add_from_file(request: Request, site: Site, account: Staff, form: Posted) -> Response:
    try:
        table = read_table(form.file("file"), COLUMNS)
        value_set = read_value_set(table, chosen_instrument(site, account, form))
    except InputError as error:
        return _list_page(request, site, account, str(error))
    with site.database.write() as transaction:
        set_id = saved_sets.add(transaction, value_set, None, account.id)
    return redirect(request, f"/library/saved/{set_id}")


def _removable(site: Installation, account: Account, set_id: int) -> SavedSet:
    found = next((one for one in visible_sets(site, account) if one.id == set_id), None)
    if found is None or (found.account_id != account.id and not edits(site, account, found.study_id)):
        raise HTTPException(404, "There is no such value set of yours.")
    return found


@router.get("/library/saved/{set_id:int}/remove")
def confirm_removal(request: Request, site: Site, account: Staff, set_id: int) -> Response:
    return page(request, "remove_set", saved=_removable(site, account, set_id))


@router.post("/library/saved/{set_id:int}/remove")
def remove(request: Request, site: Site, account: Staff, set_id: int, form: Posted) -> Response:
    _removable(site, account, set_id)
    with site.database.write() as transaction:
        saved_sets.remove(transaction, set_id)
    return redirect(request, "/library")


@router.get("/library/saved/{set_id:int}")
def show_saved(request: Request, shown: Annotated[ResultPage, Depends(saved_set)]) -> Response:
    return result_page(request, shown)


@router.get("/library/published/{instrument}/{country}")
def show_published(request: Request, shown: Annotated[ResultPage, Depends(published_set)]) -> Response:
    return result_page(request, shown)


def comparison(site: Site, account: Staff, a: str = "", b: str = "") -> ResultPage:
    def compute() -> Result:
        if not (a and b):
            raise TooLittleData(
                "Choose two value sets. For a subgroup, filter a study's results and press Compare."
            )
        return compare(value_set_at(site, account, a), value_set_at(site, account, b), CompareOptions())

    return ResultPage("/compare", "comparison", compute, urlencode({"a": a, "b": b}))


@router.get("/compare")
def compare_page(request: Request, site: Site, account: Staff, a: str = "", b: str = "") -> Response:
    return result_page(
        request, comparison(site, account, a, b), "compare", a=a, b=b, choices=choices(site, account, a, b)
    )


for prefix, find in {
    "/library/saved/{set_id:int}": saved_set,
    "/library/published/{instrument}/{country}": published_set,
    "/compare": comparison,
}.items():
    add_result_routes(part := APIRouter(prefix=prefix), find)  # type: ignore[arg-type]
    router.include_router(part)
