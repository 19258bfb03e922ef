"""Numba, for hot loops: compiled once, cached on disk where possible, and free of the interpreter's lock."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from app.cache_folders import private_cache, writable
from app.methods.progress import announce_compiling

F = TypeVar("F", bound=Callable[..., Any])

# Products and sums may be fused, but not reordered: newly compiled code would then round otherwise than the
# same code from the cache, and a seed's first fit would differ from its later ones.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


class _Listener(event.Listener):
    def __init__(self, starting: Callable[[], None]) -> None:
        self.starting = starting

    def on_start(self, happening: Any) -> None:
        self.starting()

    def on_end(self, happening: Any) -> None:
        pass


_listen: Callable[[str, _Listener], None] = event.register
_listen("numba:compile", _Listener(announce_compiling))  # which loading from the cache does not raise


def before_each_pass(check: Callable[[], None]) -> None:
    """Of the compiler, which is never while it writes to the cache."""
    _listen("numba:run_pass", _Listener(check))


def is_cached() -> bool:
    """Whether what this process compiles is kept for others."""
    return _cache_folder() is not None


def compiled(function: F) -> F:
    return _jit(function)


def lean(function: F) -> F:
    """For a function that makes no arrays. It counts no references to them, for which threads would queue."""
    return _jit(function, _nrt=False)


def inlined(function: F) -> F:
    return _jit(function, forceinline=True, _nrt=False)


def _jit(function: F, **options: Any) -> F:
    config: Any = numba.config
    folder, before = _cache_folder(), config.CACHE_DIR
    # Numba reads the folder now. It is put back for the sake of other code in the same Python.
    config.CACHE_DIR = folder or ""
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS, **options)(function))
    finally:
        config.CACHE_DIR = before


@cache
def _cache_folder() -> str | None:
    """Empty for Numba's usual place beside the source. With None, each process compiles anew."""
    if (chosen := os.environ.get("NUMBA_CACHE_DIR")) and writable(Path(chosen)):
        return chosen
    if writable(Path(__file__).with_name("__pycache__")):
        return ""
    folder = private_cache("numba")
    return str(folder) if folder else None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
