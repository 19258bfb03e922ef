"""Publishing the working copy, and the history of versions."""

import json
from typing import Any, NamedTuple

from fastapi import APIRouter, Request, Response
from pydantic import ValidationError

from app.errors import InputError
from app.fieldwork import drafts, meanings
from app.fieldwork.editing import MOVES, Conflict, clone, publish, set_state
from app.fieldwork.launch import launch_check
from app.fieldwork.publishing import combine, combined, publish_copy, restore
from app.store import drafts as stored_drafts
from app.store import studies
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.differences import changes_in_words, differences, in_words, sides_in_words
from app.survey.naming import link_name_from
from app.survey.study import Study
from app.tables.documents import validated
from app.web.addresses import as_reached
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, admin_only, page, status_for
from app.web.staff.builder.fault_links import fault_links
from app.web.staff.builder.meanings import posted_meanings
from app.web.staff.builder.oversights import oversights
from app.web.staff.design_offers import design_offers

router = APIRouter(prefix="/studies/{slug}")

VERSIONS_A_PAGE = 20


def _clashes(copy: drafts.WorkingCopy) -> list[tuple[str, str, str]]:
    """Each place that both sides changed, with what the working copy and the latest version have there."""
    mine, clashes = combined(copy)
    theirs, _ = combined(copy, prefer_mine=False)
    try:
        found = list(differences(Study.model_validate(mine), Study.model_validate(theirs)))
    except ValidationError:
        found = []
    if found:
        return [(" / ".join(one.labels), *sides_in_words(one)) for one in found]
    # A half-finished copy is no study, so its settings go by their stored names.
    return [(" / ".join(one.path), in_words(one.mine), in_words(one.theirs)) for one in clashes]


def _review(transaction: Transaction, copy: drafts.WorkingCopy) -> dict[str, Any]:
    """What publishing would change, and all that stands in its way."""
    review: dict[str, Any] = {"changes": [], "faults": [], "refusals": [], "rewordings": [], "oversights": []}
    if copy.behind:
        review["theirs"] = changes_in_words(copy.base.study, copy.version.study)
        review["publisher"] = studies.history(transaction, copy.version.study_id)[-1].notes.get("who", "")
        review["clashes"] = _clashes(copy)
    try:
        study = Study.model_validate(copy.definition)
    except ValidationError as invalid:
        return review | {"faults": fault_links(invalid, copy.definition)}
    review["changes"] = changes_in_words(copy.base.study, study)
    review["oversights"] = oversights(study)
    if copy.unpublished and not copy.behind:
        review["refusals"] = meanings.refusals(transaction, copy.version, study)
        review["rewordings"] = meanings.to_decide(transaction, copy.version, study)
    return review


def _publish_page(
    request: Request,
    site: Installation,
    version: Version,
    form: Submission | None = None,
    error: InputError | None = None,
) -> Response:
    with site.database.read() as transaction:
        copy = drafts.read_copy(transaction, version.study_id)
        state = studies.facts(transaction, version.study_id).state
        review = _review(transaction, copy)
        check = launch_check(transaction, as_reached(request, site), copy.version)
    return page(
        request,
        "builder/publish",
        status_for(error),
        version=copy.version,
        error=error and str(error),
        copy=copy,
        state=state,
        moves=MOVES[state],
        check=check,
        offers=design_offers(site.database, copy.version, copy.definition),
        meanings=posted_meanings(form) if form else {},
        copy_name=form.get("slug") if form else "",
        **review,
    )


@router.get("/publish")
def show_publish(request: Request, site: Site, account: Editor, version: GrantedStudy) -> Response:
    return _publish_page(request, site, version)


@router.post("/publish")
def act(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    verb, _, which = form.get("do").partition(":")
    revision = form.number("revision") or 0
    target = f"/studies/{version.study.slug}/publish"
    try:
        if verb == "publish":
            publish_copy(site.database, version, revision, account.email, posted_meanings(form))
        elif verb == "combine":
            seen = form.number("seen") or 0
            combine(site.database, version, revision, account.email, seen=seen, prefer_mine=which != "theirs")
        elif verb == "discard":
            drafts.discard(site.database, version, revision, account.email)
        elif verb == "state":
            despite = bool(form.get("despite"))
            settings = as_reached(request, site)
            set_state(site.database, settings, version, which, account.email, despite_warnings=despite)
            if which == "live":
                target = f"/studies/{version.study.slug}/links"
        elif verb == "clone":
            admin_only(account)
            copy = clone(site.database, version, link_name_from(form.get("slug")), account.email)
            target = f"/studies/{copy.study.slug}/build"
        else:
            raise InputError("Use one of the buttons on this page.")
    except InputError as error:
        return _publish_page(request, site, version, form, error)
    return redirect(request, target)


def _carried_study(form: Submission, version: Version) -> Study:
    try:
        definition = json.loads(form.get("definition")) | {"slug": version.study.slug}
    except (ValueError, TypeError, RecursionError):
        raise InputError("The form was damaged on its way. Make the change again.") from None
    return validated(Study, definition)


@router.post("/publish/decided")
def publish_decided(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    """Takes the answers to `ask_meanings`."""
    try:
        study = _carried_study(form, version)
    except InputError as error:
        return _publish_page(request, site, version, error=error)
    what, decided = form.get("what")[:200], posted_meanings(form)
    try:
        publish(
            site.database, study, account.email, base=form.number("seen") or -1, what=what, meanings=decided
        )
    except InputError as error:
        message = str(error)
        with site.database.read() as transaction:
            latest = studies.current(transaction, version.study_id)
            found = meanings.to_decide(transaction, latest, study)
        if isinstance(error, Conflict):
            changes = changes_in_words(latest.study, study)
            message = "\n".join([f"{error} If you publish again, you change their version so:", *changes])
        return page(
            request,
            "builder/meanings",
            status_for(error),
            version=latest,
            error=message,
            definition=form.get("definition"),
            rewordings=found,
            what=what,
            meanings=decided,
            seen=latest.id,
        )
    return redirect(request, f"/studies/{version.study.slug}/publish")


class HistoryRow(NamedTuple):
    entry: studies.Published
    changes: list[str]


def _history_page(
    request: Request, site: Installation, version: Version, before: int, error: InputError | None = None
) -> Response:
    with site.database.read() as transaction:
        history = studies.history(transaction, version.study_id)
        entries = [entry for entry in history if not before or entry.number < before][-VERSIONS_A_PAGE:]
        logged = studies.logged_notes(transaction, version.study.slug)
        rows = []
        for entry in reversed(entries):
            # Versions are numbered from 1 without gaps; the first is compared with itself.
            earlier = studies.version(transaction, history[max(entry.number - 2, 0)].id)
            this = studies.version(transaction, entry.id)
            notes = entry.notes or logged.get(entry.number, {})
            rows.append(HistoryRow(entry._replace(notes=notes), changes_in_words(earlier.study, this.study)))
        copy = drafts.read_copy(transaction, version.study_id)
        edits = stored_drafts.entries(transaction, version.study_id)
    return page(
        request,
        "builder/history",
        status_for(error),
        version=copy.version,
        error=error and str(error),
        rows=rows,
        copy=copy,
        edits=edits,
    )


@router.get("/history")
def show_history(
    request: Request, site: Site, account: Editor, version: GrantedStudy, before: int = 0
) -> Response:
    return _history_page(request, site, version, before)


@router.post("/history")
def restore_version(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    try:
        with site.database.read() as transaction:
            ids = {entry.number: entry.id for entry in studies.history(transaction, version.study_id)}
            if (number := form.number("restore") or 0) not in ids:
                raise InputError("This study has no such version.")
            earlier = studies.version(transaction, ids[number])
        restore(site.database, earlier, form.number("revision") or 0, account.email)
    except InputError as error:
        return _history_page(request, site, version, 0, error)
    return redirect(request, f"/studies/{version.study.slug}/publish")
