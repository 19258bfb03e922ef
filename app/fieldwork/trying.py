"""The test link. Testers go through the same saving as participants, but hold no place and count nowhere."""

import hmac
import secrets
from dataclasses import replace

from app.errors import InputError
from app.fieldwork import rounds
from app.fieldwork.tokens import new_token, token_hash
from app.fieldwork.visits import Visit, find_visit
from app.store import audit, participants, studies, test_links
from app.store import rounds as stored_rounds
from app.store.database import Transaction, lock
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey.context import Json
from app.survey.outcome import Status
from app.survey.study import Study
from app.survey.tasks.questions import settled_replies

TOKEN_PREFIX = "test"
"""Tells a tester's address from a participant's, also once the test run is gone."""
_PANEL_VALUE = "TEST"


def cohort(study_id: int) -> Cohort:
    return Cohort(study_id, set_aside="test")


def _lock_link(transaction: Transaction, study_id: int) -> None:
    lock(transaction, f"test link {study_id}")


def make_link(transaction: Transaction, version: Version, who: str) -> None:
    _lock_link(transaction, version.study_id)
    if test_links.code(transaction, version.study_id) is None:
        test_links.add(transaction, version.study_id, new_token())
        audit.add(transaction, who, "test link", version.study.slug, "Made")


def revoke_link(transaction: Transaction, version: Version, who: str) -> None:
    """The test runs go too, since each has an address of its own that would still open the survey."""
    _lock_link(transaction, version.study_id)
    test_links.remove(transaction, version.study_id)
    runs = participants.remove_testers(transaction, version.study_id)
    audit.add(transaction, who, "test link", version.study.slug, f"Revoked; test runs deleted: {runs}")


def is_valid(transaction: Transaction, study_id: int, code: str) -> bool:
    stored = test_links.code(transaction, study_id)
    return stored is not None and hmac.compare_digest(stored.encode(), code.encode(errors="replace"))


def admit(study: Study, code: str, arm: str) -> tuple[str, Json]:
    """A tester's token, and what to keep of their link. Without an arm, one is drawn."""
    arms = [one.id for one in study.arms]
    if arm and arm not in arms:
        raise InputError(f"This study has no arm ‘{arm}’. Its arms are {', '.join(arms)}.")
    parameters = dict.fromkeys(study.recruitment.parameters, _PANEL_VALUE)
    entry = {"test": code, "test_arm": arm or secrets.choice(arms), "parameters": parameters}
    return TOKEN_PREFIX + new_token(), entry


def place(transaction: Transaction, version: Version, arm: str) -> rounds.Place | None:
    """On the designs of the arm's current round, or else its last. None while a design is lacking."""
    study = version.study
    ready = [
        one
        for one in stored_rounds.of_study(transaction, version.study_id)
        if one.arm == arm and one.has_designs(study)
    ]
    if not ready:
        return None
    current = next((one for one in ready if not one.closed_at), ready[-1])
    return rounds.any_place(transaction, study, current)._replace(round_id=None)


def enrol(transaction: Transaction, slug: str, token: str, version_id: int, entry: Json) -> bool:
    """Before a tester's first page is saved. False if the link no longer opens the study."""
    version = studies.current(transaction, studies.version(transaction, version_id).study_id)
    _lock_link(transaction, version.study_id)
    if version.study.slug != slug or not is_valid(transaction, version.study_id, entry["test"]):
        return False
    if find_visit(transaction, slug, token):
        return True
    if (where := place(transaction, version, entry["test_arm"])) is None:
        return False
    values = where._asdict() | {"entry": entry}
    seed = secrets.randbits(63)
    participants.add(transaction, cohort(version.study_id), version.id, seed, token_hash(token), **values)
    return True


def admits(transaction: Transaction, slug: str, token: str, version_id: int, entry: Json | None) -> bool:
    """Whether a page may be saved, as far as test links go. A tester's first page enrols them."""
    if entry and "test" in entry:
        return enrol(transaction, slug, token, version_id, entry)
    # Otherwise a tester's first page, sent without its entry, would enrol a participant.
    return not token.startswith(TOKEN_PREFIX) or bool(find_visit(transaction, slug, token, lock=True))


def report(transaction: Transaction, visit: Visit) -> Json:
    """Why a test run ended, which rules it failed, and where a participant would now be sent."""
    study = studies.current(transaction, visit.version.study_id).study
    context, status = visit.context, visit.route.status
    return {
        "why": _why(study, visit),
        "failed": [(rule.why(context), rule.action) for rule in study.quality if rule.failed(context)],
        # Unsigned, because a signed address is a completion that the panel would pay for.
        "leads_to": study.recruitment.redirect(status, context.entry["parameters"]),
        "arm": context.placement.arm,
    }


def _why(study: Study, visit: Visit) -> str:
    """Quotas are those of the latest version, `study`, and eligibility that of the tester's own."""
    context, status = visit.context, visit.route.status
    replies, arm = settled_replies(replace(context, ended=None)), context.placement.arm
    cells = [
        (quota, quota.cell(replies))
        for quota in study.quotas
        if quota.applies_to(arm) and replies.keys() >= set(quota.questions)
    ]
    if status is Status.QUOTA_FULL:
        names = " or ".join(f"‘{cell.name}’ of quota ‘{quota.id}’" for quota, cell in cells if cell)
        return f"Quota full: there was no place in {f'cell {names}' if names else 'their cell'}."
    if status is Status.SCREENED_OUT:
        unmet = [rule for rule in visit.version.study.eligibility if rule.verdict(replies) is False]
        if names := ", ".join(f"‘{name}’" for rule in unmet for name in rule.questions):
            return f"Screened out: the eligibility rule on {names} is not met."
        unfit = (quota.id for quota, cell in cells if cell is None and quota.others == "screen_out")
        if name := next(unfit, ""):
            return f"Screened out: the answers fit no cell of quota ‘{name}’."
        return "Screened out by an eligibility rule or a quota."
    return {
        Status.COMPLETE: "Complete: every page was answered.",
        Status.NO_CONSENT: "No consent was given.",
        Status.FAILED_QUALITY: "Stopped by a quality rule.",
    }.get(status, "The answers were withdrawn.")
