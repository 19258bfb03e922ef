"""Imported by the process that the others are forked from, so that a restart need not load anything."""

import gc

import app.store.migrate  # noqa: F401
import benchmarks.soak.roles  # noqa: F401
from benchmarks.soak.studies import first_design

first_design()
gc.freeze()
