"""Editing a study's instrument: licensed labels for a built-in, or an instrument of one's own."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.drafts import WorkingCopy
from app.fieldwork.editing import Conflict
from app.health.instrument import Instrument
from app.health.library import builtin_instrument, instrument_names, published_for, taken_for
from app.store.accounts import Account
from app.survey.context import Json
from app.tables.documents import validated
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, page, status_for
from app.web.staff.design_offers import design_offers
from app.web.staff.instrument_grid import Grid, instrument_faults
from app.web.staff.instruments import OWN, chosen_instrument, instrument_choices, own_instrument

router = APIRouter(prefix="/studies/{slug}")


def _counts_as(instrument: Json) -> Instrument | None:
    structure = {one["id"]: len(one["levels"]) for one in instrument["dimensions"]}
    try:
        dimensions = [{"id": name, "levels": count} for name, count in structure.items()]
        bare = validated(Instrument, {"id": instrument["id"], "dimensions": dimensions})
    except InputError:
        return None
    return None if instrument.get("own") else taken_for(bare)


def _is_fixed(instrument: Json) -> bool:
    return instrument["id"] in instrument_names() and _counts_as(instrument) is not None


def _page(
    request: Request,
    site: Installation,
    account: Account,
    copy: WorkingCopy,
    instrument: Json,
    grid: Grid | None = None,
    error: InputError | None = None,
) -> Response:
    second = [step for step in copy.definition["steps"] if isinstance(step.get("instrument"), dict)]
    return page(
        request,
        "builder/instrument",
        status_for(error),
        version=copy.version,
        copy=copy,
        error=error and str(error),
        instrument=instrument,
        grid=grid or Grid.of(instrument["dimensions"], fixed=_is_fixed(instrument)),
        faults=instrument_faults(instrument),
        builtin=_counts_as(instrument),
        second=second,
        others=instrument_choices(site, account, without=copy.version.study.slug),
        offers=design_offers(site.database, copy.version, copy.definition),
    )


@router.get("/build/instrument")
def show(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    copy = drafts.working_copy(site.database, version)
    return _page(request, site, account, copy, copy.definition["instrument"])


def _typed(form: Submission, grid: Grid, before: Json) -> Json:
    return before | {
        "name": before["name"] if grid.fixed else form.get("name").strip(),
        "dimensions": grid.dimensions(),
        "level_names": [line.strip() for line in form.get("level_names").splitlines() if line.strip()],
        "copyright": form.get("copyright").strip(),
        "stand_in": bool(form.get("stand_in")),
    }


@router.post("/build/instrument")
def save(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    copy = drafts.working_copy(site.database, version)
    grid = Grid.read(form, fixed=bool(form.get("fixed")))
    instrument = _typed(form, grid, copy.definition["instrument"])
    typing = form.get("do") == "autosave"
    try:
        copy = drafts.edit(
            site.database,
            version,
            form.number("revision") or 0,
            account.email,
            "Changed the instrument",
            lambda definition: definition.update(instrument=instrument),
            merge_as="instrument" if typing else "",
        )
    except Conflict as conflict:
        advice = "Look at their version in another tab. If you press Save, your instrument replaces theirs."
        if typing:
            return JSONResponse({"error": f"Not saved. {conflict} Press Save to see what you can do."}, 409)
        return _page(request, site, account, copy, instrument, grid, Conflict(f"{conflict} {advice}"))
    if typing:
        return JSONResponse({"revision": copy.revision, "faults": instrument_faults(instrument)})
    return _page(request, site, account, copy, instrument, grid)


def _put(definition: Json, instrument: Json) -> None:
    """Along with the instrument go the published sets that were chosen for it."""
    definition["instrument"] = instrument
    sets = {} if instrument.get("own") else published_for(validated(Instrument, instrument))
    if (ending := definition.get("ending", {})).get("reference_set") not in sets:
        ending["reference_set"] = None
    for step in definition["steps"]:
        if step.get("value_set") and step["value_set"] not in sets:
            step["value_set"] = ""


def _declared_own(instrument: Json, name: str) -> Json:
    if not name or name.casefold() in (builtin_instrument(n).name.casefold() for n in instrument_names()):
        raise InputError("Give your instrument a name of its own.")
    notice = "" if instrument["id"] in instrument_names() else instrument["copyright"]
    return (
        instrument
        | own_instrument(name, instrument["dimensions"])
        | {
            "level_names": instrument["level_names"],
            "copyright": notice,
        }
    )


@router.post("/build/instrument/change")
def change(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    copy, revision = drafts.working_copy(site.database, version), form.number("revision") or 0
    current = copy.definition["instrument"]
    try:
        if move := {"undo": drafts.undo, "redo": drafts.redo}.get(form.get("do")):
            move(site.database, version, revision, account.email)
        else:
            if form.get("do") == "declare":
                new = _declared_own(current, form.get("own_name").strip())
            elif form.get("instrument") == OWN and not form.optional_file("instrument_file"):
                new = own_instrument("", [])
            else:
                new = chosen_instrument(site, account, form).model_dump(mode="json")
            what = "Chose another instrument"
            drafts.edit(site.database, version, revision, account.email, what, lambda whole: _put(whole, new))
    except InputError as error:
        return _page(request, site, account, copy, current, error=error)
    return redirect(request, f"/studies/{version.study.slug}/build/instrument")
