"""Durations in natural words."""

from functools import lru_cache

from babel.lists import format_list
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
    joined = format_list(words, style="unit", locale=locale)
    # Where a language has no pattern for two units, as in Arabic, Babel writes the second one twice.
    return joined if joined.count(words[-1]) == 1 else format_list(words, locale=locale)
