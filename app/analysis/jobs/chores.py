"""What workers do by the clock, beside their jobs, so that a long fit delays none of it."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import NamedTuple

from app.analysis.jobs.deriving import derive_when_idle
from app.analysis.jobs.erasing import apply_retention
from app.errors import InputError
from app.settings import Settings
from app.store import attempts, chores, ledger, scheduled_backups
from app.store.backup import generation
from app.store.database import Database, Unavailable

log = logging.getLogger("qalibrate")

LOOK_SECONDS = 20.0
"""How often a worker gives a sign of life, and looks for chores that are due."""


class Chore(NamedTuple):
    name: str
    every: timedelta
    run: Callable[[Database, Settings], object]


def _drop_old_attempts(database: Database, _settings: Settings) -> None:
    with database.write() as transaction:
        attempts.drop_old(transaction)


def _tend_ledger(database: Database, _settings: Settings) -> None:
    ledger.seed(database)
    ledger.complete_file(database)


def _chores(settings: Settings) -> list[Chore]:
    """The backup comes after the others, so that it lacks what they remove."""
    every = scheduled_backups.interval(settings)
    return [
        Chore("retention", timedelta(minutes=10), apply_retention),
        Chore("old attempts", timedelta(hours=1), _drop_old_attempts),
        Chore("ledger", timedelta(hours=1), _tend_ledger),
        Chore("old backups", timedelta(hours=1), lambda *_: scheduled_backups.expire(settings)),
        *([Chore(scheduled_backups.CHORE, every, scheduled_backups.make)] if every else []),
        Chore("derived rows", timedelta(minutes=1), derive_when_idle),  # last, since it can take long
    ]


def run_due(database: Database, settings: Settings) -> None:
    """Each chore is run by one worker, however many there are."""
    for chore in _chores(settings):
        with database.read() as transaction:
            due = chores.is_due(transaction, chore.name, chore.every)
        if due and generation(database) is not None:
            _run(chore, database, settings)


def _run(chore: Chore, database: Database, settings: Settings) -> None:
    with database.write() as transaction:
        if not chores.claim(transaction, chore.name, chore.every):
            return
    failure = ""
    try:
        chore.run(database, settings)
    except (InputError, Unavailable, OSError) as error:
        failure = str(error)
        log.warning("The chore '%s' failed: %s", chore.name, failure)
    except Exception as error:
        failure = f"a fault in Qalibrate ({type(error).__name__}); the worker's log has more"
        log.exception("The chore '%s' failed", chore.name)
    with database.write() as transaction:
        if failure:
            chores.mark_failed(transaction, chore.name, failure)
        else:
            chores.mark_done(transaction, chore.name)


def _beat(database: Database, _settings: Settings) -> None:
    with database.write() as transaction:
        chores.mark_done(transaction, "heartbeat")


def _repeat(work: Callable[[Database, Settings], None], settings: Settings, stop: threading.Event) -> None:
    while not stop.is_set():
        # Opened each time, since a restore outdates whatever is cached for a database.
        database = Database(settings.database)
        try:
            with suppress(Unavailable):  # the loop over jobs logs that
                work(database, settings)
        except Exception:
            log.exception("The worker's scheduled work failed")
        finally:
            database.close()
        stop.wait(LOOK_SECONDS)


@contextmanager
def in_background(settings: Settings) -> Iterator[None]:
    """The heartbeat has a thread of its own, so that a long backup does not silence it."""
    stop = threading.Event()
    threads = [
        threading.Thread(target=_repeat, args=(work, settings, stop), daemon=True)
        for work in (_beat, run_due)
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(3)  # a chore that is cut off is begun again later
