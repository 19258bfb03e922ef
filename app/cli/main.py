"""The `qalibrate` command."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from app.cli.commands import cli as cli


def main(arguments: list[str] | None = None) -> None:
    # Our matrices are too small to gain from more threads, which would spin on cores that others need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if arguments is None:  # the process is ours
        _spare_the_collector()
    # Windows pipes default to a code page that cannot hold most labels.
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors="replace")
    if (sys.argv[1:] if arguments is None else arguments) in ([], ["--help"], ["--version"]):
        from app.cli.overview import overview

        overview()(arguments, prog_name="qalibrate")
    else:
        from app.cli.commands import run

        run(arguments)


def _spare_the_collector() -> None:
    """Walking the libraries as they load, and again on exit, takes half a second and frees nothing."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def __getattr__(name: str) -> Any:
    """`cli` is loaded on first use, since it brings every method with it."""
    if name == "cli":
        return import_module("app.cli.commands").cli
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
