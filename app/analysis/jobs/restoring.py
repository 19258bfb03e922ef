"""A restore from start to finish: what is there is kept, and the ledger of removals is applied."""

from collections.abc import Callable, Sequence
from pathlib import Path

from app.analysis.jobs import replaying
from app.errors import InputError
from app.fieldwork.accounts import address
from app.settings import Settings
from app.store import accounts, audit, backup, ledger, ledger_file, replay, scheduled_backups
from app.store.database import Database
from app.store.ledger_file import Reading
from app.store.schema import now
from app.store.scrub import scrub

Say = Callable[[str], None]


def fate(kept: Path, settings: Settings) -> str:
    """Of something that was set aside."""
    if kept.resolve().parent in scheduled_backups.tended_folders(settings):
        return f"The worker deletes it after {settings.backup_days} days."
    return "It holds personal data, so delete it when you no longer need it."


def read_ledger(path: Path, say: Say, *, given: bool) -> Reading:
    try:
        entries, unreadable = ledger_file.read(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; nothing was restored") from None
    if given and unreadable and not entries:
        raise InputError(f"{path}: is not a ledger of removals; nothing was restored")
    if unreadable:
        say(f"Warning: {unreadable:,} damaged lines of {path} were skipped. Each may have been a removal.")
    return Reading(entries, unreadable)


def _undone(live: list[str]) -> str:
    studies = f"These studies are now live: {', '.join(live)}." if live else "No study is now live."
    return (
        f"{studies} Exclusions and changes of state since the backup are undone, so check each study: "
        "one that was closed or paused since then is as it was in the backup."
    )


def _apply_ledgers(
    database: Database, copy: Database, brought: Sequence[Reading], say: Say
) -> tuple[replaying.Applied, str]:
    """What was applied to the copy, and that in words."""
    with database.read() as transaction:
        path, entries = ledger.place(transaction), ledger.mirrored(transaction)
    files = [*brought, read_ledger(path, say, given=False)] if path.exists() else brought
    entries += [entry for one in files for entry in one.entries]
    applied = replaying.apply(copy, entries)
    if damaged := sum(one.unreadable for one in files):
        return applied, (
            f"The ledger of removals is damaged (unreadable lines: {damaged:,}). People and staff who "
            "were removed after this backup may be back: restore again with --ledger and a sound copy, "
            "or check them by hand." + (f" Applied from the rest: {applied}." if str(applied) else "")
        )
    if str(applied):
        return applied, f"Applied from the ledger of removals: {applied}."
    if entries or files:
        return applied, "The ledger of removals has nothing to apply to this backup."
    return applied, (
        f"No ledger of removals was found at {path}. People and staff who were removed after this "
        "backup are back: restore again with --ledger FILE, or remove them by hand."
    )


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
    brought: Sequence[Reading] = (),
    admin: str | None = None,
) -> None:
    """`brought` are other machines' ledgers."""
    lines: list[str] = []

    def keep_what_is_there() -> None:
        ledger.seed(database)
        if backup.in_use(database):
            kept = file.with_name(f"before-restore-{now():%Y%m%d-%H%M%S}.db")
            say(f"Set aside {backup.summary(backup.back_up(database, kept))} in {kept}")
            say(fate(kept, settings))

    def amend(copy: Database) -> None:
        applied, on_ledger = _apply_ledgers(database, copy, brought, say)
        lines.append(on_ledger)
        without_password = set(applied.without_password)
        if admin:
            _make_admin(copy, address(admin))
            without_password.add(address(admin))
        with copy.write() as transaction:
            audit.add(transaction, "command line", "restore", file.name, on_ledger)
            lines.append(_undone(replay.live_studies(transaction)))
            roles = [one.role for one in accounts.listed(transaction)]
            if accounts.count(transaction) and "admin" not in roles:
                lines.append("No admin is left. Restore again with --replace --admin ADDRESS.")
        if waiting := sorted(without_password):
            lines.append(
                f"Run `qalibrate account reset ADDRESS` for a password link for: {', '.join(waiting)}"
            )

    counts = backup.restore(database, file, keep_what_is_there, amend)
    scrub(database)
    say("\n".join([f"Restored {backup.summary(counts)} to {settings.data_place}", *lines]))
