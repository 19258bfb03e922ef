"""The cells of a column that describes people, with numbers read as the table reader reads them."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from app.health.states import Floats
from app.survey.numbers import in_digits
from app.tables.numbers import is_missing, number_or_nan
from app.tables.table import Table, whole


def _number_reader(table: Table, column: str) -> Callable[[str], float]:
    return partial(number_or_nan, decimal_mark=cache(partial(table.mark_meant, column)))


def numeric(table: Table, column: str) -> Floats:
    """NaN where a cell is no number, such as a refusal. A number with two readings is asked about."""
    values, places = table.convert(column, _number_reader(table, column))
    return np.array(values, dtype=np.float64)[places]


def given_cells(table: Table, column: str) -> list[str]:
    """The different cells that are not missing. A group or an arm may well be called ‘none’."""
    return [cell for cell in table.distinct(column)[0] if not is_missing(cell) or cell.casefold() == "none"]


def plain_speller(table: Table, column: str) -> Callable[[str], str]:
    """Gives a cell's number in plain digits, and any other cell as it is. That raises TwoReadings."""
    read = _number_reader(table, column)

    def spell(cell: str) -> str:
        text = whole(cell)
        if text.isascii() and text.isdecimal():  # a code such as 007, or an id too long for a float
            return text
        number = read(cell)
        return cell if math.isnan(number) else in_digits(number)

    return spell
