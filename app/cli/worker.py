"""`qalibrate worker`, and the worker that `serve` keeps running."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.config import dictConfig
from typing import Annotated

import typer

from app.cli.common import open_database
from app.cli.lifeline import GRACE_SECONDS, follow_server
from app.logs import log_config
from app.settings import Settings


def worker(
    attached: Annotated[bool, typer.Option(hidden=True, help="Stop when the server does.")] = False,
) -> None:
    """Run designs and fits from the queue. Start as many as you like, on any machine."""
    if attached:
        follow_server()
    from app.analysis.jobs.worker import Worker

    settings = Settings()
    dictConfig(log_config(settings.log_level))
    with open_database(settings) as database:
        _give_way()  # only now, so that it never holds the migration's lock while it waits for a core
        running = Worker(database, settings.job_lease_seconds)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: running.stopping.set())
        running.run(settings)


def _give_way() -> None:
    """Participants' pages come first."""
    if hasattr(os, "nice"):
        os.nice(19)
    if sys.platform == "linux":
        # A core with a merely nice task counts as busy, and Linux then crowds the servers onto the others.
        with suppress(OSError):  # some sandboxes refuse
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


@contextmanager
def local_worker() -> Iterator[None]:
    """It is started again if it dies, and it ends even if this process is killed."""
    stopping = threading.Event()

    def supervise() -> None:
        # -P: a folder named `app` in the working directory must not stand in for this package.
        command = [sys.executable, "-P", "-m", "app", "worker", "--attached"]
        while not stopping.is_set():
            with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
                while process.poll() is None and not stopping.wait(0.5):
                    pass
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(GRACE_SECONDS)  # time to hand its job back
                process.kill()
            stopping.wait(1)

    (supervisor := threading.Thread(target=supervise, daemon=True)).start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join(GRACE_SECONDS + 3)
