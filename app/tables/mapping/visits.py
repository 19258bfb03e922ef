"""Visits side by side: the same columns again for each, with the visit's name before or after theirs."""

import re
from collections.abc import Iterator
from dataclasses import replace

from app.health.instrument import Instrument
from app.tables.mapping.dimension_names import dimension_of
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.mapping.row_groups import rebuilt, with_columns
from app.tables.numbers import is_missing
from app.tables.text import bare

Visits = dict[str, dict[str, str]]
"""By visit, and by column of the layout: the file's column."""

_WORD = re.compile(r"[^\W\d_]+|\d+")
_LONGEST_NAME = 14  # words
_STATES = {"state": "state", "healthstate": "state", "profile": "state"}
_OF_TRIALS = {
    "utility": "utility",
    "daystodeath": "days_to_death",
    "assessmentdate": "assessment_date",
    "date": "assessment_date",
    "day": "day",
    "progressed": "progressed",
}
_TIMES = ("days_to_death", "assessment_date")


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Each run of words in a name, with what stands around it."""
    words = list(_WORD.finditer(name))
    if len(words) > _LONGEST_NAME:
        return
    for place, first in enumerate(words):
        for last in words[place:]:
            around = (part.strip(" _.-:()[]") for part in (name[: first.start()], name[last.end() :]))
            if visit := " ".join(filter(None, around)):
                yield visit, name[first.start() : last.end()]


def find_visits(reading: Reading, instrument: Instrument | None) -> Visits:
    """In the file's order."""
    parts: dict[str, list[tuple[str, str]]] = {}
    for column in reading.table.columns:
        for visit, part in _splits(column):
            parts.setdefault(visit, []).append((part, column))
    names = _STATES | _OF_TRIALS if reading.layout.name == "ttd" else _STATES
    dimensions = instrument.dimension_ids if instrument else ()
    visits: Visits = {}
    for visit, own in parts.items():
        found = {names[bare(part)]: column for part, column in own if bare(part) in names}
        if instrument and len(own) >= len(dimensions):
            levels = [(dimension_of(part, instrument), column) for part, column in own]
            if sorted(dimension for dimension, _ in levels if dimension) == sorted(dimensions):
                found |= {dimension: column for dimension, column in levels if dimension}
        if found.keys() & {"state", "utility", *dimensions}:
            visits[visit] = found
    if with_levels := {visit: found for visit, found in visits.items() if found.keys() & set(dimensions)}:
        visits = with_levels
    # `Month 6 MO` also splits into `Month` and `6 MO`. The longest name is the visit's.
    answers = {"state", "utility", *dimensions}
    taken: set[str] = set()
    for visit in sorted(visits, key=lambda visit: (len(visits[visit]), len(visit)), reverse=True):
        columns = {column for slot, column in visits[visit].items() if slot in answers}
        if columns & taken:
            del visits[visit]
        else:
            taken |= columns
    return visits


def has_visits(reading: Reading, instrument: Instrument | None) -> bool:
    visits = find_visits(reading, instrument)
    # Without times of their own, utility_uk and utility_us are two utilities of one visit.
    if reading.layout.name == "ttd" and not any(own.keys() & set(_TIMES) for own in visits.values()):
        return False
    return len(visits) > 1


def _visits(reading: Reading, instrument: Instrument | None) -> Visits:
    if visits := find_visits(reading, instrument):
        return visits
    raise reading.table.error("no visits stand side by side, in columns such as Baseline MO and Month 6 MO")


def one_visit(reading: Reading, instrument: Instrument | None) -> Reading:
    table, visits, wanted = reading.table, _visits(reading, instrument), reading.mapping.visit
    listed = ", ".join(f"'{visit}'" for visit in visits)
    if wanted is None:
        answers = [Answer(visit, FileMapping(visit=visit)) for visit in visits]
        answers.append(Answer("All of them, with a row for each visit", FileMapping(shape="stacked_visits")))
        return reading.asking(
            Question(f"The visits {listed} stand side by side. Which is to be read?", answers)
        )
    same = [visit for visit in visits if visit == wanted] or [v for v in visits if bare(v) == bare(wanted)]
    if len(same) != 1:
        raise table.error(f"there is no visit '{wanted}'; the visits are {listed}")
    own = visits[same[0]]
    return reading.with_table(table.renamed(own)).settled(
        FileMapping(), f"The visit '{same[0]}' was read, from {', '.join(own.values())}."
    )


def stacked_visits(reading: Reading, instrument: Instrument | None) -> Reading:
    table, visits = reading.table, _visits(reading, instrument)
    slots = list(dict.fromkeys(slot for own in visits.values() for slot in own))
    if reading.layout.name == "ttd":
        for visit, own in visits.items():
            if not own.keys() & set(_TIMES):
                raise table.error(
                    f"the visit '{visit}' needs its own column days_to_death or assessment_date, "
                    f"named in the same way as {next(iter(own.values()))}"
                )
    labels = {}
    for slot in slots:
        sources = [own[slot] for own in visits.values() if slot in own]
        labels[slot] = table.labels.get(sources[0], {})
        if any(table.labels.get(source, {}) != labels[slot] for source in sources):
            raise table.error(f"the value labels of {', '.join(sources)} differ; read one visit at a time")

    def took_place(row: int, visit: str) -> bool:
        return not all(is_missing(table.columns[column][row]) for column in visits[visit].values())

    everything = [(row, visit) for row in range(len(table)) for visit in visits]
    held = [place for place in everything if reading.layout.name != "ttd" or took_place(*place)]
    used = {column for own in visits.values() for column in own.values()}
    shared = {
        name: [cells[row] for row, _ in held] for name, cells in table.columns.items() if name not in used
    }
    columns = {"visit_name" if "visit" in table else "visit": [visit for _, visit in held]}
    for slot in slots:
        columns[slot] = [
            table.columns[visits[visit][slot]][row] if slot in visits[visit] else "" for row, visit in held
        ]
    spelled = {slot: " or ".join(own[slot] for own in visits.values() if slot in own) for slot in slots}
    stacked = with_columns(rebuilt(table, shared, [table.lines[row] for row, _ in held]), columns, spelled)
    stacked = replace(
        stacked, labels={**stacked.labels, **{slot: one for slot, one in labels.items() if one}}
    )
    note = f"The visits {', '.join(visits)} were stacked into {len(held):,} rows."
    if len(held) < len(everything):
        note += f" Visits with all their cells empty are left out: {len(everything) - len(held):,}."
    if stray := [name for name in shared if _looks_like_an_answer(name, instrument)]:
        note += f" These columns belong to no whole visit, and are not used: {', '.join(stray)}."
    return reading.with_table(stacked).settled(FileMapping(), note)


def _looks_like_an_answer(name: str, instrument: Instrument | None) -> bool:
    if instrument:
        return dimension_of(name, instrument) is not None
    return "utility" in bare(name)
