"""A restore from start to finish: what is there is kept, and the ledger of removals is applied."""

from collections.abc import Callable, Sequence
from pathlib import Path

from app.analysis.jobs import replaying
from app.errors import InputError
from app.fieldwork.accounts import address
from app.settings import Settings
from app.store import accounts, audit, backup, ledger, ledger_file, scheduled_backups
from app.store.database import Database
from app.store.ledger_file import Removal
from app.store.schema import now
from app.store.scrub import scrub

Say = Callable[[str], None]


def fate(kept: Path, settings: Settings) -> str:
    """Of something that was set aside."""
    if kept.resolve().parent in scheduled_backups.tended_folders(settings):
        return f"The worker deletes it after {settings.backup_days} days."
    return "It holds personal data, so delete it when you no longer need it."


def read_ledger(path: Path, say: Say, *, given: bool) -> list[Removal]:
    try:
        entries, unreadable = ledger_file.read(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; nothing was restored") from None
    if given and unreadable and not entries:
        raise InputError(f"{path}: is not a ledger of removals; nothing was restored")
    if unreadable:
        say(f"Warning: {unreadable:,} damaged lines of {path} were skipped. Each may have been a removal.")
    return entries


def _make_admin(copy: Database, email: str) -> None:
    with ledger.replaying(), copy.write() as transaction:
        account = accounts.by_email(transaction, email) or accounts.add(transaction, email, "admin", "")
        accounts.change(transaction, account.id, role="admin")
        audit.add(transaction, replaying.WHO, "account", email, "Made an admin")


def restore(
    database: Database,
    settings: Settings,
    file: Path,
    say: Say,
    brought: Sequence[Removal] | None = None,
    admin: str | None = None,
) -> None:
    """`brought` are the entries of other machines' ledgers."""
    lines: list[str] = []

    def keep_what_is_there() -> None:
        ledger.seed(database)
        if backup.in_use(database):
            kept = file.with_name(f"before-restore-{now():%Y%m%d-%H%M%S}.db")
            say(f"Set aside {backup.summary(backup.back_up(database, kept))} in {kept}")
            say(fate(kept, settings))

    def amend(copy: Database) -> None:
        with database.read() as transaction:
            path, entries = ledger.place(transaction), [*ledger.mirrored(transaction), *(brought or ())]
        entries += read_ledger(path, say, given=False) if path.exists() else []
        applied = replaying.apply(copy, entries)
        if str(applied):
            lines.append(f"Applied from the ledger of removals: {applied}.")
        elif entries or path.exists() or brought is not None:
            lines.append("The ledger of removals has nothing to apply to this backup.")
        else:
            lines.append(
                f"No ledger of removals was found at {path}. People and staff who were removed after this "
                "backup are back: restore again with --ledger FILE, or remove them by hand."
            )
        if admin:
            _make_admin(copy, address(admin))
        with copy.write() as transaction:
            audit.add(transaction, "command line", "restore", file.name, lines[0])
            roles = [one.role for one in accounts.listed(transaction)]
            if accounts.count(transaction) and "admin" not in roles:
                lines.append("No admin is left. Restore again with --replace --admin ADDRESS.")
        if waiting := sorted({*applied.without_password, *filter(None, [admin and address(admin)])}):
            lines.append(
                f"Run `qalibrate account reset ADDRESS` for a password link for: {', '.join(waiting)}"
            )

    counts = backup.restore(database, file, keep_what_is_there, amend)
    scrub(database)
    say("\n".join([f"Restored {backup.summary(counts)} to {settings.data_place}", *lines]))
