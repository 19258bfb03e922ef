"""Data frames as tables, read as the same data in a file would be; and sheets as data frames."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from app.errors import InputError
from app.tables.reader import clean_cell
from app.tables.sheet import WARNINGS, Sheet
from app.tables.table import Table, cell_text, key

FIRST_ROW = 2
"""Rows are numbered as in a file, whose header is row 1, so that results equal the command's."""


@dataclass(frozen=True, eq=False)
class FrameTable(Table):
    index: Sequence[Hashable] = ()
    """The whole frame's labels, for messages."""
    numeric: frozenset[str] = frozenset()
    """The columns that held numbers and not their text, in which a point is always a decimal point."""

    def error(self, message: str, row: int | np.integer[Any] | None = None, column: str = "") -> InputError:
        if row is not None:
            message += f" (at index {self.index[self.lines[int(row)] - FIRST_ROW]!r})"
        return super().error(message, row, column)

    def mark_meant(self, name: str, doubtful: str) -> str | None:
        column = self.find(name) or name
        if doubtful == "." and self.spelled.get(column, column) in self.numeric:
            return "."
        return super().mark_meant(name, doubtful)


def _text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, np.float32 | np.float16):
        value = float(str(value))  # 0.1, as it is shown and written, and not 0.10000000149
    return clean_cell(cell_text(value))


def _cells(column: "pd.Series[Any]") -> tuple[list[str], bool]:
    """The column as text, and whether it held fractional numbers."""
    if column.dtype == object:
        # Not by distinct value, because True equals 1.
        values, places = list(column), np.arange(len(column))
    else:
        places, distinct = column.array.factorize()
        plain = np.asarray(distinct)
        values = list(plain if plain.dtype.kind == "f" else distinct)
    texts = np.array([*map(_text, values), ""], dtype=object)  # a missing value's place is −1
    numeric = any(isinstance(value, float | np.floating | Decimal) and value == value for value in values)
    return texts[places].tolist(), numeric


def _named_columns(frame: pd.DataFrame) -> list[tuple[str, "pd.Series[Any]"]]:
    """The named levels of the index come first, unless they are columns too."""
    columns = [(_text(label), column) for label, column in frame.items()]
    taken = {key(label) for label, _ in columns}
    levels = [
        (_text(label), pd.Series(frame.index.get_level_values(level)))
        for level, label in enumerate(frame.index.names)
        if label is not None and key(_text(label)) not in taken
    ]
    return levels + columns


def frame_table(frame: pd.DataFrame, name: str = "data frame", *, keep_empty_rows: bool = False) -> Table:
    if frame.columns.nlevels > 1:
        raise InputError(f"{name}: its columns have {frame.columns.nlevels} levels; give each one name")
    columns: dict[str, list[str]] = {}
    numeric, seen = set(), set()
    for place, (label, column) in enumerate(_named_columns(frame), start=1):
        cells, holds_numbers = _cells(column)
        if not label and not any(cells):
            continue
        label = label or f"column_{place}"
        if key(label) in seen:
            raise InputError(f"{name}: two columns are named {label}")
        seen.add(key(label))
        columns[label] = cells
        if holds_numbers:
            numeric.add(label)
    filled = [place for place, row in enumerate(zip(*columns.values(), strict=True)) if any(row)]
    if not filled:
        raise InputError(f"{name}: has no rows")
    lines = range(FIRST_ROW, FIRST_ROW + len(frame))
    table = FrameTable(
        name, columns, lines, likely_mark=".", index=frame.index.tolist(), numeric=frozenset(numeric)
    )
    return table if keep_empty_rows or len(filled) == len(frame) else table.take(filled)


def sheet_frame(sheet: Sheet) -> pd.DataFrame:
    rows = ([None if cell == "" else cell for cell in row] for row in sheet.rows())
    frame = pd.DataFrame(rows, columns=list(sheet.header))
    if sheet.notices:
        frame.attrs[WARNINGS] = list(map(str, sheet.notices))
    return frame
