"""A researcher's own file, brought to a method's layout by its mapping."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property

import numpy as np

from app.analysis.entry import Method, TableInput, ValueSetInput
from app.analysis.report.carrying import is_simulated
from app.analysis.report.result import Section
from app.analysis.run import read_rows
from app.analysis.sample.description import describe_people
from app.analysis.sample.same_people import of_same_people
from app.analysis.sources.cache import Cache
from app.analysis.sources.selection import Dataset, OptionInputs, Selection
from app.analysis.sources.upload_kinds import kinds_for, upload_kinds
from app.analysis.sources.upload_reading import UploadReading, read_upload
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.library import published_names, published_value_set
from app.health.value_set import ValueSet
from app.model import Frozen
from app.store import saved_sets, uploads
from app.store.database import Database
from app.store.saved_sets import SavedSet
from app.store.uploads import Upload
from app.survey.task import Column
from app.tables.mapping.model import FileMapping
from app.tables.mapping.saved import mapping_yaml
from app.tables.reader import read_table
from app.tables.sheet import Sheet
from app.tables.source import Source
from app.tables.table import Table, key

_tables: Cache[Table] = Cache(4)
_readings: Cache[UploadReading] = Cache(4)
_traits: Cache[list[str]] = Cache(24)

_BOOKKEEPING = re.compile(r"simulated|version|status|seconds(_.+)?|dead_side_*|validation_\d_.+")
"""The columns of our own downloads that describe nobody."""


class UploadData(Dataset):
    def __init__(
        self,
        database: Database,
        upload: Upload,
        sets: Sequence[SavedSet] = (),
        others: Sequence[Upload] = (),
        value_set: str = "",
    ) -> None:
        """`sets` and `others` are the saved sets and the uploads that its options may name.

        `value_set` is the one chosen to score it, since the codes are read against its instrument.
        """
        self._sets = {f"saved/{one.id}": one for one in sets}
        self.database = database
        self.upload = upload
        self.title = upload.name
        self.instrument = upload.instrument
        self.method = upload_kinds()[upload.method]
        self.methods = [self.method]
        self._scored_by = "" if self.method.has_instrument else value_set
        if self.method.has_instrument and upload.instrument is None:
            self.instrument = self.reading.layout.instrument
        self.slots = self.method.layout_slots(self.instrument)
        self._further = {
            wanted.name: {str(one.id): one for one in others if self._can_serve(one, wanted)}
            for wanted in self.method.inputs
            if isinstance(wanted, TableInput)
        }

    def _can_serve(self, other: Upload, wanted: TableInput) -> bool:
        if self.instrument and other.instrument and not self.instrument.same_as(other.instrument):
            return False
        is_ready = bool(other.columns) and other.id != self.upload.id
        return is_ready and other.method in kinds_for(self.method, wanted)

    @property
    def key(self) -> Hashable:
        others = [one for offered in self._further.values() for one in offered.values()]
        matched = [str((one.id, one.columns, one.mapping)) for one in (self.upload, *others)]
        return self.database, tuple(matched), tuple(self._sets), self._scored_by

    def _source(self) -> Source:
        with self.database.read() as transaction:
            return Source(self.upload.name, uploads.content(transaction, self.upload.id))

    @property
    def said(self) -> FileMapping:
        if self.upload.mapping is None:
            return FileMapping(columns=self.upload.columns or {})
        return self.upload.mapping

    def _scoring_instrument(self) -> Instrument | None:
        try:
            return self._value_set(self._scored_by).instrument if self._scored_by else None
        except InputError:
            return None  # the analysis says what is wrong with the choice

    @cached_property
    def reading(self) -> UploadReading:
        instrument = self.upload.instrument or self._scoring_instrument()
        return _readings.get(
            (self.database, self.upload.id, self.said.model_dump_json(), repr(instrument)),
            lambda: read_upload(self._source(), self.method, instrument, self.said),
        )

    @cached_property
    def shortcoming(self) -> str:
        """Why the method cannot take the file as it is mapped, other than an open question."""
        reading = self.reading
        if not reading.is_settled:
            return reading.fault
        table = reading.table
        if missing := [
            slot.label for name, slot in self.slots.items() if slot.required and name not in table
        ]:
            return f"Choose a column for: {'; '.join(missing)}."
        try:
            self.method.check(table, self.instrument)
        except InputError as error:
            return str(error)
        return ""

    def mapping(self) -> FileMapping:
        return FileMapping() if self.upload.mapping is None else self.reading.mapping

    def records(self, kept: Table) -> dict[str, Sheet | str]:
        return {"mapping.yaml": mapping_yaml(self.mapping())} if self.mapping().said() else {}

    @property
    def as_uploaded(self) -> Table:
        return _tables.get(
            (self.database, self.upload.id), lambda: read_table(self._source(), self.method.columns)
        )

    @property
    def matched(self) -> Mapping[str, str]:
        """The file's column for each of the layout's; at first, those of the same name."""
        found = self.upload.columns
        return {name: self.as_uploaded.find(name) or "" for name in self.slots} if found is None else found

    @cached_property
    def _renamed(self) -> Table:
        return self.as_uploaded.renamed(self.matched)

    def people(self) -> Table:
        """An upload without a mapping is read by its matched columns alone, as it was when it was stored."""
        return self._renamed if self.upload.mapping is None else self.reading.table

    @property
    def simulated(self) -> bool:  # type: ignore[override]
        return is_simulated(self.people())

    def characteristics(self) -> list[str]:
        """The further columns that are the same in all rows of a person."""

        def find() -> list[str]:
            table, layout = self.people(), set(map(key, self.slots))
            names = [n for n in table.columns if key(n) not in layout and not _BOOKKEEPING.fullmatch(key(n))]
            if self.method.person not in table:
                return names
            person = table.distinct(self.method.person)[1]
            first = np.unique(person, return_index=True)[1][person]

            def is_constant(name: str) -> bool:
                places = table.distinct(name)[1]
                return bool((places == places[first]).all())

            return list(filter(is_constant, names))

        return _traits.get(self.key, find)

    def offered(self, option: str) -> dict[str, str] | None:
        wanted = next((one for one in self.method.inputs if one.name == option), None)
        return self.offered_as(wanted) if wanted else super().offered(option)

    def offered_as(self, wanted: TableInput | ValueSetInput) -> dict[str, str]:
        if isinstance(wanted, TableInput):
            return {choice: one.name for choice, one in self._further[wanted.name].items()}
        offered = {name: f"Saved: {one.name}" for name, one in self._sets.items()}
        for name in published_names():
            one = published_value_set(name)
            if self.instrument is None or self.instrument.same_as(one.instrument):
                offered[name] = f"{one.instrument.name}, {one.name}"
        return offered

    def _value_set(self, choice: str) -> ValueSet:
        if choice in self._sets:
            with self.database.read() as transaction:
                found = saved_sets.value_set(transaction, self._sets[choice].id)
        else:
            found = published_value_set(choice)
        return found.on(self.instrument) if self.instrument else found

    def _other_table(self, name: str, choice: str) -> Table:
        if choice not in self._further.get(name, {}):
            raise InputError(f"{name}: choose one of your uploaded files of that kind")
        return UploadData(self.database, self._further[name][choice]).people()

    def further_input(
        self, wanted: TableInput | ValueSetInput, choice: str | None, selection: Selection
    ) -> Table | ValueSet | None:
        if not choice:
            return None
        if isinstance(wanted, ValueSetInput):
            return self._value_set(choice)
        if wanted.same_people:
            table = self._other_table(wanted.name, choice)
            return of_same_people(table, self.people(), selection.filters, self.method.person, wanted.name)
        conditions = [str(one) for one in selection.filters] if wanted.filtered else []
        return read_rows(self._other_table(wanted.name, choice), (), conditions)

    def named(self, options: Frozen) -> OptionInputs:
        found: OptionInputs = {}
        if name := getattr(options, "value_set", None):
            found["value_set"] = self._value_set(name)
        if curve := getattr(options, "survival", None):
            found["survival"] = self._other_table("survival", curve)
        return found

    def table(self, method: Method, kept: Table) -> Table:
        return kept

    def describe(self, kept: Table) -> list[Section]:
        if self.method.person not in kept:
            return []
        people = kept.first_rows(self.method.person)
        if len(people) < len(kept):  # times in a file of tasks are those of single tasks
            people = people.renamed({name: "" for name in people.columns if key(name).startswith("seconds")})
        columns = [
            Column(name, name, codes=people.labels.get(name, {}), kind="own_vas" if name == "own_vas" else "")
            for name in self.characteristics()
        ]
        own = {"own_health": self.instrument} if self.instrument and "own_health" in people else {}
        return describe_people(people, columns, own)
