"""Values that are coded otherwise than in the layout.

First the mapping is completed from the file, or questions are asked. Only then are cells changed, by the
mapping alone, so that a saved mapping gives the same table and the same notes.
"""

from app.tables.mapping import cells
from app.tables.mapping.binary import read_binary
from app.tables.mapping.doubts import note_doubts
from app.tables.mapping.levels import from_1, level_columns, read_levels
from app.tables.mapping.missing_codes import read_missing_codes, warn_of_minus_one
from app.tables.mapping.reading import Reading
from app.tables.mapping.scales import read_scales, rescaled
from app.tables.mapping.spellings import read_spellings
from app.tables.mapping.valued_states import check_converted, read_value_scale, with_state_codes
from app.tables.text import folded


def _note(changes: dict[str, str], labels: dict[str, str]) -> str:
    changed = {old: new for old, new in changes.items() if old != new or old in labels}
    if all(folded(old) == folded(new) for old, new in changed.items()) and not labels:
        merged = cells.quoted(dict.fromkeys(changed.values()))
        return merged and f"spellings of {merged} that differ in letter case or Unicode form were merged"
    return "the values were read so: " + cells.shown(
        dict(sorted(changed.items(), key=lambda c: c[::-1])), labels
    )


def _applied(reading: Reading) -> Reading:
    mapping, columns, shifted = reading.mapping, level_columns(reading), from_1(reading)
    notes: dict[str, list[str]] = {}
    for name in dict.fromkeys((*shifted, *mapping.recodes, *mapping.missing)):
        column = columns.get(name, name)
        if column not in reading.table:  # such as a dimension that has become part of a state
            continue
        said = cells.stated(reading, name, column)
        if name in shifted:
            notes.setdefault("the levels count from 0, so 1 was added to each", []).append(column)
        if said and (note := _note(said, dict(reading.table.labels_of(column)))):
            notes.setdefault(note, []).append(column)
        if changes := shifted.get(name, {}) | said:
            reading = cells.rewritten(reading, column, changes)
    for note, names in notes.items():
        reading = cells.noted(reading, f"In {cells.own_names(reading.table, names)}, {note}.")
    return reading


def recode(reading: Reading) -> Reading:
    for read in (read_levels, read_binary, read_spellings):
        reading = read(reading)
    asked = len(reading.questions)
    reading = read_missing_codes(reading)
    # A missing code would be taken for the end of a scale.
    if len(reading.questions) == asked:
        reading = read_scales(reading)
    if reading.questions:
        return reading
    reading = _applied(note_doubts(warn_of_minus_one(reading)))
    if not reading.layout.values_states:
        return rescaled(reading)
    # Which way the values run shows only against the states as they will be read.
    reading = read_value_scale(with_state_codes(reading))
    return reading if reading.questions else check_converted(rescaled(reading))
