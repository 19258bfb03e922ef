"""Designs. A design never changes once it is stored."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from sqlalchemy import insert, select

from app.health.instrument import Instrument
from app.methods.design import Design
from app.methods.design_states import AnyDesign, DesignKind, StateDesign
from app.store import studies
from app.store.database import Transaction
from app.store.read_once import ReadOnce
from app.store.schema import designs
from app.survey.context import Json
from app.survey.designed_task import DesignedTask
from app.survey.study import Study


@dataclass(frozen=True)
class StoredDesign:
    id: int
    study_id: int
    name: str
    kind: DesignKind
    tasks: list[Json]
    origin: Json
    """The settings and priors it was made with, where they are known."""
    created_at: datetime
    step: str = ""
    """The id of the step that it was made for."""

    def suits(self, step: DesignedTask, study: Study) -> bool:
        return step.kind == self.kind and tuple(self.origin["levels"]) == study.instrument.level_counts

    def step_in(self, study: Study) -> DesignedTask | None:
        """Its own step or, if that was renamed or removed, the first that it suits."""
        own = [step for step in study.designed_steps if step.id == self.step]
        return next((step for step in own or study.designed_steps if self.suits(step, study)), None)

    def fits(self, study: Study) -> bool:
        """False once a draft's task or instrument has changed."""
        return self.step_in(study) is not None

    def on(self, instrument: Instrument) -> AnyDesign:
        if self.kind == "states":
            return StateDesign.from_rows(instrument, self.tasks)
        return Design.from_rows(instrument, self.kind, self.tasks)

    @cached_property
    def blocks(self) -> dict[int, tuple[Json, ...]]:
        found = defaultdict(list)
        for task in self.tasks:
            found[task["block"]].append(task)
        return {block: tuple(tasks) for block, tasks in found.items()}


def _read_design(transaction: Transaction, design_id: int) -> StoredDesign:
    row = transaction.execute(select(designs).where(designs.c.id == design_id)).one()
    return StoredDesign(**row._asdict())


_designs = ReadOnce(_read_design)


def design(transaction: Transaction, design_id: int) -> StoredDesign:
    return _designs.get(transaction, design_id)


def of_study(transaction: Transaction, study_id: int) -> list[StoredDesign]:
    query = select(designs).where(designs.c.study_id == study_id).order_by(designs.c.id)
    return [StoredDesign(**row._asdict()) for row in transaction.execute(query)]


def add(
    transaction: Transaction, study_id: int, name: str, new: AnyDesign, origin: Json, step: str = ""
) -> int:
    """Without `step`, it is for the first step that takes its kind."""
    if not step:
        steps = studies.current(transaction, study_id).study.designed_steps
        step = next((one.id for one in steps if one.kind == new.kind), "")
    origin = origin | {"levels": list(new.instrument.level_counts)}
    row = insert(designs).values(
        study_id=study_id, name=name, kind=new.kind, tasks=new.rows(), origin=origin, step=step
    )
    design_id = int(transaction.execute(row.returning(designs.c.id)).scalar_one())
    _designs.added(transaction, design_id)
    return design_id
