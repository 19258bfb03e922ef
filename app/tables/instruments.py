"""An instrument from a file: YAML, or a table with one row per level."""

import numpy as np

from app.health.instrument import Instrument
from app.tables.designs import counting_numbers
from app.tables.documents import read_document, validated
from app.tables.reader import read_table
from app.tables.source import Source

COLUMNS = ("dimension", "name", "level", "label")


def read_instrument(source: Source) -> Instrument:
    if not source.name.lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods")):
        return read_document(source, Instrument)
    table = read_table(source, COLUMNS)
    (ids, place), levels = table.groups("dimension"), counting_numbers(table, "level")
    table.refuse_repeats(np.column_stack([place, levels]), "level", "level of this dimension")
    dimensions = []
    for number, dimension in enumerate(ids):
        rows = sorted(np.flatnonzero(place == number).tolist(), key=lambda row: levels[row])
        if levels[rows].tolist() != list(range(1, len(rows) + 1)):
            raise table.error(
                f"the levels of {dimension} must run from 1, the best, without a gap", rows[0], "level"
            )
        name = table.cells("name")[rows[0]] if "name" in table else ""
        dimensions.append(
            {"id": dimension, "name": name or dimension, "levels": [table.cells("label")[r] for r in rows]}
        )
    return validated(Instrument, {"dimensions": dimensions})
