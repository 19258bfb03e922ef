"""Signs that answers were given on another instrument than the one with which they are read.

A position of dead on a scale is a bare number that fits any instrument. Only the OPUF columns beside it tell
whose worst state was meant.
"""

import re
from typing import NamedTuple

from app.health.instrument import Instrument
from app.health.library import builtin_instrument, instrument_names
from app.health.states import States
from app.tables.mapping.dimension_names import dimension_of
from app.tables.numbers import is_missing
from app.tables.opuf import weighted_names
from app.tables.table import Table, key

_RATING = re.compile(r"rating_(?:\w+_)?([2-9])")
_OTHER_WEIGHT = re.compile(r"survey|sampl\w*|design|rak(ed|ing)|post\w*|final|trimmed|kg|lbs?", re.IGNORECASE)
_ZERO = re.compile(r"0+([.,]0*)?")
_FEWEST_STATES = 5


class Sign(NamedTuple):
    found: str
    """A clause that says what the file has, and what the instrument has."""
    certain: bool = False


def sign_in_columns(table: Table, instrument: Instrument) -> Sign | None:
    weighted = [
        name for name in weighted_names(table) if not _OTHER_WEIGHT.fullmatch(name) or _own(name, instrument)
    ]
    if len(weighted) < 2:
        return None
    levels = _rated_levels(table)
    signs = (_of_dimensions(weighted, instrument, levels is not None), _of_levels(levels, instrument))
    return max(filter(None, signs), key=lambda sign: sign.certain, default=None)


def sign_in_states(states: States, instrument: Instrument) -> Sign | None:
    """The codes of an instrument with fewer levels are valid on one with more, as 33333 is."""
    most = max(instrument.level_counts)
    if len({*map(bytes, states)}) < _FEWEST_STATES or states.max() >= most:
        return None
    return Sign(f"no state has a level above {states.max()}, and the instrument has {most} levels")


def _own(name: str, instrument: Instrument) -> str | None:
    """The dimension that a name stands for, whether the file or the instrument spells it otherwise."""
    for dimension in instrument.dimensions:
        if key(name) in (key(dimension.id), key(dimension.name)):
            return dimension.id
    usual = dimension_of(name)
    return next((one for one in instrument.dimension_ids if usual and dimension_of(one) == usual), None)


def _of_dimensions(weighted: list[str], instrument: Instrument, is_rated: bool) -> Sign | None:
    matches, ids = [_own(name, instrument) for name in weighted], instrument.dimension_ids
    if {*matches} == {*ids}:
        return None
    builtins = ({*map(key, builtin_instrument(name).dimension_ids)} for name in instrument_names())
    is_builtin = {*map(key, weighted)} in builtins
    # Names may be spelled otherwise, columns dropped, and one weight may be no dimension's.
    difference = abs(len(weighted) - len(ids))
    certain = (is_builtin and difference > 0 and not all(matches)) or (
        is_rated and difference > 1 and not any(matches)
    )
    return Sign(
        f"the file has weights for {len(weighted)} dimensions ({', '.join(weighted)}), and the instrument "
        f"has {len(ids)} ({', '.join(ids)})",
        certain,
    )


def _rated_levels(table: Table) -> int | None:
    """The most levels that a dimension has. The worst is rated 0, and its column is usually left out."""
    counts = []
    for name in table.columns:
        if found := _RATING.fullmatch(key(name)):
            given = [cell for cell in table.distinct(name)[0] if not is_missing(cell)]
            if given:
                counts.append(int(found[1]) + (0 if all(map(_ZERO.fullmatch, given)) else 1))
    return max(counts, default=None)


def _of_levels(levels: int | None, instrument: Instrument) -> Sign | None:
    most = max(instrument.level_counts)
    if levels is None or levels == most:
        return None
    return Sign(f"the file has ratings for {levels} levels, and the instrument has {most}", levels > most)
