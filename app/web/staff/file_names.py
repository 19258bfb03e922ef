"""The part of a download's name that tells who is in it."""

import re
from collections.abc import Collection
from hashlib import sha256

from app.analysis.sample.filters import Filter

_LONGEST_ARM = 24


def _digest(conditions: Collection[Filter]) -> str:
    return sha256(repr(sorted(set(map(str, conditions)))).encode()).hexdigest()[:6]


def _arm(condition: Filter) -> str:
    """A name keeps only plain letters and digits, so a digest stands for whatever else tells arms apart."""
    plain = "-".join(re.findall("[A-Za-z0-9]+", condition.value))[:_LONGEST_ARM].rstrip("-")
    lost = "" if plain == condition.value else _digest([condition])
    return "-".join(filter(None, ("arm", plain, lost)))


def subset_name(conditions: Collection[Filter]) -> str:
    """Such as `arm-child` or `filtered-3fa2c1`. The same conditions in any order give the same name."""
    arms = {one for one in conditions if (one.column, one.test) == ("arm", "=")}
    named = arms if len(arms) == 1 else set()
    parts = [*map(_arm, named)]
    if others := set(conditions) - named:
        parts.append(f"filtered-{_digest(others)}")
    return "-".join(parts)
