"""The disks and the software under an installation."""

import os
import platform
import shutil
import sqlite3
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import psutil

from app import __version__
from app.fieldwork.doctor_finding import Finding

LEAST_BYTES, AMPLE_BYTES = 100 * 10**6, 10**9
_LIBRARIES = ("numpy", "scipy", "numba", "fastapi", "sqlalchemy", "psycopg")
_SHARES = ("nfs", "cifs", "smb", "afp", "webdav", "davfs", "9p", "ceph", "fuse.sshfs", "fuse.glusterfs")


def _size(count: int) -> str:
    return f"{count / 10**9:,.1f} GB" if count >= 10**9 else f"{count / 10**6:,.0f} MB"


def is_there(path: Path) -> bool:
    """Unlike `Path.exists`, it does not raise in a folder that is closed to this account."""
    return os.access(path, os.F_OK)


def check_space(check: str, folder: Path, database_bytes: int) -> Finding:
    """A backup needs room for the database twice over, since its copy has a log too."""
    existing = next(path for path in (folder, *folder.parents) if is_there(path))
    free = shutil.disk_usage(existing).free
    found = f"{_size(free)} are free for {folder}."
    if not os.access(existing, os.W_OK):
        advice = "Run this as the server's account, or give that account the folder."
        return Finding(check, "fault", f"{found} This account cannot write there.", advice)
    if free >= (wanted := max(AMPLE_BYTES, 3 * database_bytes)):
        return Finding(check, "good", found)
    advice = f"Make room for {_size(wanted)}. On a full disk, no answer or backup can be saved."
    return Finding(check, "fault" if free < LEAST_BYTES else "warning", found, advice)


def has_wal_reset_fault(release: tuple[int, ...]) -> bool:
    """It was mended in 3.51.3, and in two older lines: https://sqlite.org/wal.html#walresetbug."""
    return not (release >= (3, 51, 3) or (3, 50, 7) <= release < (3, 51) or (3, 44, 6) <= release < (3, 45))


def _on_a_share(file: Path) -> bool:
    place = file.resolve()
    mounts = [one for one in psutil.disk_partitions(all=True) if place.is_relative_to(one.mountpoint)]
    # Of mounts at one point, the last hides the others.
    mount = max(reversed(mounts), key=lambda one: len(one.mountpoint), default=None)
    shared = mount is not None and (mount.fstype.startswith(_SHARES) or "remote" in mount.opts.split(","))
    return shared or place.drive.startswith("\\\\")


def sqlite_risks(file: Path | None) -> Iterator[Finding]:
    """Cheap enough for every start. Without a file, the data are in PostgreSQL."""
    if file and _on_a_share(file):
        found = f"{file} is on a network share, where SQLite's write-ahead log is not safe."
        advice = "Move the data folder to a local disk, or use PostgreSQL."
        yield Finding("file system", "fault", found, advice)
    if file and has_wal_reset_fault(sqlite3.sqlite_version_info):
        found = (
            f"SQLite {sqlite3.sqlite_version} has a rare fault that can damage a database (the WAL-reset "
            "bug), unless your system has patched it. Qalibrate avoids the timing that causes it."
        )
        advice = (
            "Let no other program open the database while it is in use, and move to a Python with "
            "SQLite 3.51.3 or later when you can."
        )
        yield Finding("sqlite", "warning", found, advice)


def versions(postgresql: str) -> Finding:
    parts = {"Qalibrate": __version__, "Python": platform.python_version(), "SQLite": sqlite3.sqlite_version}
    parts |= {"PostgreSQL": postgresql} if postgresql else {}
    parts |= {name: version(name) for name in _LIBRARIES}
    return Finding("versions", "good", ", ".join(f"{name} {number}" for name, number in parts.items()) + ".")
