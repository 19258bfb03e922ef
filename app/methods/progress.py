"""How long computations report."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float, str], None]
"""Told the share that is done, and what is going on. It may raise to stop the work."""

COMPILING = "Compiling code for this computer. That takes some seconds, once after installing or upgrading."
_watchers: list[Callable[[], None]] = []


@contextmanager
def when_compiling(watcher: Callable[[], None]) -> Iterator[None]:
    """Calls `watcher` once, from whichever thread is the first to need a kernel that is not in the cache."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        if watcher in _watchers:
            _watchers.remove(watcher)


def announce_compiling() -> None:
    while _watchers:
        _watchers.pop()()
