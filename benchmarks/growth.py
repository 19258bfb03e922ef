"""Time and peak memory of each kind of work at its usual size and at ten times that: `[NAME ...]`."""

import asyncio
import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks import load
from benchmarks.common import installation, measure
from benchmarks.ratios.probes import fetched, peak_megabytes
from tests.support.bots import Crowd, scripts
from tests.support.processes import web_process
from tests.support.studies import launch

_FIVE = ["--instrument", "eq-5d-5l"]
# The sampler runs for a fixed number of iterations, so that only the number of people changes.
_SHORT = ["--warmup", 300, "--max-iterations", 300]


def _example(name, people, folder):
    file = Path(folder, f"{name}-{people}.csv")
    if not file.exists():
        measure("-m", "app", "example", name, "--people", people, "-o", file)
    return file


def fit(method, options, people, folder):
    return measure("-m", "app", "fit", method, _example(method, people, folder), *options, "--json")[:2]


def hybrid(people, folder):
    return fit("tto", [*_FIVE, "--pairs", _example("pairs", people, folder)], people, folder)


def design(blocks, folder):
    file = Path(folder, f"design-{blocks}.csv")
    return measure("-m", "app", "design", "triplets", *_FIVE, "--blocks", blocks, "-o", file)[:2]


def request(template, tail, people, folder):
    return tuple(fetched(template, people, tail).values())


def serving(kind, at_once, folder):
    """Whole surveys of six times as many people."""
    with load.databases(kind) as new_database, installation(new_database()) as (settings, database):
        launch(database, load.STUDY)
        with web_process(settings, "--no-demo", "--no-worker", requests_per_minute=0).ready() as server:
            crowd, start = Crowd([server.address], load.STUDY.slug, scripts(load.STUDY)), time.perf_counter()
            asyncio.run(crowd.run(6 * at_once, at_once))
            return time.perf_counter() - start, peak_megabytes(server)


ROWS = {
    "opuf": (1000, partial(fit, "opuf", [])),
    "logit": (1000, partial(fit, "triplets", _FIVE)),
    "ordered": (1000, partial(fit, "triplets", [*_FIVE, "--side", "--ordered", "--by", "sex"])),
    "classes": (1000, partial(fit, "triplets", [*_FIVE, "--model", "classes", "--classes", 2])),
    "classes-pairs": (1000, partial(fit, "pairs", [*_FIVE, "--model", "classes", "--classes", 2])),
    "mixed": (1000, partial(fit, "triplets", [*_FIVE, "--model", "mixed", *_SHORT])),
    "mixed-pairs": (1000, partial(fit, "pairs", [*_FIVE, "--model", "mixed", *_SHORT])),
    "tobit": (1000, partial(fit, "tto", _FIVE)),
    "random-tobit": (1000, partial(fit, "tto", [*_FIVE, "--model", "random_tobit"])),
    "multiplicative": (1000, partial(fit, "tto", [*_FIVE, "--form", "multiplicative", "--sigma", "linear"])),
    "hybrid": (1000, hybrid),
    "design": (10, design),
    "opuf-page": (10_000, partial(request, "opuf", "")),
    "triplet-page": (10_000, partial(request, "triplet", "")),
    "export": (100_000, partial(request, "opuf", "/downloads/answers.csv")),
    "sqlite": (32, partial(serving, "sqlite")),
    "postgresql": (32, partial(serving, "postgresql")),
}
"""Each one's usual size, in people, blocks or people at once, and how to measure it."""


if __name__ == "__main__":
    measure("-m", "app.methods.compiling", os.getpid())
    print("| Work | Usual size | At that size | At ten times that |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or ROWS:
            usual, run = ROWS[name]
            found = (f"{s:.1f} s, {mb:.0f} MB" for s, mb in (run(usual, folder), run(10 * usual, folder)))
            print(f"| {name} | {usual:,} | {' | '.join(found)} |", flush=True)
