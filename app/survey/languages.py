"""Language codes, names and writing direction."""

from functools import cache
from typing import Annotated

from babel import Locale, UnknownLocaleError
from pydantic import AfterValidator


@cache
def _locale(code: str) -> Locale:
    return Locale.parse(code.replace("_", "-"), sep="-")


def _known(code: str) -> str:
    try:
        return "en" if code == "en" else str(_locale(code)).replace("_", "-")
    except (ValueError, UnknownLocaleError):
        raise ValueError(f"'{code}' is not a language code such as en, de, ar or pt-BR") from None


Language = Annotated[str, AfterValidator(_known)]


def own_name(code: str) -> str:
    return _locale(code).get_display_name() or code


def direction(code: str) -> str:
    return "ltr" if code == "en" else _locale(code).text_direction


def best_language(offered: tuple[str, ...], wanted: str) -> str:
    """`wanted` is a code, or a browser's Accept-Language header."""
    for wish in (part.partition(";")[0].strip().lower() for part in wanted.split(",")):
        for exact in (True, False):
            for code in offered:
                if code.lower() == wish or (not exact and code.partition("-")[0] == wish.partition("-")[0]):
                    return code
    return offered[0]
