"""Tables and results kept by their inputs, so that a page, its charts and its files share one computation.

All caches of a process share one budget of bytes, and whatever was used longest ago goes first.
"""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from app.analysis.sources.sizes import deep_size
from app.settings import Settings

T = TypeVar("T")

_REMEASURE_SECONDS = 2.0


@dataclass
class _Entry:
    computing: threading.Lock = field(default_factory=threading.Lock)
    value: list[Any] = field(default_factory=list)
    """Empty until it is computed."""
    size: int = 0
    measured_at: float = 0.0


class _Store:
    def __init__(self) -> None:
        self.limit: int = Settings.model_fields["cache_megabytes"].default * 10**6
        self.entries: OrderedDict[tuple[object, Hashable], _Entry] = OrderedDict()
        self.lock = threading.Lock()
        self.used: set[tuple[object, Hashable]] = set()
        """Handed out since they were measured. A result grows when one of its tabs is first opened."""

    def measure(self, key: tuple[object, Hashable]) -> None:
        if entry := self.entries.get(key):
            entry.size, entry.measured_at = deep_size(entry.value), time.monotonic()

    def measure_used(self) -> None:
        long_ago = time.monotonic() - _REMEASURE_SECONDS
        with self.lock:
            self.used &= self.entries.keys()
            due = {key for key in self.used if self.entries[key].measured_at < long_ago}
            self.used -= due
        for key in due:
            self.measure(key)

    def make_room(self) -> None:
        with self.lock:
            # One that could never fit goes alone, instead of taking all the others with it.
            for key in [key for key, entry in self.entries.items() if entry.size > self.limit]:
                del self.entries[key]
            total = sum(entry.size for entry in self.entries.values())
            while total > self.limit:
                total -= self.entries.popitem(last=False)[1].size


_store = _Store()


def set_budget(megabytes: float) -> None:
    _store.limit = int(megabytes * 10**6)
    _store.make_room()


def bytes_held() -> int:
    with _store.lock:
        return sum(entry.size for entry in _store.entries.values())


def forget_everything() -> None:
    with _store.lock:
        _store.entries.clear()


class Cache(Generic[T]):
    def __init__(self, size: int) -> None:
        """`size` also limits the number of entries, so that outdated small ones do not linger."""
        self._most_entries = size

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Those who ask for the same key at once wait for one computation."""
        with _store.lock:
            entry = _store.entries.setdefault((self, key), _Entry())
            _store.entries.move_to_end((self, key))
            own = [one for one in _store.entries if one[0] is self]
            for oldest in own[: -self._most_entries]:
                del _store.entries[oldest]
        with entry.computing:
            if not entry.value:
                entry.value.append(compute())
                _store.measure((self, key))
            value: T = entry.value[0]
        _store.measure_used()
        _store.make_room()
        with _store.lock:
            _store.used.add((self, key))
        return value

    def has_grown(self, key: Hashable) -> None:
        """For a value that is filled after it was handed out."""
        _store.measure((self, key))
        _store.make_room()
