import os
import subprocess
import sys
import time

import pytest

from app.analysis.jobs import worker
from app.analysis.jobs.outcome import Outcome
from app.analysis.jobs.worker import Worker
from app.errors import InputError
from app.store import designs, jobs
from app.store.schema import now
from tests.support.crowd import at_once
from tests.support.processes import at_usual_priority
from tests.support.site import on_both_databases
from tests.support.studies import study_of

pytestmark = on_both_databases

SETTINGS = {
    "blocks": 2,
    "tasks": 15,
    "overlap": 2,
    "durations": "0.5, 1, 5, 10",
    "severe_share": 0,
    "seed": 0,
}


def job(database, job_id=1):
    with database.read() as transaction:
        return jobs.by_id(transaction, job_id)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def queue(database, monkeypatch):
    def add(handler, count=1):
        monkeypatch.setitem(worker.HANDLERS, "test", handler)
        with database.write() as transaction:
            return [jobs.add(transaction, "test", "A test", {}) for _ in range(count)]

    return add


def test_each_job_is_run_once_by_several_workers(database, queue):
    ran = []
    ids = queue(lambda _, job, progress: ran.append(job.id) or Outcome(), 12)
    at_once(lambda _: list(iter(Worker(database).run_one, False)), range(4))
    assert sorted(ran) == ids


@pytest.mark.parametrize(
    ("error", "words"), [(InputError("Too few."), "Too few."), (KeyError("x"), "(KeyError)")]
)
def test_failure_is_put_in_words(database, queue, admin, error, words):
    def fail(*_):
        raise error

    queue(fail)
    Worker(database).run_one()
    assert words in admin.get("/jobs/1").text


def test_a_running_job_shows_progress_and_is_cancelled(database, queue, admin):
    def endless(_, __, progress):
        progress(0.4, "Counting sheep")
        wait_for(lambda: "Counting sheep" in admin.get("/jobs/1").text)
        admin.submit("/jobs/1/cancel")
        wait_for(lambda: progress(0.5, ""))

    queue(endless)
    Worker(database, 1).run_one()
    assert job(database).state == "cancelled"


def test_a_worker_that_was_taken_over_stores_nothing(database, queue):
    applied = []

    def slow(_, running, progress):
        if running.attempt == 1:
            with database.write() as transaction:
                jobs.change_if_held(transaction, running, leased_until=now())
            Worker(database).run_one()
        return Outcome(apply=lambda _: applied.append(running.attempt) or {})

    queue(slow)
    Worker(database).run_one()
    assert applied == [2]


def test_a_design_job_survives_a_killed_worker(settings, database, add_study, admin, tmp_path):
    version = add_study(study_of({"type": "triplets"}, instrument="eq-5d-3l"))
    here = "/studies/test/designs"
    assert (
        "always dominates"
        in admin.submit(f"{here}/generate", SETTINGS, priors="neutral", effort=1, overlap=4).text
    )
    assert (
        "Waiting for a worker" in admin.submit(f"{here}/generate", SETTINGS, priors="neutral", effort=1).text
    )
    variables = {"QALIBRATE_DATABASE_URL": settings.database, "QALIBRATE_JOB_LEASE_SECONDS": "1"}
    with (
        at_usual_priority(tmp_path),
        subprocess.Popen([sys.executable, "-m", "app", "worker"], env=os.environ | variables) as doomed,
    ):
        try:
            wait_for(lambda: job(database).state == "running")
        finally:
            doomed.kill()
    wait_for(Worker(database).run_one)
    assert (job(database).state, job(database).attempt) == ("done", 2)
    with database.read() as transaction:
        assert len(designs.of_study(transaction, version.study_id)) == 1
    assert "Weighted D-error" in admin.get("/jobs/1").text
