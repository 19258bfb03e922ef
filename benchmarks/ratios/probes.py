"""Measures one row once, and prints its figures as JSON.

It is run by its path in either tree, and imports that tree's code. So it uses only names that both have.
"""

import contextlib
import io
import json
import re
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import installation, measure


def help_page(cases):
    return {"s": min(measure("-m", "app", "--help")[0] for _ in range(5))}


def _mixed(cases, *options):
    file = Path(cases, "triplets.csv")
    return measure(
        "-m", "app", "fit", "triplets", file, "--instrument", "eq-5d-5l", "--model", "mixed", *options
    )


def mixed(cases):
    _mixed(cases, "--warmup", 50, "--max-iterations", 50)  # compiles
    took, _, output = _mixed(cases, "--json")
    ess = json.loads(output)["diagnostics"]["min_ess"]
    return {"ESS/s": ess / took, "s": took}


def design(cases):
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "app", "design", "triplets", "--instrument", "eq-5d-5l", "--json"]
        command += ["--priors", Path(cases, "triplet-priors.csv")]
        measure(*command, "--effort", 0.01, "-o", Path(folder, "compiles.csv"))
        took, _, output = measure(*command, "-o", Path(folder, "design.csv"))
    return {"s": took, "D-error": json.loads(output)["d_error"]}


def peak_megabytes(server):
    status = Path(f"/proc/{server.running.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def fetched(template, people, tail):
    """The first request to a new server: its seconds, and the server's peak memory."""
    from benchmarks.results import signed_in, study
    from tests.support.processes import web_process

    with installation() as (settings, database), signed_in(database) as client:
        path = study(database, template, people)
        with web_process(settings, "--no-demo", "--no-worker").ready() as server:
            start = time.perf_counter()
            with client.stream("GET", f"{server.address}{path}{tail}") as response:
                for _ in response.raise_for_status().iter_bytes():
                    pass
            return {"s": time.perf_counter() - start, "MB": peak_megabytes(server)}


def opuf_page(cases):
    return fetched("opuf", 10_000, "")


def triplet_page(cases):
    return fetched("triplet", 10_000, "")


def export(cases):
    return fetched("opuf", 100_000, "/downloads/answers.csv")


def _share(kind, people=200):
    from benchmarks.load import AT_ONCE, STUDY, databases, played
    from benchmarks.rivals import bare_rate
    from tests.support.studies import launch

    with databases(kind) as new_database:
        with installation(new_database()) as (settings, database):
            launch(database, STUDY)
            ours, done = played(settings, people, AT_ONCE)
        bare = bare_rate(new_database(), people, round(len(done.acknowledged) / people), AT_ONCE)
    return {"% of the bare route": 100 * ours / bare, "answers/s": ours}


def share_sqlite(cases):
    return _share("sqlite")


def share_postgresql(cases):
    return _share("postgresql")


def crowd(cases):
    from benchmarks import load

    with load.databases("postgresql") as new_database, contextlib.redirect_stdout(io.StringIO()) as printed:
        load.crowd(new_database, 2)
    text = printed.getvalue()
    return {
        "ms p95": int(re.search(r"p95 (\d+)", text)[1]),
        "errors": int(re.search(r"(\d+) errors", text)[1]),
    }


ROWS = {
    row.__name__: row
    for row in (
        mixed,
        design,
        opuf_page,
        triplet_page,
        export,
        help_page,
        share_sqlite,
        share_postgresql,
        crowd,
    )
}

if __name__ == "__main__":
    import app

    assert Path(app.__file__).is_relative_to(Path.cwd()), "this is not the code of the tree to be measured"
    print(json.dumps(ROWS[sys.argv[1]](sys.argv[2])))
