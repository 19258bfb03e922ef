"""Compiles the kernels before anyone waits for them. An idle worker runs this as a process of its own."""

import os
import signal
import sys
import threading

import numpy as np
import psutil

from app.health.library import builtin_instrument
from app.methods.compiled import before_each_pass, is_cached
from app.methods.design import Priors
from app.methods.design_search import search
from app.methods.design_settings import DesignSettings
from app.methods.mixed_chain import Chain
from app.methods.mixed_kernel import Tasks
from app.methods.mixed_priors import CovariancePrior


def compile_kernels() -> None:
    """By a tiny fit and a tiny search, whose arguments have the types that every other's have."""
    people, rng = 10, np.random.default_rng(0)
    tasks = Tasks(
        np.arange(people + 1, dtype=np.uint64),
        np.tile(np.array([[1], [2]], np.uint8), (people, 1, 1)),
        np.zeros((people, 3), np.uint32),
        np.ones((people, 2)),
    )
    prior = CovariancePrior("half_t", False, 2)
    Chain(tasks, np.ones(1), np.array([1, -0.1, 0.1]), prior, True, rng).run(1, True)
    instrument = builtin_instrument("eq-5d-3l")
    settings = DesignSettings(blocks=1, effort=0.01)
    search(instrument, "pairs", Priors.neutral(instrument, False), settings, lambda *_: None)


def main(worker: int) -> None:
    """Ends early on SIGTERM, or when the process `worker` has gone."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())

    # Numba writes a cache's index before its code, so an end between the two could leave old code in use.
    def end_if_unwanted() -> None:
        if stopping.is_set() or not psutil.pid_exists(worker):
            os._exit(0)

    if is_cached():
        before_each_pass(end_if_unwanted)
        compile_kernels()


if __name__ == "__main__":
    main(int(sys.argv[1]))
