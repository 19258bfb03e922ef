"""Time trade-off files: states in a column for each dimension, and values that are something else."""

import re
from dataclasses import replace

import numpy as np

from app.health.states import Floats
from app.tables.mapping import cells
from app.tables.mapping.levels import level_columns
from app.tables.mapping.model import FileMapping, Scale
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.numbers import YES_NO, is_missing
from app.tables.table import state_digits
from app.tables.text import name_words

_VALUES = "Values: 1 is full health and 0 is dead"
_DISUTILITIES = "Disutilities: 0 is full health and 1 is dead"
_MEANINGS = {
    _VALUES: Scale(low=0, high=1),
    _DISUTILITIES: Scale(low=1, high=0),
    "Decrements: 0 is full health and −1 is dead": Scale(low=-1, high=0),
    "Years out of 10: 10 is full health, 0 is dead, and worse than dead is negative": Scale(low=0, high=10),
    "Years out of 20, with the lead time: 20 is full health and 10 is dead": Scale(low=10, high=20),
    "Years given up: 0 is full health and 10 is dead": Scale(low=10, high=0),
    "Percentages: 100 is full health and 0 is dead": Scale(low=0, high=100),
    "Percentages lost: 0 is full health and 100 is dead": Scale(low=100, high=0),
}
_LOSS = re.compile(r"dis ?util|decrement|loss|lost|traded|given up")
_WORSE_THAN_DEAD = re.compile(r"(is |used )?(wtd|worse than dea(d|th)|lead ?time)( used| flag)?")
_TYPING_ERRORS = 0.01  # of the rows; the layout's reader names them
_ROUNDING = 1e-6


def with_state_codes(reading: Reading) -> Reading:
    """Adds the column `state`, where the file has one for each dimension instead."""
    table, columns = reading.table, level_columns(reading)
    if not columns:
        return reading

    def digit(cell: str) -> str:
        if not is_missing(cell) and not re.fullmatch("[1-9]", cells.plain(cell)):
            raise ValueError(f"'{cell}' is no level")
        return "" if is_missing(cell) else cells.plain(cell)

    levels = [np.array(found)[at] for found, at in (table.convert(one, digit) for one in columns.values())]
    codes = ["".join(row) if all(row) else "" for row in zip(*levels, strict=True)]
    table = table.renamed({"state": ""})
    joined = reading.with_table(replace(table, columns={**table.columns, "state": codes}))
    return cells.noted(joined, f"The states were read from {cells.own_names(table, columns.values())}.")


def _values(reading: Reading) -> Floats:
    numbers = cells.numbers_in(reading.table, "value")
    return np.array([numbers.get(cell, np.nan) for cell in reading.table.cells("value")])


def _trend(reading: Reading, values: Floats) -> int:
    """1 if the numbers rise with the sum of the levels, −1 if they fall, and 0 if that cannot be told."""

    def level_sum(cell: str) -> float:
        try:
            return sum(int(digit) for digit in state_digits(cell) if digit.isdecimal()) or np.nan
        except ValueError:
            return np.nan

    sums, places = reading.table.convert("state", level_sum)
    severity = np.array(sums)[places]
    known = ~np.isnan(severity + values)
    if not known.any():
        return 0
    return int(np.sign(((severity[known] - severity[known].mean()) @ values[known]).round(6)))


def _holds(scale: Scale, numbers: Floats) -> bool:
    """Whether the numbers fit this scale, and use more than a sliver of it."""
    values, length = (numbers - scale.low) / (scale.high - scale.low), abs(scale.high - scale.low)
    return bool(
        np.abs(values).max() <= 1 + _ROUNDING and (length == 1 or np.abs(numbers).max() > length / 10)
    )


def read_value_scale(reading: Reading) -> Reading:
    table = reading.table
    if "value" in reading.mapping.scales or "value" not in table or "state" not in table:
        return reading
    values, own = _values(reading), cells.own_name(table, "value")
    if not len(numbers := values[~np.isnan(values)]):
        return reading
    trend, about = _trend(reading, values), table.variables.get(str(table.find("value")))
    named_loss = _LOSS.search(name_words(f"{own} {about.label if about else ''}"))
    lowest = (
        min(cells.numbers_in(table, "lowest_value").values(), default=-1) if "lowest_value" in table else -1
    )
    beyond = ((numbers > 1 + _ROUNDING) | (numbers < lowest - _ROUNDING)).mean() > _TYPING_ERRORS
    # One state alone shows no direction, and numbers from 0 to 1 may then be either.
    unshown = trend == 0 and numbers.min() >= 0
    decrements = numbers.max() <= 0 and len(set(table.cells("state"))) > 1
    if not (trend > 0 or beyond or named_loss or unshown or decrements):
        return reading
    fitting = [text for text, scale in _MEANINGS.items() if _holds(scale, numbers)]
    if not fitting and trend > 0:
        fitting = [_DISUTILITIES]
    if not fitting:
        return reading
    offered = sorted(
        dict.fromkeys([*fitting, _VALUES]),
        key=lambda text: (text not in fitting, trend * (_MEANINGS[text].high - _MEANINGS[text].low) > 0),
    )
    direction = {1: ", and are higher for worse states", -1: ", and are lower for worse states", 0: ""}[trend]
    text = f"The numbers in {own} run from {numbers.min():g} to {numbers.max():g}{direction}. What are they?"
    answers = [Answer(one, FileMapping(scales={"value": _MEANINGS[one]})) for one in offered]
    return reading.asking(Question(text, answers))


def _refuse_unsigned(reading: Reading, values: Floats) -> None:
    """Where another column says which half of the task a number is from, the number alone is no value."""
    table = reading.table
    for name in table.columns:
        if name in reading.mapping.ignore or not _WORSE_THAN_DEAD.fullmatch(name_words(name)):
            continue
        marked = np.array([YES_NO.get(cells.plain(c).casefold()) == 1 for c in table.cells(name)])
        if not (values < 0).any():
            table.refuse(
                marked & (values > 0),
                name,
                "this state is marked as worse than dead, but no value is below 0. Give such states negative "
                "values, as (years − 10) / 10, or ignore this column if it means something else",
            )


def check_converted(reading: Reading) -> Reading:
    table = reading.table
    if not all(name in table for name in ("respondent", "state", "value")):
        return reading
    values = _values(reading)
    _refuse_unsigned(reading, values)
    if _trend(reading, values) > 0:
        note = "As they were read, the values are higher for worse states. Check the scale in the mapping."
        reading = cells.noted(reading, note)
    rows = zip(table.cells("respondent"), table.cells("state"), values, strict=True)
    valued = [(person, state) for person, state, value in rows if not np.isnan(value)]
    if again := len(valued) - len(set(valued)):
        note = f"In {again:,} of the rows, a person valued a state again in another task. Every value counts."
        reading = cells.noted(reading, note)
    return reading
