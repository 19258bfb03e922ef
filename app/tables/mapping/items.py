"""A row for each item, as in CDISC's QS and ADQS, or for each value, as in our own tidy download."""

import re
from dataclasses import replace

from app.health.instrument import Instrument
from app.tables.mapping.dimension_names import dimension_of
from app.tables.mapping.model import FileMapping
from app.tables.mapping.reading import Reading
from app.tables.mapping.row_groups import (
    asking_for_person,
    columns_called,
    gathered,
    name_groups,
    person_column,
    rebuilt,
    row_groups,
    with_columns,
)
from app.tables.reported_states import EQ_5D_IDS
from app.tables.table import Table

_ITEMS = ("qstestcd", "paramcd", "qstest", "param", "item", "question", "dimension", "variable")
_VALUES = (
    "qsstresn",
    "aval",
    "qsstresc",
    "avalc",
    "qsorres",
    "value",
    "level",
    "response",
    "answer",
    "score",
)
_VISITS = ("studyid", "visitnum", "visit", "avisitn", "avisit", "qstpt", "atpt", "timepoint", "week", "month")
_DATES = ("qsdtc", "adt", "qsdy", "ady", "date", "assessmentdate", "day", "daystodeath", "time")
# CDISC's test codes: EQ5D01 is the three-level version and EQ5D02 the five-level one, then the item.
_EQ5D_CODE = re.compile(r"EQ5D0([12])0([1-5])", re.IGNORECASE)
_TIDY = ("respondent", "variable", "number", "text")


def _dimensions(table: Table, instrument: Instrument) -> tuple[str, dict[str, str]]:
    """The column that names the items, and the dimension of each item that is one."""
    columns = columns_called(table, _ITEMS)
    for column in columns:
        codes = [match for match in map(_EQ5D_CODE.fullmatch, table.distinct(column)[0]) if match]
        if codes and set(instrument.dimension_ids) == set(EQ_5D_IDS):
            version = {3: "1", 5: "2"}.get(max(instrument.level_counts))
            own = {code[0]: EQ_5D_IDS[int(code[2]) - 1] for code in codes if code[1] == version}
            if not own:
                message = f"{codes[0][0]} is an item of another EQ-5D than the value set's {instrument.name}"
                raise table.error(message, column=column)
            return column, own
    for column in columns:
        found = {item: dimension_of(item, instrument) for item in table.distinct(column)[0]}
        if set(found.values()) >= set(instrument.dimension_ids):
            return column, {item: dimension for item, dimension in found.items() if dimension}
    return "", {}


def has_items(reading: Reading, instrument: Instrument) -> bool:
    return bool(columns_called(reading.table, _VALUES) and _dimensions(reading.table, instrument)[0])


def from_items(reading: Reading, instrument: Instrument) -> Reading:
    table = reading.table
    item, dimensions = _dimensions(table, instrument)
    values = [name for name in columns_called(table, _VALUES) if any(table.columns[name])]
    if not item or not values:
        raise table.error("with a row for each item, it needs a column of dimensions and one of levels")
    person = person_column(reading, "patient")
    if not person:
        return asking_for_person(reading, "patient")
    others = [name for name in table.distinct(item)[0] if name not in dimensions]
    table = table.take([row for row, name in enumerate(table.cells(item)) if name in dimensions])
    table.groups(person)
    of_row = [dimensions[name] for name in table.cells(item)]

    def doubled(groups: list[list[int]]) -> list[list[int]]:
        return [rows for rows in groups if len({of_row[row] for row in rows}) < len(rows)]

    # An item that was not done has no date, so dates part the rows only where visits do not.
    visits, dates = columns_called(table, _VISITS), columns_called(table, _DATES)
    groups = row_groups(table, [person, *visits])
    if not visits or doubled(groups):
        groups = row_groups(table, [person, *visits, *dates])
    if twice := doubled(groups):
        raise table.error(
            f"an item is there twice for one {' and '.join([person, *visits, *dates])} among "
            f"{name_groups(table, twice)}. Remove doubled rows, or add a column visit that tells them apart"
        )
    cells = table.cells(values[0])
    answers = [{of_row[row]: cells[row] for row in rows} for rows in groups]
    columns = {d: [answer.get(d, "") for answer in answers] for d in instrument.dimension_ids}
    assessments, differing = gathered(table, groups, [*columns_called(table, _ITEMS), *values])
    result = with_columns(assessments, columns, {d: f"{values[0]} of {d}" for d in columns})
    if values[0] in table.labels:
        result = replace(result, labels={**result.labels, **dict.fromkeys(columns, table.labels[values[0]])})

    note = f"The file has a row for each item, which makes {len(groups):,} assessments from {values[0]}."
    if others:
        note += f" Other items are not used: {', '.join(others[:10])}{' …' if len(others) > 10 else ''}."
    if differing:
        note += f" Columns that differ between items are left out: {', '.join(differing)}."
    reading = reading.with_table(result).settled(FileMapping(), note)
    if short := [rows for rows in groups if len(rows) < len(columns)]:
        note = f"An assessment lacks an item, and so has no state, in {name_groups(table, short)}."
        reading = reading.settled(FileMapping(), note)
    return reading


def is_tidy(reading: Reading) -> bool:
    return all(name in reading.table for name in _TIDY)


def from_tidy(reading: Reading) -> Reading:
    """The download leaves out empty values, so a person without some row is in order."""
    table = reading.table
    table.require(*_TIDY)
    variables, variable = table.distinct("variable")
    people, person = table.groups("respondent")
    table.refuse_repeats(person * len(variables) + variable, "variable", "variable of this respondent")
    columns = {name: [""] * len(people) for name in variables}
    for row, (number, text) in enumerate(zip(table.cells("number"), table.cells("text"), strict=True)):
        columns[variables[variable[row]]][person[row]] = number or text
    used = [str(table.find(name)) for name in _TIDY[1:]]
    wide = gathered(table, row_groups(table, ["respondent"]), used)[0]
    return reading.with_table(rebuilt(table, {**wide.columns, **columns}, wide.lines)).settled(
        FileMapping(), f"The file has a row for each value, which makes {len(people):,} people."
    )
