"""The ledger's file: a line of JSON for each removal, only ever added to."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError


@dataclass(frozen=True)
class Removal:
    key: str
    at: datetime
    kind: str
    row: str
    rights: dict[str, Any]
    """What an account was left with; empty for other kinds."""


class Reading(NamedTuple):
    entries: list[Removal]
    unreadable: int


_LINE = TypeAdapter(Removal)


def flush(path: Path) -> None:
    """Puts a file, or a folder's list of names, on disk. Windows cannot open a folder."""
    if os.name == "posix" or path.is_file():
        descriptor = os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def append(path: Path, entries: Sequence[Removal]) -> None:
    """One appending write, so that processes do not mix their lines."""
    # Each line begins with its line break, so that a torn one cannot swallow the next.
    content, is_new = b"".join(b"\n" + _LINE.dump_json(entry) for entry in entries), not path.exists()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(path, "ab", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if is_new:
        flush(path.parent)


def read(path: Path) -> Reading:
    entries, unreadable = [], 0
    for line in filter(bytes.strip, path.read_bytes().splitlines()):
        try:
            entries.append(_LINE.validate_json(line))
        except ValidationError:
            unreadable += 1
    return Reading(entries, unreadable)
