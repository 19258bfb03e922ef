"""The worker's backups: making them, deleting old ones, and warning when they stop."""

import re
import shutil
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path

from sqlalchemy import func, select

from app.errors import InputError
from app.settings import Settings
from app.store import backup, chores, damage
from app.store.backup_files import Origin, origin
from app.store.database import Database, Transaction
from app.store.schema import accounts, now

CHORE = "scheduled backup"
_STAMP = "%Y%m%d-%H%M%S"


def interval(settings: Settings) -> timedelta | None:
    """None if backups are not scheduled."""
    usual = 24 if settings.database.startswith("sqlite") else 0
    return timedelta(hours=usual if settings.backup_hours is None else settings.backup_hours) or None


def _data_folder(settings: Settings) -> Path:
    is_sqlite = settings.database.startswith("sqlite")
    return Path(settings.data_place).parent if is_sqlite else settings.data_dir.expanduser()


def folder(settings: Settings) -> Path:
    return (settings.backup_dir or _data_folder(settings) / "backups").expanduser().resolve()


def tended_folders(settings: Settings) -> set[Path]:
    """Where old copies are deleted."""
    return {folder(settings), _data_folder(settings).resolve()}


def _size(database: Database) -> int:
    with database.read() as transaction:
        query = (
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            if database.is_sqlite
            else "SELECT pg_database_size(current_database())"
        )
        return int(transaction.exec_driver_sql(query).scalar_one())


def make(database: Database, settings: Settings) -> Path:
    place = folder(settings)
    try:
        place.mkdir(mode=0o700, parents=True, exist_ok=True)
        free = shutil.disk_usage(place).free
    except OSError as error:
        raise InputError(f"the folder {place} cannot be used: {error.strerror}") from None
    # The copy and its log take twice the size, and a backup must never take the room that answers need.
    if free < (needed := 3 * _size(database)):
        raise InputError(f"{place} has {free / 1e6:,.0f} MB free, and a backup needs {needed / 1e6:,.0f} MB")
    path = place / f"scheduled-{now():{_STAMP}}.db"
    backup.note(database, "worker", path, backup.back_up(database, path))
    expire(settings)
    return path


def _dated(place: Path, pattern: str) -> list[tuple[datetime, Path]]:
    """Newest first. Only names that Qalibrate gives are matched, so nobody's own copy is deleted."""
    named = re.compile(pattern.replace("*", r"(\d{8}-\d{6})"))
    found = (named.fullmatch(path.name) for path in place.glob(pattern))
    return sorted(
        ((datetime.strptime(one[1], _STAMP).replace(tzinfo=UTC), place / one[0]) for one in found if one),
        reverse=True,
    )


def _rotate(settings: Settings, limit: datetime) -> None:
    """Each installation's backups are counted apart, so that a new one's never push out a lost one's.

    While backups are scheduled, the newest that holds anything stays however old: it may be the only copy.
    """
    dated = _dated(folder(settings), "scheduled-*.db")
    origins = {path: origin(path) or Origin("", in_use=False) for _, path in dated}
    last_resort = max(origins, key=lambda path: origins[path].in_use, default=None)  # the first of equals
    seen = Counter[Origin]()
    for made, path in dated:
        seen[origins[path]] += 1
        too_old = made < limit and (path != last_resort or not interval(settings))
        if too_old or seen[origins[path]] > settings.backup_count:
            path.unlink(missing_ok=True)


def expire(settings: Settings) -> None:
    limit = now() - timedelta(days=settings.backup_days)
    _rotate(settings, limit)
    for place in tended_folders(settings):
        for made, path in _dated(place, "before-restore-*.db"):
            if made < limit:
                path.unlink(missing_ok=True)
        for made, path in _dated(place, f"{damage.SET_ASIDE}*"):
            if made < limit:
                shutil.rmtree(path)
        backup.remove_unfinished(place)


def warning(transaction: Transaction, settings: Settings) -> str:
    """What admins should be told about scheduled backups, or nothing."""
    if (every := interval(settings)) is None:
        return ""
    last, failure = chores.last_done(transaction, "backup"), chores.failure(transaction, CHORE)
    state = (
        f"The last good backup was made on {last:%Y-%m-%d at %H:%M} UTC." if last else "There is no backup."
    )
    if failure:
        return f"{state} The latest scheduled backup failed: {failure}."
    since = last or transaction.scalar(select(func.min(accounts.c.created_at)))
    if since and now() - since > 2 * every:
        return f"{state} Backups are made by the worker, so check that one is running."
    return ""
