"""The queries that find what is held on a person outside their own row, and that retention needs."""

import re
from collections.abc import Callable, Collection
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select, update

from app.store.database import Transaction
from app.store.schema import answers, audit, jobs, participants, places, studies
from app.survey.context import Json
from app.survey.outcome import Status

TAKEN_BACK = "taken back"
DROPPED = "identifiers_dropped"
"""In a person's entry: the time of their last answer when their identifiers were last dropped."""


class Retention(NamedTuple):
    """In days. None keeps the data until an admin acts."""

    identifier_days: int | None = None
    withdrawn_days: int | None = None


def retention_of(transaction: Transaction, study_id: int) -> Retention:
    query = select(studies.c.identifier_days, studies.c.withdrawn_days).filter_by(id=study_id)
    return Retention(*transaction.execute(query).first() or ())


def with_retention(transaction: Transaction) -> list[int]:
    either = studies.c.identifier_days.is_not(None) | studies.c.withdrawn_days.is_not(None)
    return list(transaction.scalars(select(studies.c.id).where(either).order_by(studies.c.id)))


def _number(detail: str) -> int | None:
    found = re.match(r"Respondent (\d+)\b", detail)
    return int(found[1]) if found else None


def forget_reasons(transaction: Transaction) -> int:
    """Earlier releases copied an exclusion's reason to the audit log. It goes when its person has gone."""
    query = select(audit.c.id, audit.c.detail).filter_by(action="exclusion")
    copied = [
        (entry, _number(detail))
        for entry, detail in transaction.execute(query.where(audit.c.detail.like("Respondent %: %")))
        if detail.partition(": ")[2] != TAKEN_BACK
    ]
    if not copied:
        return 0
    held = set(transaction.scalars(select(participants.c.id).where(participants.c.status != Status.ERASED)))
    gone = [(entry, number) for entry, number in copied if number not in held]
    for entry, number in gone:
        transaction.execute(update(audit).filter_by(id=entry).values(detail=f"Respondent {number}"))
    return len(gone)


def forget_spent_inputs(transaction: Transaction) -> int:
    """A job that has ended needs no copy of anyone's answers."""
    spent = update(jobs).where(jobs.c.state.not_in(("queued", "running")), jobs.c.input.is_not(None))
    return transaction.execute(spent.values(input=None)).rowcount


def erased(transaction: Transaction, study_id: int) -> set[int]:
    query = select(participants.c.id).filter_by(study_id=study_id, status=Status.ERASED.value)
    return set(transaction.scalars(query))


def entries_about(transaction: Transaction, numbers: Collection[int]) -> list[Json]:
    """From the audit log, oldest first. No two people of an installation share a number."""
    query = select(audit.c.at, audit.c.who, audit.c.action, audit.c.subject, audit.c.detail)
    rows = transaction.execute(query.where(audit.c.detail.like("Respondent %")).order_by(audit.c.id))
    return [row._asdict() for row in rows if _number(row.detail) in numbers]


def logged_times(transaction: Transaction, action: str) -> dict[int, datetime]:
    """When the audit log first has this action for each person, by their number."""
    query = select(audit.c.detail, audit.c.at).filter_by(action=action).order_by(audit.c.at.desc())
    return {number: at for detail, at in transaction.execute(query) if (number := _number(detail))}


def pools_of(transaction: Transaction, participant_id: int) -> list[str]:
    return sorted(transaction.scalars(select(places.c.pool).filter_by(participant_id=participant_id)))


def withdrawn_before(transaction: Transaction, study_id: int, moment: datetime) -> list[int]:
    """Only the audit log has the time of a withdrawal."""
    query = select(participants.c.id).filter_by(study_id=study_id, status=Status.WITHDRAWN.value)
    people = transaction.scalars(query.where(participants.c.updated_at <= moment)).all()
    since = select(audit.c.detail).where(audit.c.action == "withdrawal", audit.c.at > moment)
    recent = set(map(_number, transaction.scalars(since))) if people else set()
    return sorted(set(people) - recent)


def identified_before(transaction: Transaction, study_id: int, moment: datetime) -> list[int]:
    """Those last active by then, whose identifiers have not been dropped since that activity."""
    query = (
        select(participants.c.id, participants.c.updated_at, participants.c.entry[DROPPED].as_string())
        .filter_by(study_id=study_id, simulated=False)
        .where(participants.c.status != Status.ERASED, participants.c.updated_at <= moment)
    )
    return sorted(number for number, at, dropped in transaction.execute(query) if dropped != at.isoformat())


def lock_person(transaction: Transaction, participant_id: int) -> None:
    query = select(participants.c.id).filter_by(id=participant_id)
    transaction.execute(query.with_for_update(key_share=True))


def rewrite_answers(transaction: Transaction, participant_id: int, rewritten: Callable[[Json], Json]) -> None:
    """Superseded ones too."""
    query = select(answers.c.id, answers.c.value).filter_by(participant_id=participant_id)
    for answer_id, value in transaction.execute(query).all():
        if (new := rewritten(value)) != value:
            transaction.execute(update(answers).filter_by(id=answer_id).values(value=new))
