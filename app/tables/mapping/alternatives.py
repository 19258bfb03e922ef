"""Choices with a row for each alternative, as logitr, clogit and our own long download have them."""

import numpy as np

from app.health.instrument import Instrument
from app.tables.mapping.choice_sides import (
    derived_columns,
    duration_names,
    read_states,
    state_columns,
    weights_note,
)
from app.tables.mapping.model import FileMapping
from app.tables.mapping.reading import Reading
from app.tables.mapping.row_groups import (
    asking_for_person,
    column_for,
    columns_called,
    gathered,
    name_groups,
    person_column,
    row_groups,
    with_columns,
)
from app.tables.mapping.triplet_halves import joined_halves
from app.tables.numbers import YES_NO, is_missing
from app.tables.table import Table, whole
from app.tables.text import bare

_TASKS = (
    *("obs", "obsid", "observation", "task", "taskid", "choicetask", "choiceset", "set", "setid", "cs"),
    *("choiceid", "chid", "gid", "question", "qid", "qes", "scenario", "pair", "choicesituation"),
)
_ALTERNATIVES = ("alt", "altid", "alternative", "option", "concept", "side")
_CHOSEN = ("chosen", "choice", "selected", "picked", "response", "res", "y")
_MARKS = YES_NO | {"chosen": 1, "not chosen": 0}


def has_alternatives(reading: Reading, instrument: Instrument) -> bool:
    table = reading.table
    tasks, person = _task_columns(reading), person_column(reading, "respondent")
    if not tasks or not column_for(reading, "choice", _CHOSEN):
        return False
    if not state_columns({name: name for name in table.columns}, instrument):
        return False
    return not person or len(row_groups(table, [person, *tasks])) < len(table)


def _task_columns(reading: Reading) -> list[str]:
    given = column_for(reading, "task", ())
    return [given] if given else columns_called(reading.table, _TASKS)


def from_alternatives(reading: Reading, instrument: Instrument) -> Reading:
    table = reading.table
    side = {name: name for name in table.columns}
    chosen, tasks = column_for(reading, "choice", _CHOSEN), _task_columns(reading)
    if not chosen or not tasks or not state_columns(side, instrument):
        raise table.error("with a row for each alternative, it needs columns for the task, state and choice")
    person = person_column(reading, "respondent")
    if not person:
        return asking_for_person(reading, "respondent")
    for name in (person, *tasks):
        table.groups(name)
    reading, states = read_states(reading, side, instrument)
    if reading.questions:
        return reading

    alternative = next(iter(columns_called(table, _ALTERNATIVES)), None)
    reading, pairs = _pairs(reading, [person, *tasks], alternative)
    choices = _choices(table, pairs, chosen, alternative)
    sources = state_columns(side, instrument)
    used = [*sources, *derived_columns(side, instrument), *duration_names(side), chosen, alternative or ""]
    tasks_table, differing = gathered(reading.table, pairs, used)

    choice = reading.mapping.columns.get("choice") or "choice"
    columns, spelled = {choice: choices}, {}
    for place, letter in enumerate("ab"):
        columns[f"state_{letter}"] = [states[rows[place]] for rows in pairs]
        spelled[f"state_{letter}"] = f"{', '.join(sources)} (alternative {place + 1} of this row's task)"
        for name in duration_names(side):
            unit = "years" if bare(name) in ("year", "years") else name
            columns[f"{unit}_{letter}"] = [table.columns[name][rows[place]] for rows in pairs]
    if "respondent" not in table and "respondent" not in reading.mapping.columns:
        reading = reading.settled(FileMapping(columns={"respondent": person}))
    reading = reading.with_table(with_columns(tasks_table, columns, spelled))

    note = f"The file has a row for each alternative, which makes {len(pairs):,} choices."
    if differing:
        note += (
            f" These columns differ between alternatives, and are not in the model: {', '.join(differing)}."
        )
    reading = reading.settled(FileMapping(), note + weights_note(reading))
    if unanswered := [rows for rows, answer in zip(pairs, choices, strict=True) if not answer]:
        note = f"Neither alternative is chosen in {name_groups(table, unanswered)}. They count as unanswered."
        reading = reading.settled(FileMapping(), note)
    if reading.layout.name == "triplets":
        return joined_halves(reading, instrument, person, choice)
    return reading


def _pairs(reading: Reading, keys: list[str], alternative: str | None) -> tuple[Reading, list[list[int]]]:
    """The two rows of each task, with the first alternative first."""
    table = reading.table
    groups = row_groups(table, keys)
    if crowded := [rows for rows in groups if len(rows) > 2]:
        raise table.error(
            f"a choice has two alternatives, but more share one {' and '.join(keys)} in "
            f"{name_groups(table, crowded)}. Remove doubled rows, or number the tasks apart"
        )
    pairs = [rows for rows in groups if len(rows) == 2]
    if not pairs:
        raise table.error(f"no two rows share one {' and '.join(keys)}, so no task has both alternatives")
    if alternative:
        names = [whole(cell).casefold() for cell in table.cells(alternative)]
        if doubled := [rows for rows in pairs if names[rows[0]] == names[rows[1]]]:
            message = f"a task has the same alternative twice in {name_groups(table, doubled)}"
            raise table.error(message, column=alternative)
        pairs = [sorted(rows, key=names.__getitem__) for rows in pairs]
    if alone := [rows for rows in groups if len(rows) == 1]:
        note = f"Left out, because the task's other alternative is missing: {name_groups(table, alone)}."
        reading = reading.settled(FileMapping(), note)
    return reading, pairs


def _choices(table: Table, pairs: list[list[int]], chosen: str, alternative: str | None) -> list[str]:
    """A, B or nothing. The column marks the chosen row, or names the chosen alternative in both rows."""
    cells = ["" if is_missing(cell) else whole(cell).casefold() for cell in table.cells(chosen)]
    if alternative and all(cells[first] == cells[second] for first, second in pairs):
        names = [whole(cell).casefold() for cell in table.cells(alternative)]
        letters = [{names[a]: "A", names[b]: "B", "": ""}.get(cells[a]) for a, b in pairs]
        if unknown := [rows for rows, letter in zip(pairs, letters, strict=True) if letter is None]:
            raise table.error(
                f"'{cells[unknown[0][0]]}' is no alternative of this task", unknown[0][0], chosen
            )
        return [letter or "" for letter in letters]
    marked = (table.codes(chosen, _MARKS, optional=True) == 1)[np.array(pairs)]  # (tasks, 2)
    if both := [rows for rows, marks in zip(pairs, marked, strict=True) if marks.all()]:
        raise table.error(f"both alternatives are chosen in {name_groups(table, both)}", column=chosen)
    return ["A" if first else "B" if second else "" for first, second in marked.tolist()]
