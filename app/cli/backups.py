"""`qalibrate backup` and `qalibrate restore`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import check_outputs, open_database
from app.errors import InputError
from app.settings import Settings


def _summary(counts: dict[str, int]) -> str:
    return ", ".join(
        f"{counts[name]:,} {name}" for name in ("studies", "participants", "answers", "accounts")
    )


def backup(file: Annotated[Path, typer.Argument(help="Where to write it, such as backup.db.")]) -> None:
    """Copy the whole installation into one file, while it runs. The file holds answers and keys: guard it."""
    from app.store.backup import back_up

    check_outputs(Path(Settings().data_place), file)
    with open_database(create=False) as database:
        print(f"Saved {_summary(back_up(database, file))} to {file}")


def restore(
    file: Annotated[Path, typer.Argument(help="A file from `qalibrate backup`.")],
    replace: Annotated[
        bool, typer.Option(help="Replace an installation that is in use, after backing it up.")
    ] = False,
) -> None:
    """Load a backup into SQLite or PostgreSQL. Running servers pause, then serve the restored data."""
    from app.store import backup

    settings = Settings()
    with open_database(settings) as database:
        if backup.in_use(database) and not replace:
            raise InputError(
                f"{settings.data_place} has accounts or participants; add --replace to set them aside"
            )

        def keep_what_is_there() -> None:
            if backup.in_use(database):
                kept = file.with_name(f"before-restore-{datetime.now(UTC):%Y%m%d-%H%M%S}.db")
                print(f"Set aside {_summary(backup.back_up(database, kept))} in {kept}")

        print(
            f"Restored {_summary(backup.restore(database, file, keep_what_is_there))} to "
            f"{settings.data_place}"
        )
