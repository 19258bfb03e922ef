"""Latent classes: `speed FILE` times the whole command with three classes of pairs; `scaling` adds people."""

import json
import resource
import sys
import time
import tracemalloc

from app.analysis.models.classes.compute import compute
from app.analysis.models.classes.options import ClassOptions
from benchmarks.common import measure
from benchmarks.validity.choice_studies import choice_study


def speed(file):
    command = [
        "fit",
        "pairs",
        file,
        "--instrument",
        "eq-5d-5l",
        "--model",
        "classes",
        "--classes",
        3,
        "--json",
    ]
    took, megabytes, output = measure("-m", "app", *command)
    usage, best = resource.getrusage(resource.RUSAGE_CHILDREN), json.loads(output)["class_counts"][-1]
    print(
        f"{took:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of CPU; the target is 10), {megabytes:.0f} MB"
    )
    print(f"Log likelihood {best['log_likelihood']:.3f}, from {best['found_by']} of {best['starts']} starts")


def scaling():
    for people in (1000, 4000, 16_000):
        study = choice_study(0, second_class=0.35, people=people)

        def fit(starts, study=study):
            options = ClassOptions(classes=2, starts=starts)
            compute(study.table, study.instrument, options, lambda *_: None, triplets=True)

        start = time.process_time()
        fit(30)
        took = time.process_time() - start
        tracemalloc.start()  # it slows the fit, so memory has a run of its own
        fit(3)
        print(f"{people:,} people: {took:.1f} s of CPU, {tracemalloc.get_traced_memory()[1] / 2**20:.0f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    {run.__name__: run for run in (speed, scaling)}[sys.argv[1]](*sys.argv[2:])
