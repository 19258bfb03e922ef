"""A table to be written, and its CSV form."""

import csv
import io
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from types import NoneType
from typing import Any

from app.errors import InputError
from app.health.notices import Notice, as_cell
from app.tables.table import Table, Variable, cell_text

WARNINGS = "warnings"

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d)?")


@dataclass(frozen=True)
class Sheet:
    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]
    """Called for each pass, so that a large sheet is never held in memory."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What the columns mean."""
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What their values mean, by column."""
    size: int | None = None
    """The number of rows, if it is known and may be large."""
    variables: Mapping[str, Variable] = field(default_factory=dict, kw_only=True)
    """Types and missing codes from a user's file. Here `missing_cells` counts the sheet's rows from 0."""
    notices: tuple[Notice, ...] = field(default=(), kw_only=True)
    """The warnings and assumptions of the result that it belongs to."""
    warned: bool = field(default=False, kw_only=True)
    """They weigh enough to be written in a last column, where a format has no other place for them."""

    @classmethod
    def of(cls, table: Table) -> "Sheet":
        return cls(list(table.columns), lambda: zip(*table.columns.values(), strict=True), size=len(table))

    @classmethod
    def typed(cls, table: Table) -> "Sheet":
        """A column is written as numbers where that changes no cell, so 007 stays text."""

        variables = {name: _variable(table, name) for name in table.columns}
        return replace(
            cls.of(table),
            rows=lambda: zip(
                *(_typed(cells, variables[name]) for name, cells in table.columns.items()), strict=True
            ),
            labels={name: about.label for name, about in variables.items() if about.label},
            codes=table.labels,
            variables=variables,
        )

    def with_column(self, name: str, value: object) -> "Sheet":
        return replace(self, header=[*self.header, name], rows=lambda: ([*row, value] for row in self.rows()))

    def with_warnings(self, *, brief: bool = False) -> "Sheet":
        """In a last column, and only in its first row, so that a long table stays as small as it was."""
        if not self.warned:
            return self
        name = WARNINGS
        while name in map(str.casefold, self.header):
            name += "_"
        cell = as_cell(one._replace(text="see the report.") if brief else one for one in self.notices)
        return replace(
            self,
            header=[*self.header, name],
            rows=lambda: ([*row, "" if place else cell] for place, row in enumerate(self.rows())),
            labels={**self.labels, name: "The result's warnings and assumptions, in the first row"},
            warned=False,
        )

    def codebook(self) -> "Sheet":
        def values(name: str) -> str:
            return "; ".join(f"{code} = {words}" for code, words in self.codes.get(name, {}).items())

        header = ("variable", "label", "values")
        rows = [(name, self.labels.get(name), values(name)) for name in self.header]
        return Sheet(header, lambda: [*rows, *((one.heading, one.text, "") for one in self.notices)])

    def table(self, name: str) -> Table:
        return Table.of_rows(name, self.header, self.rows())


def is_blank(value: object) -> bool:
    return value is None or value == "" or (isinstance(value, float) and not math.isfinite(value))


def _variable(table: Table, name: str) -> Variable:
    about, cells = table.variables.get(name, Variable()), table.columns[name]
    if about.missing_cells:
        rows = (row for row, line in enumerate(table.lines) if line in about.missing_cells and not cells[row])
        return replace(about, missing_cells={row: about.missing_cells[table.lines[row]] for row in rows})
    # A workbook has typed cells but no typed columns, so its dates are known by how the reader spells them.
    if (
        not about.kind
        and table.decimal_mark
        and any(cells)
        and all(map(_DATE.fullmatch, filter(None, cells)))
    ):
        return replace(about, kind="datetime" if any("T" in cell for cell in cells) else "date")
    return about


def _typed(cells: Sequence[str], about: Variable) -> Iterable[object]:
    different = set(cells) - {""}
    # A longer number in a text file may be an id, whose digits a double would lose.
    longest = math.inf if about.kind == "number" else 15
    if about.kind == "text" or not all(
        _NUMBER.fullmatch(c) and "," not in c and len(c) <= longest and cell_text(float(c)) == c
        for c in different
    ):
        return cells
    return map({c: float(c) if "." in c or "e" in c else int(c) for c in different}.get, cells)


def _guarded(value: object) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula. The reader takes it off."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    return cell_text(value)


def _guarded_column(values: Sequence[Any]) -> Iterable[object]:
    kinds = set(map(type, values)) - {NoneType}
    if kinds <= {int}:  # the csv module writes these as we would
        return values
    if kinds <= {int, float}:  # and fractions, which hardly repeat
        return [value if value is None or value % 1 > 0 else cell_text(value) for value in values]
    if kinds <= {str, int, float}:  # among which equal values have the same text, unlike True and 1
        return map({value: _guarded(value) for value in set(values)}.__getitem__, values)
    return map(_guarded, values)


def _guarded_rows(rows: Sequence[Sequence[object]]) -> Iterable[Iterable[object]]:
    """Column by column where they line up, since a column repeats few values many times."""
    if len(set(map(len, rows))) > 1 or not len(rows[0]):
        return (map(_guarded, row) for row in rows)
    return zip(*map(_guarded_column, zip(*rows, strict=True)), strict=True)


def csv_chunks(sheet: Sheet, *, for_excel: bool = True) -> Iterator[str]:
    """Excel needs the byte-order mark to read UTF-8; a pipe is better without it."""
    buffer = io.StringIO("\ufeff" if for_excel else "")
    buffer.seek(0, io.SEEK_END)
    writer = csv.writer(buffer, lineterminator="\r\n" if for_excel else "\n")
    writer.writerow(map(_guarded, sheet.header))
    rows = iter(sheet.rows())
    while (batch := list(islice(rows, 1000))) or buffer.tell():
        if batch:
            writer.writerows(_guarded_rows(batch))
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def check_writable(path: Path) -> None:
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written; check that its folder exists")


def save(path: Path, chunks: Iterable[bytes]) -> None:
    """All or nothing: a failure leaves an earlier file as it was."""
    special = path.exists() and not path.is_file()
    target = path if special else path.with_name(f"{path.name}.part")
    try:
        with target.open("wb") as file:
            file.writelines(chunks)
        if not special:
            target.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if not special and target.is_file():
            target.unlink()


def save_csv(path: Path, sheet: Sheet) -> None:
    """Without a byte-order mark where the text is plain ASCII, since scripts read these files."""
    text = "".join(csv_chunks(sheet, for_excel=False))
    save(path, [text.encode("utf-8" if text.isascii() else "utf-8-sig")])
