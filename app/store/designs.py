"""Choice designs. A design never changes once it is stored."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from weakref import WeakKeyDictionary

from sqlalchemy import Engine, insert, select

from app.methods.design import Design, Kind
from app.store.database import Transaction
from app.store.schema import designs
from app.survey.context import Json
from app.survey.study import Study


@dataclass(frozen=True)
class StoredDesign:
    id: int
    study_id: int
    name: str
    kind: Kind
    tasks: list[Json]
    origin: Json
    """The settings and priors it was made with, where they are known."""
    created_at: datetime

    def fits(self, study: Study) -> bool:
        """False once a draft's task or instrument has changed."""
        same_levels = tuple(self.origin["levels"]) == study.instrument.level_counts
        return bool(same_levels and study.choice_step and study.choice_step.kind == self.kind)

    @cached_property
    def blocks(self) -> dict[int, tuple[Json, ...]]:
        found = defaultdict(list)
        for task in self.tasks:
            found[task["block"]].append(task)
        return {block: tuple(tasks) for block, tasks in found.items()}


_read: WeakKeyDictionary[Engine, dict[int, StoredDesign]] = WeakKeyDictionary()


def design(transaction: Transaction, design_id: int) -> StoredDesign:
    cache = _read.setdefault(transaction.engine, {})
    if design_id not in cache:
        row = transaction.execute(select(designs).where(designs.c.id == design_id)).one()
        cache[design_id] = StoredDesign(**row._asdict())
    return cache[design_id]


def of_study(transaction: Transaction, study_id: int) -> list[StoredDesign]:
    query = select(designs).where(designs.c.study_id == study_id).order_by(designs.c.id)
    return [StoredDesign(**row._asdict()) for row in transaction.execute(query)]


def add(transaction: Transaction, study_id: int, name: str, new: Design, origin: Json) -> int:
    origin = origin | {"levels": list(new.instrument.level_counts)}
    row = insert(designs).values(study_id=study_id, name=name, kind=new.kind, tasks=new.rows(), origin=origin)
    return int(transaction.execute(row.returning(designs.c.id)).scalar_one())
