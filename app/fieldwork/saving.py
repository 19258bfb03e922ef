"""Saving one page. Whatever arrives twice, late or from another tab is stored once or handed back."""

import secrets
import time
from dataclasses import dataclass, field, replace
from typing import Literal

from app.fieldwork.tickets import Ticket, digest
from app.fieldwork.tokens import token_hash
from app.fieldwork.visits import Visit, find_visit, first_visit
from app.store import answers, participants, studies
from app.store.database import Database, Transaction, lock
from app.store.participants import Cohort
from app.survey import flow
from app.survey.context import Answer, Page
from app.survey.forms import Form, Invalid, Message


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


def ticket_for(visit: Visit, page: Page, shown_digest: str) -> Ticket:
    standing = visit.context.answers.get(page)
    return Ticket(visit.version.id, shown_digest, standing.id if standing else 0, _now_ms())


def save_page(
    database: Database, slug: str, token: str, page: Page, ticket: Ticket, form: Form
) -> Saved | Returned | Outdated | None:
    """None if the token and ticket belong to nobody in this study."""
    # Read before waiting for the database, so that a queue is not counted as thinking time.
    seconds = max(_now_ms() - ticket.sent_at_ms, 0) / 1000
    with database.write() as transaction:
        visit = find_visit(transaction, slug, token, lock=True) or _arrive(
            transaction, slug, token, page, ticket
        )
        if visit is None:
            return None
        if page not in visit.route.pages:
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


def _arrive(transaction: Transaction, slug: str, token: str, page: Page, ticket: Ticket) -> Visit | None:
    """Someone not yet stored, who may only be answering the first page."""
    # There is no row to lock yet, and the other half of a double click may be enrolling them right now.
    lock(transaction, token_hash(token))
    if visit := find_visit(transaction, slug, token, lock=True):
        return visit
    visit = first_visit(studies.version(transaction, ticket.version_id), token)
    return visit if visit.version.study.slug == slug and page == visit.route.current else None


def _store(transaction: Transaction, visit: Visit, page: Page, answer: Answer) -> Visit:
    participant = visit.participant or participants.add(
        transaction,
        Cohort(visit.version.study_id),
        visit.version.id,
        secrets.randbits(63),
        token_hash(visit.token),
    )
    before = replace(visit.context, seed=participant.seed)
    after = replace(visit, participant=participant, context=flow.with_answer(before, page, answer))
    gone = [old.id for other, old in before.answers.items() if after.context.answers.get(other) is not old]
    answers.supersede(transaction, gone)
    answers.add(transaction, participant.id, {page: answer})
    participants.move(transaction, participant.id, after.route)
    return after


def _now_ms() -> int:
    return time.time_ns() // 1_000_000
