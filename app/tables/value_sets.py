"""Value-set files: `parameter,estimate`, optionally with `low,high,se`.

A set that is not additive has a further row for each term, such as `term:N3`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from app.errors import InputError
from app.health.instrument import Instrument
from app.health.library import builtin_instrument, instrument_names, taken_for
from app.health.notices import from_cell
from app.health.terms import checked_terms
from app.health.value_set import ValueSet
from app.tables.opuf import instrument_of_shape
from app.tables.sheet import WARNINGS, Sheet
from app.tables.table import Indices, Table
from app.tables.text import bare

COLUMNS = ("parameter", "estimate")
_OPTIONAL = ("low", "high", "se")
# The prefix tells the term N3 from level 3 of a dimension called N.
_TERM = re.compile(r"term\s*:\s*(.*)", re.IGNORECASE)


def parameter_rows(table: Table, needed: Sequence[str], optional: Sequence[str] = ()) -> dict[str, int]:
    """The row of each parameter, however the file spells its case and spaces."""

    known = {bare(name): name for name in (*optional, *needed)}
    exact = set(known.values()) | set(needed)
    rows: dict[str, int] = {}
    for row, cell in enumerate(table.cells("parameter")):
        name = cell if cell in exact else known.get(bare(cell))
        if name is None:
            expected = f"{', '.join(needed[:3])} … {needed[-1]}"
            raise table.error(f"'{cell}' is not one of the instrument's: {expected}", row, "parameter")
        if name in rows:
            raise table.error(f"{name} is also in row {table.lines[rows[name]]}", row, "parameter")
        rows[name] = row
    if missing := [name for name in needed if name not in rows]:
        raise table.error(f"there is no row for {', '.join(missing)}")
    return rows


def _level_rows(table: Table) -> Table:
    is_level = np.array([not _TERM.fullmatch(cell) for cell in table.cells("parameter")], dtype=bool)
    return table if is_level.all() else table.select(is_level)


def _read_terms(table: Table, instrument: Instrument) -> dict[str, float]:
    terms: dict[str, float] = {}
    rows: dict[str, int] = {}
    for row, (cell, figure) in enumerate(
        zip(table.cells("parameter"), table.numbers("estimate"), strict=True)
    ):
        if found := _TERM.fullmatch(cell):
            try:
                [(name, checked)] = checked_terms(instrument, {found[1]: figure}).items()
            except InputError as error:
                raise table.error(str(error), row, "parameter") from None
            if name in rows:
                raise table.error(f"{name} is also in row {table.lines[rows[name]]}", row, "parameter")
            terms[name], rows[name] = checked, row
    return terms


def read_value_set(table: Table, instrument: Instrument) -> ValueSet:
    table.require(*COLUMNS)
    whole, table = table, _level_rows(table)
    rows = parameter_rows(table, instrument.parameters)
    order: Indices = np.array([rows[name] for name in instrument.parameters])
    estimates = table.numbers("estimate")[order]
    if (estimates >= 0).all() and estimates.any():
        raise table.error(
            "estimates are decrements from level 1, so they must be negative", column="estimate"
        )
    given = {name: table.numbers(name, optional=True)[order] for name in _OPTIONAL if name in table}
    low, high, se = (given[n] if n in given and not np.isnan(given[n]).any() else None for n in _OPTIONAL)
    caveat = table.cells("warning")[0] if "warning" in table else ""
    name, terms = PurePath(table.name).stem, _read_terms(whole, instrument)
    value_set = ValueSet(instrument, estimates, low, high, se, name=name, caveat=caveat, terms=terms)
    # No published set on the QALY scale comes near −3, and latent coefficients add up to far more.
    latent = table.cells("scale")[0] == "latent" if "scale" in table else value_set.worst < -3
    cells = dict.fromkeys(whole.cells(WARNINGS)) if WARNINGS in whole else {}
    notices = tuple(notice for cell in cells for notice in from_cell(cell))
    return replace(value_set, anchored=not latent, notices=notices)


def instrument_from_parameters(table: Table) -> Instrument:
    counts: dict[str, int] = {}
    table = _level_rows(table)
    for row, cell in enumerate(table.cells("parameter")):
        if found := re.fullmatch(r"([A-Za-z]\w*?) ?([2-9])", cell):
            counts[found[1]] = max(counts.get(found[1], 0), int(found[2]))
        else:
            raise table.error(f"'{cell}' is not a dimension and a level, such as MO2", row, "parameter")
    by_shape = instrument_of_shape(table, counts)
    named = _builtin_called(table.cells("instrument")[0]) if "instrument" in table else None
    return named if named and named.parameters == by_shape.parameters else by_shape


def _builtin_called(name: str) -> Instrument | None:
    return next((one for one in map(builtin_instrument, instrument_names()) if one.name == name), None)


def _shares_its_shape(instrument: Instrument) -> bool:
    """Whether its parameters alone would be read as another instrument's, as the EQ-5D-Y-5L's are."""
    if _builtin_called(instrument.name) is None:
        return False
    shape = dict(zip(instrument.dimension_ids, instrument.level_counts, strict=True))
    return (taken_for(Instrument.from_structure(shape)) or instrument).name != instrument.name


def value_set_sheet(value_set: ValueSet) -> Sheet:
    columns = {
        "parameter": [*value_set.instrument.parameters, *(f"term:{name}" for name in value_set.terms)],
        "estimate": [*value_set.coefficients.tolist(), *value_set.terms.values()],
    }
    blanks = [None] * len(value_set.terms)
    columns |= {
        n: getattr(value_set, n).tolist() + blanks for n in _OPTIONAL if getattr(value_set, n) is not None
    }
    if value_set.anchored != (value_set.worst >= -3):
        columns["scale"] = ["qaly" if value_set.anchored else "latent"] * len(columns["parameter"])
    if _shares_its_shape(value_set.instrument):
        columns["instrument"] = [value_set.instrument.name] * len(columns["parameter"])
    labels = {
        "parameter": "Dimension and level",
        "estimate": "Decrement from level 1",
        "low": "Lower end of the 95% interval",
        "high": "Upper end of the 95% interval",
        "se": "Standard error",
    }
    if not value_set.additive:
        labels["parameter"] += ", or a further term"
        labels["estimate"] += ", or the term's figure"
    return Sheet(list(columns), lambda: zip(*columns.values(), strict=True), labels)


def value_set_table(value_set: ValueSet) -> Table:
    """With all that `read_value_set` needs to give the same set again."""
    sheet = value_set_sheet(value_set)
    if value_set.caveat:
        sheet = sheet.with_column("warning", value_set.caveat)
    sheet = replace(sheet, notices=value_set.notices, warned=bool(value_set.notices))
    return sheet.with_warnings().table(value_set.name)
