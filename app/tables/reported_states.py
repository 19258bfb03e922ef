"""The states that patients reported: a `state` column, or one column per dimension."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.health.instrument import Instrument
from app.health.states import Floats, States
from app.health.value_set import ValueSet
from app.tables.numbers import is_missing
from app.tables.table import Slot, Table, cell_text, state_digits, whole

_SPELLED_OUT = {
    "MO": ("mobility",),
    "SC": ("self_care", "selfcare"),
    "UA": ("usual_activities", "usualactivities", "activities", "activity"),
    "PD": ("pain_discomfort", "pain/discomfort", "pain"),
    "AD": ("anxiety_depression", "anxiety/depression", "anxiety"),
}
EQ_5D_IDS = tuple(_SPELLED_OUT)
COLUMNS = ("state", *EQ_5D_IDS, *(names[0] for names in _SPELLED_OUT.values()))
SLOTS = {"state": Slot("The state, as digits", False)} | {
    name: Slot(f"Level of {name}", False, "Or one column for each dimension of an EQ-5D")
    for name in EQ_5D_IDS
}
_TYPING_ERRORS = 0.005  # of the rows


@dataclass(frozen=True, eq=False)
class Reported:
    states: States  # (n, D), all ones where not valid
    missing: NDArray[np.bool_]
    wrong: NDArray[np.bool_]
    doubts: list[str]

    def utilities(self, value_set: ValueSet) -> Floats:
        return np.where(self.missing | self.wrong, np.nan, value_set.values(self.states).round(12) + 0.0)


def dimension_columns(table: Table, instrument: Instrument) -> list[str | None]:
    return [
        next(filter(table.__contains__, (d, *_SPELLED_OUT.get(d, ()))), None)
        for d in instrument.dimension_ids
    ]


def has_states(table: Table) -> bool:
    return any(name in table for name in COLUMNS)


def _levels(table: Table, instrument: Instrument) -> States:
    """0 where a level is missing, and −1 where it is no digit."""
    size, columns = len(instrument.dimensions), dimension_columns(table, instrument)

    def digits(cell: str, count: int) -> list[int]:
        if is_missing(cell):
            return [0] * count
        # As 2.000000e+00 or 1.213100e+04. With fewer digits, a state has been rounded.
        if re.fullmatch(rf"\d([.,]\d{{{count - 1},}})?[eE]\+?0*\d|\d[.,]0+", cell):
            cell = cell_text(float(cell.replace(",", ".")))
        try:
            code = "".join((state_digits(cell) if count > 1 else whole(cell)).split())
        except ValueError:
            code = ""
        return (
            [int(digit) or -1 for digit in code] if re.fullmatch(rf"[0-9]{{{count}}}", code) else [-1] * count
        )

    def read(name: str, count: int) -> States:
        values, places = table.convert(name, lambda cell: digits(cell, count))
        return np.array(values, dtype=np.int8).reshape(-1, count)[places]

    # A column `state` beside all the dimensions may well be where people live.
    if all(columns):
        return np.hstack([read(str(name), 1) for name in columns])
    if "state" not in table:
        absent = [d for d, name in zip(instrument.dimension_ids, columns, strict=True) if not name]
        raise table.error(
            f"it needs a column state, or one for each dimension; there is none for {', '.join(absent)}"
        )
    return read("state", size)


def read_reported(table: Table, instrument: Instrument) -> Reported:
    levels, top = _levels(table, instrument), np.array(instrument.level_counts, dtype=np.int8)
    wrong = np.asarray(((levels < 0) | (levels > top)).any(axis=1))
    missing, doubts = (levels == 0).any(axis=1) & ~wrong, []
    if (
        "state" in table
        and all(dimension_columns(table, instrument))
        and any(c[:1].isdigit() for c in table.cells("state")[:100])
    ):
        doubts.append(
            "The file has a column state and one for each dimension. Those of the dimensions were used."
        )
    if (top == 3).all() and (longer := (levels == 4) | (levels == 5)).any():
        rows = longer.any(axis=1)
        message = (
            f"has level {levels[longer][0]}, but the value set is for the {instrument.name}, which has three"
        )
        if longer.sum() > 1 and rows.mean() > _TYPING_ERRORS:
            advice = "Choose a set for five levels or, if these are typing errors, empty those cells"
            raise table.error(f"{message} ({rows.sum():,} such rows). {advice}", rows.argmax())
        doubts.append(
            f"Row {table.lines[int(rows.argmax())]} {message}. Check that this is not a five-level file."
        )
    if (valid := ~(missing | wrong)).sum() >= 30 and (top == 5).all() and levels[valid].max() == 3:
        doubts.append(
            f"No level is above 3. Check that the file is on the {instrument.name}, which has five."
        )
    if not valid.any():
        raise table.error(
            f"no row has a state of the {instrument.name}: one digit each for "
            f"{', '.join(instrument.dimension_ids)}"
        )
    return Reported(np.where(valid[:, None], levels, np.int8(1)), missing, wrong, doubts)
