"""Choices with a row for each task and columns for each side, as Apollo has them."""

import re

from app.health.instrument import Instrument
from app.tables.mapping.choice_sides import (
    Side,
    derived_columns,
    duration_names,
    read_states,
    state_columns,
    weights_note,
)
from app.tables.mapping.model import FileMapping
from app.tables.mapping.reading import Reading
from app.tables.mapping.row_groups import asking_for_person, column_for, person_column, with_columns
from app.tables.mapping.triplet_halves import joined_halves
from app.tables.numbers import is_missing
from app.tables.table import Table, key, whole
from app.tables.text import bare

_MARKS = (("a", "b"), ("1", "2"), ("left", "right"), ("l", "r"))
_WORD = "(?:alt|alternative|opt|option)"
_PLACES = (rf"{_WORD}?_?{{}}_(.+)", rf"(.+?)_{_WORD}?_?{{}}", rf"{_WORD}?{{}}(.+)", "(.+){}")


def _sides(table: Table, instrument: Instrument) -> tuple[tuple[str, str], list[Side]] | None:
    """The marks of the two sides, and the columns of each."""
    for place in _PLACES:
        for marks in _MARKS:
            sides = [_marked(table, place.format(mark)) for mark in marks]
            if all(side and state_columns(side, instrument) for side in sides):
                for third in ("c", "3"):
                    if state_columns(_marked(table, place.format(third)), instrument):
                        raise table.error(f"a choice has two alternatives, but there is a third, {third}")
                return marks, sides
    return None


def _marked(table: Table, pattern: str) -> Side:
    matches = {column: re.fullmatch(pattern, key(column)) for column in table.columns}
    return {match[1]: column for column, match in matches.items() if match}


def has_paired_columns(reading: Reading, instrument: Instrument) -> bool:
    return _sides(reading.table, instrument) is not None


def from_paired_columns(reading: Reading, instrument: Instrument) -> Reading:
    table = reading.table
    found = _sides(table, instrument)
    if not found:
        raise table.error("it needs columns for both sides, named such as MO_a and MO_b, or alt1_state")
    marks, sides = found
    columns, spelled, used, others = {}, {}, [], []
    for letter, side in zip("ab", sides, strict=True):
        reading, columns[f"state_{letter}"] = read_states(reading, side, instrument)
        if reading.questions:
            return reading
        sources = state_columns(side, instrument)
        spelled[f"state_{letter}"] = ", ".join(sources)
        used += [*sources, *derived_columns(side, instrument)]
        for name in duration_names(side):
            if side[name] not in (*reading.mapping.columns.values(), *reading.mapping.ignore):
                new = f"{'years' if bare(name) == 'year' else name}_{letter}"
                columns[new], spelled[new] = table.cells(side[name]), side[name]
            used.append(side[name])
        others += [
            side[name] for name in side if side[name] not in used and all(name in one for one in sides)
        ]

    choice = column_for(reading, "choice", ("choice", "chosen"))
    if choice and choice not in reading.mapping.recodes and "choice" not in reading.mapping.recodes:
        letters = {marks[0]: "A", marks[1]: "B"}
        cells = [whole(cell).casefold() for cell in table.cells(choice)]
        if choice not in table.labels and {cell for cell in cells if not is_missing(cell)} == set(marks):
            columns[choice] = [letters.get(cell, "") for cell in cells]
    kept = {*reading.mapping.columns.values(), *reading.mapping.ignore}
    reading = reading.with_table(with_columns(reading.table, columns, spelled, set(used) - kept))
    note = f"State A was read from {spelled['state_a']}, and state B from {spelled['state_b']}."
    if others:
        note += f" These columns of the sides are not in the model: {', '.join(others)}."
    reading = reading.settled(FileMapping(), note + weights_note(reading))
    if reading.layout.name != "triplets" or not choice or "years_a" not in reading.table:
        return reading
    person = person_column(reading, "respondent")
    if not person:
        return asking_for_person(reading, "respondent")
    return joined_halves(reading, instrument, person, choice)
