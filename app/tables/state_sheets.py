"""The long tables that any value set gives: every state's value, and draws for sensitivity analysis."""

from collections.abc import Iterator

import numpy as np

from app.health.instrument import Instrument
from app.health.states import Floats
from app.health.value_set import ValueSet
from app.tables.sheet import Sheet
from app.tables.table import Table

MOST_STATES = 300_000_000
_BATCH = 50_000


def all_states_sheet(value_set: ValueSet) -> Sheet:
    """In the order of the codes, a batch at a time."""
    counts, size = value_set.instrument.level_counts, value_set.instrument.state_count

    def rows() -> Iterator[tuple[str, float]]:
        for first in range(0, size, _BATCH):
            places = np.unravel_index(np.arange(first, min(first + _BATCH, size)), counts)
            states = np.column_stack(places).astype(np.int8) + np.int8(1)
            codes = (states + np.int8(ord("0"))).view(f"S{len(counts)}").ravel().astype(str)
            yield from zip(codes.tolist(), (value_set.values(states).round(12) + 0.0).tolist(), strict=True)

    labels = {"state": "One digit per dimension", "value": "1 is full health and 0 is dead"}
    return Sheet(list(labels), rows, labels, size=size)


def draws_sheet(value_set: ValueSet, draws: Floats) -> Sheet:
    parameters = value_set.instrument.parameters
    labels = {"draw": "Use all the coefficients of one row together, since they are correlated"}
    return Sheet(
        ["draw", *parameters], lambda: ([n, *row.tolist()] for n, row in enumerate(draws, start=1)), labels
    )


def read_draws(table: Table, instrument: Instrument) -> Floats:
    table.require(*instrument.parameters)
    return np.column_stack([table.numbers(name) for name in instrument.parameters])
