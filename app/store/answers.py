"""Raw answers. They are added and superseded, never overwritten."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import bindparam, insert, select, update

from app.store.database import Transaction
from app.store.schema import answers, now
from app.survey.context import Answer, Json, Page


class LoggedAnswer(NamedTuple):
    participant_id: int
    page: str
    shown: Json
    value: Json
    seconds: float
    saved_at: datetime
    superseded_at: datetime | None


_STANDING = (
    select(answers.c.participant_id, answers.c.page, *(answers.c[name] for name in Answer._fields))
    .where(answers.c.superseded_at.is_(None))
    .order_by(answers.c.id)
)
_OF_ONE = _STANDING.where(answers.c.participant_id == bindparam("participant"))
_ADD = insert(answers)


def standing(transaction: Transaction, participant_id: int) -> dict[Page, Answer]:
    rows = transaction.execute(_OF_ONE, {"participant": participant_id})
    return {Page.parse(page): Answer(*fields) for _, page, *fields in rows}


def standing_of(
    transaction: Transaction, participant_ids: Collection[int]
) -> Mapping[int, dict[Page, Answer]]:
    found: dict[int, dict[Page, Answer]] = defaultdict(dict)
    for owner, page, *fields in transaction.execute(
        _STANDING.where(answers.c.participant_id.in_(participant_ids))
    ):
        found[owner][Page.parse(page)] = Answer(*fields)
    return found


def log(transaction: Transaction, participant_ids: Collection[int]) -> list[LoggedAnswer]:
    """Every page that these people saved, superseded ones too, by person and then in order of saving."""
    query = select(*(answers.c[name] for name in LoggedAnswer._fields))
    query = query.where(answers.c.participant_id.in_(participant_ids))
    return [
        LoggedAnswer(*row)
        for row in transaction.execute(query.order_by(answers.c.participant_id, answers.c.id))
    ]


def add(transaction: Transaction, participant_id: int, new: Mapping[Page, Answer]) -> None:
    common = {"participant_id": participant_id, "saved_at": now()}
    rows = [
        common | {"page": str(page), "shown": answer.shown, "value": answer.value, "seconds": answer.seconds}
        for page, answer in new.items()
    ]
    transaction.execute(_ADD, rows)


def supersede(transaction: Transaction, answer_ids: Collection[int]) -> None:
    if answer_ids:
        transaction.execute(update(answers).where(answers.c.id.in_(answer_ids)).values(superseded_at=now()))
