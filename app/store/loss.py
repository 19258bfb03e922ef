"""Telling a lost SQLite database from a new installation, by what the lost one left behind."""

import sqlite3
from pathlib import Path

from app.settings import Settings
from app.store import damage, scheduled_backups
from app.store.backup import RESTORING
from app.store.backup_files import has_log

_TABLES = """
SELECT name FROM sqlite_master
WHERE type = 'table' AND name != 'alembic_version' AND name NOT LIKE 'sqlite%'
"""


def _is_blank(path: Path) -> bool:
    """Whether nothing was ever stored in it.

    In the place of a deleted file, a worker that still runs puts one without tables, and a restore that
    is cut off leaves one without rows.
    """
    if not path.exists() or not path.stat().st_size:
        return True
    with damage.reading(path) as file:
        for (table,) in file.execute(_TABLES).fetchall():
            unless_mark = f"WHERE name != '{RESTORING}'" if table == "secrets" else ""
            if file.execute(f'SELECT 1 FROM "{table}" {unless_mark} LIMIT 1').fetchone():
                return False
    return True


def _traces(settings: Settings, path: Path) -> list[Path]:
    backups = scheduled_backups.folder(settings)
    ledger = (settings.ledger_file or path.with_name("removals.jsonl")).expanduser()
    has_backups = any(one != path.resolve() for one in backups.glob("*.db"))
    found = [backups] if has_backups else []
    if ledger.exists() and not (has_backups and ledger.is_relative_to(backups)):
        found.append(ledger)
    if has_log(path) and not path.exists():
        found.append(Path(f"{path}-wal"))
    return [*found, *sorted(path.parent.glob(f"{damage.SET_ASIDE}*/"))]


def remains(settings: Settings) -> list[Path]:
    """What shows that there was a database. Empty if it is still there, or if there never was one."""
    if not settings.database.startswith("sqlite"):
        return []
    path = Path(settings.data_place)
    try:
        found = _traces(settings, path)
        return found if found and _is_blank(path) else []
    except (OSError, sqlite3.DatabaseError, UnicodeDecodeError):
        return []  # other checks name a file that is unreadable or damaged


def advice(left: list[Path]) -> str:
    return (
        "run `qalibrate restore BACKUP` on the newest backup, or, to start anew on purpose, "
        f"move {' and '.join(map(str, left))} elsewhere"
    )
