"""Dates as people write them. The order of day and month is shown by the file or asked for, never guessed."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Literal, get_args

import numpy as np

from app.health.states import Floats
from app.tables.numbers import is_missing
from app.tables.table import Table, TableError

DateOrder = Literal["dmy", "mdy", "ymd"]

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_TIME = re.compile(
    r"(T|\s+|:)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|[+-]\d\d:?\d\d)?$", re.IGNORECASE
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_EXCEL_DAY_0 = date(1899, 12, 30).toordinal()


def _parts(cell: str, order: DateOrder) -> tuple[str, str, str]:
    """Year, month and day."""
    text = _WEEKDAY.sub("", _TIME.sub("", cell).casefold())
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|[年月日]", " ", text))
    if len(words) == 1 and len(text) == 8:
        return text[:4], text[4:6], text[6:]
    numbers = [word for word in words if word.isdecimal()]
    named = [
        n for word in words if len(word) > 2 for n, month in enumerate(_MONTHS, 1) if month.startswith(word)
    ]
    if len(words) != 3 or len(numbers) + len(named) != 3 or len(named) > 1:
        raise ValueError
    if named:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return year, str(named[0]), day
    if len(numbers[0]) == 4:
        order = "ymd"
    elif order == "ymd" and len(numbers[2]) == 4:
        raise ValueError
    year, month, day = (numbers[order.index(letter)] for letter in "ymd")
    return year, month, day


def _parse(cell: str, order: DateOrder) -> float:
    if is_missing(cell) or cell == "NaT":
        return np.nan
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", cell):  # a spreadsheet's count of days
        return _EXCEL_DAY_0 + int(cell[:5])
    try:
        year, month, day = _parts(cell, order)
        century = {2: 2000 if int(year) < 69 else 1900, 4: 0}[len(year)]
        return date(century + int(year), int(month), int(day)).toordinal()
    except (ValueError, KeyError, OverflowError):
        raise ValueError(
            f"'{cell}' is not a date; write it as 2024-03-31, in the same order throughout"
        ) from None


def read_dates(table: Table, names: Sequence[str], order: DateOrder | None) -> dict[str, Floats]:
    """Day numbers, with NaN where there is no date. All the columns are read in one order."""

    def column(name: str, tried: DateOrder) -> Floats:
        values, places = table.convert(name, partial(_parse, order=tried))
        return np.array(values, dtype=float)[places]

    readings = []
    faults: dict[tuple[int, int], TableError] = {}  # by the column and the row at which an order failed
    for tried in [order] if order else get_args(DateOrder):
        read: dict[str, Floats] = {}
        try:
            for name in names:
                read[name] = column(name, tried)
            readings.append(read)
        except TableError as fault:
            faults.setdefault((len(read), fault.row or 0), fault)
    if not readings:
        # The order that got furthest is the file's, so its complaint names the cell that is really wrong.
        raise faults[max(faults)]
    for other in readings[1:]:
        for name in names:
            if len(rows := np.flatnonzero(np.abs(other[name] - readings[0][name]) > 0)):
                either = " or ".join(
                    f"{d.day} {d:%B %Y}"
                    for d in (date.fromordinal(int(r[name][rows[0]])) for r in (readings[0], other))
                )
                message = (
                    f"'{table.cells(name)[rows[0]]}' could be {either}; set the date order (--date-order) "
                    "to dmy, mdy or ymd"
                )
                raise table.error(message, rows[0], name)
    return readings[0]
