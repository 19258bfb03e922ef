"""Lists and texts that are cut short, and show it."""

from collections.abc import Iterable


def first_few(names: Iterable[str], most: int, separator: str = ", ") -> str:
    """Such as `a, b and 3 more`."""
    every = list(names)
    named = separator.join(every[:most])
    return f"{named} and {len(every) - most:,} more" if len(every) > most else named


def shortened(text: str, longest: int) -> str:
    return f"{text[: longest - 1]}…" if len(text) > longest else text
