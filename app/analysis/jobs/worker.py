"""Runs jobs, one at a time."""

import logging
import threading
from contextlib import closing, nullcontext
from datetime import timedelta

from app.analysis.jobs.chores import in_background
from app.analysis.jobs.designing import generate_design
from app.analysis.jobs.fit_erasure import forget_erased, lock_fits
from app.analysis.jobs.fitting import fit_model
from app.analysis.jobs.idle import IdleCompiler
from app.analysis.jobs.outcome import Handler, Outcome
from app.analysis.jobs.stored_fits import FIT_KINDS
from app.analysis.jobs.updating import design_next_round
from app.analysis.report.result import plain
from app.errors import InputError
from app.methods.progress import COMPILING, when_compiling
from app.settings import Settings
from app.store import jobs
from app.store.backup import generation
from app.store.database import Database, Unavailable
from app.store.jobs import Job
from app.store.schema import now

log = logging.getLogger("qalibrate")

HANDLERS: dict[str, Handler] = {
    "design": generate_design,
    **dict.fromkeys(FIT_KINDS, fit_model),
    "next_round": design_next_round,
}


class _Interrupted(Exception):
    """The job was cancelled or taken over, or the worker is stopping."""


class Worker:
    def __init__(self, database: Database, lease_seconds: float = 30) -> None:
        self.database, self.lease = database, timedelta(seconds=lease_seconds)
        self.stopping, self.generation = threading.Event(), generation(database)
        self.compiler = IdleCompiler(wanted=False)

    def run(self, settings: Settings | None = None) -> None:
        """With the installation's settings, it also does the chores, and compiles ahead."""
        self.compiler = IdleCompiler(wanted=settings is not None and settings.compile_ahead)
        with in_background(settings) if settings else nullcontext(), closing(self.compiler):
            self._take_jobs()

    def _take_jobs(self) -> None:
        while not self.stopping.is_set():
            try:
                if self.run_one():
                    continue
            except Unavailable as error:
                log.warning("The worker cannot reach the database: %s", error)
            self.compiler.idle()
            self.stopping.wait(0.5)

    def run_one(self) -> bool:
        """False if there was nothing to do."""
        with self.database.read() as transaction:
            if not jobs.any_available(transaction):
                return False
        if (found := generation(self.database)) is None:
            return False
        if found != self.generation:  # a restore has outdated whatever is cached for this database
            self.database, self.generation = self.database.reopened(), found
        with self.database.write() as transaction:
            job = jobs.claim(transaction, self.lease)
        if job is None:
            return False
        self.compiler.give_way()
        try:
            self._store(job, self._compute(job))
        except _Interrupted:
            # An orderly stop is not the job's fault, so it does not count as an attempt.
            self._change(job, state="queued", attempt=job.attempt - 1, progress=0.0, message="")
        except InputError as error:
            self._change(job, state="failed", message=str(error))
        except Unavailable:
            raise  # the lease lapses, and the job is taken up again
        except Exception as error:
            log.exception("Job %s failed", job.id)
            message = (
                f"It stopped on a fault in Qalibrate ({type(error).__name__}). The worker's log has more."
            )
            self._change(job, state="failed", message=message)
        self.compiler.give_way()  # idleness counts from the job's end
        return True

    def _change(self, job: Job, **values: object) -> bool:
        with self.database.write() as transaction:
            return jobs.change_if_held(transaction, job, **values)

    def _compute(self, job: Job) -> Outcome:
        status: dict[str, object] = {"progress": 0.0, "message": "Starting"}
        done, lost = threading.Event(), threading.Event()

        def renew() -> None:
            while not done.wait(min(1.0, self.lease.total_seconds() / 4)):
                try:
                    if not self._change(job, leased_until=now() + self.lease, **status):
                        lost.set()
                except Unavailable as error:
                    log.warning("A job's lease could not be renewed: %s", error)

        def progress(share: float, message: str) -> None:
            if lost.is_set() or self.stopping.is_set():
                raise _Interrupted
            status.update(progress=float(share), message=message)

        heartbeat = threading.Thread(target=renew, daemon=True)
        heartbeat.start()
        try:
            with when_compiling(lambda: status.update(message=COMPILING)):
                return HANDLERS[job.kind](self.database, job, progress)
        finally:
            done.set()
            heartbeat.join()

    def _store(self, job: Job, outcome: Outcome) -> None:
        """Waits out an outage, since the outcome was costly. A job that is no longer held stores nothing."""
        while True:
            try:
                return self._finish(job, outcome)
            except Unavailable as error:
                log.warning("A job's result could not be stored yet: %s", error)
                if self.stopping.wait(1):
                    raise

    def _finish(self, job: Job, outcome: Outcome) -> None:
        with self.database.write() as transaction:
            lock_fits(transaction)
            if jobs.change_if_held(transaction, job, progress=1.0):
                result = plain(outcome.result | outcome.apply(transaction))
                state = "failed" if outcome.failure else "done"
                values = {
                    "state": state,
                    "message": outcome.failure,
                    "result": result,
                    "output": outcome.output,
                }
                jobs.change_if_held(transaction, job, **values)
                forget_erased(transaction, job.id)
