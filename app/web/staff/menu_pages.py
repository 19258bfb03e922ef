"""The pages on which a condition, or the population's shares, are chosen from the data."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from app.analysis.sample import menus
from app.analysis.sources.selection import Selection
from app.errors import InputError
from app.survey.context import Json
from app.survey.quota_grid import raking_query
from app.tables.table import Table
from app.web.rendering import redirect
from app.web.staff.access import page
from app.web.staff.showing import ResultPage
from app.web.staff.tabs import View


def targets_of(selection: Selection) -> dict[str, dict[str, str]]:
    return menus.stated_targets(dict(selection.settings).get("targets", ""))


def with_targets(selection: Selection, column: str, shares: dict[str, str] | None) -> Selection:
    """None takes the column's targets away."""
    targets = {name: one for name, one in (targets_of(selection) | {column: shares}).items() if one}
    settings = [pair for pair in selection.settings if pair[0] != "targets"]
    if targets:
        settings.append(("targets", menus.targets_text(targets)))
    return replace(selection, settings=tuple(settings))


def _columns(selection: Selection) -> list[str]:
    """For a condition, a file's further columns count too, even those that differ within a person."""
    people = selection.dataset.people()
    traits = [name for name in selection.dataset.characteristics() if name in people]
    return [*traits, *(name for name in people.columns if name not in traits)]


def _one_row_each(selection: Selection) -> Table:
    person, kept = selection.analysis.person, selection.kept
    return kept.first_rows(person) if person in kept else kept


def _cuts(request: Request, people: Table, column: str, stated: dict[str, str]) -> list[float]:
    if request.query_params.get("for") != column:
        return menus.first_cuts(people, column, stated)
    chosen = set(filter(None, request.query_params.getlist("cut")))
    if len(chosen) >= menus.MOST_LEVELS:
        raise InputError(f"A column can have at most {menus.MOST_LEVELS} bands.")
    try:
        return sorted(set(map(float, chosen)))
    except ValueError:
        raise InputError("Choose where the bands begin from the lists.") from None


def add_menu_routes(router: APIRouter, find: Callable[..., ResultPage]) -> None:
    Found = Annotated[ResultPage, Depends(find)]

    def back(request: Request, shown: ResultPage, selection: Selection) -> Response:
        view = View.parse(request.query_params.multi_items())
        return redirect(request, f"{shown.path}?{view.query(selection.query)}")

    def show(request: Request, shown: ResultPage, template: str, values: Json) -> Response:
        carried = View.parse(request.query_params.multi_items()).query(shown.query)
        status = 422 if values.get("error") else 200
        return page(request, template, status, version=shown.version, shown=shown, carried=carried, **values)

    @router.get("/conditions")
    def conditions(
        request: Request, shown: Found, column: str = "", test: str = "", value: str = "", do: str = ""
    ) -> Response:
        selection = shown.selection
        assert selection is not None
        people, columns = selection.dataset.people(), _columns(selection)
        values: Json = {"columns": columns, "column": column, "tests": {}, "offered": {}}
        try:
            if column in columns:
                values |= {
                    "tests": menus.tests_for(people, column),
                    "offered": menus.values_for(people, column),
                    "most_offered": menus.MOST_VALUES,
                }
                if do == "add":
                    filters = dict.fromkeys(
                        (*selection.filters, menus.condition(people, column, test, value))
                    )
                    return back(request, shown, replace(selection, filters=tuple(filters)))
        except InputError as error:
            values["error"] = str(error)
        return show(request, shown, "conditions", values)

    @router.get("/weights")
    def weights(request: Request, shown: Found, column: str = "", do: str = "") -> Response:
        selection = shown.selection
        assert selection is not None
        if "targets" not in selection.model.options.model_fields:
            raise InputError(f"‘{selection.analysis.title}’ takes no population targets.")
        people, stated = _one_row_each(selection), targets_of(selection).get(column, {})
        columns = [name for name in selection.dataset.characteristics() if name in people and len(people)]
        values: Json = {"columns": columns, "column": column, "levels": [], "cuts": None, "total": None}
        values |= {"quota_targets": raking_query(shown.version.study) if shown.version else {}}
        if column not in columns:
            return show(request, shown, "weights", values)
        try:
            if menus.is_banded(people, column):
                cuts = _cuts(request, people, column, stated)
                starts = sorted({*menus.band_starts(people, column), *cuts})
                values |= {"cuts": cuts, "starts": [(start, f"{start:.15g}") for start in starts]}
                levels = menus.bands(people, column, cuts)
            else:
                levels = menus.categories(people, column)
            typed = {
                level.name: request.query_params.get(f"share.{level.name}", stated.get(level.name, ""))
                for level in levels
            }
            values |= {"levels": levels, "typed": typed, "people": len(people)}
            shares = menus.read_shares(levels, typed)
            values["total"] = sum(shares.values())
            if do == "apply":
                checked = menus.checked_shares(column, levels, shares)
                return back(request, shown, with_targets(selection, column, checked))
        except InputError as error:
            values["error"] = str(error)
        return show(request, shown, "weights", values)
