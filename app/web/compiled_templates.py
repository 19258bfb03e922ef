"""Keeps compiled templates between starts, in the account's private cache. Pages work without it."""

import pickle
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket, BytecodeCache, FileSystemBytecodeCache

from app.cache_folders import private_cache


@cache
def _folder() -> FileSystemBytecodeCache | None:
    folder = private_cache("templates")
    return FileSystemBytecodeCache(str(folder)) if folder else None


class CompiledTemplates(BytecodeCache):
    def __init__(self, *compilers: Path) -> None:
        """`compilers` are our source files that shape the compiled code, so that a change outdates it."""
        sources = b"".join(path.read_bytes() for path in compilers)
        self._compiler = sha256(jinja2.__version__.encode() + sources).hexdigest()

    def get_source_checksum(self, source: str) -> str:
        return super().get_source_checksum(self._compiler + source)

    def load_bytecode(self, bucket: Bucket) -> None:
        # A power cut can leave a file short.
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            if folder := _folder():
                folder.load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            if folder := _folder():
                folder.dump_bytecode(bucket)
