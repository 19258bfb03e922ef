"""Durations in natural words."""

from functools import lru_cache

from babel import Locale
from babel.units import format_unit


@lru_cache(maxsize=1024)
def in_words(years: float, language: str = "en") -> str:
    """0.25 is '3 months' and 1.5 is '1 year, 6 months'. Nothing is rounded by more than a day or two."""
    months, weeks = 12 * years, 52 * years
    parts: list[tuple[float, str]]
    if round(months) and abs(months - round(months)) < 0.05:
        parts = list(zip(divmod(round(months), 12), ("year", "month"), strict=True))
    elif years >= 1:
        parts = [(round(years, 2), "year")]
    elif round(weeks) and abs(weeks - round(weeks)) < 0.05:
        parts = [(round(weeks), "week")]
    else:
        parts = [(max(round(365 * years), 1), "day")]
    locale = language.replace("-", "_")
    words = [format_unit(amount, f"duration-{unit}", locale=locale) for amount, unit in parts if amount]
    return _pattern_for_two(locale).format(*words) if len(words) == 2 else words[0]


def _pattern_for_two(locale: str) -> str:
    """Babel's `format_list` fails in Spanish and repeats a word in Arabic, which inherit this pattern."""
    patterns = Locale.parse(locale).list_patterns
    found = (patterns.get(style, {}).get("2") for style in ("unit", "unit-short", "standard"))
    return next(filter(None, found), "{0}, {1}")
