"""Saving one page. Whatever arrives twice, late or from another tab is stored once or handed back."""

import secrets
import time
import zlib
from dataclasses import dataclass, field, replace
from typing import Literal

from app.fieldwork import quotas, rounds, waves
from app.fieldwork.tickets import Ticket, digest
from app.fieldwork.tokens import token_hash
from app.fieldwork.usable import count_finisher
from app.fieldwork.visits import Visit, context_of, find_visit, first_visit
from app.store import answers, participants, studies
from app.store.advancing import advance
from app.store.database import Transaction, lock
from app.store.participants import Cohort, Participant
from app.store.studies import Version
from app.survey import flow
from app.survey.context import Answer, Json, Page
from app.survey.forms import Form, Invalid, Message
from app.survey.outcome import KEPT, Status
from app.survey.study import Study


@dataclass(frozen=True)
class Saved:
    """The answer stands, whether this request stored it or an earlier copy did."""

    visit: Visit


@dataclass(frozen=True)
class Returned:
    """Nothing was stored; the page is shown again with the input kept."""

    visit: Visit
    ticket: Ticket
    reason: Literal["invalid", "doubt", "conflict"]
    errors: dict[str, Message] = field(default_factory=dict)
    doubt: Message | None = None


@dataclass(frozen=True)
class Outdated:
    """The form answers a question that is no longer this person's to answer."""

    visit: Visit


@dataclass(frozen=True)
class Closed:
    """The study stopped admitting people while they read its first page."""

    visit: Visit


def ticket_for(visit: Visit, page: Page, shown_digest: str) -> Ticket:
    standing = visit.context.answers.get(page)
    return Ticket(visit.version.id, shown_digest, standing.id if standing else 0, _now_ms())


def seconds_on_page(ticket: Ticket) -> float:
    return max(_now_ms() - ticket.sent_at_ms, 0) / 1000


def save_page(
    transaction: Transaction,
    slug: str,
    token: str,
    page: Page,
    ticket: Ticket,
    form: Form,
    seconds: float,
    entry: Json | None = None,
) -> Saved | Returned | Outdated | Closed | None:
    """None if the token and ticket belong to nobody in this study."""
    visit = find_visit(transaction, slug, token, lock=True) or _arrive(
        transaction, slug, token, page, ticket, entry
    )
    if visit is None:
        return None
    if visit.participant is None and visit.state != "live":
        return Closed(visit)
    if visit.route.status not in KEPT or page not in visit.route.pages:
        return Outdated(visit)

    context, step = visit.context, visit.version.study.step(page.step)
    standing = context.answers.get(page)
    shown = standing.shown if standing else step.show(page.part, context)
    if digest(shown) != ticket.shown:
        return Outdated(visit)
    finished = visit.route.current is None
    try:
        value = step.parse(shown, form, context)
    except Invalid as invalid:
        return Outdated(visit) if finished else Returned(visit, ticket, "invalid", invalid.errors)

    if standing and standing.value == value:
        return Saved(visit)
    if finished:
        return Outdated(visit)
    if standing and standing.id != ticket.replaces:
        return Returned(visit, ticket._replace(replaces=standing.id), "conflict")
    if not ticket.doubted and (doubt := step.doubt(value)):
        return Returned(visit, ticket._replace(doubted=True), "doubt", doubt=doubt)
    return Saved(_store(transaction, visit, page, Answer(shown, value, seconds)))


def _arrive(
    transaction: Transaction, slug: str, token: str, page: Page, ticket: Ticket, entry: Json | None
) -> Visit | None:
    """Someone not yet stored, who may only be answering the first page."""
    # There is no row to lock yet, and the other half of a double click may be enrolling them right now.
    lock(transaction, token_hash(token))
    if visit := find_visit(transaction, slug, token, lock=True):
        return visit
    version = studies.version(transaction, ticket.version_id)
    study = version.study
    if entry is None and (
        study.recruitment.access != "open" or any(not rule.needs for rule in study.quality)
    ):
        return None  # leaving the field out must not be a way round the checks at the door
    visit = replace(
        first_visit(version, token, entry), state=studies.facts(transaction, version.study_id).state
    )
    if study.slug != slug or page != visit.route.current:
        return None
    return (
        replace(visit, state="closed")
        if study.follow_up and not waves.may_begin(transaction, visit)
        else visit
    )


def _enrol(transaction: Transaction, visit: Visit, declines: bool) -> Visit:
    if visit.version.study.follow_up:
        return waves.enrol(transaction, visit)
    version, place = visit.version, None
    rounds.lock_places(transaction, version.study_id)
    latest = studies.current(transaction, version.study_id)
    if not declines:
        # They stay on the version whose first page they read, unless the rounds no longer fit it.
        version = version if _same_plan(latest, version) else latest
        place = rounds.free_place(transaction, latest)
    cohort, seed = Cohort(version.study_id), secrets.randbits(63)
    if place and (branching := version.study.branching) and branching.order_count > 1:
        turn = participants.count(transaction, cohort, place.arm).total()
        seed = branching.balanced_seed(seed, turn, (version.study_id, zlib.crc32(place.arm.encode())))
    where = (place or rounds.Place())._asdict() | {"entry": visit.context.entry}
    participant = participants.add(transaction, cohort, version.id, seed, token_hash(visit.token), **where)
    context = context_of(transaction, participant, {})
    ended = None if place or declines else Status.QUOTA_FULL
    return Visit(visit.token, version, participant, replace(context, ended=ended), latest_id=latest.id)


def _same_plan(first: Version, second: Version) -> bool:
    plans = [
        ([arm.id for arm in v.study.arms], v.study.designed_steps, v.study.instrument)
        for v in (first, second)
    ]
    return plans[0] == plans[1]


def _store(transaction: Transaction, visit: Visit, page: Page, answer: Answer) -> Visit:
    if visit.participant is None:
        visit = _enrol(transaction, visit, bool(visit.version.study.step(page.step).outcome(answer.value)))
    participant, before = visit.participant, visit.context
    assert participant is not None
    latest = studies.version(transaction, visit.latest_id)
    if lapsed := rounds.has_lapsed(latest.study, participant):
        rounds.lock_places(transaction, participant.study_id)
        rounds.return_to_round(transaction, latest.study, participant)

    # The rules judge the time of all tries, while each row keeps its own.
    seconds = round(answers.seconds_so_far(before.answers, page) + answer.seconds, 3)
    after = replace(visit, context=flow.with_answer(before, page, answer._replace(seconds=seconds)))
    if ended := _stop(transaction, latest.study, participant, after, page, lapsed):
        after = replace(visit, context=replace(after.context, ended=ended))
    if flow.can_take_away(before, page):
        gone = [
            old.id for other, old in before.answers.items() if after.context.answers.get(other) is not old
        ]
        answers.supersede(transaction, gone)
    advance(transaction, participant.id, page, answer, after.route)
    if after.route.status is Status.COMPLETE:
        count_finisher(transaction, participant, after.context)
    return after


def _stop(
    transaction: Transaction, study: Study, participant: Participant, visit: Visit, page: Page, lapsed: bool
) -> Status | None:
    """Why the survey ends here, if it is for a quota or a quality rule of the latest version."""
    if visit.route.status not in (Status.STARTED, Status.COMPLETE):
        return None
    if any(rule.action == "end" and rule.failed(visit.context) for rule in study.quality):
        return Status.FAILED_QUALITY
    if study.quotas and (lapsed or visit.version.study.step(page.step).describes_people):
        return quotas.reserve(transaction, study, participant, visit.context, lapsed)
    return None


def _now_ms() -> int:
    return time.time_ns() // 1_000_000
