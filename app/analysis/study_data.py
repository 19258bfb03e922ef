"""A study's answers as tables. Pages are computed from the very tables that researchers download."""

import json
from collections.abc import Collection, Hashable, Iterator
from functools import cached_property

import numpy as np

from app.analysis import records
from app.analysis.cache import Cache
from app.analysis.methods import METHODS, Method
from app.analysis.result import Download
from app.analysis.selection import Dataset, Query, Selection
from app.store import answers, participants, studies
from app.store.database import Database
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey.outcome import Status
from app.survey.task import Column
from app.tables.sheet import Sheet
from app.tables.table import Table

_tables: Cache[Table] = Cache(6)
_PLACES = ("arm", "round", "block")


class StudyData(Dataset):
    def __init__(self, database: Database, version: Version, simulated: bool = False) -> None:
        """`version` is the latest."""
        self.database, self.version, self.simulated = database, version, simulated
        self.cohort, self.study = Cohort(version.study_id, simulated), version.study
        self.title, self.instrument = self.study.title, self.study.instrument
        types = {step.type for step in self.study.steps}
        self.methods = [method for method in METHODS.values() if types.intersection(method.steps)]

    @cached_property
    def key(self) -> Hashable:
        with self.database.read() as transaction:
            stamp = participants.completed_stamp(transaction, self.cohort)
        return self.database, self.version.id, self.simulated, stamp

    @property
    def query(self) -> Query:
        return [("people", "simulated" if self.simulated else "real")]

    @cached_property
    def columns(self) -> list[Column]:
        return records.columns(self.database, self.version.study_id)

    def characteristics(self) -> list[str]:
        with self.database.read() as transaction:
            versions = studies.versions(transaction, self.version.study_id)
        steps = (step for version in versions for step in version.study.steps if step.describes_people)
        asked = {column.name for step in steps for column in step.columns(self.study.instrument)}
        return [c.name for c in self.columns if (c.name in asked or c.name in _PLACES) and not c.free_text]

    def people(self) -> Table:
        """One row for each person who finished."""
        return _tables.get(self.key, lambda: self.wide().table(self.study.slug))

    def table(self, method: Method, kept: Table) -> Table:
        if not any(step.row_columns() for step in self.study.steps if step.type in method.steps):
            return kept
        every = _tables.get((self.key, method.name), lambda: self.long(method).table(self.study.slug))
        ids, (cells, places) = set(kept.cells("respondent")), every.distinct("respondent")
        return every.select(np.array([cell in ids for cell in cells], dtype=bool)[places])

    def wide(
        self, ids: Collection[int] | None = None, statuses: tuple[Status, ...] = (Status.COMPLETE,)
    ) -> Sheet:
        labels = {column.name: column.label for column in self.columns}

        def rows() -> Iterator[list[object]]:
            for entry in records.contexts(self.database, self.cohort, statuses, ids):
                yield list(map(records.record(*entry).get, labels))

        return Sheet(list(labels), rows, labels)

    def long(self, method: Method, ids: Collection[int] | None = None) -> Sheet:
        """One row per task, followed by what is known about the person."""
        own = list(
            dict.fromkeys(
                n for step in self.study.steps if step.type in method.steps for n in step.row_columns()
            )
        )
        kept = {"simulated", *self.characteristics()}
        about = {column.name: column.label for column in self.columns if column.name in kept}

        def rows() -> Iterator[list[object]]:
            for participant, version, context in records.contexts(self.database, self.cohort, ids=ids):
                tail = list(map(records.record(participant, version, context).get, about))
                for step in (step for step in version.study.steps if step.type in method.steps):
                    for row in sorted(step.rows(context), key=lambda row: row["task"]):
                        yield [participant.id, *map(row.get, own), *tail]

        return Sheet(["respondent", *own, *about], rows, about)

    def pages(self) -> Sheet:
        def rows() -> Iterator[list[object]]:
            for ids in records.batches(self.database, self.cohort, tuple(Status)):
                with self.database.read() as transaction:
                    saved = answers.log(transaction, ids)
                for who, page, shown, value, *times in saved:
                    texts = (json.dumps(part, ensure_ascii=False) for part in (shown, value))
                    yield [who, int(self.simulated), page, *texts, *times]

        header = (
            "respondent",
            "simulated",
            "page",
            "shown",
            "answer",
            "seconds",
            "saved_at",
            "superseded_at",
        )
        return Sheet(header, rows)

    def downloads(self, selection: Selection) -> dict[str, Download]:
        ids = set(map(int, selection.kept.cells("respondent"))) if selection.filters else None
        tasks = [
            m for m in self.methods if any(s.row_columns() for s in self.study.steps if s.type in m.steps)
        ]
        return {
            "answers": Download("Answers, one row per person", self.wide(ids)),
            **{m.name: Download(f"{m.title}, one row per task", self.long(m, ids)) for m in tasks},
            "everyone": Download("Everyone who started, unfiltered", self.wide(None, tuple(Status))),
            "pages": Download("Every saved page with later changes, unfiltered", self.pages()),
        }
