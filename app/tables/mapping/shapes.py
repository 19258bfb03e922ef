"""Rows that are arranged otherwise than in the layout."""

from app.tables import reported_states
from app.tables.mapping.alternatives import from_alternatives, has_alternatives
from app.tables.mapping.choice_sides import counted_as_mapped
from app.tables.mapping.dimension_names import dimension_of
from app.tables.mapping.items import from_items, from_tidy, has_items, is_tidy
from app.tables.mapping.levels import has_state_codes
from app.tables.mapping.model import FileMapping
from app.tables.mapping.paired_columns import from_paired_columns, has_paired_columns
from app.tables.mapping.reading import Layout, Reading
from app.tables.mapping.valorem import from_valorem, is_valorem
from app.tables.mapping.visits import find_visits, has_visits, one_visit, stacked_visits
from app.tables.table import key

SHAPES = {
    "as_is": "As the layout has them",
    "alternatives": "A row for each alternative",
    "paired_columns": "A row for each choice, with columns for each side",
    "visits": "Visits side by side, of which one is read",
    "stacked_visits": "Visits side by side, of which all are read",
    "items": "A row for each item, as in CDISC",
    "tidy": "A row for each value, as in the tidy download",
    "valorem": "Valorem's OPUF export",
}
_OF_CHOICES = ("alternatives", "paired_columns")
_OF_PATIENTS = ("visits", "stacked_visits", "items", "tidy")
_BY_LAYOUT = {
    "opuf": ("valorem", "tidy"),
    "dead": ("tidy",),
    "pairs": _OF_CHOICES,
    "triplets": _OF_CHOICES,
    "ranks": _OF_CHOICES,
    "score": _OF_PATIENTS,
    "ttd": _OF_PATIENTS,
}


def shapes_for(layout: Layout) -> dict[str, str]:
    """The shapes that a file for this layout can have, with people's words for each."""
    return {name: SHAPES[name] for name in ("as_is", *_BY_LAYOUT.get(layout.name, ()))}


def visits(reading: Reading) -> list[str]:
    """The names of the visits that stand side by side in a file as it was opened."""
    if "visits" not in shapes_for(reading.layout):
        return []
    return list(find_visits(reading, reading.layout.instrument))


def reshape(reading: Reading) -> Reading:
    shapes, shape = shapes_for(reading.layout), reading.mapping.shape or _recognised(reading)
    if shape == "as_is":
        return reading
    if shape not in shapes:
        raise reading.table.error(f"there is no shape '{shape}' for this layout; choose {', '.join(shapes)}")
    reshaped = _reshaped(reading, shape)
    return reshaped if reshaped.questions else reshaped.settled(FileMapping(shape=shape))


def _reshaped(reading: Reading, shape: str) -> Reading:
    instrument = reading.layout.instrument
    match shape:
        case "valorem":
            return from_valorem(reading)
        case "tidy":
            return from_tidy(reading)
        case "visits":
            return one_visit(reading, instrument)
        case "stacked_visits":
            return stacked_visits(reading, instrument)
    if instrument is None:
        raise reading.table.error(f"the shape '{shape}' needs an instrument or a value set")
    if shape == "items":
        return from_items(reading, instrument)
    from_choices = from_alternatives if shape == "alternatives" else from_paired_columns
    return counted_as_mapped(from_choices(reading, instrument))


def _recognised(reading: Reading) -> str:
    """A file that has the layout's own columns stays as it is, whatever else it has."""
    layout, instrument = reading.layout, reading.layout.instrument
    shapes = shapes_for(layout)
    if "tidy" in shapes and is_tidy(reading):
        return "tidy"
    if "valorem" in shapes and is_valorem(reading):
        return "valorem"
    if "alternatives" in shapes and instrument and not _has_any(reading, "state_a", "state_b", "rank"):
        if has_paired_columns(reading, instrument):
            return "paired_columns"
        if has_alternatives(reading, instrument):
            return "alternatives"
    if "visits" in shapes and reading.mapping.visit is not None:
        return "visits"
    if "visits" in shapes and not _has_assessments(reading):
        if instrument and has_items(reading, instrument):
            return "items"
        if has_visits(reading, instrument):
            return "stacked_visits" if layout.name == "ttd" else "visits"
    return "as_is"


def _has_any(reading: Reading, *names: str) -> bool:
    return any(name in reading.table or reading.mapping.columns.get(name) for name in names)


def _has_assessments(reading: Reading) -> bool:
    table, instrument = reading.table, reading.layout.instrument
    if instrument is None:
        return _has_any(reading, "utility", "state")
    if any(map(reading.mapping.columns.get, ("state", *instrument.dimension_ids))):
        return True
    if has_state_codes(table, instrument):
        return True
    plain = {key(name) for name in (*reported_states.COLUMNS, *instrument.dimension_ids)}
    named = {dimension_of(name, instrument) for name in table.columns if key(name) in plain}
    return named >= set(instrument.dimension_ids)
