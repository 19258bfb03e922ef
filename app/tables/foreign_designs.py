"""Designs from Ngene and Sawtooth, whose attributes and codes must be matched to the instrument's."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from app.errors import InputError
from app.health.instrument import Instrument
from app.methods.design import Design, Kind
from app.model import Frozen
from app.tables import designs
from app.tables.reader import read_table
from app.tables.source import Source
from app.tables.table import Table, key, whole

YEARS = "years"
_NGENE, _SAWTOOTH = ("Design", "Choice situation", "Block"), ("Version", "Task", "Concept")

_Cell = tuple[int, str]
"""A row and a column of the table."""


@dataclass(frozen=True)
class Foreign:
    program: str
    table: Table
    tasks: list[tuple[int, int, list[dict[str, _Cell]]]]
    """Block, task, and where each alternative's attributes are."""
    notes: tuple[str, ...] = ()

    def cell(self, place: _Cell) -> str:
        return whole(self.table.columns[place[1]][place[0]])

    @property
    def attributes(self) -> list[str]:
        return list(self.tasks[0][2][0])

    def codes(self, attribute: str, alternatives: int = 2) -> list[str]:
        places = (
            sides[attribute] for *_, task in self.tasks for sides in task[:alternatives] if attribute in sides
        )
        return sorted({self.cell(place) for place in places} - {""}, key=_numerically)


class Coding(Frozen):
    columns: dict[str, str]
    """The file's attribute for each dimension, and for `years` if there are durations."""
    levels: dict[str, tuple[str, ...]]
    """Each dimension's codes, the best level first."""
    years: dict[str, float] = {}  # noqa: RUF012
    """The years that each duration code stands for."""


def _numerically(code: str) -> tuple[float, str]:
    return (float(code) if re.fullmatch(r"-?\d+(\.\d+)?", code) else np.inf), code


def open_design(source: Source) -> Table | Foreign:
    """A table if the file is in Qalibrate's layout."""
    if b"|||" in source.content.replace(b"\x00", b"") and not source.content.startswith((b"PK", b"\xd0\xcf")):
        # Ngene ends its table with a line of bars, and then repeats its syntax.
        source = Source(source.name, re.split(r"(?m)^\s*\|{3,}", source.decode()[0])[0].encode())
    table = read_table(source, (*designs.COLUMNS, *_NGENE, *_SAWTOOTH))
    if "Choice situation" in table:
        return _ngene(table)
    return _sawtooth(table) if "Concept" in table else table


def _ngene(table: Table) -> Foreign:
    notes = table.notes
    if "Design" in table and len((found := table.groups("Design"))[0]) > 1:
        table, notes = (
            table.select(found[1] == 0),
            (*notes, "The file holds several designs; the first was read."),
        )
    alternatives: dict[str, dict[str, str]] = defaultdict(dict)
    for column in table.columns:
        name, dot, attribute = column.partition(".")
        if dot:
            alternatives[key(name)][attribute.strip().lower()] = column
    if len(alternatives) not in (2, 3):
        raise table.error(f"it needs two or three alternatives, as in alt1.x; found {len(alternatives)}")
    blocks = designs.counting_numbers(table, "Block").tolist() if "Block" in table else [1] * len(table)
    situations = designs.counting_numbers(table, "Choice situation")
    table.refuse_repeats(np.column_stack([blocks, situations]), "Choice situation", "choice situation")
    tasks, numbers = [], dict.fromkeys(blocks, 0)
    for row in np.argsort(situations, kind="stable").tolist():
        numbers[blocks[row]] += 1
        sides = [{name: (row, column) for name, column in side.items()} for side in alternatives.values()]
        tasks.append((blocks[row], numbers[blocks[row]], sides))
    return Foreign("Ngene", table, tasks, notes)


def _sawtooth(table: Table) -> Foreign:
    keys = np.column_stack([designs.counting_numbers(table, name) for name in _SAWTOOTH])
    table.refuse_repeats(keys, "Concept", "concept of this task")
    attributes = [name for name in table.columns if key(name) not in map(key, _SAWTOOTH)]
    if not attributes:
        raise table.error("it has no attribute columns")
    found: dict[tuple[int, int], list[dict[str, _Cell]]] = defaultdict(list)
    for row in np.lexsort(keys.T[::-1]).tolist():
        found[int(keys[row, 0]), int(keys[row, 1])].append({name: (row, name) for name in attributes})
    size = len(next(iter(found.values())))
    for sides in found.values():
        if len(sides) != size or size not in (2, 3):
            message = f"every task needs the same number of concepts, two or three; this has {len(sides)}"
            raise table.error(message, sides[0][attributes[0]][0], "Concept")
    return Foreign("Sawtooth", table, [(*place, sides) for place, sides in found.items()], table.notes)


def suggest(foreign: Foreign, instrument: Instrument, chosen: dict[str, str] | None = None) -> Coding:
    """Attributes by name, else in order; codes from 0 or from 1. What cannot be told is left empty."""

    def named(*names: str) -> str | None:
        words = ((a, f"_{key(a)}_") for a in foreign.attributes)
        return next((a for a, text in words for name in names if f"_{key(name)}_" in text), None)

    columns = {d.id: named(d.id, d.name) for d in instrument.dimensions}
    columns[YEARS] = named(YEARS, "year", "duration", "dur", "time", "t", "ly")
    columns |= {target: named(name) or name for target, name in (chosen or {}).items()}
    rest = [attribute for attribute in foreign.attributes if attribute not in columns.values()]
    found = {target: name or (rest.pop(0) if rest else "") for target, name in columns.items()}

    from_zero = any("0" in foreign.codes(found[d]) for d in instrument.dimension_ids)
    levels = {}
    for dimension, count in zip(instrument.dimension_ids, instrument.level_counts, strict=True):
        usual, seen = (
            [str(level - from_zero) for level in range(1, count + 1)],
            foreign.codes(found[dimension]),
        )
        levels[dimension] = tuple(usual if set(seen) <= set(usual) else ())
    # Sawtooth numbers its levels, so its duration codes say nothing about years. Nor do Ngene's from 0.
    years = {code: _numerically(code)[0] for code in foreign.codes(found[YEARS], 3)}
    literal = foreign.program == "Ngene" and all(0 < value < np.inf for value in years.values())
    return Coding(
        columns={t: name for t, name in found.items() if name}, levels=levels, years=years if literal else {}
    )


def convert(foreign: Foreign, instrument: Instrument, coding: Coding) -> Design:
    table, timed = foreign.table, YEARS in coding.columns
    _check(foreign, instrument, coding)

    def level(side: dict[str, _Cell], dimension: str, default: int | None = None) -> int:
        place = side.get(coding.columns[dimension])
        if default and (place is None or not foreign.cell(place)):
            return default
        if place is None:
            raise table.error(f"an alternative lacks the attribute {coding.columns[dimension]}")
        if (code := foreign.cell(place)) not in coding.levels[dimension]:
            raise table.error(f"'{code}' is not among the codes of {dimension}'s levels", *place)
        return coding.levels[dimension].index(code) + 1

    def duration(side: dict[str, _Cell]) -> float:
        # Ngene users often give C's duration a name of its own, since its levels differ.
        others = [place for name, place in side.items() if name not in coding.columns.values()]
        if (place := side.get(coding.columns[YEARS]) or (others[0] if len(others) == 1 else None)) is None:
            raise table.error(f"an alternative lacks the attribute {coding.columns[YEARS]}")
        code = foreign.cell(place)
        literal = all(_numerically(known)[0] == years for known, years in coding.years.items())
        years = coding.years.get(code, _numerically(code)[0] if literal and coding.years else 0)
        if not 0 < years <= 200:
            raise table.error(f"say how many years the duration code '{code}' stands for", *place)
        return years

    triplets = len(foreign.tasks[0][2]) == 3
    if triplets and not timed:
        raise InputError("a design of three alternatives needs an attribute for years")
    kind: Kind = "triplets" if triplets else "timed_pairs" if timed else "pairs"
    rows = []
    for block, task, sides in sorted(foreign.tasks, key=lambda entry: entry[:2]):
        a, b = ("".join(str(level(side, d)) for d in instrument.dimension_ids) for side in sides[:2])
        row: dict[str, object] = {"block": block, "task": task, "state_a": a, "state_b": b}
        years, first_row = [duration(side) for side in sides if timed], next(iter(sides[0].values()))[0]
        if triplets:
            if years[0] != years[1]:
                raise table.error("in a split triplet, A and B last equally long", first_row)
            if any(level(sides[2], dimension, 1) > 1 for dimension in instrument.dimension_ids):
                raise table.error("in a split triplet, the third alternative is full health", first_row)
            row |= {"years": years[0], "years_c": years[2]}
        elif timed:
            row |= {"years_a": years[0], "years_b": years[1]}
        rows.append(row)
    return Design.from_rows(instrument, kind, rows)


def _check(foreign: Foreign, instrument: Instrument, coding: Coding) -> None:
    for dimension, count in zip(instrument.dimension_ids, instrument.level_counts, strict=True):
        if (attribute := coding.columns.get(dimension)) not in foreign.attributes:
            raise InputError(f"match {dimension} to one of the attributes {', '.join(foreign.attributes)}")
        codes = coding.levels.get(dimension, ())
        if len(codes) != count or len(set(codes)) != count:
            seen = ", ".join(foreign.codes(str(attribute)))
            raise InputError(
                f"{dimension} needs {count} different codes, the best first; the file has {seen}"
            )
    if len(set(coding.columns.values())) < len(coding.columns):
        raise InputError("one attribute is matched twice")
