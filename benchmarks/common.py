"""Timing, peak memory, and a throw-away installation."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from sqlalchemy import text

from app.analysis.jobs.deriving import derive_study
from app.fieldwork.simulation import simulate
from app.settings import Settings
from app.store.database import Database
from app.store.migrate import migrate
from app.store.schema import answers, participants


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


def fill(database, version, people, real=False, *, derived=True):
    """Plays a thousand people and copies them, which is much quicker. Gives the answers stored.

    With `derived`, it then does what a worker would have done during the fieldwork.
    """
    played = min(people, 1000)
    first = min((number for number, _ in simulate(database, version, played, seed=1)), default=0)
    with database.write() as transaction:
        transaction.execute(participants.update().values(simulated=not real))
        for shift in range(played, people, 1000):
            for table, key in ((participants, "id"), (answers, "participant_id")):
                rest = ", ".join(c.name for c in table.columns if c.name not in ("id", key))
                transaction.execute(
                    text(
                        f"INSERT INTO {table.name} ({key}, {rest}) SELECT {key} + {shift}, {rest} "
                        f"FROM {table.name} WHERE {key} BETWEEN {first} AND {first + played - 1} ORDER BY id"
                    )
                )
        if not database.is_sqlite:
            transaction.execute(text(f"SELECT setval('participants_id_seq', {first + people + 1}); ANALYZE"))
        stored = transaction.scalar(text("SELECT count(*) FROM answers"))
    if derived:
        derive_study(database, version.study_id)
    return stored
