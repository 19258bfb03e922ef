"""Follow-up waves: adding one, how many have come back, and their personal links."""

from collections import Counter
from itertools import count
from typing import Any, NamedTuple

from fastapi import APIRouter, HTTPException, Request, Response

from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.new_waves import add_wave
from app.fieldwork.wave_checks import missing_arms
from app.fieldwork.waves import first_wave, invitations, settings_of
from app.store import studies, waves
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.context import Json
from app.survey.differences import name_of
from app.survey.follow_up import FollowUp
from app.survey.outcome import Status
from app.survey.wave_steps import with_needed
from app.tables.documents import validated
from app.tables.sheet import Sheet
from app.tables.writers import chunks
from app.web.addresses import public_address
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import (
    Admin,
    Editor,
    GrantedStudy,
    Posted,
    Submission,
    log_export,
    may_see,
    page,
)
from app.web.staff.files import attachment

router = APIRouter(prefix="/studies/{slug}")

_STANDINGS = {
    "early": "Not yet due",
    "due": "Due now",
    Status.STARTED: "Answering",
    Status.COMPLETE: "Finished",
    "missed": "Did not come",
}
_LINK_COLUMNS = ("first_wave_respondent", "panel_id", "invitation", "link", "opens_at", "closes_at", "status")


class WaveCard(NamedTuple):
    wave: Version
    state: str
    counts: dict[str, int]
    steps: list[str]
    rules_left_out: list[str]
    missing_arms: list[str]


def _card(transaction: Transaction, first: Version, wave: Version) -> WaveCard:
    found = Counter(_STANDINGS.get(one.standing, "Stopped") for one in invitations(transaction, wave))
    rules = {rule.type for rule in wave.study.quality}
    return WaveCard(
        wave,
        studies.facts(transaction, wave.study_id).state,
        {"Invited": found.total()} | {label: found[label] for label in (*_STANDINGS.values(), "Stopped")},
        [name_of(step) for step in wave.study.steps],
        [rule.title for rule in first.study.quality if rule.type not in rules],
        missing_arms(first.study, wave.study),
    )


def _free_slug(transaction: Transaction, first: Version) -> str:
    names = (f"{first.study.slug[:50]}-wave-{number}" for number in count(2))
    return next(name for name in names if studies.latest(transaction, name) is None)


def _page(
    request: Request, site: Installation, version: Version, typed: Json | None = None, error: str = ""
) -> Response:
    study = version.study
    with site.database.read() as transaction:
        first = first_wave(transaction, version) if study.follow_up else version
        shown = [version] if study.follow_up else waves.follow_ups(transaction, study.slug)
        seen = [wave for wave in shown if may_see(transaction, request.state.account, wave.study_id)]
        cards = [_card(transaction, first, wave) for wave in seen]
        copy, slug = drafts.read_copy(transaction, version.study_id), _free_slug(transaction, first)
    values: dict[str, Any] = FollowUp(first_wave=study.slug).model_dump() | {
        "slug": slug,
        "steps": [step.id for step in study.steps if step.type != "questions"],
    }
    steps = [
        (step, name_of(step), [name_of(one) for one in with_needed(study, [step.id])[1:-1]])
        for step in study.steps[1:]
    ]
    return page(
        request,
        "waves",
        422 if error else 200,
        version=version,
        error=error,
        first=first,
        cards=cards,
        steps=steps,
        copy=copy,
        values=values | (copy.definition.get("follow_up") or {}) | (typed or {}),
    )


def _typed(form: Submission) -> Json:
    days = {name: form.get(name).strip() for name in ("from_day", "until_day")}
    return days | {"same_tasks": bool(form.get("same_tasks"))}


def _settings(form: Submission, first_wave: str) -> Json:
    days = {name: form.number(name) for name in ("from_day", "until_day")}
    if None in days.values():
        raise InputError("Give the window in whole days, with digits only, such as 14 and 21.")
    return validated(FollowUp, _typed(form) | days | {"first_wave": first_wave}).model_dump(mode="json")


@router.get("/waves")
def show(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    return _page(request, site, version)


@router.post("/waves")
def add(request: Request, site: Site, account: Admin, version: GrantedStudy, form: Posted) -> Response:
    slug, steps = form.get("slug").strip(), form.all("step")
    try:
        add_wave(site.database, version, slug, steps, _settings(form, version.study.slug), account.email)
    except InputError as error:
        return _page(request, site, version, _typed(form) | {"slug": slug, "steps": steps}, str(error))
    return redirect(request, f"/studies/{slug}/waves")


def _require_follow_up(version: Version) -> None:
    if not version.study.follow_up:
        raise HTTPException(404, "This study is not a follow-up wave.")


@router.post("/waves/window")
def change_window(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    _require_follow_up(version)
    try:
        changed = {"follow_up": _settings(form, settings_of(version).first_wave)}
        revision, what = form.number("revision") or 0, "Changed the wave's window or tasks"
        drafts.edit(site.database, version, revision, account.email, what, lambda copy: copy.update(changed))
    except InputError as error:
        return _page(request, site, version, _typed(form), str(error))
    return redirect(request, f"/studies/{version.study.slug}/waves")


@router.get("/waves/links.csv")
def personal_links(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    _require_follow_up(version)
    with site.database.read() as transaction:
        invited = invitations(transaction, version)
    rows = [
        (
            one.first.id,
            one.first.entry.get("panel_id"),
            one.first.entry.get("invitation"),
            public_address(request, site) + one.address(site.key),
            *(moment.isoformat(timespec="seconds") for moment in one.window),
            one.standing,
        )
        for one in invited
    ]
    log_export(site, account, version.study.slug, "personal links")
    return attachment(f"{version.study.slug}-links.csv", chunks(Sheet(_LINK_COLUMNS, lambda: rows), "csv"))
