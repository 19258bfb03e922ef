"""A sheet as CSV, Excel, Stata, SPSS or JSON. The one reader reads each back unchanged."""

import json
import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any, Literal, get_args

from app.errors import InputError
from app.tables.labelled_writer import Program, write_labelled
from app.tables.sheet import Sheet, csv_chunks, is_blank, save, save_csv
from app.tables.table import Variable, cell_text

Format = Literal["csv", "xlsx", "dta", "sav", "json"]
FORMATS: dict[Format, str] = dict(
    zip(get_args(Format), ("CSV", "Excel", "Stata", "SPSS", "JSON"), strict=True)
)

EXCEL_ROWS = 1_048_575  # below the header
EXCEL_CHARACTERS = 32_767
_MOST_WIDE_ROWS = 20_000
LABELLED_CELLS = 12_000_000  # these files are built in memory


def chunks(sheet: Sheet, kind: Format) -> Iterator[bytes]:
    """Whatever can be refused is refused before the first chunk."""
    # Stata and SPSS give every row the width of a column's longest text.
    sheet = sheet.with_warnings(brief=kind in ("dta", "sav") and (sheet.size or 0) > _MOST_WIDE_ROWS)
    if kind == "csv":
        return (chunk.encode() for chunk in csv_chunks(sheet))
    if kind == "json":
        return _json(sheet)
    if kind == "xlsx":
        return _through_file(lambda path: _excel(sheet, path))
    program: Program = "Stata" if kind == "dta" else "SPSS"
    return _through_file(lambda path: write_labelled(sheet, _rows_that_fit(sheet, kind), path, program))


def _most_rows(sheet: Sheet, kind: Format) -> float:
    labelled = LABELLED_CELLS // (len(sheet.header) + sheet.warned)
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


def ending_warning(path: Path) -> str:
    """For whoever saved a sheet under a name that promises another format. Otherwise empty."""
    if path.suffix.lower().removeprefix(".") in ("", "txt", *FORMATS):
        return ""
    others = ", ".join(f".{kind} ({name})" for kind, name in FORMATS.items() if kind != "csv")
    return f"{path} was written as CSV, despite its ending. These endings give other formats: {others}."


def save_sheet(path: Path, sheet: Sheet) -> None:
    """In the format that the file's ending names; CSV for any other, which `ending_warning` tells."""
    kind = next((kind for kind in FORMATS if path.suffix.lower() == f".{kind}"), None)
    if kind is None or kind == "csv":
        save_csv(path, sheet.with_warnings())
    else:
        save(path, chunks(sheet, kind))


def _json(sheet: Sheet) -> Iterator[bytes]:
    rows, opening = iter(sheet.rows()), "[\n"
    while batch := list(islice(rows, 2000)):
        records = (
            {name: None if is_blank(value) else value for name, value in zip(sheet.header, row, strict=True)}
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
        date_formats = {
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "datetime": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }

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
            kinds = [part.variables.get(column, Variable()).kind for column in part.header]
            for place, column in enumerate(part.header):
                page.set_column(place, place, max(len(column) + 2, 20 if kinds[place] == "datetime" else 13))
                write(page, 0, place, column)
            for line, row in enumerate(_rows_that_fit(part, "xlsx"), start=1):
                for place, value in enumerate(row):
                    if kinds[place] in date_formats and (moment := _excel_date(value)):
                        page.write_datetime(line, place, moment, date_formats[kinds[place]])
                    elif not is_blank(value):
                        write(page, line, place, value)

        fill("Data", sheet)
        if sheet.labels or sheet.notices:
            fill("Codebook", sheet.codebook())


def _excel_date(cell: object) -> datetime | None:
    """None for what is no date, or is one that Excel's calendar does not have."""
    try:
        moment = datetime.fromisoformat(str(cell))
    except ValueError:
        return None
    return moment if moment.year > 1900 and not moment.tzinfo else None
