"""The form that starts any model which is fitted in the background."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from pydantic import ValidationError

from app.analysis.entry import Model
from app.analysis.jobs.fitting import request_fit
from app.analysis.sample.menus import stated_targets
from app.analysis.sources.selection import Selection
from app.errors import InputError, TooLittleData
from app.survey.context import Json
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff import model_forms
from app.web.staff.access import Posted, Staff, page
from app.web.staff.headline import Headline, changed_options
from app.web.staff.model_forms import Control
from app.web.staff.showing import ResultPage

_FROM_THE_PAGE = ("weights", "targets")


def as_menu(control: Control, offered: dict[str, str], nothing: str = "None") -> None:
    """A value that was typed into the address stays chosen, even if it is not on offer."""
    typed = {control.value: control.value} if control.value not in ("", *offered) else {}
    control.kind = "choice"
    control.options = [("", nothing), *(offered | typed).items()]


def _selection_and_model(shown: ResultPage, name: str) -> tuple[Selection, Model]:
    assert shown.selection is not None
    model = shown.selection.analysis.models.get(name)
    if model is None or not model.slow:
        raise HTTPException(404, "These answers have no such model.")
    return shown.selection, model


def _carried(selection: Selection, model: Model) -> Json:
    return {n: value for n, value in changed_options(selection).items() if n in model.options.model_fields}


def _form_page(
    request: Request, site: Installation, shown: ResultPage, name: str, data: Json, errors: dict[str, str]
) -> Response:
    selection, model = _selection_and_model(shown, name)
    carried = _carried(selection, model)
    controls = [
        c for c in model_forms.controls(model.options, carried | data) if c.name not in _FROM_THE_PAGE
    ]
    for control in controls:
        if (offered := selection.dataset.offered(control.name)) is not None:
            as_menu(control, offered)
    try:
        arms = Headline(site, shown).arm_pages
    except TooLittleData:
        arms = {}
    values = {
        "shown": shown,
        "chosen": model,
        "controls": controls,
        "errors": errors,
        "arms": arms,
        "weights": carried.get("weights"),
        "targets": stated_targets(carried.get("targets", "")),
        "unused": {n: value for n, value in changed_options(selection).items() if n not in carried},
    }
    return page(request, "mixed", 422 if errors else 200, version=shown.version, **values)


def add_model_routes(router: APIRouter, find: Callable[..., ResultPage]) -> None:
    Found = Annotated[ResultPage, Depends(find)]

    @router.get("/models/{name}")
    def model_page(request: Request, site: Site, shown: Found, name: str) -> Response:
        return _form_page(request, site, shown, name, {}, {})

    @router.post("/models/{name}")
    def start(
        request: Request, site: Site, account: Staff, shown: Found, form: Posted, name: str
    ) -> Response:
        selection, model = _selection_and_model(shown, name)
        said, carried = model_forms.read(model.options, form, {}), _carried(selection, model)
        data = {option: value for option, value in said.items() if value}
        if form.get("whole"):  # the page's own form, in which an empty field or box is an answer too
            data |= {option: value for option, value in said.items() if value is False}
            carried = {option: value for option, value in carried.items() if option in _FROM_THE_PAGE}
        data = carried | data
        try:
            options = model.options.model_validate(data)
            job_id = request_fit(site.database, selection, options, shown.study_id, account.id, name)
        except ValidationError as invalid:
            return _form_page(request, site, shown, name, said | data, model_forms.faults(invalid, data))
        except InputError as error:
            return _form_page(request, site, shown, name, said | data, {"": str(error)})
        return redirect(request, f"/jobs/{job_id}")

    @router.get("/mixed")
    def mixed_page(request: Request, site: Site, shown: Found) -> Response:
        return model_page(request, site, shown, "mixed")

    @router.post("/mixed")
    def start_mixed(request: Request, site: Site, account: Staff, shown: Found, form: Posted) -> Response:
        return start(request, site, account, shown, form, "mixed")
