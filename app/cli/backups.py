"""`qalibrate backup` and `qalibrate restore`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import check_outputs, open_database
from app.errors import InputError
from app.settings import Settings


def backup(file: Annotated[Path, typer.Argument(help="Where to write it, such as backup.db.")]) -> None:
    """Copy the whole installation into one file, while it runs. The file holds answers and keys: guard it."""
    from app.store.backup import back_up, note, summary

    check_outputs(Path(Settings().data_place), file)
    with open_database(create=False) as database:
        counts = back_up(database, file)
        print(f"Saved {summary(counts)} to {file}")
        note(database, "command line", file, counts)


def restore(
    file: Annotated[Path, typer.Argument(help="A file from `qalibrate backup`.")],
    replace: Annotated[
        bool, typer.Option(help="Replace an installation that is in use or damaged, after setting it aside.")
    ] = False,
    ledger: Annotated[
        list[Path] | None, typer.Option(help="Also apply another machine's ledger of removals. Repeatable.")
    ] = None,
    admin: Annotated[str | None, typer.Option(help="Make this address an admin, if none is left.")] = None,
) -> None:
    """Load a backup into SQLite or PostgreSQL. Running servers pause, then serve the restored data."""
    from app.analysis.jobs import restoring
    from app.fieldwork.accounts import address
    from app.store import backup, backup_files, damage, loss

    settings, last_ids = Settings(), {}
    admin = admin and address(admin)
    brought = [restoring.read_ledger(path, print, given=True) for path in ledger or ()]
    place = Path(settings.data_place)
    if settings.database.startswith("sqlite") and damage.is_damaged(place, thorough=True):
        if not replace:
            raise InputError(f"the database {place} is damaged; add --replace to set it aside")
        backup.verify(file)
        last_ids, kept = damage.last_ids(place), damage.set_aside(place)
        print(f"Set aside the damaged database, whole, as {kept}\n{restoring.fate(kept.parent, settings)}")
        if not last_ids:
            print("Respondent numbers that were given out after the backup may be given out again.")
    elif loss.remains(settings):
        backup.verify(file)  # first, since an empty database in its place would hide the loss
        if backup_files.has_log(place):
            kept = damage.set_aside(place).parent
            print(f"Set aside the lost database's log in {kept}\n{restoring.fate(kept, settings)}")
        print("Respondent numbers that were given out after the backup may be given out again.")
    with open_database(settings, restoring=True) as database:
        if backup.in_use(database) and not replace:
            raise InputError(
                f"{settings.data_place} has accounts or participants; add --replace to set them aside"
            )
        backup.reserve_ids(database, last_ids)
        restoring.restore(database, settings, file, print, brought, admin)
