"""Numbers such as −1, 9 and 999 that may stand for a missing answer."""

from collections import Counter

from app.tables.mapping import cells
from app.tables.mapping.model import FileMapping
from app.tables.mapping.quantities import Quantity, numbers_left, quantities
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.mapping.words import means_missing
from app.tables.table import cell_text

_POSITIVE = (9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 7777, 8888, 9998, 9999, 99999)
_CODES = frozenset((*_POSITIVE, *(-code for code in _POSITIVE), *range(-8, 0)))
_DAYS = ("days_to_death", "day")


def _stands_out(code: float, others: list[float], quantity: Quantity) -> bool:
    if quantity.name == "value":  # which may yet prove to be disutilities, years or percentages
        if code == -1:
            return len(others) >= 10 and min(others) >= 0
        return abs(code) > 2 * max(map(abs, [0.5, *others])) or code < -1 <= min(others, default=0)
    if code < 0:
        return code < quantity.low <= min(others, default=quantity.low)
    highest = max(others, default=0)
    return code > quantity.high >= highest or (len(others) >= 3 and code > 5 * highest)


def _odd_days(reading: Reading, name: str, numbers: dict[str, float]) -> set[float]:
    """Any number of days can be real, so a code shows only by coming far more often than its neighbours."""
    codes = {number for number in numbers.values() if number in _CODES and (number < 0 or number >= 777)}
    if not codes:
        return set()
    counts = Counter(numbers[cell] for cell in reading.table.cells(name) if cell in numbers)
    usual = max((count for number, count in counts.items() if number and number not in codes), default=0)
    furthest = max((abs(number) for number in counts if number not in codes), default=0)
    return {
        code
        for code in codes
        if counts[code] >= max(3, 2 * usual) or (counts[code] > 1 and abs(code) > 1.5 * furthest)
    }


def _check(reading: Reading, quantity: Quantity) -> Reading:
    table = reading.table
    for name in quantity.columns:
        labels = table.labels_of(name)
        if codes := {
            c: "" for c in labels and cells.undecided(reading, name) if means_missing(labels.get(c, ""))
        }:
            reading = reading.settled(cells.recoding({name: codes}))
    numbers = {name: numbers_left(reading, name) for name in quantity.columns}
    held = {number for column in numbers.values() for number in column.values()}
    others = list(held - _CODES)
    if quantity.name in _DAYS:
        suspect = _odd_days(reading, quantity.name, numbers[quantity.name])
    else:
        suspect = {code for code in held & _CODES if _stands_out(code, others, quantity)}
    names = [name for name in quantity.columns if name not in reading.mapping.missing]
    if asked := [name for name in names if suspect & set(numbers[name].values())]:
        listed = tuple(map(cell_text, sorted(suspect)))
        rest = held - suspect
        span = f" The other numbers run from {min(rest):g} to {max(rest):g}." if rest else ""
        answers = [
            Answer("Yes, read as missing", FileMapping(missing=dict.fromkeys(names, listed))),
            Answer("No, it is a real value", FileMapping(missing=dict.fromkeys(names, ()))),
        ]
        text = f"Does {cells.quoted(listed)} in {cells.own_names(table, asked)} mean missing?{span}"
        reading = reading.asking(Question(text, answers))
    return reading


def read_missing_codes(reading: Reading) -> Reading:
    for quantity in quantities(reading):
        if quantity.name in ("ratings", "weights", "anchors", "utility", "value", *_DAYS):
            reading = _check(reading, quantity)
    return reading


def warn_of_minus_one(reading: Reading) -> Reading:
    """−1 is the lowest utility of some methods, so it is used."""
    if not any(one.name == "utility" for one in quantities(reading)):
        return reading
    numbers = numbers_left(reading, "utility")
    lowest = min((number for number in numbers.values() if number != -1), default=1)
    if "utility" in reading.mapping.missing or -1 not in numbers.values() or lowest < -0.8:
        return reading
    count = sum(numbers.get(cell) == -1 for cell in reading.table.cells("utility"))
    rows = "row" if count == 1 else "rows"
    return cells.noted(
        reading,
        f"The utility is exactly −1 in {count:,} {rows}, and no other is below {lowest:g}. "
        "It was used as a utility, but −1 may mean missing; if so, give it as a missing code.",
    )
