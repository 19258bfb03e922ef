"""Levels that are given as labels, counted from 0, or numbered against their value labels."""

import re
from collections import Counter
from collections.abc import Mapping

from app.health.instrument import Dimension, Instrument
from app.tables.mapping import cells
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.mapping.words import level_in_words, means_missing, number_in, words
from app.tables.reported_states import dimension_columns
from app.tables.table import Table

_STATE_COLUMNS = ("state", "state_a", "state_b", "dead_state")
_MOST_LABELS = 20  # a column with more different texts holds something else


def has_state_codes(table: Table, instrument: Instrument) -> bool:
    """A column `state` may well be where people live, by name or by number."""
    held = table.cells("state") if "state" in table else []
    return any(sum(map(str.isdigit, cell)) >= len(instrument.dimensions) for cell in held)


def level_columns(reading: Reading) -> dict[str, str]:
    """The table's column for each dimension, if the states are read from those."""
    instrument = reading.layout.instrument
    if not instrument or not (reading.layout.name in ("score", "ttd") or reading.layout.values_states):
        return {}
    # Beside the states that were valued, such columns are people's own health.
    if reading.layout.values_states and has_state_codes(reading.table, instrument):
        return {}
    found = dimension_columns(reading.table, instrument)
    return dict(zip(instrument.dimension_ids, map(str, found), strict=True)) if all(found) else {}


def _is_text(cell: str) -> bool:
    return any(map(str.isalpha, cells.plain(cell)))


def _levels_of(labels: Mapping[str, str], dimension: Dimension, instrument: Instrument) -> dict[str, str]:
    """By code: the level, or nothing for a missing answer. Codes whose label leaves doubt are left out."""
    first = 0 if 0 in map(number_in, labels.values()) else 1
    levels = {}
    for code, label in labels.items():
        level, number = level_in_words(label, dimension, instrument), number_in(label)
        if level is None and means_missing(label):
            levels[code] = ""
        elif level and number in (None, level - 1 + first):
            levels[code] = str(level)
        elif not level and first and number and number <= len(dimension.levels):
            levels[code] = str(number)
    wordings = Counter(level for level, _ in {(level, words(labels[code])) for code, level in levels.items()})
    return {code: level for code, level in levels.items() if not level or wordings[level] == 1}


def _by_value_labels(
    labels: Mapping[str, str], open_cells: list[str], dimension: Dimension, instrument: Instrument
) -> tuple[dict[str, str], list[str]]:
    """The recodes that the labels settle, and the cells that they leave in doubt."""
    count, levels = len(dimension.levels), _levels_of(labels, dimension, instrument)
    codes = sorted((code for code in labels if code.isdecimal() and levels.get(code) != ""), key=int)
    if len(codes) > count:  # another version of the instrument, of which the layout's reader speaks
        return {}, []
    known = [code for code in codes if code in levels]
    if all(levels[code] == code for code in known):
        # Stata's encode numbers texts by the alphabet, whatever they mean.
        texts = [labels[code] for code in codes]
        if len(codes) >= 3 and len(known) < 2 and texts == sorted(texts):
            return {}, open_cells
        return {
            c: "" for c in open_cells if levels.get(c) == "" and c.isdecimal() and 0 < int(c) <= count
        }, []
    in_order = [levels[code] for code in known] == sorted(levels[code] for code in known)
    if in_order and codes[0] == "1" and len(codes) < count:  # perhaps a version with fewer levels
        return {}, open_cells
    return {c: levels[c] for c in open_cells if c in levels}, [c for c in open_cells if c not in levels]


def _by_texts(
    column: list[str], open_cells: list[str], dimension: Dimension, instrument: Instrument
) -> tuple[dict[str, str], list[str]]:
    texts = [cell for cell in open_cells if _is_text(cell)]
    if len(texts) > _MOST_LABELS:
        return {}, []
    levels = _levels_of({text: text for text in texts}, dimension, instrument)
    if any(cells.plain(cell).isdecimal() for cell in column):
        # Among numbers, other text is a fault, which the layout's reader reports by row.
        return {text: level for text, level in levels.items() if level}, []
    return levels, [text for text in texts if text not in levels]


def _label_question(reading: Reading, cell: str, columns: dict[str, str], count: int) -> Question:
    table, first = reading.table, next(iter(columns.values()))
    labels = table.labels_of(first)
    held = [f"{c} = {labels[c]}" if c in labels else c for c in sorted(cells.filled(table, first))]
    meanings = {f"Level {n}": str(n) for n in range(1, count + 1)} | {"A missing answer": ""}
    answers = [
        Answer(text, cells.recoding({name: {cell: level} for name in columns}))
        for text, level in meanings.items()
    ]
    if labels:
        kept = {name: {c: c for c in cells.undecided(reading, name, one)} for name, one in columns.items()}
        answers.append(Answer("The numbers are the levels, whatever the labels", cells.recoding(kept)))
    return Question(
        f"Which level is '{labels.get(cell, cell)}' in {cells.own_names(table, columns.values())}? "
        f"The file has {cells.quoted(held)}, and the instrument has {count} levels, of which 1 is best.",
        answers,
    )


def _read_labels(
    reading: Reading, instrument: Instrument, columns: dict[str, str], open_cells: dict[str, list[str]]
) -> Reading:
    doubts: dict[tuple[str, str, int], dict[str, str]] = {}
    worded = any(
        (held and all(map(_is_text, held))) or (name in reading.mapping.recodes and not held)
        for name, held in open_cells.items()
    )
    for name, column in columns.items():
        dimension, labels = instrument.dimension(name), reading.table.labels_of(column)
        if labels:
            levels, unknown = _by_value_labels(labels, open_cells[name], dimension, instrument)
        elif worded or any(map(_is_text, open_cells[name])):
            held = cells.filled(reading.table, column)
            levels, unknown = _by_texts(held, open_cells[name], dimension, instrument)
            said = cells.stated(reading, name, column)
            if worded and all(map(_is_text, held)) and "1" not in (levels | said).values():
                # Elsewhere 'None' is a missing value. Here it is the only word for the best level.
                every = dict.fromkeys(reading.table.cells(column))
                levels |= {cell: "1" for cell in every if cell.casefold() == "none" and cell not in said}
        else:
            continue
        if levels:
            reading = reading.settled(cells.recoding({name: levels}))
            open_cells[name] = [cell for cell in open_cells[name] if cell not in levels]
        for cell in sorted(unknown):
            doubts.setdefault((cell, labels.get(cell, ""), len(dimension.levels)), {})[name] = column
    for (cell, _, count), alike in doubts.items():
        reading = reading.asking(_label_question(reading, cell, alike, count))
    return reading


def _first_level_question(reading: Reading, columns: list[str], held: list[str]) -> Question:
    return Question(
        f"Are the levels counted from 0? {cells.own_names(reading.table, columns)} "
        f"{'holds' if len(columns) == 1 else 'hold'} {cells.quoted(sorted(held))}.",
        [
            Answer("0 is the best level", FileMapping(first_level=0)),
            Answer("1 is the best level, and 0 is no level", FileMapping(first_level=1)),
        ],
    )


def _counts_from_0(reading: Reading, tops: dict[str, int], codes: dict[str, dict[str, str]]) -> bool:
    """Beside the worst level, a few zeros are faults or missing answers, and are reported as such."""
    if not any("0" in one.values() for one in codes.values()):
        return False
    if not any(str(tops[column]) in one.values() for column, one in codes.items()):
        return True
    counts = Counter(one.get(cell) for column, one in codes.items() for cell in reading.table.cells(column))
    return counts["0"] > counts["1"]


def _read_dimensions(reading: Reading, instrument: Instrument, columns: dict[str, str]) -> Reading:
    open_cells = {name: cells.undecided(reading, name, column) for name, column in columns.items()}
    reading = _read_labels(reading, instrument, columns, open_cells)
    if reading.questions:
        return reading
    codes = {columns[name]: {c: cells.plain(c) for c in held} for name, held in open_cells.items()}
    tops = dict(zip(columns.values(), instrument.level_counts, strict=True))
    if reading.mapping.first_level is None and _counts_from_0(reading, tops, codes):
        held = {code for one in codes.values() for code in one.values()}
        return reading.asking(_first_level_question(reading, list(codes), list(held)))
    return reading


def _zero_based(cell: str, size: int) -> str | None:
    """A spreadsheet drops a state's leading zeros."""
    code = cells.plain(cell.lstrip("'"))
    return code.zfill(size) if re.fullmatch(rf"[0-8]{{1,{size}}}", code) else None


def _read_states(reading: Reading, instrument: Instrument) -> Reading:
    if reading.mapping.first_level is not None:
        return reading
    names, size = _state_columns(reading), len(instrument.dimensions)
    held = {cell for name in names for cell in cells.undecided(reading, name)}
    codes = {cell: code for cell in held if (code := _zero_based(cell, size))}
    # A lone 0 may be a missing code, and a short state without any 0 a typing error.
    written = {cell: cells.plain(cell.lstrip("'")) for cell in codes}
    zeros = [cell for cell, digits in written.items() if len(digits) > 1 and "0" in digits]
    fits = all(
        int(digit) < top
        for code in codes.values()
        for digit, top in zip(code, instrument.level_counts, strict=True)
    )
    if zeros and fits:
        return reading.asking(_first_level_question(reading, names, zeros))
    return reading


def _state_columns(reading: Reading) -> list[str]:
    return cells.present(reading.table, (name for name in _STATE_COLUMNS if name in reading.layout.slots))


def read_levels(reading: Reading) -> Reading:
    if not (instrument := reading.layout.instrument):
        return reading
    if columns := level_columns(reading):
        return _read_dimensions(reading, instrument, columns)
    return _read_states(reading, instrument)


def from_1(reading: Reading) -> dict[str, dict[str, str]]:
    """By column: the levels and states that were counted from 0, as the layout counts them."""
    instrument = reading.layout.instrument
    if reading.mapping.first_level != 0 or not instrument:
        return {}
    columns = level_columns(reading)
    size = 1 if columns else len(instrument.dimensions)
    return {
        name: {
            cell: "".join(str(int(digit) + 1) for digit in code)
            for cell in cells.filled(reading.table, column)
            if (code := _zero_based(cell, size))
        }
        for name, column in (columns or {name: name for name in _state_columns(reading)}).items()
    }
