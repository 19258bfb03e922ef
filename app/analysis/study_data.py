"""A study's answers as tables. Pages are computed from the very tables that researchers download."""

import json
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

from app.analysis import records
from app.analysis.cache import Cache
from app.analysis.result import Download
from app.store import answers, participants, studies
from app.store.database import Database
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey.outcome import Status
from app.tables.sheet import Sheet
from app.tables.table import Table

_tables: Cache[Table] = Cache(4)


@dataclass(frozen=True)
class StudyData:
    database: Database
    version: Version
    """The latest."""
    simulated: bool

    @property
    def cohort(self) -> Cohort:
        return Cohort(self.version.study_id, self.simulated)

    @cached_property
    def key(self) -> Hashable:
        """Changes whenever the completed surveys do."""
        with self.database.read() as transaction:
            stamp = participants.completed_stamp(transaction, self.cohort)
        return self.database, self.version.id, self.simulated, stamp

    def wide(self, statuses: tuple[Status, ...] = (Status.COMPLETE,)) -> Sheet:
        labels = {c.name: c.label for c in records.columns(self.database, self.version.study_id)}

        def rows() -> Iterator[list[object]]:
            for record in records.records(self.database, self.cohort, statuses):
                yield [record.get(name) for name in labels]

        return Sheet(list(labels), rows, labels)

    @property
    def table(self) -> Table:
        """One row for each person who finished."""
        return _tables.get(self.key, lambda: self.wide().table(self.version.study.slug))

    def long(self, step_type: str) -> Sheet:
        """One row per task of those who finished, followed by what is known about the person."""
        with self.database.read() as transaction:
            versions = studies.versions(transaction, self.version.study_id)
        steps = [step for version in versions for step in version.study.steps if step.type == step_type]
        own = steps[-1].row_columns()
        asked = {
            c.name
            for v in versions
            for s in v.study.steps
            if s.type == "questions"
            for c in s.columns(v.study.instrument)
        }
        columns = records.columns(self.database, self.version.study_id)
        kept = asked | {"simulated", "arm", "round", "block"}
        about = {c.name: c.label for c in columns if c.name in kept and not c.free_text}

        def rows() -> Iterator[list[object]]:
            for participant, version, context in records.contexts(self.database, self.cohort):
                record = records.record(participant, version, context)
                tail = [record.get(name) for name in about]
                for step in (step for step in version.study.steps if step.type == step_type):
                    for row in sorted(step.rows(context), key=lambda row: row["task"]):
                        yield [participant.id, *(row.get(name) for name in own), *tail]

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

    def downloads(self) -> dict[str, Download]:
        steps = [step for step in self.version.study.steps if step.row_columns()]
        return {
            **{s.type: Download(f"Tasks of step ‘{s.id}’, one row each", self.long(s.type)) for s in steps},
            "answers": Download("Answers of those who finished, one row each", self.wide()),
            "everyone": Download("Answers of everyone who started, one row each", self.wide(tuple(Status))),
            "pages": Download("Every saved page, with what it showed and later changes", self.pages()),
        }
