"""What the data offer for a condition or for population targets, so that nobody types their syntax."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from app.analysis.report.summaries import known
from app.analysis.sample.cells import given_cells
from app.analysis.sample.filters import TESTS, Filter, numeric
from app.errors import InputError
from app.health.states import Floats
from app.survey.quotas import fits, span_of
from app.survey.staff_numbers import plain_number
from app.tables.table import Table, whole

MOST_VALUES = 500
MOST_LEVELS = 60
_SEPARATORS = r"[,;=\n]"


class Level(NamedTuple):
    name: str
    """As the targets spell it."""
    label: str
    people: int


def _digits(number: float) -> str:
    """Three decimals could be read as thousands, so they get a fourth."""
    text = np.format_float_positional(number, trim="-")
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text


def numbers_of(people: Table, column: str) -> Floats:
    """The distinct numbers in order, or none if the column is not mainly of numbers."""
    found = np.unique(known(numeric(people, column)))
    return found if 2 * len(found) > len(given_cells(people, column)) else found[:0]


def tests_for(people: Table, column: str) -> dict[str, str]:
    ordered = len(numbers_of(people, column)) > 2
    return {test: words for test, words in TESTS.items() if ordered or test in ("=", "!=")}


def values_for(people: Table, column: str) -> dict[str, str]:
    """With their labels. Of very many numbers, an even spread."""
    labels = people.labels_of(column)
    given = given_cells(people, column)
    if len(numbers := numbers_of(people, column)) > 2 and not labels:
        places = np.linspace(0, len(numbers) - 1, min(len(numbers), MOST_VALUES)).round().astype(int)
        return {_digits(number): f"{number:.15g}" for number in numbers[places]}
    parts = sorted({part for cell in given for part in whole(cell).split("|")}, key=str.casefold)
    if labels and len(numbers) > 2:
        return {part: f"{part}: {labels[part]}" if part in labels else part for part in parts[:MOST_VALUES]}
    return {labels.get(part, part): labels.get(part, part) for part in parts[:MOST_VALUES]}


def condition(people: Table, column: str, test: str, value: str) -> Filter:
    if test not in tests_for(people, column) or value not in values_for(people, column):
        raise InputError(f"Choose a test and a value of {column} from the lists.")
    chosen = Filter(column, test, value)
    if Filter.parse(str(chosen)) != chosen:
        raise InputError(f"'{chosen.words}' has =, < or > where a condition cannot. Rename it in the data.")
    return chosen


def is_banded(people: Table, column: str) -> bool:
    return len(numbers_of(people, column)) > 7 and len(people.labels_of(column)) <= 7


def first_cuts(people: Table, column: str, stated: Mapping[str, str]) -> list[float]:
    """Where each band after the first begins: as in the targets so far, or else at the thirds."""
    if starts := sorted(span[0] for name in stated if (span := span_of(name))):
        return starts[1:]
    thirds = np.percentile(known(numeric(people, column)), [100 / 3, 200 / 3], method="higher")
    return [float(cut) for cut in np.unique(thirds)]


def band_starts(people: Table, column: str) -> list[float]:
    """Of whole numbers, also those that nobody gave, since the population's bands may begin there."""
    numbers = numbers_of(people, column)
    if (numbers == numbers.round()).all() and numbers[-1] - numbers[0] <= MOST_VALUES:
        return [float(number) for number in np.arange(numbers[0] + 1, numbers[-1] + 1)]
    return [float(value) for value in values_for(people, column)][1:]


def bands(people: Table, column: str, cuts: Sequence[float]) -> list[Level]:
    values = known(numeric(people, column))
    if values.min() < 0:
        raise InputError(f"{column} has negative numbers, which cannot be put in bands.")
    starts = [float(values.min()), *sorted({cut for cut in cuts if values.min() < cut <= values.max()})]
    are_whole = all(float(number).is_integer() for number in (*starts, *np.unique(values)))
    levels: list[Level] = []
    for start, following in zip(starts, [*starts[1:], np.inf], strict=True):
        if following == np.inf:
            name, label = f"{_digits(start)}+", f"{start:.15g} or more"
        else:
            end = following - 1 if are_whole else values[values < following].max()
            # The first band is open below, for those who are yet to answer.
            name = f"{_digits(start) if levels else 0}-{_digits(end)}"
            label = f"{start:.15g} to {end:.15g}" if levels else f"Up to {end:.15g}"
        levels.append(Level(name, label, int(((values >= start) & (values < following)).sum())))
    return levels


def categories(people: Table, column: str) -> list[Level]:
    labels = people.labels_of(column)
    cells, places = people.distinct(column)
    counts = dict(zip(cells, np.bincount(places, minlength=len(cells)).tolist(), strict=True))
    if len(given := sorted(given_cells(people, column), key=str.casefold)) > MOST_LEVELS:
        raise InputError(f"{column} has more than {MOST_LEVELS} different values. Choose another column.")
    levels: dict[str, Level] = {}
    for cell in given:
        label = labels.get(cell, whole(cell))
        name = whole(cell) if re.search(_SEPARATORS, label) else label
        if re.search(_SEPARATORS, name):
            name = re.split(_SEPARATORS, name)[0] + "*"
            if sum(fits(name, other) for other in given) > 1:
                raise InputError(f"'{label}' has a comma, semicolon or =, which targets cannot. Rename it.")
        same = levels.get(name.casefold(), Level(name, label, 0))
        levels[name.casefold()] = same._replace(people=same.people + counts[cell])
    return list(levels.values())


def stated_targets(text: str) -> dict[str, dict[str, str]]:
    """The shares by column and level, as written. The weighting checks them."""
    found = {}
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        column, _, rest = part.partition(":")
        pairs = (one.rpartition("=") for one in rest.split(","))
        found[column.strip()] = {name.strip(): share.strip() for name, _, share in pairs}
    return found


def targets_text(targets: Mapping[str, Mapping[str, str]]) -> str:
    return "; ".join(
        f"{column}: {', '.join(f'{name}={share}' for name, share in shares.items())}"
        for column, shares in targets.items()
    )


def read_shares(levels: Sequence[Level], typed: Mapping[str, str]) -> dict[str, float]:
    """Per cent, of the levels that have one."""
    shares = {}
    for level in levels:
        if text := typed.get(level.name, "").strip().removesuffix("%").strip():
            try:
                shares[level.name] = float(plain_number(text))
            except ValueError as error:
                raise InputError(f"{level.label}: {error}") from None
    return shares


def checked_shares(column: str, levels: Sequence[Level], shares: Mapping[str, float]) -> dict[str, str]:
    if re.search(r"[:;\n]", column):
        raise InputError(f"The name '{column}' has a colon or semicolon, which targets cannot. Rename it.")
    if len(shares) < 2 or min(shares.values()) <= 0:
        raise InputError("Give two or more levels a share above 0, and leave any others empty.")
    if abs((total := sum(shares.values())) - 100) > 1:  # published shares are rounded
        raise InputError(f"The shares add up to {total:g}%. Make them add up to 100%.")
    if empty := [level.label for level in levels if level.name in shares and not level.people]:
        raise InputError(f"Nobody here is in '{empty[0]}'. Merge it with another band.")
    return {name: _digits(share) for name, share in shares.items()}
