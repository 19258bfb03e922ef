"""A table of text cells, and the readers that turn a column into values or say where it is wrong."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from functools import cache, cached_property, partial
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any, Literal, NamedTuple, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from app.errors import InputError
from app.health.instrument import Instrument, State
from app.health.states import Floats, States
from app.model import Frozen
from app.shortening import first_few
from app.tables.coded_cells import CodedCells
from app.tables.numbers import decimal_marks, is_missing, parse_number

T = TypeVar("T")
Indices = NDArray[np.intp]


def key(name: str) -> str:
    """What is left of a name when case, stray spaces and the choice of separator are ignored."""
    return re.sub(r"[\s_\-.]+", "_", name.strip()).casefold()


def cell_text(value: object) -> str:
    """A typed cell as a clean CSV file would have it. Floats keep every digit."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, float | np.floating):
        number = float(value)
        return "" if math.isnan(number) else str(int(number)) if number.is_integer() else repr(number)
    if isinstance(value, datetime) and value.time() == time() and not value.tzinfo:
        value = value.date()
    return value.isoformat() if isinstance(value, date) else str(value)


def whole(cell: str) -> str:
    """A code that a spreadsheet took for a number, such as 11213.0, as it was before."""
    return cell if cell.isdigit() else re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell)


class Texts(dict[object, str]):
    """Equal values share one string, which keeps a large table small in memory."""

    def __missing__(self, value: object) -> str:
        return self.setdefault(value, cell_text(value))


class CellCoder(dict[object, int]):
    """Builds a coded column from typed values that come in batches. Each different value is written once."""

    def __init__(self) -> None:
        self._texts: dict[str, int] = {}
        self._batches = [np.empty(0, np.int32)]

    def __missing__(self, value: object) -> int:
        return self.setdefault(value, self._texts.setdefault(cell_text(value), len(self._texts)))

    def extend(self, values: Iterable[object]) -> None:
        self._batches.append(np.fromiter(map(self.__getitem__, values), np.int32))

    def cells(self) -> CodedCells:
        return CodedCells(list(self._texts), np.concatenate(self._batches))


class TableError(InputError):
    """Its message names the place in the table."""

    row: int | None = None
    """The index of the row at fault, if one is."""


class Slot(NamedTuple):
    """A column of a layout, to which one of a user's is matched."""

    label: str
    required: bool = True
    group: str = ""
    """A heading for columns that few files have."""


class Conventions(Frozen):
    """What a copy of a table as CSV would lose."""

    decimal_mark: str | None = None
    likely_mark: str | None = None
    labels: Mapping[str, Mapping[str, str]] = {}


@dataclass(frozen=True)
class Variable:
    """What a Stata, SPSS or SAS file says about a column. A Qualtrics export gives only the label."""

    label: str = ""
    program: Literal["Stata", "SPSS", "SAS", ""] = ""
    format: str = ""
    """That program's display format, such as %td or DATE11."""
    kind: Literal["text", "number", "date", "datetime", "time", ""] = ""
    """The cells of dates and times are in ISO 8601."""
    missing_ranges: tuple[tuple[float | str, float | str], ...] = ()
    """SPSS's user-missing codes, from lowest to highest. A single code is both."""
    missing_cells: Mapping[int, str] = field(default_factory=dict)
    """By line of the file: the user-missing code of a cell that reads as empty. Stata's .a is `a`."""


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: Mapping[str, Sequence[str]]
    """A dictionary of lists. A study's own tables, which can be very long, have `CodedCells` instead."""
    lines: Sequence[int]
    """Each row's number in the file, as a spreadsheet would show it."""
    decimal_mark: str | None = None
    """Set where the kind of file settles it."""
    likely_mark: str | None = None
    """What the separator suggests, where the numbers themselves do not say."""
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Stata's and SPSS's value labels, by column and code."""
    notes: tuple[str, ...] = ()
    """What the reader had to assume."""
    spelled: Mapping[str, str] = field(default_factory=dict)
    """The file's own names of renamed columns, for messages."""
    origin: "Table | None" = None
    """The table from which these rows were taken."""
    variables: Mapping[str, Variable] = field(default_factory=dict, kw_only=True)
    """By column, where the file describes its columns."""
    repeated: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    """For the key of a header that several columns share: the names that now tell them apart."""

    @classmethod
    def of_rows(cls, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Self:
        """The table that writing these rows and reading them again would give."""
        columns: list[list[str]] = [[] for _ in header]
        texts, rest = Texts(), iter(rows)
        while batch := list(islice(rest, 500)):
            for column, values in zip(columns, zip(*batch, strict=True), strict=True):
                column += map(texts.__getitem__, values)
        return cls.of_cells(name, header, columns)

    @classmethod
    def of_cells(cls, name: str, header: Sequence[str], columns: Sequence[Sequence[str]]) -> Self:
        """From columns of text as `cell_text` writes it."""
        return cls(name, dict(zip(header, columns, strict=True)), range(2, len(columns[0]) + 2), ".")

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def _names(self) -> dict[str, str]:
        return {key(name): name for name in self.columns}

    def find(self, name: str) -> str | None:
        """The header as the file spells it."""
        return name if name in self.columns else self._names.get(key(name))

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self]:
            for name in missing:
                if twins := self.repeated.get(key(name)):
                    raise self.error(f"two columns are named {name}; choose {' or '.join(twins)}")
            found = first_few(self.columns, 30)
            raise self.error(f"there is no column {', '.join(missing)}; the columns are {found}")

    def cells(self, name: str) -> list[str]:
        cells = self._column(name)
        return cells.listed() if isinstance(cells, CodedCells) else cast(list[str], cells)

    def _column(self, name: str) -> Sequence[str]:
        self.require(name)
        return self.columns[str(self.find(name))]

    def labels_of(self, name: str) -> Mapping[str, str]:
        """The column's value labels by code; empty if it has none."""
        return self.labels.get(self.find(name) or "", {})

    def error(self, message: str, row: int | np.integer[Any] | None = None, column: str = "") -> InputError:
        place = "" if row is None else f", row {self.lines[int(row)]}"
        column = column and (self.find(column) or column)
        place += f", column {self.spelled.get(column, column)}" if column else ""
        error = TableError(f"{self.name}{place}: {message}")
        error.row = None if row is None else int(row)
        return error

    def refuse(self, wrong: NDArray[np.bool_], column: str, message: str) -> None:
        """Raises for the first wrong row. `{cell}` in the message is its text."""
        if wrong.any():
            row, more = int(wrong.argmax()), int(wrong.sum()) - 1
            text = message.replace("{cell}", self.cells(column)[row])
            raise self.error(text + (f" (and {more} more like it)" if more else ""), row, column)

    def name_rows(self, rows: NDArray[np.bool_]) -> str:
        """Such as `2 rows (5, 17)`."""
        places = np.flatnonzero(rows)
        listed = ", ".join(str(self.lines[row]) for row in places[:20].tolist())
        if len(places) > 20:
            listed += " …"
        return f"{len(places):,} {'row' if len(places) == 1 else 'rows'} ({listed})"

    def distinct(self, name: str) -> tuple[list[str], Indices]:
        """The column's different cells in order of appearance, and each row's place among them."""
        cells = self._column(name)
        if isinstance(cells, CodedCells):
            return cells.distinct()
        places: dict[str, int] = defaultdict(count().__next__)
        rows = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
        return list(places), rows

    def coded(self, name: str) -> CodedCells:
        cells = self._column(name)
        return cells if isinstance(cells, CodedCells) else CodedCells(*self.distinct(name))

    def convert(self, name: str, parse: Callable[[str], T]) -> tuple[list[T], Indices]:
        """Parses each different cell once. A ValueError is reported at the cell's first row."""
        cells, places = self.distinct(name)
        values = []
        for place, cell in enumerate(cells):
            try:
                values.append(parse(cell))
            except ValueError as error:
                raise self.error(str(error), np.argmax(places == place), name) from None
        return values, places

    def numbers(
        self, name: str, low: float = -math.inf, high: float = math.inf, *, optional: bool = False
    ) -> Floats:
        """(rows,) with NaN where an optional value is missing."""
        mark = cache(partial(self.mark_meant, name))
        values, places = self.convert(name, lambda cell: parse_number(cell, mark))
        numbers = np.array(values, dtype=np.float64)[places]
        if not optional:
            self.refuse(np.isnan(numbers), name, "a number is needed here")
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        self.refuse((numbers < low) | (numbers > high), name, f"it must be {allowed}, not {{cell}}")
        return numbers

    def mark_meant(self, name: str, doubtful: str) -> str | None:
        if self.decimal_mark:
            return self.decimal_mark
        file = self.origin or self
        marks = decimal_marks(set(file.cells(name))) or file._marks_anywhere
        return next(iter(marks)) if len(marks) == 1 else doubtful if doubtful == self.likely_mark else None

    @cached_property
    def _marks_anywhere(self) -> set[str]:
        return decimal_marks(set(chain.from_iterable(self.columns.values())))

    def codes(self, name: str, meanings: Mapping[str, int], *, optional: bool = False) -> Indices:
        """Each cell's meaning, in any letter case; −1 where an optional one is missing."""
        known = {code.casefold(): meaning for code, meaning in meanings.items()}
        labels = self.labels_of(name)

        def parse(cell: str) -> int:
            for spelling in (labels.get(cell, cell), whole(cell)):
                if spelling.casefold() in known:
                    return known[spelling.casefold()]
            if optional and is_missing(cell):
                return -1
            raise ValueError(f"it must be {' or '.join(list(meanings)[:4])}, not '{cell}'")

        values, places = self.convert(name, parse)
        return np.array(values, dtype=np.intp)[places]

    def states(self, name: str, instrument: Instrument, *, optional: bool = False) -> States:
        """(rows, D), with zeros where an optional state is missing."""

        def parse(cell: str) -> State:
            if optional and is_missing(cell):
                return (0,) * len(instrument.dimensions)
            return parse_state(cell, instrument)

        values, places = self.convert(name, parse)
        return np.array(values, dtype=np.int8).reshape(-1, len(instrument.dimensions))[places]

    def groups(self, name: str) -> tuple[list[str], Indices]:
        """The different ids in a column in order of appearance, and each row's place among them."""

        def parse(cell: str) -> str:
            if is_missing(cell):
                raise ValueError("an id is needed here")
            return whole(cell)

        ids, places = self.convert(name, parse)
        merged = {name: place for place, name in enumerate(dict.fromkeys(ids))}
        return list(merged), np.array([merged[name] for name in ids], dtype=np.intp)[places]

    def refuse_repeats(self, keys: NDArray[Any], column: str, what: str) -> None:
        """`keys` has one entry per row, and no two may be equal."""
        if _all_differ(keys):
            return
        _, first, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        repeats = np.flatnonzero(first[places] != np.arange(len(keys)))
        if len(repeats):
            earlier = self.lines[first[places[repeats[0]]]]
            raise self.error(f"this {what} is also in row {earlier}", repeats[0], column)

    def select(self, keep: NDArray[np.bool_]) -> Self:
        return self if keep.all() else self.take(np.flatnonzero(keep))

    def take(self, rows: Sequence[int] | Indices) -> Self:
        places = np.asarray(rows, dtype=np.intp)
        pick = _picker(places.tolist())
        columns = {
            name: cells.take(places) if isinstance(cells, CodedCells) else pick(cells)
            for name, cells in self.columns.items()
        }
        # The whole file may settle a decimal mark that these rows alone do not.
        return replace(self, columns=columns, lines=pick(self.lines), origin=self.origin or self)

    def first_rows(self, column: str, ids: Sequence[str] | None = None, constant: Iterable[str] = ()) -> Self:
        """One row for each id, or for these. The `constant` columns must not differ between an id's rows."""
        found, owner = self.groups(column)
        first = np.unique(owner, return_index=True)[1]
        for name in constant:
            places = self.distinct(name)[1]
            self.refuse(
                places != places[first][owner], name, f"it must be the same in all rows of a {column}"
            )
        if len(found) == len(self) and found == (ids or found):
            return self
        rows = dict(zip(found, first.tolist(), strict=True))
        return self.take([rows[one] for one in (found if ids is None else ids)])

    def renamed(self, wanted: Mapping[str, str]) -> Self:
        """`wanted` gives the column for each new name, or nothing. Others that bear such a name make way."""
        new_names = {str(self.find(old)): new for new, old in wanted.items() if old}
        taken = set(map(key, wanted))
        names = {
            old: new_names.get(old) or (f"unmatched_{old}" if key(old) in taken else old)
            for old in self.columns
        }
        return replace(
            self,
            columns={names[old]: cells for old, cells in self.columns.items()},
            labels={names[old]: codes for old, codes in self.labels.items() if old in names},
            variables={names[old]: about for old, about in self.variables.items() if old in names},
            spelled={new: self.spelled.get(old, old) for old, new in names.items()},
            origin=None,
        )

    @property
    def conventions(self) -> Conventions:
        marks = set() if self.decimal_mark else (self.origin or self)._marks_anywhere
        likely = next(iter(marks)) if len(marks) == 1 else self.likely_mark
        return Conventions(decimal_mark=self.decimal_mark, likely_mark=likely, labels=self.labels)

    def following(self, conventions: Conventions) -> Self:
        return replace(self, **dict(conventions))


def _picker(rows: Sequence[int]) -> Callable[[Sequence[Any]], list[Any]]:
    """A function that gives these rows of a column, twice as quickly as a loop does."""
    if len(rows) < 2:  # for which `itemgetter` gives no tuple
        return lambda cells: [cells[row] for row in rows]
    getter = itemgetter(*rows)
    return lambda cells: list(getter(cells))


def _all_differ(keys: NDArray[Any]) -> bool:
    """A quick proof that no two rows of numbers are equal, since sorting whole rows is slow. It may fail."""
    if keys.ndim != 2 or keys.dtype.kind not in "iuf" or not np.isfinite(keys).all():
        return False
    mixed = np.zeros(len(keys))  # equal rows give equal sums
    factors = np.random.default_rng(0).random(int(keys.shape[1]))
    for column, factor in zip(keys.T, factors, strict=True):
        mixed += factor * column
    return len(np.unique(mixed)) == len(keys)


def parse_state(cell: str, instrument: Instrument) -> State:
    return instrument.parse_state(state_digits(cell))


def state_digits(cell: str) -> str:
    """A state's code without what a spreadsheet has made of it."""
    if re.fullmatch(r"\d[.,]\d+[eE]\+?\d+", cell):
        digits, power = re.split(r"[eE]\+?", re.sub("[.,]", "", cell))
        if len(digits) != int(power) + 1:
            raise ValueError(f"a spreadsheet has rounded this state to {cell}; save the column as text")
        cell = digits
    # No level is 0, so marks and trailing zeros can only come from a spreadsheet's number format.
    code = re.sub(r"[.,]0+$", "", cell.lstrip("'"))
    return re.sub(r"(?<=\d)[.,'’](?=\d{3}(\D|$))", "", code)
