"""Rows that never change, kept by their id so that each process reads them once."""

from collections.abc import Callable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from sqlalchemy import Engine

from app.store.database import Transaction

T = TypeVar("T")


class ReadOnce(Generic[T]):
    def __init__(self, read: Callable[[Transaction, int], T]) -> None:
        self._read = read
        self._committed: WeakKeyDictionary[Engine, dict[int, T]] = WeakKeyDictionary()
        self._uncommitted: WeakKeyDictionary[Transaction, dict[int, T | None]] = WeakKeyDictionary()

    def added(self, transaction: Transaction, row_id: int) -> None:
        """Keeps the row to this transaction: after a rollback, SQLite gives its id to another row."""
        self._uncommitted.setdefault(transaction, {})[row_id] = None

    def get(self, transaction: Transaction, row_id: int) -> T:
        committed = self._committed.setdefault(transaction.engine, {})
        if row_id in committed:
            return committed[row_id]
        own = self._uncommitted.get(transaction, {})
        found = own.get(row_id) or self._read(transaction, row_id)
        if row_id in own:
            own[row_id] = found
        else:
            committed[row_id] = found
        return found
