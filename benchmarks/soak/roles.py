"""What the processes that are killed run. Each says in shared memory, `doing`, what it is at."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import uvicorn

from app.analysis.jobs import updating
from app.analysis.jobs.worker import Worker
from app.methods.mixed_logit import MixedOptions
from app.store import audit
from app.store.backup import back_up
from app.store.database import Database, Unavailable
from app.web.main import create_app
from benchmarks.soak.checks import WITNESS
from benchmarks.soak.studies import QUICK_FIT

MOMENTS = ("idle", "a save", "a job", "a job's completion", "a backup")
IDLE, SAVE, JOB, COMPLETION, BACKUP = range(len(MOMENTS))


def _started(start):
    """A server does not start without its database. A service manager would then try it again."""
    while True:
        with suppress(Unavailable):
            return start()
        time.sleep(0.2)


def web(doing, settings, listener):
    app, saves = _started(lambda: create_app(settings)), set()

    async def watched(scope, receive, send):
        if scope.get("method") == "POST":
            saves.add(id(scope))
            doing.value = SAVE
        try:
            await app(scope, receive, send)
        finally:
            saves.discard(id(scope))
            doing.value = SAVE if saves else IDLE

    uvicorn.Server(uvicorn.Config(watched, access_log=False, log_level="error")).run([listener])


def worker(doing, settings):
    updating.MixedOptions = partial(MixedOptions, **QUICK_FIT)

    class Watched(Worker):
        def run_one(self):
            try:
                return super().run_one()
            finally:
                doing.value = IDLE

        def _compute(self, job):
            doing.value = JOB
            return super()._compute(job)

        def _finish(self, job, outcome):
            def apply(transaction):
                doing.value = COMPLETION
                added = outcome.apply(transaction)
                # A second fit would overwrite the first unseen, so each effect also leaves a row.
                audit.add(transaction, WITNESS, "job", str(job.id))
                time.sleep(0.03)  # or hardly a kill would land between the effect and its commit
                return added

            super()._finish(job, replace(outcome, apply=apply))

    _started(lambda: Watched(Database(settings.database), settings.job_lease_seconds)).run(settings)


def backups(doing, settings, folder):
    database = Database(settings.database)
    while True:
        doing.value = BACKUP
        with suppress(Unavailable):
            back_up(database, folder / f"{time.time_ns()}.db")
        doing.value = IDLE
        time.sleep(3)
