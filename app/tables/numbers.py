"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Callable, Iterable

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "#null!", "none", "missing", "\\n"}
    | {".", "..", "-", "--", "–", "—"}
)

YES_NO = {"1": 1, "0": 0, "yes": 1, "no": 0, "y": 1, "n": 0, "true": 1, "false": 0}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?"),
}
_SHOWS_MARK = re.compile(r"[+-]?[\d., ]*\d([.,])\d+([eE][+-]?\d+)?")


class TwoReadings(ValueError):
    """A cell such as 1,234, in a file that does not show which mark is its decimal one."""

    def __init__(self, cell: str, fraction: str, thousands: str) -> None:
        super().__init__(f"'{cell}' could be {fraction} or {thousands}; write {fraction}0 or {thousands}")
        self.readings = (float(fraction), float(thousands))


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that can only be decimal ones in these cells."""
    return {
        found[1]
        for cell in map(_tidy, cells)
        if (found := _SHOWS_MARK.fullmatch(cell))
        and not _EITHER.fullmatch(cell)
        and cell.count(found[1]) == 1
    }


def parse_number(cell: str, decimal_mark: Callable[[str], str | None]) -> float:
    """NaN if missing. `decimal_mark` is asked about the mark in a cell such as 1,234. Raises ValueError."""
    if is_missing(cell):
        return float("nan")
    text = _tidy(cell)
    if _EITHER.fullmatch(text):
        mark = decimal_mark(text[-4])
        if mark is None:
            raise TwoReadings(cell, text.replace(",", "."), re.sub("[.,]", "", text))
        if mark not in text:
            return float(re.sub("[.,]", "", text))
    elif grouped := next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(text)), None):
        text = re.sub(rf"[^\d+\-{grouped}]", "", text)
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or abs(float(text)) > 1e100:
        raise ValueError(f"'{cell}' is not a number")
    return float(text)


def number_or_nan(cell: str, decimal_mark: Callable[[str], str | None]) -> float:
    """For a column that may hold words too, such as a refusal. Raises TwoReadings."""
    try:
        return parse_number(cell, decimal_mark)
    except TwoReadings:
        raise
    except ValueError:
        return float("nan")


def _tidy(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
