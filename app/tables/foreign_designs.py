"""Designs from Ngene and Sawtooth, whose attributes and codes must be matched to the instrument's."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from app.errors import InputError
from app.health.instrument import Instrument
from app.methods.design import Design, Kind
from app.model import Frozen
from app.tables import design_attributes as names
from app.tables import designs
from app.tables.reader import read_table
from app.tables.source import Source
from app.tables.table import Table, key, whole

YEARS = "years"
_NGENE, _SAWTOOTH = ("Design", "Choice situation", "Block"), ("Version", "Task", "Concept")

_Cell = tuple[int, str]
"""A row and a column of the table."""


class Option(NamedTuple):
    when: str
    name: str
    value: str


class Unsettled(InputError):
    """A question about the file, and the options that answer it where there is no form to fill in."""

    def __init__(self, question: str, *options: Option) -> None:
        super().__init__(question)
        self.options = options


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
        first, second, *_ = self.tasks[0][2]
        return list(first | second)

    @property
    def nameless(self) -> bool:
        return names.only_numbered(self.attributes)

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
    ignored: tuple[str, ...] = ()
    """Attributes that the user chose to leave out."""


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
        table = table.select(found[1] == 0)
        notes = (*notes, "The file holds several designs; the first was read.")
    alternatives: dict[str, dict[str, str]] = defaultdict(dict)
    for column in table.columns:
        name, dot, attribute = column.partition(".")
        if dot:
            alternatives[key(name)][attribute.strip().lower()] = column
    if len(alternatives) not in (2, 3):
        raise table.error(f"it needs two or three alternatives, as in alt1.x; found {len(alternatives)}")
    first, *later = alternatives.values()
    for number, side in enumerate(later, start=2):
        for attribute in [one for one in side if one not in first]:
            unmatched = [one for one in first if one not in side]
            side[names.counterpart(attribute, number, unmatched)] = side.pop(attribute)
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
    tasks, notes = [(*place, sides) for place, sides in found.items() if place[0]], table.notes
    fixed = [(*place, sides) for place, sides in found.items() if not place[0]]
    if not (tasks and fixed):
        return Foreign("Sawtooth", table, tasks or fixed, notes)
    last = {version: task for version, task, _ in tasks}
    for version, task in last.items():
        tasks += [(version, task + number, sides) for number, (*_, sides) in enumerate(fixed, start=1)]
    added = "its task was" if len(fixed) == 1 else f"its {len(fixed)} tasks were"
    note = f"Sawtooth shows version 0 to everyone, so {added} added to every block."
    return Foreign("Sawtooth", table, tasks, (*notes, note))


def _columns(
    foreign: Foreign, instrument: Instrument, chosen: dict[str, str], ignored: list[str]
) -> dict[str, str]:
    """The attribute for each dimension and for years; empty where the names do not settle it."""
    targets = (*instrument.dimension_ids, YEARS)
    spelled = {key(target): target for target in targets} | {target: target for target in targets}
    columns = dict.fromkeys(targets, "")
    for target, name in chosen.items():
        if not (known := spelled.get(target) or spelled.get(key(target))):
            raise InputError(f"an attribute can stand for {', '.join(targets)}, but not for '{target}'")
        columns[known] = names.attribute_called(name, foreign.attributes)
    free = [one for one in foreign.attributes if one not in (*columns.values(), *ignored)]
    still_open = [target for target in targets if not columns[target]]
    if foreign.nameless:
        return columns | dict(zip(still_open, free, strict=False))
    for target in still_open:
        found = (
            list(filter(names.names_duration, free))
            if target == YEARS
            else names.attributes_for(target, free, instrument)
        )
        if len(found) == 1:
            columns[target] = found[0]
            free.remove(found[0])
    return columns


def suggest(
    foreign: Foreign, instrument: Instrument, chosen: dict[str, str] | None = None, ignore: Sequence[str] = ()
) -> Coding:
    """Attributes by name, and codes from 0 or from 1. What cannot be told is left empty.

    Only attributes that have numbers for names are taken in order.
    """
    ignored = [names.attribute_called(name, foreign.attributes) for name in ignore]
    found = _columns(foreign, instrument, chosen or {}, ignored)
    from_zero = any("0" in foreign.codes(found[d]) for d in instrument.dimension_ids)
    levels = {}
    for dimension, count in zip(instrument.dimension_ids, instrument.level_counts, strict=True):
        usual = [str(level - from_zero) for level in range(1, count + 1)]
        seen = foreign.codes(found[dimension])
        levels[dimension] = tuple(usual if set(seen) <= set(usual) else ())
    # Sawtooth numbers its levels, so its duration codes say nothing about years. Nor do Ngene's from 0.
    years = {code: _numerically(code)[0] for code in foreign.codes(found[YEARS], 3)}
    literal = foreign.program == "Ngene" and all(0 < value < np.inf for value in years.values())
    said = YEARS in map(key, chosen or {}) or names.names_duration(found[YEARS])
    in_years = literal and said and not names.names_other_unit(found[YEARS])
    columns = {target: name for target, name in found.items() if name}
    return Coding(columns=columns, levels=levels, years=years if in_years else {}, ignored=tuple(ignored))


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
        own = (name for name in side if name not in foreign.attributes)
        others = [side[n] for n in own if not (names.cannot_be_lifetime(n) or names.names_other_unit(n))]
        if (place := side.get(coding.columns[YEARS]) or (others[0] if len(others) == 1 else None)) is None:
            raise table.error(f"an alternative lacks the attribute {coding.columns[YEARS]}")
        code = foreign.cell(place)
        literal = all(_numerically(known)[0] == years for known, years in coding.years.items())
        years = coding.years.get(code, _numerically(code)[0] if literal and coding.years else 0)
        if not 0 < years <= 200:
            question = table.error(f"say how many years the duration code '{code}' stands for", *place)
            codes = dict.fromkeys([*foreign.codes(coding.columns[YEARS], 3), code])
            raise Unsettled(
                str(question), Option("To say so", "years", ",".join(f"{c}=YEARS" for c in codes))
            )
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
    listed, used = ", ".join(foreign.attributes), list(coding.columns.values())
    if unknown := [one for one in (*used, *coding.ignored) if one not in foreign.attributes]:
        raise InputError(f"'{unknown[0]}' is not one of the attributes {listed}")
    if len(set(used)) < len(used):
        raise InputError("one attribute is matched twice")
    spare = [one for one in foreign.attributes if one not in (*used, *coding.ignored)]
    if missing := [d for d in instrument.dimension_ids if d not in coding.columns]:
        question = f"match {', '.join(missing)} to {'one' if len(missing) == 1 else 'some'} of the attributes"
        pairs = ",".join(
            f"{d}={one}" for d, one in zip_longest(missing, spare[: len(missing)], fillvalue="NAME")
        )
        raise Unsettled(
            f"{question} {', '.join(spare) or listed}", Option("If they come in this order", "columns", pairs)
        )
    if spare:
        options = [Option("To import the design without it", "ignore", ",".join((*coding.ignored, spare[0])))]
        if YEARS not in coding.columns and not names.cannot_be_lifetime(spare[0]):
            options.insert(0, Option("If it is the length of life", "columns", f"{YEARS}={spare[0]}"))
        raise Unsettled(
            f"what is the attribute '{spare[0]}' ({', '.join(foreign.codes(spare[0]))})? "
            "Participants see only health states and how long they last",
            *options,
        )
    every = sorted(
        {c for d in instrument.dimension_ids for c in foreign.codes(coding.columns[d])}, key=_numerically
    )
    for dimension, count in zip(instrument.dimension_ids, instrument.level_counts, strict=True):
        codes = coding.levels.get(dimension, ())
        if len(codes) != count or len(set(codes)) != count:
            seen = ", ".join(foreign.codes(coding.columns[dimension]))
            question = f"{dimension} needs {count} different codes, the best first; the file has {seen}"
            if len(every) == max(instrument.level_counts):
                raise Unsettled(question, Option(f"If {every[0]} is the best", "levels", ",".join(every)))
            raise Unsettled(question, Option("To list them", "levels", "BEST,…,WORST"))
