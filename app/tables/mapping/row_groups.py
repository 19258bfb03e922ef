"""Rows that belong together, such as the alternatives of a task, gathered into one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.table import Table, whole
from app.tables.text import bare

_PERSON = re.compile(r"(respondent|resp|participant|patient|subject|subj|person|record|case)(id|no|num)?")
_BARE_IDS = ("usubjid", "pid", "id")


def columns_called(table: Table, names: Iterable[str]) -> list[str]:
    """The file's columns that bear these bare names, in the order of the names."""
    own = {bare(column): column for column in table.columns}
    return [own[name] for name in names if name in own]


def column_for(reading: Reading, slot: str, names: Iterable[str]) -> str | None:
    """The column that the user gave for this one of the layout, or else the first with a likely name."""
    if given := reading.mapping.columns.get(slot):
        reading.table.require(given)
        return reading.table.find(given)
    return next(iter(columns_called(reading.table, names)), None)


def person_column(reading: Reading, slot: str) -> str | None:
    named = [name for name in map(bare, reading.table.columns) if _PERSON.fullmatch(name)]
    return column_for(reading, slot, (slot, "usubjid", *named, *_BARE_IDS))


def asking_for_person(reading: Reading, slot: str) -> Reading:
    answers = [Answer(column, FileMapping(columns={slot: column})) for column in reading.table.columns]
    return reading.asking(Question("Which column says who answered?", answers))


def row_groups(table: Table, keys: Sequence[str]) -> list[list[int]]:
    """The rows that agree in all these columns, in order of appearance."""
    groups: dict[tuple[str, ...], list[int]] = {}
    columns = []
    for name in keys:
        cells, places = table.distinct(name)
        codes = [whole(cell) for cell in cells]
        columns.append([codes[place] for place in places.tolist()])
    for row, values in enumerate(zip(*columns, strict=True)):
        groups.setdefault(values, []).append(row)
    return list(groups.values())


def name_groups(table: Table, groups: Iterable[Sequence[int]]) -> str:
    marked = np.zeros(len(table), dtype=bool)
    marked[[row for rows in groups for row in rows]] = True
    return table.name_rows(marked)


def gathered(table: Table, groups: Sequence[Sequence[int]], used: Iterable[str]) -> tuple[Table, list[str]]:
    """One row for each group, without the `used` columns. Also names those that differ within a group."""
    skipped, columns, differing = set(used), {}, []
    for name, cells in table.columns.items():
        if name in skipped:
            continue
        values = [{cells[row] for row in rows} - {""} for rows in groups]
        if any(len(found) > 1 for found in values):
            differing.append(name)
        else:
            columns[name] = [next(iter(found), "") for found in values]
    return rebuilt(table, columns, [table.lines[rows[0]] for rows in groups]), differing


def rebuilt(table: Table, columns: Mapping[str, Sequence[str]], lines: Sequence[int]) -> Table:
    """Other columns and rows, whose numbers are read as the whole file's are."""
    labels = {name: codes for name, codes in table.labels.items() if name in columns}
    mark = table.conventions.likely_mark
    return replace(table, columns=columns, lines=lines, labels=labels, likely_mark=mark, origin=None)


def with_columns(
    table: Table, columns: Mapping[str, list[str]], spelled: Mapping[str, str], without: Iterable[str] = ()
) -> Table:
    """`spelled` says where in the file the new columns came from, for messages."""
    gone = {*without, *map(table.find, columns)}
    kept = {name: cells for name, cells in table.columns.items() if name not in gone}
    labels = {name: codes for name, codes in table.labels.items() if name in kept}
    labels |= {new: table.labels[old] for new, old in spelled.items() if old in table.labels}
    return replace(
        table, columns=kept | dict(columns), labels=labels, spelled={**table.spelled, **spelled}, origin=None
    )
