"""Which columns of a layout hold quantities, and what is left of them after recodes and missing codes."""

import math
import re
from typing import NamedTuple

import numpy as np

from app.health.states import Floats
from app.tables.mapping import cells
from app.tables.mapping.reading import Reading
from app.tables.table import key


class Quantity(NamedTuple):
    name: str
    """Stands for all its columns in a mapping's scales."""
    columns: list[str]
    top: float
    """The layout's number for a scale's `high`."""
    low: float = 0
    high: float = math.inf


def quantities(reading: Reading) -> list[Quantity]:
    table, layout = reading.table, reading.layout

    def named(pattern: str) -> list[str]:
        return [name for name in table.columns if re.fullmatch(pattern, key(name))]

    def slots(*names: str) -> list[str]:
        return cells.present(table, (name for name in names if name in layout.slots))

    found = [Quantity("anchors", slots("worst_vas", "dead_vas"), 100, 0, 100)]
    if layout.name == "opuf":
        weights = slots(*(name for name in layout.slots if name.startswith("weight_")))
        found = [
            Quantity("ratings", named(r"rating_(\w+_)?\d"), 100, 0, 100),
            Quantity("weights", weights or named(r"weight_\w+"), 100),
            Quantity("anchors", cells.present(table, ("worst_vas", "dead_vas")), 100, 0, 100),
        ]
    # With a value set, the utilities come from the states.
    if layout.name == "ttd" and not layout.instrument:
        found.append(Quantity("utility", slots("utility"), 1, -3, 1))
    if layout.values_states:
        found.append(Quantity("value", slots("value"), 1, -1, 1))
    found += [Quantity(name, [name], 1, -math.inf) for name in slots("days_to_death", "day")]
    found += [
        Quantity(name, [name], 1) for name in slots("years", "years_a", "years_b", "years_c", "survival")
    ]
    return [one for one in found if one.columns]


def numbers_left(reading: Reading, name: str) -> dict[str, float]:
    """By cell, without those that the mapping recodes or takes as missing."""
    decided = cells.stated(reading, name)
    return {cell: one for cell, one in cells.numbers_in(reading.table, name).items() if cell not in decided}


def numbers_by_row(reading: Reading, name: str) -> Floats:
    """(rows,) with NaN where no number is left."""
    numbers = numbers_left(reading, name)
    return np.array([numbers.get(cell, np.nan) for cell in reading.table.cells(name)])
