"""A study's stored answers, from all its versions, laid out by person and by task."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from app.analysis.methods import METHODS, Method
from app.analysis.sources import records
from app.analysis.sources.bot_outcomes import BotOutcomes
from app.analysis.sources.cache import Cache
from app.analysis.sources.derived_rows import Batch, Derivation, Part
from app.analysis.sources.finished_tables import FinishedTables
from app.analysis.sources.study_versions import StudyVersions
from app.health.instrument import Instrument
from app.store import participants, studies
from app.store.database import Database
from app.store.participants import Cohort, Participant, SetAside
from app.store.studies import Version
from app.survey.branching import GROUP_ORDER, NOT_SHOWN
from app.survey.context import Context, Json
from app.survey.outcome import FINISHED, Status
from app.survey.sides import free_name
from app.survey.study import FIRST_WAVE
from app.survey.task import Column
from app.tables.sheet import Sheet
from app.tables.table import CellCoder, Table, Texts

Ids = Collection[int] | None

PEOPLE = ""
"""Names the table of people among those of the methods."""
_GROUPS = ("arm", "round", "block", "language", "device", "interviewer")

_tables: Cache[FinishedTables] = Cache(8)


class StudyAnswers:
    def __init__(
        self,
        database: Database,
        version: Version,
        simulated: bool = False,
        ignored: Collection[str] = (),
        private: bool = False,
        *,
        set_aside: SetAside = "",
    ) -> None:
        """`version` is the latest. `ignored` rules exclude nobody; `private` adds ids and free text.

        `simulated` and `set_aside` choose the cohort.
        """
        self.database = database
        self.version = version
        self.study = version.study
        self.title = self.study.title
        self.instrument: Instrument | None = self.study.instrument
        self.simulated = simulated
        self.private = private
        self.cohort = Cohort(version.study_id, simulated, set_aside)
        self.rules = [rule for rule in self.study.quality if rule.action != "note"]
        ignorable = [*(rule.type for rule in self.rules), "manual"]
        self.ignored = tuple(name for name in ignorable if name in ignored)
        self.history = StudyVersions(self.versions)
        self.methods = [method for method in METHODS.values() if self.history.asking(method.steps)]

    @cached_property
    def versions(self) -> list[Version]:
        """Those that anyone answered, oldest first, and then the latest."""
        with self.database.read() as transaction:
            answered = studies.answered_versions(transaction, self.version.study_id, self.simulated)
        return [*(version for version in answered if version.id != self.version.id), self.version]

    @cached_property
    def _stamp(self) -> tuple[Hashable, Hashable]:
        """What would change a finished person's rows, and what changes when someone finishes."""
        with self.database.read() as transaction:
            revision = studies.facts(transaction, self.version.study_id).revision
            finished = participants.finished_stamp(transaction, self.cohort)
        version_ids = tuple(version.id for version in self.versions)
        return (self.database, version_ids, self.cohort, revision), finished

    @cached_property
    def columns(self) -> list[Column]:
        return [*self.history.columns, *self.bot_outcomes.columns]

    @cached_property
    def bot_outcomes(self) -> BotOutcomes:
        return BotOutcomes(self.study, (column.name for column in self.history.columns))

    def characteristics(self) -> list[str]:
        names = {*_GROUPS, *(f"flag_{rule.type}" for rule in self.study.quality if rule.action == "note")}
        names.update(column.name for version in self.versions for column in version.study.block_columns)
        if any(v.study.branching and v.study.branching.order_count > 1 for v in self.versions):
            names.add(GROUP_ORDER.name)
        if len(self.versions) > 1:
            names.add("version")
        for version, step in self.history.steps():
            if step.describes_people:
                columns = step.columns(version.study.instrument)
                names.update(self.history.column_name(version, column.name) for column in columns)
        return [column.name for column in self.columns if column.name in names and not column.private]

    def has_rows(self, method: Method) -> bool:
        return bool(self.history.row_columns(method.steps))

    def were_asked(self, types: Collection[str], people: Table) -> NDArray[np.bool_]:
        """(people,) whether their version, arm and answers gave them a step of one of these types."""
        if self.history.leave_out(types):
            asked = cache(partial(self.history.asked, types))
            cells = zip(people.cells("version"), people.cells(NOT_SHOWN.name), strict=True)
            return np.array([asked(int(number), not_shown) for number, not_shown in cells], dtype=bool)
        asking = set(map(str, self.history.asking(types)))
        verdicts, places = people.convert("version", asking.__contains__)
        return np.array(verdicts, dtype=bool)[places]

    def wide(self, ids: Ids, statuses: tuple[Status, ...] = FINISHED, *, private: bool) -> Sheet:
        labels = {column.name: column.label for column in self.columns if private or not column.private}

        def replayed() -> Iterator[list[object]]:
            for entry in records.contexts(self.database, self.cohort, statuses, ids):
                yield list(map(self._record(*entry).get, labels))

        def derived() -> Iterator[list[object]]:
            for batch in self._batches(ids, statuses, "person"):
                yield from batch.person

        # Derived rows hold nothing private.
        return Sheet(list(labels), replayed if private else derived, labels, self._codes)

    def wide_where(self, wanted: Mapping[str, str]) -> Sheet:
        """The public rows of the finishers who have these cells, found without a table of everyone."""
        settled: list[set[int]] = []  # by the first pass, since some formats make several

        def rows() -> Iterator[Sequence[object]]:
            if settled:
                yield from self.wide(settled[0], private=False).rows()
                return
            places, cells = list(map(self._public_names.index, wanted)), list(wanted.values())
            text, passed = Texts(), set()
            for batch in self._batches(None, FINISHED, "person"):
                for number, row in zip(batch.ids, batch.person, strict=True):
                    if [text[row[place]] for place in places] == cells:
                        passed.add(number)
                        yield row
            settled.append(passed)

        return replace(self.wide((), private=False), rows=rows)

    def long(self, method: Method, ids: Ids, *, sides: bool = False) -> Sheet:
        """One row per task, followed by what is known about the person, and then by the sides on screen."""
        own, about = self._task_columns(method), self._person_columns
        labels = own | about
        if sides:
            on_screen = self.history.side_columns(method.steps)
            labels |= {free_name(name, list(labels)): label for name, label in on_screen.items()}

        def rows() -> Iterator[list[object]]:
            places, split = [self._public_names.index(name) for name in about], len(own)
            for batch in self._batches(ids, FINISHED, "person", "tasks"):
                for person, tasks in zip(batch.person, batch.tasks, strict=True):
                    tail = [person[place] for place in places]
                    for row in zip(*tasks.get(method.name, ()), strict=True):
                        yield [*row[:split], *tail, *(row[split:] if sides else ())]

        return Sheet(list(labels), rows, labels, self._codes)

    def derive_ahead(self) -> None:
        self._derivation.fill(self._ids(None, FINISHED))

    def _ids(self, only: Ids, statuses: Collection[Status]) -> list[int]:
        with self.database.read() as transaction:
            ids = participants.ids(transaction, self.cohort, statuses)
        return ids if only is None else [number for number in ids if number in only]

    def _batches(self, only: Ids, statuses: Collection[Status], *parts: Part) -> Iterator[Batch]:
        return self._derivation.batches(self._ids(only, statuses), *parts)

    @property
    def _derivation(self) -> Derivation:
        return Derivation(self.database, "answers", self.versions, self._derive)

    def _derive(self, participant: Participant, version: Version, context: Context) -> tuple[object, object]:
        """The person's row, and each method's tasks column by column."""
        tasks = {}
        for method in self.methods:
            if header := self._task_headers.get(method.name):
                rows = records.task_rows(participant, version, context, method.steps, header)
                if columns := list(zip(*rows, strict=True)):
                    tasks[method.name] = columns
        return list(map(self._record(participant, version, context).get, self._public_names)), tasks

    @cached_property
    def _public_names(self) -> list[str]:
        return [column.name for column in self.columns if not column.private]

    @cached_property
    def _task_headers(self) -> dict[str, list[str]]:
        """By method: its own columns, and then the sides on screen."""
        return {
            method.name: [*self._task_columns(method), *self.history.side_columns(method.steps)]
            for method in self.methods
            if self.has_rows(method)
        }

    @cached_property
    def _finished(self) -> dict[str, Table]:
        # The stamp is read first, so that no result is cached under a stamp that is newer than its people.
        rows_key, _ = self._stamp
        with self.database.read() as transaction:
            ids = participants.ids(transaction, self.cohort, FINISHED)
        kept = _tables.get(rows_key, FinishedTables)
        known = kept.people
        tables = kept.of(ids, self._read)
        if kept.people != known:
            _tables.has_grown(rows_key)
        return tables

    def _read(self, ids: Collection[int]) -> dict[str, Table]:
        """The table of people and each method's tasks, in one pass."""
        headers = {PEOPLE: self._public_names} | self._task_headers
        for method in self.methods:
            # Only these methods' models can allow for the side of the screen.
            if method.name in headers and method.name not in ("pairs", "triplets"):
                headers[method.name] = list(self._task_columns(method))
        coders = {name: [CellCoder() for _ in header] for name, header in headers.items()}
        for batch in self._derivation.batches(sorted(ids), "person", "tasks"):
            for coder, values in zip(coders[PEOPLE], zip(*batch.person, strict=True), strict=False):
                coder.extend(values)
            for name in self._task_headers:
                by_column = zip(*(tasks[name] for tasks in batch.tasks if name in tasks), strict=True)
                for coder, by_person in zip(coders[name], by_column, strict=False):
                    coder.extend(chain.from_iterable(by_person))
        return {
            name: Table.of_cells(self.study.slug, header, [coder.cells() for coder in coders[name]])
            for name, header in headers.items()
        }

    def _record(self, participant: Participant, version: Version, context: Context) -> Json:
        renamed = self.history.renamed.get(version.number)
        fields = records.record(participant, version, context, self.study, renamed)
        return fields | self.bot_outcomes.record(participant)

    def _task_columns(self, method: Method) -> dict[str, str]:
        return {"respondent": "The participant's number"} | self.history.row_columns(method.steps)

    @property
    def _person_columns(self) -> dict[str, str]:
        kept = {"simulated", *self.characteristics()}
        if self.study.follow_up:
            kept.add(FIRST_WAVE.name)
        return {column.name: column.label for column in self.columns if column.name in kept}

    @property
    def _codes(self) -> dict[str, Mapping[str, str]]:
        return {column.name: column.codes for column in self.columns if column.codes}
