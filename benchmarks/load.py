"""Whole surveys over HTTP on loopback, with durable commits: `[COMMAND] [sqlite|postgresql]`.

compare: answers per second beside a bare route, each in one process.
otree: the same beside oTree too, which it installs in build/otree.
crowd: 2,000 people at once, at human pace, while a mixed logit runs. A third argument is the number of web
    processes.
million: a step's time in an empty database, and with a million answers stored.
"""

import asyncio
import resource
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from app.analysis.jobs.fitting import request_fit
from app.analysis.sources.selection import Selection
from app.analysis.sources.study_data import StudyData
from app.fieldwork.simulation import simulate
from app.methods.mixed_logit import MixedOptions
from app.store import jobs
from app.survey.study_templates import from_template
from benchmarks.common import fill, installation
from benchmarks.rivals import bare_rate, otree_rate
from tests.support.bots import Crowd, scripts
from tests.support.postgres import Postgres, find_programs
from tests.support.processes import web_process
from tests.support.studies import launch

STUDY = from_template("opuf")
AT_ONCE = 32


@contextmanager
def databases(kind):
    """Yields a function that gives the address of a new, empty database."""
    if kind == "postgresql":
        server = Postgres(find_programs(), durable=True)
        try:
            yield server.new_database
        finally:
            server.close()
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield lambda: f"sqlite:///{tempfile.mkdtemp(dir=folder)}/qalibrate.db"


def played(settings, people, at_once):
    """Answers per second, and the crowd. All come from one address, so the limit on its requests is off."""
    with web_process(settings, "--no-demo", "--no-worker", requests_per_minute=0) as server:
        asyncio.run(Crowd([server.ready().address], STUDY.slug, scripts(STUDY)).run(10, 2))
        crowd, start = Crowd([server.address], STUDY.slug, scripts(STUDY)), time.perf_counter()
        asyncio.run(crowd.run(people, at_once))
        return len(crowd.acknowledged) / (time.perf_counter() - start), crowd


def compare(new_database, people=300, rounds=3, with_otree=False):
    """They take turns, since a shared machine's speed drifts. Medians are reported."""
    rates = []
    for _ in range(rounds):
        with installation(new_database()) as (settings, database):
            launch(database, STUDY)
            ours, done = played(settings, people, AT_ONCE)
        pages = round(len(done.acknowledged) / people)
        bare = bare_rate(new_database(), 2 * people, pages, AT_ONCE)
        line, otree = f"Answers per second: Qalibrate {ours:.0f}, bare route {bare:.0f}", np.nan
        if with_otree:
            with tempfile.TemporaryDirectory() as folder:
                otree = otree_rate(Path(folder), new_database(), 2 * AT_ONCE, pages, AT_ONCE)
            line += f", oTree {otree:.0f}"
        rates.append((ours, ours / bare, ours / otree))
        print(line, flush=True)
    ours, of_bare, of_otree = np.median(rates, axis=0)
    summary = f"{pages} pages, {AT_ONCE} people at once: {ours:.0f}/s, {of_bare:.0%} of the bare route"
    print(f"{summary}, {of_otree:.1f} times oTree" if with_otree else summary)


def otree(new_database, people=300, rounds=3):
    compare(new_database, people, rounds, with_otree=True)


def crowd(new_database, processes=1, people=2000, pause=15):
    """The paper's participants took about 25 s a page. These arrive within a minute, and take 15 s."""
    resource.setrlimit(
        resource.RLIMIT_NOFILE, (min(8192, most := resource.getrlimit(resource.RLIMIT_NOFILE)[1]), most)
    )
    with installation(new_database()) as (settings, database):
        launch(database, STUDY)
        list(simulate(database, choices := launch(database, from_template("triplet")), 1000, seed=1))
        endless = MixedOptions(target_ess=10_000, max_iterations=100_000)
        job = request_fit(
            database, Selection.parse(StudyData(database, choices, True), []), endless, choices.study_id, None
        )
        with web_process(settings, "--no-demo", "--workers", processes) as server:
            done = asyncio.run(
                Crowd([server.ready().address], STUDY.slug, scripts(STUDY), pause).run(people, people, 60)
            )
            with database.write() as transaction:
                fitting = jobs.by_id(transaction, job)
                jobs.cancel(transaction, job)
    median, p95, p99 = 1000 * np.percentile(done.seconds, [50, 95, 99])
    print(
        f"{done.finished:,} people, {len(done.acknowledged):,} answers, {len(done.failures)} errors; "
        f"the fit was {fitting.state}"
    )
    print(f"Median {median:.0f} ms, p95 {p95:.0f} ms, p99 {p99:.0f} ms")


def million(new_database):
    for stored in (0, 64_000):
        with installation(new_database()) as (settings, database):
            answers = fill(database, launch(database, STUDY), stored, real=True)
            times = 1000 * np.array(played(settings, 150, 1)[1].seconds)
        print(
            f"{answers:,} answers stored: median {np.median(times):.2f} ms, p95 "
            f"{np.percentile(times, 95):.2f} ms"
        )


if __name__ == "__main__":
    what, kind, *more = [*sys.argv[1:], *["compare", "sqlite"][len(sys.argv) - 1 :]]
    with databases(kind) as new:
        {run.__name__: run for run in (compare, otree, crowd, million)}[what](new, *map(int, more))
