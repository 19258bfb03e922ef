"""Telling a lost SQLite database from a new installation, by what the lost one left behind."""

import sqlite3
from contextlib import closing
from pathlib import Path

from app.settings import Settings
from app.store import scheduled_backups
from app.store.backup_files import has_log

_ONE_PAGE = 4096


def _is_blank(path: Path) -> bool:
    """A worker that is still running puts a file without tables in the place of a deleted one."""
    size = path.stat().st_size if path.exists() else 0
    if not size or size > _ONE_PAGE:
        return not size
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as file:
        return not file.execute("SELECT 1 FROM sqlite_master").fetchone()


def remains(settings: Settings) -> list[Path]:
    """What shows that there was a database. Empty if it is still there, or if there never was one."""
    if not settings.database.startswith("sqlite"):
        return []
    path, backups = Path(settings.data_place), scheduled_backups.folder(settings)
    ledger = (settings.ledger_file or path.with_name("removals.jsonl")).expanduser()
    try:
        found = [backups] if any(one != path.resolve() for one in backups.glob("*.db")) else []
        found += (
            [ledger] if ledger.exists() and not ledger.is_relative_to(found[0] if found else path) else []
        )
        found += [Path(f"{path}-wal")] if has_log(path) and not path.exists() else []
        return found if found and _is_blank(path) else []
    except (OSError, sqlite3.DatabaseError):  # other checks name a file that is unreadable or damaged
        return []


def advice(left: list[Path]) -> str:
    return (
        "run `qalibrate restore BACKUP` on the newest backup, or, to start anew on purpose, "
        f"move {' and '.join(map(str, left))} elsewhere"
    )
