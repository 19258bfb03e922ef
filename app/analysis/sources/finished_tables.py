"""The tables of people who have finished. Their rows never change, so only newcomers are read."""

import threading
from collections.abc import Callable, Collection
from dataclasses import replace
from operator import add

import numpy as np

from app.tables.table import Table


class FinishedTables:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ids: set[int] = set()
        self._tables: dict[str, Table] = {}

    @property
    def people(self) -> int:
        return len(self._ids)

    def of(self, ids: list[int], read: Callable[[Collection[int]], dict[str, Table]]) -> dict[str, Table]:
        with self._lock:
            newcomers = set(ids) - self._ids
            if newcomers or not self._tables:
                self._tables = {
                    name: _merged(self._tables.get(name), table) for name, table in read(newcomers).items()
                }
                self._ids |= newcomers
            return self._tables


def _merged(old: Table | None, new: Table) -> Table:
    if not old:
        return new
    columns = [add(cells, new.columns[column]) for column, cells in old.columns.items()]
    both = Table.of_cells(new.name, list(old.columns), columns)
    in_order = both.take(np.argsort(both.numbers("respondent"), kind="stable"))
    return replace(in_order, lines=both.lines, origin=None)
