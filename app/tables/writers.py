"""A sheet as CSV, Excel, Stata, SPSS or JSON. The one reader reads each back unchanged."""

import json
import math
import re
import tempfile
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from app.errors import InputError
from app.tables.sheet import Sheet, csv_chunks, save, save_csv
from app.tables.table import cell_text

Format = Literal["csv", "xlsx", "dta", "sav", "json"]
FORMATS: dict[Format, str] = dict(
    zip(get_args(Format), ("CSV", "Excel", "Stata", "SPSS", "JSON"), strict=True)
)

EXCEL_ROWS = 1_048_575  # below the header
EXCEL_CHARACTERS = 32_767
LABELLED_CELLS = 12_000_000  # these files are built in memory

_RESERVED = {
    "dta": r"byte|double|float|if|in|int|long|str\d*|strL|using|with",
    "sav": r"(?i:all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with)",
}


def chunks(sheet: Sheet, kind: Format) -> Iterator[bytes]:
    """Whatever can be refused is refused before the first chunk."""
    if kind == "csv":
        return (chunk.encode() for chunk in csv_chunks(sheet))
    if kind == "json":
        return _json(sheet)
    return _through_file(lambda path: _excel(sheet, path) if kind == "xlsx" else _labelled(sheet, path, kind))


def _most_rows(sheet: Sheet, kind: Format) -> float:
    labelled = LABELLED_CELLS // len(sheet.header)
    return {"xlsx": EXCEL_ROWS, "dta": labelled, "sav": labelled}.get(kind, math.inf)


def fitting_formats(sheet: Sheet) -> dict[Format, str]:
    """Without those that the sheet is known to be too long for."""
    return {kind: name for kind, name in FORMATS.items() if (sheet.size or 0) <= _most_rows(sheet, kind)}


def _rows_that_fit(sheet: Sheet, kind: Format) -> Iterator[Sequence[object]]:
    most = _most_rows(sheet, kind)
    for count, row in enumerate(sheet.rows(), start=1):
        if max(count, sheet.size or 0) > most:
            raise InputError(
                f"This table has more than the {most:,} rows that fit as {FORMATS[kind]}. Take it as CSV."
            )
        yield row


def save_sheet(path: Path, sheet: Sheet) -> None:
    """In the format that the file's ending names; CSV for any other."""
    kind = next((kind for kind in FORMATS if path.suffix.lower() == f".{kind}"), None)
    if kind is None or kind == "csv":
        save_csv(path, sheet)
    else:
        save(path, chunks(sheet, kind))


def _is_missing(value: object) -> bool:
    return value is None or value == "" or (isinstance(value, float) and not math.isfinite(value))


def _json(sheet: Sheet) -> Iterator[bytes]:
    rows, opening = iter(sheet.rows()), "[\n"
    while batch := list(islice(rows, 2000)):
        records = (
            {
                name: None if _is_missing(value) else value
                for name, value in zip(sheet.header, row, strict=True)
            }
            for row in batch
        )
        lines = (json.dumps(record, ensure_ascii=False, default=cell_text) for record in records)
        yield (opening + ",\n".join(lines)).encode()
        opening = ",\n"
    yield b"[]\n" if opening == "[\n" else b"\n]\n"


def _through_file(write: Callable[[Path], None]) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "sheet"))
        with path.open("rb") as file:
            while chunk := file.read(1 << 18):
                yield chunk


def _excel(sheet: Sheet, path: Path) -> None:
    from xlsxwriter import Workbook

    with Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
        bold = book.add_format({"bold": True})

        def write(page: Any, line: int, place: int, value: object) -> None:
            if isinstance(value, int | float):
                page.write_number(line, place, value)
            elif len(text := cell_text(value)) > EXCEL_CHARACTERS:
                raise InputError(f"Row {line + 1} has a longer text than Excel holds. Take the table as CSV.")
            elif text.startswith("<r>"):  # XlsxWriter would pass this on as markup
                page.write_rich_string(line, place, "<", "r", text[2:])
            else:
                page.write_string(line, place, text)  # never a formula or a link

        def fill(name: str, part: Sheet) -> None:
            page = book.add_worksheet(name)
            page.freeze_panes(1, 0)
            page.set_row(0, None, bold)
            for place, column in enumerate(part.header):
                page.set_column(place, place, max(len(column) + 2, 13))
                write(page, 0, place, column)
            for line, row in enumerate(_rows_that_fit(part, "xlsx"), start=1):
                for place, value in enumerate(row):
                    if not _is_missing(value):
                        write(page, line, place, value)

        fill("Data", sheet)
        if sheet.labels:
            fill("Codebook", sheet.codebook())


def _columns(sheet: Sheet, kind: Format) -> list[Any]:
    """Doubles where every value is a number; text otherwise."""
    columns: list[Any] = [array("d") for _ in sheet.header]
    texts: dict[str, str] = {}
    for row in _rows_that_fit(sheet, kind):
        for place, value in enumerate(row):
            if isinstance(column := columns[place], array):
                if isinstance(value, int | float) or _is_missing(value):
                    column.append(math.nan if _is_missing(value) else value)
                    continue
                column = columns[place] = list(map(cell_text, column))
            text = cell_text(value)
            column.append(texts.setdefault(text, text))
    return [np.frombuffer(c) if isinstance(c, array) else np.array(c, dtype=object) for c in columns]


def _legal_names(header: list[str], kind: Format) -> list[str]:
    longest, names = 32 if kind == "dta" else 64, []
    taken = {name.casefold() for name in header}
    for place, name in enumerate(header, start=1):
        if not re.fullmatch(rf"[A-Za-z]\w{{,{longest - 1}}}", name, re.ASCII) or re.fullmatch(
            _RESERVED[kind], name
        ):
            name = f"v{place}_{re.sub(r'[^A-Za-z0-9]+', '_', name)}"[: longest - 3]
            while name.casefold() in taken:
                name += "_"
        names.append(name)
    return names


def _clip(text: str, size: int) -> str:
    return " ".join(text.split()).encode()[:size].decode(errors="ignore")


def _labelled(sheet: Sheet, path: Path, kind: Format) -> None:
    import pandas as pd
    import pyreadstat

    columns, names = _columns(sheet, kind), _legal_names(list(sheet.header), kind)
    labels: dict[str, str | None] = {}
    codes: dict[str, dict[Any, str]] = {}
    for given, name, column in zip(sheet.header, names, columns, strict=True):
        # A name that the format forbids opens the label, where the reader finds it again.
        label = f"[{given}] " * (given != name) + sheet.labels.get(given, "")
        labels[name] = _clip(label, 240) if kind == "sav" else _clip(label[:80], 320)
        meanings = {code: _clip(words, 120) for code, words in sheet.codes.get(given, {}).items()}
        if column.dtype != object:
            codes[name] = {int(code): words for code, words in meanings.items() if code.isdecimal()}
        elif kind == "sav":  # Stata labels numbers only
            width = max((len(text.encode()) for text in set(column)), default=0)
            codes[name] = {code: words for code, words in meanings.items() if len(code.encode()) <= width}
    frame = pd.DataFrame(dict(zip(names, columns, strict=True)), copy=False)
    write = pyreadstat.write_dta if kind == "dta" else pyreadstat.write_sav
    try:
        write(
            frame,
            str(path),
            column_labels=labels,
            variable_value_labels={n: c for n, c in codes.items() if c},
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        raise InputError(
            f"This table does not fit the {FORMATS[kind]} format ({error}). Take it as CSV."
        ) from None
