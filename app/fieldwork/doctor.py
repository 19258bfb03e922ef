"""Checks an installation and says what to do. It changes nothing, and needs no working database."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path

from app.errors import InputError
from app.fieldwork import doctor_machine as machine
from app.fieldwork.doctor_address import Arrival, check_address
from app.fieldwork.doctor_finding import LABELS, Finding, ago
from app.settings import Settings
from app.shortening import first_few
from app.store import chores, health, ledger, ledger_file, loss, scheduled_backups, scrub
from app.store.damage import is_damaged
from app.store.database import Transaction, Unavailable
from app.store.schema import now

SILENCE = timedelta(minutes=2)
"""Six heartbeats."""
LONG_WAIT = timedelta(minutes=5)

Explain = Callable[[Exception, Settings], str | None]

_RESTORE = "Stop the server, and run `qalibrate restore --replace` on the newest backup."
_NEED_A_DATABASE = ("worker", "queue", "backup", "ledger")


def examine(
    settings: Settings,
    arrival: Arrival | None = None,
    probe: bool = False,
    explain: Explain = lambda error, settings: None,
) -> list[Finding]:
    """The gravest first. `explain` may put a failed connection in words."""
    try:
        file = health.sqlite_file(settings.database)
    except InputError as error:
        return [Finding("database", "fault", "Its address cannot be read.", f"{error}.")]
    findings, postgresql = [], ""
    try:
        if file and (left := loss.remains(settings)) and not is_damaged(file):
            found = f"The database {file} is lost (missing or empty)."
            findings.append(Finding("database", "fault", found, f"Stop the server and {loss.advice(left)}."))
        elif file and not machine.is_there(file):
            advice = (
                "Run this as the server's account, with its QALIBRATE_DATA_DIR. If the file is lost, run "
                "`qalibrate restore` on the newest backup; for a new installation, `qalibrate serve`."
            )
            findings.append(Finding("database", "fault", f"There is no database at {file}.", advice))
        else:
            with health.looking(settings.database) as transaction:
                postgresql = "" if file else health.server_version(transaction)
                for finding in _stored(transaction, settings, in_file=file is not None):
                    findings.append(finding)  # one by one, so that they outlast an error
    except health.Damaged as error:
        findings.append(_damaged(settings, str(error)))
    except Unavailable as error:
        # The driver's own words can quote the password.
        cause = explain(error, settings) if not file else f"the database {file} cannot be read: {error}"
        found = cause or f"the database at {settings.data_place} cannot be read"
        advice = "Run this as the server's account, with the server's QALIBRATE_* variables."
        findings.append(Finding("database", "fault", f"{found[0].upper()}{found[1:]}.", advice))
    checked = {finding.check for finding in findings}
    findings += [
        Finding(check, "unchecked", "This needs a sound database in this release's format.")
        for check in _NEED_A_DATABASE
        if check not in checked
    ]
    findings += _space(settings, file)
    findings += machine.sqlite_risks(file)
    findings += check_address(settings.public_url, arrival, probe)
    findings.append(machine.versions(postgresql))
    return sorted(findings, key=lambda finding: list(LABELS).index(finding.level))


def summary(findings: list[Finding]) -> str:
    counts = Counter[str](finding.level for finding in findings)
    faults, warnings = (
        f"{counts[level] or 'no'} {level}{'' if counts[level] == 1 else 's'}"
        for level in ("fault", "warning")
    )
    return f"The checks found {faults} and {warnings}."


def _damaged(settings: Settings, how: str) -> Finding:
    first = " ".join(how.split())[:200]
    return Finding("database", "fault", f"{settings.data_place} is damaged: {first}.", _RESTORE)


def _stored(transaction: Transaction, settings: Settings, in_file: bool) -> Iterator[Finding]:
    if damage := health.damage(transaction):
        advice = "Ask PostgreSQL's administrator to rebuild the index, or restore into a new database."
        found = f"In {settings.data_place}, {damage[0]}."
        yield _damaged(settings, damage[0]) if in_file else Finding("database", "fault", found, advice)
        return
    if in_file:
        yield Finding("database", "good", f"{settings.data_place} passed SQLite's check of every page.")
    else:
        found = f"{settings.data_place} answers and reports no damage. Only `pg_amcheck` reads every page."
        yield Finding("database", "good", found)
    if unsafe := health.unsafe_settings(transaction):
        found = f"PostgreSQL runs without {' and '.join(unsafe)}, so a power cut can lose saved answers."
        yield Finding("durability", "warning", found, "Ask its administrator to switch that on.")
    yield (stored_format := _format(transaction))
    if stored_format.level == "good":
        yield _worker(transaction)
        yield _queue(transaction)
        yield _backup(transaction, settings)
        yield _ledger(transaction)
        yield from _removals(transaction)


def _format(transaction: Transaction) -> Finding:
    found, wanted, known = health.stored_format(transaction)
    if found is None:
        advice = "If it is new, run `qalibrate serve`. If not, check its address, or restore a backup."
        return Finding("format", "fault", "The database holds no Qalibrate installation.", advice)
    if not known:
        return Finding("format", "fault", "A newer Qalibrate wrote this database.", "Upgrade Qalibrate.")
    if found != wanted:
        advice = "Back up with the earlier release. The next `qalibrate serve` then upgrades it."
        return Finding("format", "warning", f"It is {found}, and this release uses {wanted}.", advice)
    if missing := health.missing_parts(transaction):
        return Finding("format", "fault", f"The database lacks {first_few(missing, 5)}.", _RESTORE)
    return Finding("format", "good", f"It is this release's ({wanted}), with every table and column.")


def _worker(transaction: Transaction) -> Finding:
    beat = chores.last_done(transaction, "heartbeat")
    if beat and beat - now() > SILENCE:
        found = "A worker's last sign of life lies in the future."
        return Finding("worker", "warning", found, "Set the clocks of all machines right.")
    if beat and now() - beat < SILENCE:
        return Finding("worker", "good", f"A worker gave a sign of life {ago(beat)}.")
    found = f"The last sign of a worker was {ago(beat)}." if beat else "No worker has run yet."
    advice = "Start `qalibrate worker`, or `qalibrate serve` without --no-worker."
    return Finding("worker", "fault", f"{found} Designs, fits, backups and retention wait for one.", advice)


def _queue(transaction: Transaction) -> Finding:
    running, waiting, since = health.queue(transaction)
    found = f"Jobs running: {running}. Jobs waiting: {waiting}."
    if since is None or now() - since < LONG_WAIT:
        return Finding("queue", "good", found)
    found += f" The longest wait began {ago(since)}."
    if running:
        return Finding("queue", "warning", found, "Start another `qalibrate worker`, or cancel a long job.")
    return Finding("queue", "fault", found, "No worker takes them. Start or restart it, and read its log.")


def _backup(transaction: Transaction, settings: Settings) -> Finding:
    done = chores.last_done(transaction, "backup")
    found = f"The last good backup was made {ago(done)}." if done else "No backup has been made yet."
    if not scheduled_backups.interval(settings):
        advice = "Set QALIBRATE_BACKUP_HOURS, unless the database is backed up by other means."
        return Finding("backup", "warning", f"Scheduled backups are off. {found}", advice)
    advice = (
        "See that a worker runs and can write to the backup folder. Meanwhile, run `qalibrate backup FILE`."
    )
    if warning := scheduled_backups.warning(transaction, settings):
        return Finding("backup", "fault", warning, advice)
    if not done:
        return Finding("backup", "warning", found, advice)
    return Finding("backup", "good", found)


def _ledger(transaction: Transaction) -> Finding:
    path, stored = ledger.place(transaction), {entry.key for entry in ledger.mirrored(transaction)}
    try:
        entries, unreadable = ledger_file.read(path)
    except FileNotFoundError:
        entries, unreadable = [], 0
    except OSError as error:
        advice = "Give the server's account this file, or correct QALIBRATE_LEDGER_FILE."
        return Finding("ledger", "fault", f"{path} cannot be read: {error.strerror}.", advice)
    if lacking := len(stored - {entry.key for entry in entries}):
        found = f"{path} lacks {lacking} of {len(stored)} removals, which a restore could then undo."
        advice = "See that a worker runs on this machine and can write the file; it fills the gaps."
        return Finding("ledger", "warning", found, advice)
    if unreadable:
        found = f"{path} has every removal that the database knows, but unreadable lines: {unreadable}."
        return Finding("ledger", "warning", found, "Check the disk, then delete those lines.")
    return Finding("ledger", "good", f"No removal is missing from {path}. Entries: {len(entries)}.")


def _removals(transaction: Transaction) -> Iterator[Finding]:
    if scrub.is_due(transaction):
        found = "Erased data may still lie in the database's file, which has yet to be rewritten."
        yield Finding(
            "erasure", "warning", found, "A worker does that. If this lasts, check it and the disk."
        )
    if failure := chores.failure(transaction, "retention"):
        found = f"Data that are past their time could not be removed: {failure}."
        yield Finding("retention", "fault", found, "Read the worker's log. It tries again by itself.")


def _space(settings: Settings, file: Path | None) -> Iterator[Finding]:
    size = file.stat().st_size if file and machine.is_there(file) else 0
    if file:
        yield machine.check_space("disk", file.parent, size)
    else:
        found = "PostgreSQL does not tell how full its disk is."
        yield Finding("disk", "unchecked", found, "Watch the disk on the database's machine.")
    if scheduled_backups.interval(settings) and (settings.backup_dir or not file):
        yield machine.check_space("backup disk", scheduled_backups.folder(settings), size)
