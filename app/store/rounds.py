"""The rounds in which an arm collects, and the places taken in them."""

import json
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, String, bindparam, cast, delete, func, insert, select, update

from app.store.database import Transaction
from app.store.direct import Direct
from app.store.schema import participants, rounds
from app.survey.outcome import Status
from app.survey.study import Study


class Round(NamedTuple):
    id: int
    study_id: int
    arm: str
    number: int
    target: int | None
    design_id: int | None
    opened_at: datetime | None
    """None while it waits for a design or for approval."""
    closed_at: datetime | None
    design_step: str = ""
    """The study's first designed step, which `design_id` is for."""
    further_designs: Mapping[str, int] = {}

    def designs(self, study: Study) -> dict[str, int]:
        """The design of each step that has one, by step id. Steps that were removed may be among them."""
        first = self.design_step or next((step.id for step in study.designed_steps), "")
        return ({first: self.design_id} if self.design_id else {}) | dict(self.further_designs)

    def has_designs(self, study: Study) -> bool:
        return self.designs(study).keys() >= {step.id for step in study.designed_steps}


REAL = ~participants.c.simulated & (participants.c.set_aside == "")
_COMPLETE = participants.c.status == Status.COMPLETE.value
_ALL = select(*(rounds.c[name] for name in Round._fields)).order_by(rounds.c.number, rounds.c.id)
_OF_STUDY = Direct(_ALL.where(rounds.c.study_id == bindparam("study")))
_BY_ID = Direct(_ALL.where(rounds.c.id == bindparam("round")))


def holding(since: datetime, usable_only: bool = False) -> ColumnElement[bool]:
    """Real people who have finished, or have answered since then."""
    active = (participants.c.status == Status.STARTED.value) & (participants.c.updated_at > since)
    present = REAL & (_COMPLETE | active)
    return present & participants.c.usable.is_not(False) if usable_only else present


def _in_round(round_id: int, usable_only: bool) -> ColumnElement[bool]:
    """Someone who finished late enters the results, so a count of usable people includes them."""
    counts = ~participants.c.late | _COMPLETE if usable_only else ~participants.c.late
    return (participants.c.round_id == round_id) & counts


def of_study(transaction: Transaction, study_id: int) -> list[Round]:
    return [Round(*row) for row in _OF_STUDY.run(transaction, study=study_id)]


def by_id(transaction: Transaction, round_id: int) -> Round:
    (row,) = _BY_ID.run(transaction, round=round_id)
    return Round(*row)


def add(transaction: Transaction, study_id: int, arm: str, number: int, target: int | None) -> None:
    transaction.execute(insert(rounds).values(study_id=study_id, arm=arm, number=number, target=target))


def change(transaction: Transaction, round_id: int, **values: Any) -> None:
    transaction.execute(update(rounds).where(rounds.c.id == round_id).values(**values))


def remove(transaction: Transaction, round_id: int) -> None:
    transaction.execute(update(participants).where(participants.c.round_id == round_id).values(round_id=None))
    transaction.execute(delete(rounds).where(rounds.c.id == round_id))


def taken(
    transaction: Transaction, round_id: int, since: datetime, but: int = 0, usable_only: bool = False
) -> Counter[int]:
    """Places per block, without the participant `but`."""
    query = select(participants.c.block, func.count()).group_by(participants.c.block)
    here = _in_round(round_id, usable_only) & (participants.c.id != but)
    return Counter(dict(transaction.execute(query.where(here, holding(since, usable_only))).all()))


def taken_by_design(
    transaction: Transaction, round_id: int, since: datetime, usable_only: bool = False
) -> tuple[int, defaultdict[int, Counter[int]]]:
    """The places in all, and per block of each design. It reads rows, which `taken` does not."""
    # As text, because PostgreSQL cannot group by JSON.
    keys = (participants.c.design_id, participants.c.block, cast(participants.c.further_blocks, String))
    here = _in_round(round_id, usable_only)
    query = select(*keys, func.count()).where(here, holding(since, usable_only)).group_by(*keys)
    people, blocks = 0, defaultdict[int, Counter[int]](Counter)
    for first_design, first_block, further, count in transaction.execute(query):
        people += count
        for design_id, block in [(first_design, first_block), *json.loads(further).values()]:
            blocks[design_id][block] += count
    return people, blocks


def counted(transaction: Transaction, round_id: int, usable_only: bool) -> int:
    """Those who have finished and count towards the target."""
    query = select(func.count()).where(_in_round(round_id, usable_only), REAL, _COMPLETE)
    return transaction.execute(query.where(participants.c.usable) if usable_only else query).scalar_one()


def designs_given(transaction: Transaction, round_id: int) -> set[int]:
    """The designs of which a real person in this round has a block."""
    query = select(participants.c.design_id, cast(participants.c.further_blocks, String)).distinct()
    given = set()
    for first, further in transaction.execute(query.where(participants.c.round_id == round_id, REAL)):
        given |= {first, *(design_id for design_id, _ in json.loads(further).values())}
    return given - {None}


def statuses(transaction: Transaction, round_id: int) -> Counter[str]:
    """Real people by status; those who came back to a full round count as `late`."""
    query = select(participants.c.status, participants.c.late, func.count())
    query = query.where(participants.c.round_id == round_id, REAL)
    counts: Counter[str] = Counter()
    for status, late, number in transaction.execute(
        query.group_by(participants.c.status, participants.c.late)
    ):
        counts["late" if late else status] += number
    return counts
