"""Nothing outlives the server."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import httpx2
import psutil
import pytest

from app.cli.lifeline import SERVER_PID
from app.store import jobs
from tests.support.processes import at_usual_priority, web_process
from tests.support.studies import study_of

STUBBORN = """
import signal, time
from app.cli import lifeline
lifeline.GRACE_SECONDS = 0.1
signal.signal(signal.SIGTERM, signal.SIG_IGN)
lifeline.follow_server()
print(flush=True)
time.sleep(600)
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def all_end(parent):
    children = psutil.Process(parent.pid).children(recursive=True)
    try:
        yield children
        wait_for(lambda: not any(map(running, children)))
    finally:
        for child in filter(running, children):
            child.kill()


@pytest.fixture
def usual_priority(tmp_path):
    with at_usual_priority(tmp_path):
        yield


@pytest.mark.usefixtures("usual_priority")
@pytest.mark.parametrize(("workers", "ending"), [(2, signal.SIGKILL), (1, signal.SIGTERM)])
def test_ending_the_server_in_the_middle_of_a_job(settings, database, add_study, admin, workers, ending):
    def state():
        with database.read() as transaction:
            return jobs.by_id(transaction, 1).state

    add_study(study_of({"type": "triplets"}))
    design = {"blocks": 20, "tasks": 15, "overlap": 2, "durations": "1, 5, 10", "severe_share": 0, "seed": 0}
    admin.submit("/studies/test/designs/generate", design, priors="neutral", effort=10)
    assert state() == "queued"
    with web_process(settings, "--no-demo", "--workers", workers) as server:
        assert httpx2.get(f"{server.ready().address}/healthz", timeout=120, trust_env=False).is_success
        wait_for(lambda: state() == "running")
        with all_end(server.running) as children:
            assert len(children) >= (3 if workers == 2 else 1)
            server.running.send_signal(ending)
    assert state() in ("queued", "running")  # handed back, or left to its lease


def test_a_process_that_will_not_stop_is_ended():
    start = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {STUBBORN!r}])"
    with subprocess.Popen([sys.executable, "-c", start], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        with all_end(parent) as children:
            assert len(children) == 1
            parent.kill()


def test_a_process_whose_server_died_while_it_started_ends():
    with subprocess.Popen([sys.executable, "-c", ""]) as gone:
        pass
    variables = os.environ | {SERVER_PID: str(gone.pid)}
    done = subprocess.run([sys.executable, "-c", STUBBORN], env=variables, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (1, b"")
