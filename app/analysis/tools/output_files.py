"""The check on the files that a command or a function is about to write."""

import os
from collections.abc import Iterable
from pathlib import Path

from app.errors import InputError
from app.tables.sheet import check_writable


def check_outputs(outputs: Iterable[str | os.PathLike[str] | None], inputs: Iterable[object]) -> None:
    """Before the work starts, so that none is wasted and no input is overwritten."""
    sources = [Path(one).expanduser() for one in inputs if isinstance(one, str | os.PathLike)]
    taken: set[Path] = set()
    for output in filter(None, outputs):
        target = Path(output).expanduser()
        if target.is_file() and any(source.exists() and target.samefile(source) for source in sources):
            raise InputError(f"{output}: is the file that is being read; choose another name")
        check_writable(target)
        # A device, such as /dev/null, can take several.
        if target.resolve() in taken and (target.is_file() or not target.exists()):
            raise InputError(f"{output}: is named for two outputs; give each its own name")
        taken.add(target.resolve())
