"""Timing, peak memory, and a throw-away installation."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from app.settings import Settings
from app.store.database import Database
from app.store.migrate import migrate
from tests.support.ports import free_port, wait_until_listening


def seconds(function, repeats=5):
    """The median of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return median(times)


def measure(*arguments):
    """Seconds, peak megabytes and output of a new Python process."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, output
    return time.perf_counter() - start, usage.ru_maxrss / 1024, output


@contextmanager
def installation(database_url=None):
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(data_dir=Path(folder), database_url=database_url)
        database = Database(settings.database)
        migrate(database)
        yield settings, database
        database.close()


@contextmanager
def server_process(settings, *options):
    """`qalibrate serve` as a process of its own; yields its address, and the process."""
    port = free_port()
    command = [sys.executable, "-m", "app", "serve", "--port", str(port), *options]
    variables = os.environ | {"QALIBRATE_DATABASE_URL": settings.database}
    with subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until_listening(port, process)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.terminate()
