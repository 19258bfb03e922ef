"""What the names of a foreign design's attributes say about them."""

import re
from collections.abc import Sequence

from app.health.instrument import Instrument
from app.tables.mapping.dimension_names import dimension_of
from app.tables.table import key
from app.tables.text import name_words

# An `a` may follow, as the mark of the first alternative.
_DURATION = re.compile(r"\b(years?|yrs?|dur|duration|ly|life ?(years?|span|expectancy)|survival)a?\b")
# These alone mean the length of life, but not in `travel time`.
_BARE_DURATION = re.compile(
    r"(life |remaining )?(time|t)( (alive|lived|left|in .+|months|weeks|days|[abc]))?"
)
_NO_LIFETIME = re.compile(r"cost|price|pay|\b(fees?|tax|income|premium|wait\w*|travel\w*|age|per)\b|[$£€¥]")
_OTHER_UNIT = re.compile(r"\b(months?|mths?|weeks?|wks?|days?|hours?)\b")


def _title(attribute: str) -> str:
    """Without the number that Sawtooth puts first, as in `Att 2 - Mobility`."""
    return re.sub(r"(?i)^att(ribute)?\s*\d+\s*[-–:]\s*", "", attribute)


def _letters(attribute: str) -> str:
    return " ".join(re.sub(r"\d", " ", name_words(_title(attribute))).split())


def cannot_be_lifetime(attribute: str) -> bool:
    """Money, also by the year, and times that are not the length of a life."""
    return bool(_NO_LIFETIME.search(f"{_letters(attribute)} {attribute}"))


def names_duration(attribute: str) -> bool:
    text = _letters(attribute)
    return bool(_DURATION.search(text) or _BARE_DURATION.fullmatch(text)) and not cannot_be_lifetime(
        attribute
    )


def names_other_unit(attribute: str) -> bool:
    return bool(_OTHER_UNIT.search(_letters(attribute)))


def only_numbered(attributes: Sequence[str]) -> bool:
    """Whether the names tell nothing but an order, as x1, x2 … and a, b … do."""
    titles = [_letters(attribute) for attribute in attributes]
    return len(set(titles)) == 1 or "abcdefghijklmnopqrstuvwxyz".startswith(" ".join(titles).replace(" ", ""))


def stems(attribute: str, alternative: int) -> set[str]:
    """The name with and without the mark of its alternative (from 1), as in mo2, mo_b or b_mo."""
    name, mark = key(attribute), f"[{alternative}{'abc'[alternative - 1]}]"
    return {name, re.sub(f"_?{mark}$", "", name), re.sub(f"^{mark}_", "", name)} - {""}


def counterpart(attribute: str, alternative: int, candidates: Sequence[str]) -> str:
    """The first alternative's name for an attribute of a later one. Its own name if that is not certain."""
    dimension = dimension_of(attribute)
    same_stem = [one for one in candidates if stems(one, 1) & stems(attribute, alternative)]
    same_dimension = [one for one in candidates if dimension and dimension_of(one) == dimension]
    in_years = [one for one in (attribute, *candidates) if names_duration(one) and not names_other_unit(one)]
    found = same_stem or same_dimension or (in_years[1:] if attribute in in_years else [])
    return found[0] if len(found) == 1 else attribute


def attributes_for(dimension_id: str, attributes: Sequence[str], instrument: Instrument) -> list[str]:
    """Those that bear the dimension's own id or name, or else those that speak of it."""
    own = {key(dimension_id), key(instrument.dimension(dimension_id).name)}
    return (
        [one for one in attributes if key(_title(one)) in own]
        or [one for one in attributes if own & stems(_title(one), 1)]
        or [one for one in attributes if dimension_of(_title(one), instrument) == dimension_id]
    )


def attribute_called(name: str, attributes: Sequence[str]) -> str:
    """The one attribute that a user means by all or part of its name. The name itself if there is none."""
    found = (
        [one for one in attributes if key(one) == key(name)]
        or [one for one in attributes if f"_{key(name)}_" in f"_{key(one)}_"]
        or [one for one in attributes if key(name) in stems(one, 1)]
    )
    return found[0] if len(found) == 1 else name
