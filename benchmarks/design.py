"""The design search: its time, its D-error, and participants' pages while it runs.

Give a priors file as the argument; without one, the published England set is used.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import httpx2
import numpy as np

from app.analysis.jobs.designing import request_design
from app.fieldwork.editing import find_study
from app.methods.design import Priors
from app.methods.design_settings import DesignSettings
from app.store import jobs
from benchmarks.common import installation, measure
from tests.support.participant import Participant
from tests.support.processes import web_process


def search(priors):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        command = [
            "-m",
            "app",
            "design",
            "triplets",
            "--instrument",
            "eq-5d-5l",
            "--priors",
            priors,
            "--json",
        ]
        for run in ("First run, which compiles", "Later runs"):
            took, megabytes, output = measure(*command, "-o", Path(folder, "design.csv"))
            print(f"{run}: {took:.1f} s, {megabytes:.0f} MB, D-error {json.loads(output)['d_error']:.4f}")
        del os.environ["NUMBA_CACHE_DIR"]


def pages_during_a_job():
    with installation() as (settings, database), web_process(settings).ready() as server:
        version = find_study(database, "triplet-demo")
        priors = Priors.neutral(version.study.instrument, True)
        job_id = request_design(database, version, DesignSettings(effort=2), priors, "even steps", None)
        answered = []
        with httpx2.Client(
            base_url=server.address, trust_env=False, event_hooks={"response": [answered.append]}
        ) as client:
            while True:
                Participant(client, database, "triplet-demo").play()
                with database.read() as transaction:
                    if not jobs.by_id(transaction, job_id).active:
                        break
    times = [1000 * response.elapsed.total_seconds() for response in answered]
    print(f"{len(times):,} requests while a design job ran: p95 {np.percentile(times, 95):.0f} ms")


if __name__ == "__main__":
    search(sys.argv[1] if sys.argv[1:] else "eq-5d-5l/england")
    pages_during_a_job()
