"""Builds the manual into the private cache, once for each state of its sources."""

import hashlib
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from app.cache_folders import private_cache
from app.resources import MANUAL, MANUAL_CONFIG, STATIC

_BUILD_SECONDS = 120
_KEPT_SECONDS = 30 * 86_400
"""Another release may share the cache, so its build is not removed at once."""


class NotBuilt(Exception):
    """Says why, for the operator's log."""


def is_built(site: Path) -> bool:
    return (site / "index.html").is_file()


def built_site() -> Path:
    if (cache := private_cache("manual")) is None:
        raise NotBuilt("it needs one folder that this account can write; name it in TMPDIR")
    try:
        if not is_built(site := cache / _fingerprint()):
            _build(site)
            _remove_old(cache)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise NotBuilt(str(error)) from error
    return site


def _fingerprint() -> str:
    digest = hashlib.sha256(version("mkdocs").encode())
    for path in (MANUAL_CONFIG, STATIC / "css/base.css", STATIC / "icon.svg", *sorted(MANUAL.rglob("*"))):
        if path.is_file() and path.suffix != ".pyc":
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def _build(site: Path) -> None:
    """In a process of its own, so that this one neither loads MkDocs nor keeps participants waiting."""
    with tempfile.TemporaryDirectory(dir=site.parent) as scratch:
        draft = Path(scratch) / "site"
        # -P keeps the working directory off the import path.
        command = [sys.executable, "-P", "-m", "mkdocs", "build", "--quiet"]
        command += ["--config-file", str(MANUAL_CONFIG), "--site-dir", str(draft)]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_BUILD_SECONDS
        )
        if done.returncode or not is_built(draft):
            raise NotBuilt(done.stderr.strip()[-500:] or "MkDocs wrote no front page")
        if site.exists() and not is_built(site):  # a cleaner of temporary files has been here
            shutil.rmtree(site, ignore_errors=True)
        try:
            draft.rename(site)
        except OSError:
            if not is_built(site):  # otherwise another web process was quicker
                raise


def _remove_old(cache: Path) -> None:
    for folder in cache.iterdir():
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - _KEPT_SECONDS:
                shutil.rmtree(folder)
