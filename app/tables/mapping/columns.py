"""Which of a file's columns is which of the layout's: by the mapping, by name, then by label."""

import re
from collections.abc import Mapping, Sequence

from app.health.library import builtin_instrument
from app.tables.mapping.column_names import possibly_names, surely_names
from app.tables.mapping.dimension_columns import candidates, whole_sets
from app.tables.mapping.levels import has_state_codes
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Layout, Reading
from app.tables.opuf import ANCHORS
from app.tables.reported_states import EQ_5D_IDS, dimension_columns
from app.tables.table import Table, key
from app.tables.text import bare
from app.tables.time_units import DAYS_IN

_WITH_REPORTED_STATES = ("score", "ttd")
_PAIR_COLUMNS = ("state_a", "state_b", "choice")


def match_columns(reading: Reading) -> Reading:
    reading = _as_mapped(reading)
    reading = _repeated_headers(reading)
    if reading.layout.name in _WITH_REPORTED_STATES and not reading.questions:
        reading = _dimensions(reading)
    if reading.questions:
        return reading
    for slot in reading.layout.slots:
        # `_is_wanted` tells a column of health states from one of places.
        may_be_place = slot == "state" and reading.layout.name == "score"
        is_open = slot not in reading.mapping.columns and (may_be_place or slot not in reading.table)
        if is_open and _is_wanted(slot, reading):
            reading = _match(reading, slot)
    if reading.layout.values_states and not reading.questions:
        reading = _dimensions(reading)
    return _noting_shared_duration(reading)


def _noting_shared_duration(reading: Reading) -> Reading:
    table = reading.table
    if reading.layout.name != "pairs" or "years_a" in table or "years_b" in table:
        return reading
    for name in ("duration", "years"):
        if name in table and table.find(name) not in reading.mapping.ignore:
            note = f"The column {table.find(name)} is not used: a model with time needs years_a and years_b."
            reading = reading.settled(FileMapping(), note)
    return reading


def _dimension_ids(layout: Layout) -> Sequence[str]:
    if layout.name not in _WITH_REPORTED_STATES and not layout.values_states:
        return ()
    return layout.instrument.dimension_ids if layout.instrument else EQ_5D_IDS


def _is_of_layout(name: str, layout: Layout) -> bool:
    known = [*layout.slots, *layout.columns, *_dimension_ids(layout)]
    if layout.name == "ranks":
        known += _PAIR_COLUMNS
    # Without an instrument, these columns define it.
    defines = layout.name == "opuf" and not layout.instrument and re.match("(weight|rating|rank)_", key(name))
    return bool(defines) or key(name) in map(key, known)


def _as_mapped(reading: Reading) -> Reading:
    table, mapping, layout = reading.table, reading.mapping, reading.layout
    is_reshaped = mapping.visit or mapping.shape not in (None, "as_is")
    wanted: dict[str, str] = {}
    for slot, column in mapping.columns.items():
        is_open = layout.name in _WITH_REPORTED_STATES and not layout.instrument
        if not (is_open or _is_of_layout(slot, layout) or key(slot) in table.repeated):
            raise table.error(f"{slot} is no column of this layout; choose {', '.join(layout.slots)}")
        if (
            column
            and column not in table
            and slot in table
            and (is_reshaped or table.spelled.get(slot) == column)
        ):
            continue
        if column:
            table.require(column)
        for other, taken in wanted.items():
            if column and taken and table.find(taken) == table.find(column):
                raise table.error(f"the column {column} cannot be both {other} and {slot}")
        wanted[slot] = column
    if all((table.find(slot) or "") == column for slot, column in wanted.items()):
        return reading
    renamed = reading.with_table(table.renamed(wanted))
    return renamed.settled(FileMapping(), _note(wanted))


def _note(columns: Mapping[str, str]) -> str:
    changes = [
        f"{column} as {slot}" for slot, column in columns.items() if column and key(column) != key(slot)
    ]
    return f"Columns were read under other names: {', '.join(changes)}." if changes else ""


def _taking(reading: Reading, columns: dict[str, str]) -> Reading:
    renamed = reading.with_table(reading.table.renamed(columns))
    return renamed.settled(FileMapping(columns=columns), _note(columns))


def _repeated_headers(reading: Reading) -> Reading:
    """Only those that the layout uses are asked about."""
    table = reading.table
    for slot in dict.fromkeys((*reading.layout.slots, *_dimension_ids(reading.layout))):
        twins = [twin for twin in table.repeated.get(key(slot), ()) if twin in table.columns]
        if twins and slot not in table and slot not in reading.mapping.columns:
            reading = reading.asking(_which(reading, slot, twins, f"Two columns are named {slot}. "))
    for name, shared in table.repeated.items():
        is_open = name not in table and name not in map(key, reading.layout.slots)
        if is_open and reading.layout.name == "opuf" and _is_of_layout(name, reading.layout):
            reading = reading.asking(_which(reading, name, shared, f"Two columns are named {name}. "))
    return reading


def _free(reading: Reading) -> dict[str, str]:
    """The columns that are not yet spoken for, each with the name that the file gave it."""
    table = reading.table
    taken = {key(name) for name in (*reading.layout.slots, *reading.mapping.ignore, *reading.mapping.columns)}
    shared = {twin: name for name, twins in table.repeated.items() for twin in twins}
    return {
        column: shared.get(column, column)
        for column in table.columns
        if key(column) not in taken and not column.startswith("unmatched_")
    }


def _labels(table: Table, columns: Mapping[str, str]) -> dict[str, str]:
    """Without the examples that a question gives in brackets."""
    return {
        name: re.sub(r"\((e\.? ?g|for example|such as)[^)]*\)?", "", about.label)
        for name, about in table.variables.items()
        if about.label and name in columns
    }


def _dimensions(reading: Reading) -> Reading:
    table, layout = reading.table, reading.layout
    dimensions = _dimension_ids(layout)
    if _has_states(reading) or (layout.name == "ttd" and not layout.instrument):
        return reading
    unmapped = [one for one in dimensions if one not in reading.mapping.columns]
    absent = [one for one in unmapped if one not in table]
    if not absent:
        return reading
    free = _free(reading)
    by_name = candidates(free, layout.instrument)
    by_label = candidates(_labels(table, free), layout.instrument)
    for found in (by_name, by_label):
        # A whole set goes before a stray column such as AD, which may be a diagnosis.
        sets = whole_sets(found, unmapped) or whole_sets(found, absent)
        # One column proves little, unless it has the dimension's plain name.
        if len(sets) == 1 and len(sets[0]) > 2:
            return _taking(reading, sets[0])
        if len(sets) > 1 and len(sets[0]) > 2:
            answers = [Answer(", ".join(one.values()), FileMapping(columns=one)) for one in sets]
            listed = "; ".join(answer.words for answer in answers)
            return reading.asking(
                Question(f"Several sets of columns fit: {listed}. Which is meant?", answers)
            )

    fitting = {one: [found for found in by_name + by_label if found.dimension == one] for one in absent}
    if not all(fitting.values()):
        return reading
    plain: dict[str, str] = {}
    for dimension, found in fitting.items():
        columns = list(dict.fromkeys(one.column for one in found))
        exact = {one.column for one in found if not one.rest}
        if len(exact) == 1 and not exact & set(plain.values()):
            plain[dimension] = exact.pop()
        else:
            reading = reading.asking(_which(reading, dimension, columns))
    return _taking(reading, plain) if plain else reading


def _has_states(reading: Reading) -> bool:
    table = reading.table
    instrument = reading.layout.instrument or builtin_instrument("eq-5d-5l")
    return all(dimension_columns(table, instrument)) or has_state_codes(table, instrument)


def _is_wanted(slot: str, reading: Reading) -> bool:
    """Whether another column would be used if it bore this name."""
    table, layout = reading.table, reading.layout
    if slot in _dimension_ids(layout) or slot in EQ_5D_IDS or slot.startswith(("side_", "rank_")):
        return False
    if layout.name == "survival" and slot in DAYS_IN:
        return not any(unit in table or unit[:-1] in table for unit in DAYS_IN)
    if layout.name == "ranks" and "rank" not in table and "state_a" in table:
        return slot == "respondent"
    if layout.name in ("dead", "anchor"):
        if slot == "respondent":
            return "rank" in table or any(anchor in table for anchor in ANCHORS)
        return not any(anchor in table for anchor in ANCHORS)
    if slot == "task":
        return layout.name == "ranks"
    if slot == "state" and layout.name in _WITH_REPORTED_STATES:
        return not _has_states(reading) and (bool(layout.instrument) or "utility" not in table)
    if slot == "utility":
        return not layout.instrument
    if slot == "days_to_death":
        return "death_date" not in table and "last_alive_date" not in table
    if slot == "died":
        return "days_to_death" in table or any(map(_says_censored, table.columns))
    if slot == "day":
        return "start_date" not in table
    if slot.endswith("_date"):
        return "days_to_death" not in table
    return True


def _says_censored(name: str) -> bool:
    """A date of death says who died, unless such a column takes some of them back."""
    return bare(name) in ("cnsr", "censor", "censored")


def _match(reading: Reading, slot: str) -> Reading:
    layout, free = reading.layout, _free(reading)
    labels = _labels(reading.table, free)
    sure = [column for column, name in free.items() if surely_names(name, slot, layout)]
    sure = sure or [column for column, label in labels.items() if surely_names(label, slot, layout)]
    if len(sure) == 1:
        return _taking(reading, {slot: sure[0]})
    possible = sure or [
        column
        for column, name in free.items()
        if possibly_names(name, slot, layout) or possibly_names(labels.get(column, ""), slot, layout)
    ]
    if not possible:
        return reading
    if len(possible) == 1 and bare(possible[0]) == "id" and _identifies_people(reading, possible[0]):
        return _taking(reading, {slot: possible[0]})
    if layout.name == "survival" and slot in DAYS_IN:
        return reading.asking(_which_unit(reading.table, possible[0])) if slot == "days" else reading
    return reading.asking(_which(reading, slot, possible))


def _identifies_people(reading: Reading, column: str) -> bool:
    """Where people have several rows, an id that never recurs may only number the rows."""
    cells = reading.table.cells(column)
    return reading.layout.name == "opuf" or len(set(cells)) < len(cells)


def _quoted(table: Table, column: str) -> str:
    values = [cell[:20] for cell in dict.fromkeys(table.cells(column)[:200]) if cell][:3]
    about = table.variables.get(column)
    label = f" ({about.label[:80]})" if about and about.label else ""
    return f"'{column}'{label}, with {', '.join(values) or 'empty cells'}"


def _which(reading: Reading, slot: str, columns: Sequence[str], opening: str = "") -> Question:
    about = reading.layout.slots.get(slot)
    meaning = f"{slot} ({about.label})" if about else slot
    quoted = [_quoted(reading.table, column) for column in columns]
    answers = [Answer(f"'{column}' is {slot}", FileMapping(columns={slot: column})) for column in columns]
    if about and not about.required and slot not in _dimension_ids(reading.layout):
        answers.append(Answer(f"The file has no {slot}", FileMapping(columns={slot: ""})))
    return Question(f"{opening}Which column is {meaning}? It could be {'; or '.join(quoted)}.", answers)


def _which_unit(table: Table, column: str) -> Question:
    return Question(
        f"In which unit is the column {_quoted(table, column)}?",
        [Answer(unit.capitalize(), FileMapping(columns={unit: column})) for unit in DAYS_IN],
    )
