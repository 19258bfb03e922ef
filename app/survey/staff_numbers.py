"""Numbers and lists as staff type and read them. What has two readings is asked about, not guessed."""

import math
import re

from app.errors import InputError
from app.survey.numbers import in_digits, read_number, two_readings, unmistakable

_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2}([,\s])\d{3}(?:\1\d{3})*(?!\d)")
_TIGHT_COMMA = re.compile(r"\d,\d")


def why_unread(text: str) -> str:
    if readings := two_readings(text):
        larger, smaller = unmistakable(readings.thousands), unmistakable(readings.decimal)
        return f"it is unclear whether {text} has thousands or decimals; write {larger} or {smaller}"
    return f"‘{text}’ is not a number" if text else "enter a number"


def typed_number(text: str) -> float:
    if (number := read_number(text)) is None:
        raise InputError(why_unread(text.strip()))
    return number


def typed_count(text: str) -> int:
    """A number of people or things. These have no decimals, so 1,500 and 1.500 are both 1500."""
    readings = two_readings(text)
    number = readings.thousands if readings else typed_number(text)
    if number < 0 or not number.is_integer():
        raise InputError(f"‘{text.strip()}’ is not a whole number of 0 or more")
    return int(number)


def plain_number(text: str) -> str:
    """In digits, for a model to check. A seed keeps all its digits, which a float would not."""
    text = text.strip()
    if re.fullmatch(r"[+-]?[0-9]+|[+-]?[0-9.]+[eE][+-]?[0-9]+", text):
        return text
    return in_digits(typed_number(text))


def typed_list(text: str, largest: float = math.inf) -> list[str]:
    """Numbers in digits, from a list with semicolons, lines, commas or spaces between them.

    `largest` is the most that anyone would mean: up to 100, `30,180` can only be two numbers.
    """
    parts = [part.strip(" ,") for part in re.split(r"[;\n]", text) if part.strip(" ,\r\t")]
    numbers = []
    for part in parts:
        # Between semicolons, 0,5 and 1 500 are one number each.
        if len(parts) > 1 and (two_readings(part) or read_number(part) is not None):
            numbers.append(plain_number(part))
        else:
            _ask_about_separators(part, largest)
            numbers += [plain_number(one) for one in re.split(r"[\s,]+", part) if one]
    return numbers


def _ask_about_separators(text: str, largest: float) -> None:
    for found in _THOUSANDS.finditer(text):
        pieces = re.split(r"[,\s]", found[0])
        if int("".join(pieces)) <= largest or any(piece.startswith("0") for piece in pieces):
            raise InputError(
                f"it is unclear whether {found[0]} is one number or several; "
                f"write {''.join(pieces)} or {', '.join(pieces)}"
            )
    words = text.split()
    for word in words:
        if word.strip(",").count(",") == 1 and _TIGHT_COMMA.search(word) and words[1:]:
            before, after = word.strip(",").split(",")
            raise InputError(
                f"it is unclear whether {before},{after} is one number or two; "
                f"write {before}.{after} or {before}, {after}"
            )


def people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"
