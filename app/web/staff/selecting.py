"""The page of a selection from a study or an upload: its bar, its arms, and the model that leads it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response

from app.analysis.entry import TableInput
from app.analysis.jobs import fitting
from app.analysis.report.drawing import Picture
from app.analysis.sample.arms import pooled_arms
from app.analysis.sources.selection import Selection
from app.errors import InputError
from app.survey.context import Json
from app.survey.quota_grid import raking_query
from app.tables.writers import Format
from app.web.installation import Installation, Site
from app.web.staff import model_forms
from app.web.staff.access import Staff
from app.web.staff.files import chart_file
from app.web.staff.fit_pages import fitted
from app.web.staff.headline import Headline, changed_options, leading_job, passed_over
from app.web.staff.menu_pages import add_menu_routes, targets_of, with_targets
from app.web.staff.model_forms import Control
from app.web.staff.model_pages import add_model_routes, as_menu
from app.web.staff.showing import (
    ResultPage,
    add_result_routes,
    download_response,
    filled_tabs,
    report_response,
    reselected,
    result_page,
)
from app.web.staff.tabs import View


def shown_selection(selection: Selection, path: str, name: str, **more: Any) -> ResultPage:
    return reselected(ResultPage(path, name, lambda: selection.result, **more), selection)


def _controls(selection: Selection) -> list[Control]:
    """For the model, its options and the method's further inputs."""
    method, dataset = selection.method, selection.dataset
    if method is None:
        return []
    settings = dict(selection.settings)
    controls = model_forms.controls(selection.model.options, settings)
    for control in controls:
        if (offered := dataset.offered(control.name)) is not None:
            as_menu(control, offered)
        elif control.kind == "switch" and isinstance(control.value, str):
            control.value = control.value.lower() not in ("0", "false", "no", "off", "f", "n")
    for wanted in method.inputs:
        offered = dataset.offered_as(wanted)
        if wanted.name not in selection.model.options.model_fields and (offered or wanted.required):
            control = Control("choice", wanted.name, wanted.label, wanted.help, settings.get(wanted.name, ""))
            as_menu(control, offered, wanted.without if isinstance(wanted, TableInput) else "None")
            controls.append(control)
    quick = [(model.name, model.title) for model in method.models.values() if not model.slow]
    if len(quick) > 1:
        controls.insert(0, Control("choice", "model", "Model", value=selection.model.name, options=quick))
    return controls


def _bar_labels(selection: Selection) -> dict[str, str]:
    """The controls that stand in the bar itself, not among the folded options."""
    inputs = selection.method.inputs if selection.method else ()
    pooled = [one for one in inputs if isinstance(one, TableInput) and one.same_people]
    chosen = {one.name: one.label for one in inputs if one.required or one in pooled}
    return chosen | {"value_set": "Value set"}


def _options_in_words(selection: Selection) -> dict[str, str]:
    """Those of the folded options that differ from their defaults, by name."""
    changed: dict[str, object] = {}
    with suppress(InputError):  # the page opens the options, and says what is wrong
        changed = changed_options(selection)
    words = {}
    for control in _controls(selection):
        if control.name in changed and control.name not in ("by", "targets", *_bar_labels(selection)):
            value = changed[control.name]
            said = ("yes" if value else "no") if isinstance(value, bool) else control.value
            words[control.name] = f"{control.label}: {said}"
    return words


def _without(selection: Selection, *names: str) -> str:
    return replace(selection, settings=tuple(one for one in selection.settings if one[0] not in names)).query


def _chips(selection: Selection) -> Iterator[tuple[str, str]]:
    """Each condition, target and changed option in words, with the query that lacks it."""
    for place, one in enumerate(selection.filters):
        is_alternative = one.test == "=" and any(f[:2] == one[:2] for f in selection.filters[:place])
        rest = replace(selection, filters=tuple(f for f in selection.filters if f != one))
        yield f"or {one.words}" if is_alternative else one.words, rest.query
    for column, shares in targets_of(selection).items():
        said = ", ".join(f"{level} ({share})" for level, share in shares.items())
        yield f"Weighted to {column}: {said}", with_targets(selection, column, None).query
    if by := dict(selection.settings).get("by"):
        yield f"Subgroups by {by}", _without(selection, "by")
    for name, words in _options_in_words(selection).items():
        yield words, _without(selection, name)


def _model_query(selection: Selection, model: str) -> str:
    return replace(selection, settings=tuple((dict(selection.settings) | {"model": model}).items())).query


def _bar(shown: ResultPage, selection: Selection) -> Json:
    controls = {control.name: control for control in _controls(selection)}
    return {
        "by": controls.pop("by", None),
        "takes_targets": controls.pop("targets", None) is not None,
        "controls": list(controls.values()),
        "in_bar": _bar_labels(selection),
        "settings": dict(selection.settings),
        "chips": list(_chips(selection)),
        "quota_targets": raking_query(shown.version.study) if shown.version else {},
        "models": list(selection.method.models.values()) if selection.method else [],
        "model_query": partial(_model_query, selection),
    }


def _other_arms(site: Installation, shown: ResultPage, selection: Selection) -> Json | None:
    """On the page of one arm, the way to the others."""
    rest = tuple(one for one in selection.filters if (one.column, one.test) != ("arm", "="))
    if rest == selection.filters:
        return None
    whole = reselected(shown, replace(selection, filters=rest))
    pages = Headline(site, whole).arm_pages
    return {"whole": whole, "pages": pages} if pages else None


def _not_leading(site: Installation, selection: Selection, pages: dict[str, ResultPage]) -> list[Json]:
    """Mixed logits that the page's options keep from leading. `pages` are by arm, or under no name."""
    found = []
    for arm, page in pages.items():
        if passed := passed_over(site, page):
            job, unmet = passed
            words = _options_in_words(selection)
            options = [words.get(name, name) for name in unmet]
            found.append({"arm": arm, "job": job, "options": options, "without": _without(selection, *unmet)})
    return found


def _opening(site: Installation, shown: ResultPage, selection: Selection, view: View) -> Json:
    """What leads the page in place of the selection's own result, if anything does."""
    found: Json = {"arms": [], "arm_pages": {}, "other_arms": None, "mixed": None, "since": 0}
    found |= {"not_leading": [], "also": set()}
    headline = Headline(site, shown, wants_mixed=not view.lead)
    try:
        found["arm_pages"] = headline.arm_pages
        found["other_arms"] = _other_arms(site, shown, selection)
        first_arm = None if view.arms else next((arm for arm in headline.arms if arm.result), None)
        # Each arm fills the same tabs as all together would, so opening the page needs no pooled fit.
        names_tabs = first_arm.page if first_arm and view.tab == "overview" else shown
        found["also"] = filled_tabs(names_tabs.result)
    except InputError:
        return found  # the page says why there is no set
    if first_arm:
        found |= {
            "arms": headline.arms,
            "lead": headline.side_by_side,
            "pooling": pooled_arms(selection.table),
        }
        found["some_mixed"] = bool(headline.arm_jobs)
        if headline.every_arm_has_mixed:
            oldest = min(headline.arm_jobs.values(), key=lambda job: job.id)
            found |= {"mixed": oldest, "since": sum(arm.since for arm in headline.arms)}
        else:
            found["not_leading"] = _not_leading(site, selection, headline.arm_pages)
    elif job := leading_job(site, shown):
        found |= {"mixed": job, "since": fitting.people_since(job, selection)}
        if not view.lead:
            found |= {"lead": fitted(site, job), "same_people": not found["since"]}
    else:
        found["not_leading"] = _not_leading(site, selection, {"": shown})
    return found


def add_selection_routes(router: APIRouter, find: Callable[..., ResultPage]) -> None:
    Found = Annotated[ResultPage, Depends(find)]
    add_result_routes(router, find)
    add_model_routes(router, find)
    add_menu_routes(router, find)

    @router.get("")
    def results(request: Request, site: Site, account: Staff, shown: Found) -> Response:
        real_too_few = False
        if shown.stand_in and shown.has_too_little_data:
            shown, real_too_few = shown.stand_in(), True
        selection, view = shown.selection, View.parse(request.query_params.multi_items())
        assert selection is not None
        values = _bar(shown, selection) | _opening(site, shown, selection, view)
        offered = {"models": len(values["models"]) > 1, "subgroups": values["by"] is not None}
        values["also"] |= {tab for tab, has in offered.items() if has}
        values["fits"] = []
        if view.tab == "models" and offered["models"]:
            values["fits"] = fitting.fits_of(site.database, selection, shown.study_id, account.id)
        return result_page(request, shown, "results", real_too_few=real_too_few, **values)

    @router.get("/arms/charts/{name}.{picture}")
    def arms_chart(site: Site, shown: Found, name: str, picture: Picture, lead: str = "") -> Response:
        return chart_file(Headline(site, shown, not lead).side_by_side.result, name, picture)

    @router.get("/arms/report.html")
    def arms_report(site: Site, account: Staff, shown: Found, lead: str = "") -> Response:
        return report_response(site, account, Headline(site, shown, not lead).report)

    @router.get("/arms/downloads/{name}.{format}")
    def arms_download(
        site: Site, account: Staff, shown: Found, name: str, format: Format, lead: str = ""
    ) -> Response:
        return download_response(site, account, Headline(site, shown, not lead).side_by_side, name, format)
