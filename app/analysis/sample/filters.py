"""Conditions on people, written as in an address: `arm=self`, `age>=40`, `parent!=yes`."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.summaries import known
from app.analysis.sample.cells import given_cells, numeric, plain_speller
from app.errors import InputError
from app.shortening import first_few
from app.survey.numbers import in_digits
from app.survey.staff_numbers import plain_number
from app.tables.numbers import TwoReadings
from app.tables.table import Table, whole
from app.tables.text import folded

__all__ = [
    "MOST_GROUPS",
    "TESTS",
    "Filter",
    "group_name",
    "groups",
    "has_too_many_values",
    "matching",
    "numeric",
    "untested",
]

CONDITION = Topic("condition", Weight.DOUBTFUL)
"""A condition chooses whom to analyse. One of yours names a value that nobody has, or meets rows on
which it cannot be tested, so the sample may not be the one you meant.

Check the condition's spelling against the column's values, and check how many people remain."""

MOST_GROUPS = 12
TESTS = {
    "=": "is",
    "!=": "is not",
    ">=": "is at least",
    "<=": "is at most",
    ">": "is above",
    "<": "is below",
}


class Filter(NamedTuple):
    column: str
    test: str
    value: str

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (found := re.fullmatch(r"(.+?)(!=|>=|<=|=|>|<)(.*)", text, re.DOTALL)):
            raise InputError(f"'{text}' is not a condition such as arm=self or age>=40")
        return cls(*(part.strip() for part in found.groups()))

    def __str__(self) -> str:
        return "".join(self)

    @property
    def words(self) -> str:
        return f"{self.column} {TESTS[self.test]} {self.value or 'empty'}"

    @property
    def opposite(self) -> "Filter":
        return self._replace(
            test={"=": "!=", "!=": "=", ">=": "<", "<=": ">", ">": "<=", "<": ">="}[self.test]
        )

    def rows(self, table: Table) -> NDArray[np.bool_]:
        """Only the equality with nothing holds for a missing answer."""
        if self.test in ("=", "!="):
            equal = self._equal(table)
            return (
                equal
                if self.test == "="
                else ~equal & np.array(list(map(bool, table.cells(self.column))), bool)
            )
        try:
            bound = float(plain_number(self.value))
        except ValueError as error:
            raise InputError(f"{self}: {error}") from None
        compare = {">=": np.greater_equal, "<=": np.less_equal, ">": np.greater, "<": np.less}[self.test]
        return np.asarray(compare(numeric(table, self.column), bound))

    def _equal(self, table: Table) -> NDArray[np.bool_]:
        """The value may be a cell, its label, its number, or one of several choices in it."""
        labels = table.labels_of(self.column)
        spell = plain_speller(table, self.column)
        wanted = folded(self.value)
        number = _number_meant(self.value, table.cells(self.column), spell)

        def holds(cell: str) -> bool:
            if wanted in (*folded(whole(cell)).split("|"), folded(labels.get(cell, cell))):
                return True
            try:
                return number is not None and spell(cell) == number
            except TwoReadings as doubt:
                if any(in_digits(reading) == number for reading in doubt.readings):
                    raise
                return False

        found, places = table.convert(self.column, holds)
        return np.array(found, dtype=bool)[places]


def _number_meant(value: str, cells: Sequence[str], spell: Callable[[str], str]) -> str | None:
    """In plain digits. A value that is copied from the column means what it means there."""
    try:
        return spell(value) if value in cells else plain_number(value)
    except ValueError:
        return None


def matching(table: Table, filters: Iterable[Filter]) -> NDArray[np.bool_]:
    """All must hold, except that several values of one column are alternatives."""
    keep = np.ones(len(table), dtype=bool)
    alternatives = defaultdict(list)
    for one in filters:
        if one.test == "=":
            alternatives[one.column].append(one.rows(table))
        else:
            keep &= one.rows(table)
    for masks in alternatives.values():
        keep &= np.any(masks, axis=0)
    return keep


def untested(table: Table, filters: Iterable[Filter]) -> list[str]:
    """Warnings about conditions that may not do what was meant."""
    filters = list(filters)
    found = (*_unknown_values(table, filters), *_not_numbers(table, filters), *_kept_missing(table, filters))
    return [*map(CONDITION.warning, found)]


def _unknown_values(table: Table, filters: Iterable[Filter]) -> Iterator[str]:
    """A mistyped value leaves nobody out after `!=`, and adds nobody as one of several after `=`."""
    for one in filters:
        if one.test in ("=", "!=") and not one._replace(test="=").rows(table).any():
            held = first_few((f"'{cell}'" for cell in table.distinct(one.column)[0]), MOST_GROUPS)
            yield f"Check the condition {one}: no row has '{one.value}'. The column holds {held}."


def _not_numbers(table: Table, filters: Iterable[Filter]) -> list[str]:
    """Rows that fail a condition only because it cannot be tested on them."""
    columns = dict.fromkeys(one.column for one in filters if one.test not in ("=", "!="))
    unknown = {column: np.isnan(numeric(table, column)) for column in columns}
    return [
        f"The condition on {column} also leaves out {rows.sum():,} rows where it is no number, such as "
        f"'{table.cells(column)[rows.argmax()]}'. If they belong in the sample, correct those cells."
        for column, rows in unknown.items()
        if rows.any()
    ]


def _kept_missing(table: Table, filters: Sequence[Filter]) -> Iterator[str]:
    """`!=` leaves out empty cells, but a word such as NA may be an answer: North America, for one."""
    for column in dict.fromkeys(one.column for one in filters if one.test == "!="):
        cells, places = table.distinct(column)
        answers = set(given_cells(table, column))
        for place, cell in enumerate(cells):
            if not cell or cell in answers:
                continue
            if count := int(matching(table, filters)[places == place].sum()):
                yield (
                    f"The condition on {column} keeps {count:,} rows where it is '{cell}'. If that means a "
                    f"missing answer, add the condition {column}!={cell}."
                )


def groups(table: Table, column: str) -> list[list[Filter]]:
    """The column's values or, for a number with many, its thirds. Empty if it makes no groups."""
    labels = table.labels_of(column)
    given = given_cells(table, column)
    spell = plain_speller(table, column)
    names: dict[str, str] = {}
    for cell in given:
        for part in (labels.get(cell) or whole(cell)).split("|"):
            same = part
            if cell not in labels and "|" not in cell:
                with suppress(TwoReadings):  # it is a group of its own in either reading
                    same = spell(cell)
            names.setdefault(folded(same), part)
    values = names.values()
    numbers = known(numeric(table, column)) if len(given) > 7 and len(labels) <= 7 else np.empty(0)
    if len(np.unique(numbers)) > 7:
        low, high = (f"{cut:.15g}" for cut in np.percentile(numbers, [100 / 3, 200 / 3], method="lower"))
        middle = [[Filter(column, ">", low), Filter(column, "<=", high)]] if low != high else []
        return [[Filter(column, "<=", low)], *middle, [Filter(column, ">", high)]]
    return [[Filter(column, "=", value)] for value in sorted(values)] if len(values) <= MOST_GROUPS else []


def has_too_many_values(table: Table, column: str) -> bool:
    """Whether that is why it makes no groups."""
    return bool(given_cells(table, column)) and not groups(table, column)


def limited_to(filters: Iterable[Filter]) -> str:
    """A sentence for the methods paragraph, which reads the conditions as `matching` applies them."""
    parts: dict[object, list[str]] = defaultdict(list)
    for one in filters:
        parts[one.column if one.test == "=" else one].append(one.words)
    conditions = ", and ".join(map(" or ".join, parts.values()))
    if all(len(alternatives) == 1 for alternatives in parts.values()):
        conditions = " and ".join(alternatives[0] for alternatives in parts.values())
    return conditions and f"The analysis is limited to those for whom {conditions}."


def group_name(filters: Sequence[Filter]) -> str:
    return ", ".join(
        one.value if one.test == "=" else f"{TESTS[one.test][3:]} {one.value}" for one in filters
    )
