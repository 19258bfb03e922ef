"""One side of a choice: its state as a code, as a column per dimension or as dummies, and its duration."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from app.health.instrument import Instrument, state_code
from app.tables import reported_states
from app.tables.mapping.codes import recode
from app.tables.mapping.dimension_names import dimension_of
from app.tables.mapping.model import FileMapping
from app.tables.mapping.reading import Layout, Reading
from app.tables.numbers import YES_NO, is_missing
from app.tables.table import whole
from app.tables.text import bare

Side = Mapping[str, str]
"""The file's columns, by their names without the mark of the side."""

_STATE_NAMES = ("state", "healthstate", "profile")
_DURATION = re.compile(r"(life)?(years?|yrs?|months?|weeks?|days?)|dur(ation)?(years)?|time|ly|t")


def state_columns(side: Side, instrument: Instrument) -> list[str]:
    """One column of codes, one for each dimension or one for each dummy; none if the side has no state."""
    own = {bare(name): column for name, column in side.items()}
    dummies = [own.get(bare(parameter), "") for parameter in instrument.parameters]
    found: dict[str | None, list[str]] = {}
    derived = derived_columns(side, instrument)
    for name, column in side.items():
        if column not in derived:
            found.setdefault(dimension_of(name, instrument), []).append(column)
    found |= {d: [own[bare(d)]] for d in instrument.dimension_ids if bare(d) in own}
    # A column `state` beside all the dimensions may well be where people live.
    if all(len(found.get(dimension, ())) == 1 for dimension in instrument.dimension_ids):
        return [found[dimension][0] for dimension in instrument.dimension_ids]
    codes = [own[name] for name in _STATE_NAMES if name in own]
    return codes[:1] or (dummies if all(dummies) else [])


def duration_names(side: Side) -> list[str]:
    return [name for name in side if _DURATION.fullmatch(bare(name))]


def derived_columns(side: Side, instrument: Instrument) -> list[str]:
    """The model's terms, which follow from the state and its duration."""
    terms = {bare(unit + level) for unit in ("", "years", "npv") for level in instrument.parameters}
    return [column for name, column in side.items() if bare(name) in terms or bare(name) == "npv"]


def read_states(reading: Reading, side: Side, instrument: Instrument) -> tuple[Reading, list[str]]:
    """Each row's state as a code; none if the reading comes back with a question about the levels."""
    table, columns = reading.table, state_columns(side, instrument)
    if len(columns) == len(instrument.parameters) and set(columns) <= set(derived_columns(side, instrument)):
        return reading, _from_dummies(reading, columns, instrument)
    own = dict(zip(("state",) if len(columns) == 1 else instrument.dimension_ids, columns, strict=True))
    levels = replace(
        table,
        columns={dimension: table.columns[column] for dimension, column in own.items()},
        labels={dimension: table.labels[name] for dimension, name in own.items() if name in table.labels},
        spelled=own,
        origin=None,
    )
    # Levels are coded in the same ways here as where patients report them.
    layout = Layout("score", instrument.dimension_ids, reported_states.SLOTS, instrument)
    mapping = FileMapping(
        first_level=reading.mapping.first_level,
        recodes={name: codes for name, codes in reading.mapping.recodes.items() if name in own},
    )
    coded = recode(Reading(layout, levels, mapping))
    if coded.questions:
        return replace(reading, questions=coded.questions), []
    reading = reading.with_table(replace(table, notes=coded.table.notes))
    if "state" in own:
        return reading, [state_code(state) for state in coded.table.states("state", instrument).tolist()]
    digits = []
    for dimension, count in zip(instrument.dimension_ids, instrument.level_counts, strict=True):
        cells = [whole(cell) for cell in coded.table.cells(dimension)]
        wrong = ~np.isin(cells, [str(level) for level in range(1, count + 1)])
        levels.refuse(wrong, dimension, f"a level from 1 to {count} is needed here, not '{{cell}}'")
        digits.append(cells)
    return reading, ["".join(row) for row in zip(*digits, strict=True)]


def _from_dummies(reading: Reading, columns: list[str], instrument: Instrument) -> list[str]:
    table, rest, levels = reading.table, iter(columns), []
    for count in instrument.level_counts:
        names = [next(rest) for _ in range(count - 1)]
        marks = np.column_stack([table.codes(name, YES_NO) for name in names])
        table.refuse(marks.sum(axis=1) > 1, names[0], f"only one of {', '.join(names)} may be 1")
        levels.append(1 + marks @ np.arange(1, count))
    return [state_code(state) for state in np.column_stack(levels).tolist()]


def counted_as_mapped(reading: Reading) -> Reading:
    """The codes' stage comes later, and adds 1 to every state's levels if the mapping counts them from 0."""
    if reading.questions or reading.mapping.first_level != 0:
        return reading
    table, lowered = reading.table, str.maketrans("123456789", "012345678")
    states = {
        name: [cell.translate(lowered) for cell in table.cells(name)] for name in ("state_a", "state_b")
    }
    return reading.with_table(replace(table, columns={**table.columns, **states}))


def weights_note(reading: Reading) -> str:
    table = reading.table
    if "weight" not in table:
        return ""
    if len({cell for cell in table.cells("weight") if not is_missing(cell)}) < 2:
        return " Its column weight is the same for everyone."
    return " Its column weight differs between people, and counts only if you choose it as the weights."
