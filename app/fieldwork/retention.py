"""How long a study keeps what identifies people, and the dropping of it."""

from collections.abc import Collection, Iterator
from datetime import timedelta
from typing import NamedTuple

from pydantic import BaseModel

from app.errors import InputError
from app.store import audit, derived, erasure, ledger, participants, studies
from app.store.database import Database, Transaction
from app.store.erasure import DROPPED, Retention
from app.store.participants import Participant
from app.store.schema import now
from app.store.scrub import ask_for_scrub
from app.store.studies import Version
from app.survey.conditions import Condition
from app.survey.context import Json
from app.survey.question import DECLINED
from app.survey.study import Study

REMOVED = "(removed)"
"""Takes the place of a private answer, so that no download passes it off as a skipped question."""
WHO = "retention"
MOST_DAYS = 36_500
_IDENTIFIERS = ("parameters", "panel_id", "invitation")
_BATCH = 100


class Due(NamedTuple):
    """Participants' numbers."""

    identified: list[int]
    withdrawn: list[int]


class PrivateAnswers(NamedTuple):
    """Wordings by column name."""

    dropped: dict[str, str]
    needed: dict[str, str]
    """Routes, quota counts and flags are worked out from these each time, so they stay."""


def typed_days(text: str, least: int, what: str) -> int | None:
    if not (text := text.strip()):
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 6 and least <= int(text) <= MOST_DAYS):
        raise InputError(f"For {what}, give a whole number of days from {least} to {MOST_DAYS}, or nothing.")
    return int(text)


def due(transaction: Transaction, study_id: int, rule: Retention) -> Due:
    found = Due([], [])
    if rule.identifier_days is not None:
        moment = now() - timedelta(days=rule.identifier_days)
        found.identified.extend(erasure.identified_before(transaction, study_id, moment))
    if rule.withdrawn_days is not None:
        moment = now() - timedelta(days=rule.withdrawn_days)
        found.withdrawn.extend(erasure.withdrawn_before(transaction, study_id, moment))
    return found


def removes_sooner(old: Retention, new: Retention) -> bool:
    pairs = zip(old, new, strict=True)
    return any(after is not None and (before is None or after < before) for before, after in pairs)


def set_retention(transaction: Transaction, version: Version, rule: Retention, who: str) -> None:
    studies.change(transaction, version.study_id, **rule._asdict())
    identifiers, withdrawn = ("never" if days is None else f"after {days} days" for days in rule)
    detail = f"Set to drop identifiers {identifiers}, and to erase withdrawn people {withdrawn}"
    audit.add(transaction, who, "retention", version.study.slug, detail)


def _conditions(part: object) -> Iterator[Condition]:
    if isinstance(part, Condition):
        yield part
    elif isinstance(part, BaseModel):
        for name in type(part).model_fields:
            yield from _conditions(getattr(part, name))
    elif isinstance(part, tuple | list):
        for one in part:
            yield from _conditions(one)


def _consulted(study: Study) -> set[str]:
    names = {condition.question for condition in _conditions(study)}
    names.update(name for quota in study.quotas for name in quota.questions)
    names.update(name for one in study.questions.values() if one.repeats for name in (one.id, one.repeats))
    return names


def private_answers(transaction: Transaction, study_id: int) -> PrivateAnswers:
    """Of every version, since the latest one's rules and quotas judge the answers to all of them."""
    private: dict[str, str] = {}
    consulted: set[str] = set()
    for entry in studies.history(transaction, study_id):
        study = studies.version(transaction, entry.id).study
        private |= _private_columns(study)
        consulted |= _consulted(study)
    return PrivateAnswers(
        {name: label for name, label in private.items() if name not in consulted},
        {name: label for name, label in private.items() if name in consulted},
    )


def _private_columns(study: Study) -> dict[str, str]:
    return {one.name: one.label for item in study.questions.values() for one in item.columns() if one.private}


def drop_identifiers(database: Database, study_id: int) -> int:
    """Of everyone who is due, in short transactions, so that fieldwork goes on. Returns how many."""
    with database.read() as transaction:
        waiting = due(transaction, study_id, erasure.retention_of(transaction, study_id)).identified
    return sum(
        _drop_some(database, study_id, waiting[n : n + _BATCH]) for n in range(0, len(waiting), _BATCH)
    )


def _drop_some(database: Database, study_id: int, numbers: list[int]) -> int:
    with database.write() as transaction:
        for number in numbers:
            erasure.lock_person(transaction, number)
        # Asked again, since they may have answered, or an admin may have changed the period.
        still = set(due(transaction, study_id, erasure.retention_of(transaction, study_id)).identified)
        people = participants.by_ids(transaction, still.intersection(numbers))
        drop_from(transaction, people, WHO)
    return len(people)


def drop_from(transaction: Transaction, people: Collection[Participant], who: str) -> None:
    """Whether they are due or not."""
    for study_id in sorted({person.study_id for person in people}):
        dropped = private_answers(transaction, study_id).dropped
        own = [person for person in people if person.study_id == study_id]
        for person in own:
            # In another version, the same name may belong to a question that is not private.
            private = _private_columns(studies.version(transaction, person.version_id).study)
            _blank(transaction, person.id, {f"q_{name}" for name in private if name in dropped})
            entry = {name: value for name, value in person.entry.items() if name not in _IDENTIFIERS}
            participants.change(
                transaction, person.id, entry=entry | {DROPPED: person.updated_at.isoformat()}
            )
        derived.forget(transaction, [person.id for person in own])
        ledger.record(transaction, "identifiers", *(person.id for person in own))
        slug = studies.current(transaction, study_id).study.slug
        audit.add(transaction, who, "retention", slug, f"Identifiers dropped; participants: {len(own)}")
        ask_for_scrub(transaction)


def _blank(transaction: Transaction, participant_id: int, fields: Collection[str]) -> None:
    def blanked(value: Json) -> Json:
        given = (field for field in fields if value.get(field) not in (None, "", DECLINED))
        return value | dict.fromkeys(given, REMOVED)

    if fields:
        erasure.rewrite_answers(transaction, participant_id, blanked)
