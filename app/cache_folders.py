"""Where Numba and Matplotlib keep their caches when their usual places cannot be written.

Numba runs what it finds in its cache, so a folder that someone else could fill is never used.
"""

import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from app.errors import InputError


def writable(folder: Path) -> bool:
    """Makes the folder if need be. It tries a file, since permissions say nothing of a full disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial = folder / f".trial-{os.urandom(8).hex()}"
        try:
            trial.write_bytes(b"0")
        finally:
            trial.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def private_cache(library: str) -> Path | None:
    """A folder that only this account can open, or None if there is no place for one."""
    for folder in _candidates():
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            if _is_private(folder) and writable(folder / library):
                return folder / library
    return None


def prepare_matplotlib() -> None:
    """Call it before importing Matplotlib. With a home, people keep their own styles and fonts."""
    if "matplotlib" in sys.modules:
        return
    chosen = os.environ.get("MPLCONFIGDIR")
    if writable(Path(chosen)) if chosen else _home():
        return
    if folder := private_cache("matplotlib"):
        os.environ["MPLCONFIGDIR"] = str(folder)
    elif not _temporary():  # where Matplotlib would make a folder for this process alone
        raise InputError("charts need one folder that this account can write; name it in TMPDIR")


def _candidates() -> Iterator[Path]:
    # The first is set by systemd, for a unit with CacheDirectory.
    for variable in ("CACHE_DIRECTORY", "XDG_CACHE_HOME"):
        if named := os.environ.get(variable):
            yield Path(named) / "qalibrate"
    if (home := _home()) and writable(home / ".cache"):
        yield home / ".cache" / "qalibrate"
    if data := os.environ.get("QALIBRATE_DATA_DIR"):
        yield Path(data) / "private-cache"
    if temporary := _temporary():
        yield temporary / (
            "qalibrate-cache" if sys.platform == "win32" else f"qalibrate-cache-{os.geteuid()}"
        )


def _home() -> Path | None:
    with suppress(RuntimeError):  # an account without an entry in the system's list of users
        if os.access(home := Path.home(), os.W_OK):
            return home
    return None


def _temporary() -> Path | None:
    with suppress(OSError):
        return Path(tempfile.gettempdir())
    return None


def _is_private(folder: Path) -> bool:
    own, parent = folder.lstat(), folder.parent.stat()
    if not stat.S_ISDIR(own.st_mode):  # a link could be pointed elsewhere
        return False
    if sys.platform == "win32":  # it has no such owners, and each account has its own temporary folder
        return True
    replaceable = parent.st_mode & stat.S_IWOTH and not parent.st_mode & stat.S_ISVTX
    return (
        own.st_uid == os.geteuid()
        and not own.st_mode & 0o077
        and parent.st_uid in (0, os.geteuid())
        and not replaceable
    )
