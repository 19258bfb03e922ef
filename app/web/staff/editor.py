"""Editing a study in forms. Every save is a new version, checked as a whole."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, ValidationError

from app.errors import InputError
from app.fieldwork.editing import MOVES, Conflict, clone, publish, set_state
from app.fieldwork.launch import launch_check
from app.fieldwork.meanings import MeaningsUnsettled
from app.health.instrument import Instrument
from app.health.library import builtin_instrument
from app.store import participants, studies
from app.store.accounts import Account
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey.context import Json
from app.survey.naming import link_name_from
from app.survey.recruitment import Redirects, prolific
from app.survey.study import Study, without_unfitting_reference
from app.survey.tasks import TASK_TYPES
from app.tables.documents import validated
from app.tables.instruments import read_instrument
from app.web.addresses import as_reached
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff import model_forms
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, admin_only, page
from app.web.staff.builder.logo import logo_address
from app.web.staff.builder.meanings import ask_meanings

router = APIRouter(prefix="/studies/{slug}/edit")

SECTIONS = {
    "basics": ("Title, contact, logo and ending", ("title", "contact", "languages", "ending")),
    "arms": ("Arms and rounds", ("arms", "allocation")),
    "quotas": ("Eligibility and quotas", ("eligibility", "quotas")),
    "quality": ("Quality rules", ("quality",)),
    "recruitment": ("Recruitment and panels", ("recruitment",)),
}


@dataclass(frozen=True)
class Part:
    """What one form edits."""

    name: str
    title: str
    model: type[BaseModel]
    data: Json
    put: Callable[[Json, Json], None]
    """Puts the form's data into the study's."""
    inside: tuple[int | str, ...] = ()
    """Where Pydantic reports its faults."""
    only: tuple[str, ...] = ()


def _part(version: Version, name: str) -> Part:
    whole, (kind, _, which) = version.study.model_dump(mode="json"), name.partition(":")
    steps = whole["steps"]
    index = next((n for n, step in enumerate(steps) if step["id"] == which), None)
    if name in SECTIONS:
        return Part(name, SECTIONS[name][0], Study, whole, dict.update, only=SECTIONS[name][1])
    if name == "instrument":
        return Part(
            name,
            "Instrument",
            Instrument,
            whole[name],
            lambda study, data: study.update(instrument=data),
            (name,),
        )
    if kind == "instrument" and index is not None and steps[index].get(kind):
        inside = ("steps", index, steps[index]["type"], kind)
        return Part(
            name,
            f"Instrument of step ‘{which}’",
            Instrument,
            steps[index][kind],
            lambda s, d: s["steps"][index].update(instrument=d),
            inside,
        )
    if kind == "step" and index is not None:
        model = TASK_TYPES[steps[index]["type"]]
        inside = ("steps", index, steps[index]["type"])  # type: ignore[assignment]
        return Part(
            name,
            model_forms.title_of(model),
            model,
            steps[index],
            lambda s, d: s["steps"].__setitem__(index, d),
            inside,
        )
    step_type, _, place = which.partition(":")
    if kind == "new" and step_type in TASK_TYPES:
        model, at = (
            TASK_TYPES[step_type],
            min(int(place[:4]) if place.isdecimal() else len(steps), len(steps)),
        )
        title = f"New step: {model_forms.title_of(model)}"
        return Part(name, title, model, {}, lambda s, d: s["steps"].insert(at, d), ("steps", at, step_type))
    raise HTTPException(404, "This study has no such part. It may have been removed.")


def _overview(request: Request, site: Installation, version: Version, error: str | None = None) -> Response:
    with site.database.read() as transaction:
        state = studies.facts(transaction, version.study_id).state
        values = {
            "check": launch_check(transaction, as_reached(request, site), version),
            "state": state,
            "moves": MOVES[state],
        }
        answered = participants.count(transaction, Cohort(version.study_id)).total()
    titles = {name: model_forms.title_of(task) for name, task in TASK_TYPES.items()}
    return page(
        request,
        "editor",
        422 if error else 200,
        version=version,
        error=error,
        sections=SECTIONS,
        titles=titles,
        answered=answered,
        **values,
    )


def _home(request: Request, version: Version, anchor: str = "") -> Response:
    return redirect(request, f"/studies/{version.study.slug}/edit{anchor}")


@router.get("")
def overview(
    request: Request, site: Site, account: Editor, version: GrantedStudy, add: str = "", at: str = ""
) -> Response:
    if add in TASK_TYPES:
        return _home(request, version, f"/new:{add}:{at if at.isdecimal() else ''}")
    return _overview(request, site, version)


@router.post("")
def act(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    verb, _, which = form.get("do").partition(":")
    try:
        if verb == "state":
            set_state(
                site.database,
                as_reached(request, site),
                version,
                which,
                account.email,
                despite_warnings=bool(form.get("despite")),
            )
            return redirect(
                request, f"/studies/{version.study.slug}/{'links' if which == 'live' else 'edit'}"
            )
        if verb == "clone":
            admin_only(account)
            return _home(
                request, clone(site.database, version, link_name_from(form.get("slug")), account.email)
            )
        whole, ids = version.study.model_dump(mode="json"), [step.id for step in version.study.steps]
        if which not in ids:
            raise InputError("That step is no longer there.")
        model_forms.rearrange(whole["steps"], ids.index(which), verb)
        publish(
            site.database,
            validated(Study, whole),
            account.email,
            base=form.number("base") or -1,
            what=f"{verb} {which}",
        )
    except InputError as error:
        return _overview(request, site, version, str(error))
    return _home(request, version, "#steps")


def _form(
    request: Request,
    version: Version,
    part: Part,
    data: Json,
    base: int,
    errors: dict[str, str],
    status: int = 200,
) -> Response:
    controls = model_forms.controls(part.model, data, only=part.only)
    values: Json = {
        "part": part,
        "controls": controls,
        "errors": errors,
        "base": base,
        "outcomes": Redirects.model_fields,
    }
    return page(request, "editor_part", status, version=version, **values)


@router.get("/{name}")
def show_part(request: Request, account: Editor, version: GrantedStudy, name: str) -> Response:
    part = _part(version, name)
    return _form(request, version, part, part.data, version.id, {})


def _filled(part: Part, form: Submission, data: Json) -> Json:
    """The form after a button that fills it in, for the admin to check and save."""
    if form.get("do") == "load":
        source = form.optional_file("file")
        return (read_instrument(source) if source else builtin_instrument(form.get("builtin"))).model_dump(
            mode="json"
        )
    if form.get("do") == "prolific":
        codes = {outcome: form.get(f"code.{outcome}").strip() for outcome in Redirects.model_fields}
        return {"recruitment": prolific(codes).model_dump(mode="json")}
    return data


def _logo(form: Submission) -> dict[str, Any]:
    if (source := form.optional_file("logo_file")) is None:
        return {"logo": ""} if form.get("no_logo") else {}
    return {"logo": logo_address(source.content)}


@router.post("/{name}")
def save_part(
    request: Request, site: Site, account: Editor, version: GrantedStudy, name: str, form: Posted
) -> Response:
    part, base = _part(version, name), form.number("base") or -1
    data = model_forms.read(part.model, form, part.data, only=part.only)
    try:
        if form.get("do"):
            return _form(request, version, part, _filled(part, form, data), base, {})
        _save(site, account, version, part, data, base, _logo(form))
    except ValidationError as invalid:
        return _form(request, version, part, data, base, model_forms.faults(invalid, data, part.inside), 422)
    except MeaningsUnsettled as unsettled:
        return ask_meanings(request, unsettled, part.title)
    except Conflict as conflict:
        advice = "Look at their version in another tab. If you save again, this form replaces theirs."
        return _form(request, version, part, data, version.id, {"": f"{conflict} {advice}"}, 409)
    except InputError as error:
        return _form(request, version, part, data, base, {"": str(error)}, 422)
    return _home(request, version)


def _save(
    site: Installation, account: Account, version: Version, part: Part, data: Json, base: int, more: Json
) -> None:
    whole = version.study.model_dump(mode="json") | more
    part.put(whole, data)
    study = Study.model_validate(without_unfitting_reference(whole) if part.name == "instrument" else whole)
    publish(site.database, study, account.email, base=base, what=part.title)
