"""The builder: an outline, the settings of the selected item, and a live preview."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.drafts import WorkingCopy
from app.fieldwork.editing import Conflict
from app.store.database import Database
from app.store.studies import Version
from app.survey.context import Json
from app.web.installation import Site
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, page
from app.web.staff.builder import live_preview, saving
from app.web.staff.builder.arranging import Arranger
from app.web.staff.builder.items import Item, find, first_changed, key_of
from app.web.staff.builder.panes import Panes

router = APIRouter(prefix="/studies/{slug}")
router.include_router(live_preview.router)

_DONE = {
    "add_step": "Added a step",
    "add_question": "Added a question",
    "supply": "Added the steps that ‘{}’ needs",
    "duplicate": "Duplicated ‘{}’",
    "delete": "Deleted ‘{}’",
    "up": "Moved ‘{}’ up",
    "down": "Moved ‘{}’ down",
    "before": "Moved ‘{}’",
    "after": "Moved ‘{}’",
}


@router.get("/build")
def screen(request: Request, site: Site, account: Editor, version: GrantedStudy, item: str = "") -> Response:
    panes = Panes(request, site, drafts.working_copy(site.database, version), item)
    return page(request, "builder/screen", version=version, state=panes.state(), **panes.drawn())


@router.post("/build/settings")
def save_settings(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    try:
        saved = saving.save(site.database, version, account.email, form)
    except saving.Overtaken as conflict:
        return JSONResponse({"conflict": str(conflict), "still_there": conflict.still_there}, 409)
    panes = Panes(request, site, saved.copy, saved.key, saved.refusals)
    by_others = str(saved.found_revision) != form.get("revision")
    return JSONResponse(panes.reply(redraw=bool(form.get("redraw"))) | {"by_others": by_others})


def _item(definition: Json, key: str) -> Item:
    if (item := find(definition, key)) is None:
        raise InputError("That is no longer in the study.")
    return item


def _arranged(arranger: Arranger, item: Item, verb: str, argument: str) -> Json:
    match verb:
        case "add_step":
            return arranger.add_step(item, argument)
        case "add_question":
            return arranger.add_question(item, argument)
        case "supply" if item.is_step:
            return arranger.supply(item.data)
        case "duplicate":
            return arranger.duplicate(item)
        case "delete":
            return arranger.delete(item)
        case "up" | "down":
            return arranger.nudge(item, down=verb == "down")
        case "before" | "after":
            return arranger.move(item, _item(arranger.definition, argument), after=verb == "after")
    raise InputError("The builder cannot do that.")


def _act(database: Database, version: Version, who: str, form: Submission) -> tuple[WorkingCopy, str, str]:
    """The working copy afterwards, the item to select, and what was done in words."""
    verb, _, argument = form.get("do").partition(":")
    before, key, revision = drafts.working_copy(database, version), form.get("item"), form.number("revision")
    if verb == "select":
        return before, argument or key, ""
    if revision != before.revision:
        raise Conflict(f"This study was changed by {before.who or 'someone'} meanwhile.")
    if verb in ("undo", "redo"):
        after = (drafts.undo if verb == "undo" else drafts.redo)(database, version, before.revision, who)
        changed = first_changed(before.definition, after.definition)
        return after, changed or key, "Undone." if verb == "undo" else "Redone."

    def change(definition: Json) -> None:
        nonlocal key
        arranger = Arranger(definition, version.study.model_dump(mode="json"))
        key = key_of(definition, _arranged(arranger, _item(definition, key), verb, argument))

    what = _DONE.get(verb, "").format(_item(before.definition, key).label[:80])
    after = drafts.edit(database, version, before.revision, who, what, change)
    return after, key, f"{what}." if after.revision != before.revision else "Nothing has changed."


@router.post("/build/outline")
def act(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    try:
        copy, key, said = _act(site.database, version, account.email, form)
    except InputError as error:
        panes = Panes(request, site, drafts.working_copy(site.database, version), form.get("item"))
        advice = " You now see it as it stands; try again if need be." if isinstance(error, Conflict) else ""
        return JSONResponse(panes.reply(redraw=True) | {"refused": f"{error}{advice}"})
    return JSONResponse(Panes(request, site, copy, key).reply(redraw=True) | {"said": said})
