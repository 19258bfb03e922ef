"""Changes to a column's cells, which keep the file's own cells for giving them back."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from typing import Any, Self

from app.tables.mapping.model import FileMapping
from app.tables.mapping.reading import Reading
from app.tables.numbers import is_missing, parse_number
from app.tables.table import Indices, Table, cell_text


@dataclass(frozen=True, eq=False, kw_only=True)
class _Recoded(Table):
    given: Table
    """The same rows before any cell was changed."""

    def take(self, rows: Sequence[int] | Indices) -> Self:
        return replace(super().take(rows), given=self.given.take(rows))


def own_cells(table: Table) -> Table:
    """The table's rows with the cells and value labels that the file has."""
    return table.given if isinstance(table, _Recoded) else table


def present(table: Table, names: Iterable[str]) -> list[str]:
    return [name for name in names if name in table]


def own_name(table: Table, name: str) -> str:
    found = table.find(name) or name
    return table.spelled.get(found, found)


def own_names(table: Table, names: Iterable[str]) -> str:
    return ", ".join(own_name(table, name) for name in names)


def filled(table: Table, name: str) -> list[str]:
    """The different cells that are not missing, in order of appearance."""
    return [cell for cell in dict.fromkeys(table.cells(name)) if not is_missing(cell)]


def numbers_in(table: Table, name: str) -> dict[str, float]:
    """The number in each different cell that has one. The layout's reader names the faulty cells."""
    mark, numbers = cache(partial(table.mark_meant, name)), {}
    for cell in filled(table, name):
        try:
            numbers[cell] = parse_number(cell, mark)
        except ValueError:
            continue
    return {cell: number for cell, number in numbers.items() if not math.isnan(number)}


def plain(cell: str) -> str:
    """A whole number as its digits, however it is written: 1.0, +1 or 1.000000e+00."""
    try:
        number = parse_number(cell, lambda mark: mark)
    except ValueError:
        return cell
    return cell_text(number) if number.is_integer() else cell


def number_cell(number: float) -> str:
    """Never with three decimals, which could be read as thousands."""
    text = cell_text(round(number, 10) + 0.0)
    return f"{text}0" if text[-4:-3] == "." else text


def quoted(cells: Iterable[str], most: int = 9) -> str:
    listed = [f"'{cell}'" for cell in cells]
    first = ", ".join(listed[:most])
    return f"{first} …" if len(listed) > most else first


def shown(changes: Mapping[str, str], labels: Mapping[str, str]) -> str:
    """Such as `0 'Event' as 1, 1 'Censored' as 0`."""
    return ", ".join(
        (f"{old} '{labels[old]}'" if old in labels else f"'{old}'") + f" as {new or 'missing'}"
        for old, new in changes.items()
    )


def rewritten(reading: Reading, name: str, changes: Mapping[str, str]) -> Reading:
    """The column loses its value labels, which spoke of the old codes."""
    table = reading.table
    column = str(table.find(name))
    cells = table.cells(name)
    values: dict[str, Any] = {field.name: getattr(table, field.name) for field in fields(Table)}
    values |= {
        "columns": {**table.columns, column: list(map(changes.get, cells, cells))},
        "labels": {other: codes for other, codes in table.labels.items() if other != column},
    }
    return reading.with_table(_Recoded(**values, given=own_cells(table)))


def noted(reading: Reading, note: str) -> Reading:
    return reading.with_table(replace(reading.table, notes=(*reading.table.notes, note)))


def recoding(changes: Mapping[str, Mapping[str, str]]) -> FileMapping:
    return FileMapping(recodes={name: dict(new) for name, new in changes.items()})


def stated(reading: Reading, name: str, column: str = "") -> dict[str, str]:
    """What the mapping's recodes and missing codes make of the column's cells."""
    recodes, missing = reading.mapping.recodes.get(name, {}), reading.mapping.missing.get(name, ())
    if not recodes and not missing:
        return {}
    known = {plain(old): new for old, new in recodes.items()} | dict.fromkeys(map(plain, missing), "")
    cells = dict.fromkeys(reading.table.cells(column or name))
    return {cell: recodes.get(cell, known[plain(cell)]) for cell in cells if plain(cell) in known}


def undecided(reading: Reading, name: str, column: str = "") -> list[str]:
    """The filled cells of which the mapping says nothing. Empty recodes say that all stay as they are."""
    if reading.mapping.recodes.get(name) == {}:
        return []
    decided = stated(reading, name, column)
    return [cell for cell in filled(reading.table, column or name) if cell not in decided]
