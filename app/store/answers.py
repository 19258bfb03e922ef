"""Raw answers. They are added and superseded, never overwritten."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from pydantic_core import from_json
from sqlalchemy import Text, bindparam, cast, insert, select, update

from app.store.database import Transaction
from app.store.direct import Direct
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


class _Standing(dict[Page, Answer]):
    """One person's standing answers."""

    def __init__(self) -> None:
        self.superseded_seconds: dict[Page, float] = {}
        """Also of pages that have no standing answer now."""


_SAVED = (
    select(answers.c.participant_id, answers.c.page, answers.c.seconds, answers.c.id)
    .add_columns(cast(answers.c.shown, Text), cast(answers.c.value, Text))
    .add_columns(answers.c.superseded_at.is_(None))
    .order_by(answers.c.participant_id, answers.c.id)
)
_OF_ONE = Direct(_SAVED.where(answers.c.participant_id == bindparam("participant")))
_OF_SOME = _SAVED.where(answers.c.participant_id.in_(bindparam("participants", expanding=True)))
_ADD = insert(answers)


def _by_owner(rows: Sequence[Sequence[Any]]) -> Mapping[int, _Standing]:
    """The rows are in order of saving, so a page's superseded answers come before its standing one."""
    # One JSON document is read several times faster than two for each row.
    documents = from_json("[" + ",".join([f"[{row[4]},{row[5]}]" for row in rows]) + "]")
    found: dict[int, _Standing] = defaultdict(_Standing)
    for (owner, name, seconds, answer_id, _, _, stands), (shown, value) in zip(rows, documents, strict=True):
        own, page = found[owner], Page.parse(name)
        if page in own.superseded_seconds:
            seconds = round(seconds + own.superseded_seconds[page], 3)
        if stands:
            own[page] = Answer(shown, value, seconds, answer_id)
        else:
            own.superseded_seconds[page] = seconds
    return found


def seconds_so_far(given: Mapping[Page, Answer], page: Page) -> float:
    """The time of every stored try at a page, from what `standing` has read."""
    if page in given:
        return given[page].seconds
    return given.superseded_seconds.get(page, 0) if isinstance(given, _Standing) else 0


def standing(transaction: Transaction, participant_id: int) -> dict[Page, Answer]:
    return _by_owner(_OF_ONE.run(transaction, participant=participant_id))[participant_id]


def standing_of(
    transaction: Transaction, participant_ids: Collection[int]
) -> Mapping[int, dict[Page, Answer]]:
    return _by_owner(transaction.execute(_OF_SOME, {"participants": list(participant_ids)}).all())


def log(transaction: Transaction, participant_ids: Collection[int]) -> list[LoggedAnswer]:
    """Every page that these people saved, superseded ones too, by person and then in order of saving."""
    query = select(*(answers.c[name] for name in LoggedAnswer._fields))
    query = query.where(answers.c.participant_id.in_(participant_ids))
    return [
        LoggedAnswer(*row)
        for row in transaction.execute(query.order_by(answers.c.participant_id, answers.c.id))
    ]


def add(transaction: Transaction, participant_id: int, new: Mapping[Page, Answer]) -> None:
    """Each answer's `seconds` must be those of this try alone: reading adds the earlier ones."""
    common = {"participant_id": participant_id, "saved_at": now()}
    rows = [
        common | {"page": str(page), "shown": answer.shown, "value": answer.value, "seconds": answer.seconds}
        for page, answer in new.items()
    ]
    transaction.execute(_ADD, rows)


def supersede(transaction: Transaction, answer_ids: Collection[int]) -> None:
    if answer_ids:
        transaction.execute(update(answers).where(answers.c.id.in_(answer_ids)).values(superseded_at=now()))
