"""A file on its way to a layout. Each stage takes a reading and gives the next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from app.health.instrument import Instrument
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Question
from app.tables.table import Slot, Table


@dataclass(frozen=True)
class Layout:
    name: str
    """A method's name, such as `pairs`, or that of a further table."""
    columns: tuple[str, ...]
    """Likely names, by which the sheet and the header are found."""
    slots: Mapping[str, Slot]
    instrument: Instrument | None = None

    @property
    def values_states(self) -> bool:
        """Each row has a state and the value that someone gave it, as in time trade-off."""
        return "state" in self.slots and "value" in self.slots


@dataclass(frozen=True, eq=False)
class Reading:
    layout: Layout
    table: Table
    """As far as it has come. Its notes say what was done to it."""
    mapping: FileMapping
    """What the user said, and what the file has settled so far. Given again, it gives the same table."""
    questions: tuple[Question, ...] = ()

    def settled(self, mapping: FileMapping, note: str = "") -> Self:
        table = replace(self.table, notes=(*self.table.notes, note)) if note else self.table
        return replace(self, table=table, mapping=self.mapping.updated(mapping))

    def with_table(self, table: Table) -> Self:
        return replace(self, table=table)

    def asking(self, question: Question) -> Self:
        return replace(self, questions=(*self.questions, question))
