"""Quantities on another scale or in another unit, and ratings that count the other way."""

import re
from itertools import pairwise

import numpy as np

from app.tables.mapping import cells
from app.tables.mapping.model import FileMapping, Scale
from app.tables.mapping.quantities import Quantity, numbers_by_row, numbers_left, quantities
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.table import key
from app.tables.text import bare, name_words
from app.tables.time_units import DAYS_IN, Unit

_UNIT_WORDS: dict[Unit, str] = {
    "days": "days?|dy",
    "weeks": "weeks?|wks?",
    "months": "months?|mos?|mths?",
    "years": "years?|yrs?",
}
_TIMES: dict[str, Unit] = {
    "days_to_death": "days",
    "day": "days",
    "years": "years",
    "years_a": "years",
    "years_b": "years",
    "years_c": "years",
}
_FEWEST_ANCHORS = 4  # fewer people may all have put an anchor at 10 or below


def _answer(text: str, names: list[str], low: float, high: float) -> Answer:
    return Answer(text, FileMapping(scales=dict.fromkeys(names, Scale(low=low, high=high))))


def _scale(reading: Reading, quantity: Quantity, name: str) -> Scale | None:
    if name in _TIMES and (unit := reading.mapping.units.get(name)):
        return Scale(low=0, high=DAYS_IN[_TIMES[name]] / DAYS_IN[unit])
    return reading.mapping.scales.get(name) or reading.mapping.scales.get(quantity.name)


def _rising(reading: Reading, names: list[str]) -> tuple[int, int]:
    """For how many people the ratings rise from level to level, and of how many that can be told."""
    ordered = sorted(names, key=key)
    steps = [
        numbers_by_row(reading, worse) - numbers_by_row(reading, better)
        for better, worse in pairwise(ordered)
        if key(better)[:-1] == key(worse)[:-1]
    ]
    if not steps:
        return 0, 0
    return int((np.nansum(steps, axis=0) > 0).sum()), int((~np.isnan(steps)).any(axis=0).sum())


def _scale_question(reading: Reading, quantity: Quantity, names: list[str]) -> Question | None:
    values = np.concatenate([numbers_by_row(reading, name) for name in names])
    if not len(values := values[~np.isnan(values)]):
        return None
    highest, keys = values.max(), [quantity.name]
    span = f"{cells.own_names(reading.table, names)}: the numbers run from {values.min():g} to {highest:g}."
    tops = [top for top in (1, 10, 100) if highest <= top]
    if quantity.name == "utility":
        if not tops or (values > 1).mean() <= 0.5:
            return None
        answers = [_answer(f"Dead is 0 and full health is {top}", keys, 0, top) for top in tops]
        return Question(f"{span} On which scale are these utilities?", answers)
    answers = [_answer(f"0 is worst and {top} is best", keys, 0, top) for top in tops]
    small = 0 < highest <= 10
    if quantity.name == "anchors":
        ratings = reading.mapping.scales.get("ratings")
        rescaled = ratings is not None and max(ratings.low, ratings.high) != 100
        doubtful = rescaled or len(values) >= _FEWEST_ANCHORS or highest < 1
        return Question(f"{span} On which scale are they?", answers) if small and doubtful else None
    rising, people = _rising(reading, names)
    reverses = [_answer(f"0 is best and {top} is worst: reverse them", keys, top, 0) for top in tops]
    if tops and rising > people / 2:
        text = f"The ratings rise with severity for {rising:,} of {people:,} people, where they should fall."
        return Question(f"{text} {span} Which end is best?", reverses + answers)
    return Question(f"{span} On which scale are these ratings?", answers + reverses) if small else None


def _units_named(column: str) -> list[Unit]:
    """A unit's full name counts even where nothing parts it from the rest, as in MONTHSA."""
    return [
        unit
        for unit, word in _UNIT_WORDS.items()
        if unit in bare(column) or re.search(rf"(\b|\d)({word})(\b|\d)", name_words(column))
    ]


def _read_unit(reading: Reading, name: str) -> Reading:
    own, wanted = cells.own_name(reading.table, name), _TIMES[name]
    named = _units_named(own)
    if named == [wanted]:
        return reading
    if len(named) == 1:
        return reading.settled(FileMapping(units={name: named[0]}))
    highest = max(numbers_left(reading, name).values(), default=0)
    if wanted == "years" and highest <= 20:
        return cells.noted(reading, f"The column {own} was read as years.")
    answers = [Answer(unit.capitalize(), FileMapping(units={name: unit})) for unit in DAYS_IN]
    return reading.asking(Question(f"In which unit is {own}? It runs up to {highest:g}.", answers))


def read_scales(reading: Reading) -> Reading:
    for quantity in quantities(reading):
        names = [name for name in quantity.columns if not _scale(reading, quantity, name)]
        if names and quantity.name in _TIMES and reading.layout.name != "survival":
            reading = _read_unit(reading, quantity.name)
        # Weights count only as shares of a person's total, so their scale changes nothing.
        elif names and quantity.name in ("ratings", "anchors", "utility"):
            question = _scale_question(reading, quantity, names)
            reading = reading.asking(question) if question else reading
    return reading


def _described(reading: Reading, quantity: Quantity, scale: Scale) -> str:
    if unit := reading.mapping.units.get(quantity.name):
        return f"converted from {unit} to {_TIMES[quantity.name]}"
    return f"rescaled, with the file's {scale.low:g} as 0 and its {scale.high:g} as {quantity.top:g}"


def rescaled(reading: Reading) -> Reading:
    done: dict[str, list[str]] = {}
    for quantity in quantities(reading):
        for name in quantity.columns:
            scale = _scale(reading, quantity, name)
            if not scale or (scale.low, scale.high) == (0, quantity.top):
                continue
            # Raises for a cell that is no number, which must not pass on unconverted.
            numbers = reading.table.numbers(name, optional=True)
            converted = (numbers - scale.low) / (scale.high - scale.low) * quantity.top
            changes = dict(zip(reading.table.cells(name), converted.tolist(), strict=True))
            reading = cells.rewritten(reading, name, {c: cells.number_cell(n) for c, n in changes.items()})
            done.setdefault(_described(reading, quantity, scale), []).append(name)
    for how, names in done.items():
        reading = cells.noted(reading, f"The numbers in {cells.own_names(reading.table, names)} were {how}.")
    return reading
