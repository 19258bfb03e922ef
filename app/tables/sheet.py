"""A table to be written, and its CSV form."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

from app.errors import InputError
from app.tables.table import Table, cell_text

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]
    """Called for each pass, so that a large sheet is never held in memory."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What the columns mean."""
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """What their values mean, by column."""
    size: int | None = None
    """The number of rows, if it is known and may be large."""

    @classmethod
    def of(cls, table: Table) -> "Sheet":
        return cls(list(table.columns), lambda: zip(*table.columns.values(), strict=True), size=len(table))

    @classmethod
    def typed(cls, table: Table) -> "Sheet":
        """A column is written as numbers where that changes no cell, so 007 stays text."""

        def column(cells: list[str]) -> Iterable[object]:
            different = set(cells) - {""}
            if not all(
                _NUMBER.fullmatch(c) and "," not in c and len(c) < 16 and cell_text(float(c)) == c
                for c in different
            ):
                return cells
            return map(
                {cell: float(cell) if "." in cell or "e" in cell else int(cell) for cell in different}.get,
                cells,
            )

        return replace(
            cls.of(table),
            rows=lambda: zip(*map(column, table.columns.values()), strict=True),
            codes=table.labels,
        )

    def with_column(self, name: str, value: object) -> "Sheet":
        return replace(self, header=[*self.header, name], rows=lambda: ([*row, value] for row in self.rows()))

    def codebook(self) -> "Sheet":
        def values(name: str) -> str:
            return "; ".join(f"{code} = {words}" for code, words in self.codes.get(name, {}).items())

        header = ("variable", "label", "values")
        return Sheet(header, lambda: ((name, self.labels.get(name), values(name)) for name in self.header))

    def table(self, name: str) -> Table:
        return Table.of_rows(name, self.header, self.rows())


def _guarded(value: object) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula. The reader takes it off."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    return cell_text(value)


def csv_chunks(sheet: Sheet, *, for_excel: bool = True) -> Iterator[str]:
    """Excel needs the byte-order mark to read UTF-8; a pipe is better without it."""
    buffer = io.StringIO("\ufeff" if for_excel else "")
    buffer.seek(0, io.SEEK_END)
    writer = csv.writer(buffer, lineterminator="\r\n" if for_excel else "\n")
    rows = chain([sheet.header], sheet.rows())
    while batch := list(islice(rows, 2000)):
        writer.writerows([_guarded(value) for value in row] for row in batch)
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def check_writable(path: Path) -> None:
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written; check that its folder exists")


def save(path: Path, chunks: Iterable[bytes]) -> None:
    """All or nothing: a failure leaves an earlier file as it was."""
    special = path.exists() and not path.is_file()
    target = path if special else path.with_name(f"{path.name}.part")
    try:
        with target.open("wb") as file:
            file.writelines(chunks)
        if not special:
            target.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if not special and target.is_file():
            target.unlink()


def save_csv(path: Path, sheet: Sheet) -> None:
    """Without a byte-order mark where the text is plain ASCII, since scripts read these files."""
    text = "".join(csv_chunks(sheet, for_excel=False))
    save(path, [text.encode("utf-8" if text.isascii() else "utf-8-sig")])
