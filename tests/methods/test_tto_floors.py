"""Checks of a fit that pools lead times."""

from dataclasses import replace

import numpy as np

from app.health.library import builtin_instrument
from app.methods.tto import Specification, Values, fit_tto
from app.methods.tto_checks import residuals


def test_residuals_use_each_rows_own_floor():
    rng = np.random.default_rng(0)
    person = np.arange(600).repeat(10)
    states = rng.integers(1, 4, (len(person), 5))
    floor = np.where(person % 2, -1.0, -0.2)
    value = np.maximum(rng.normal(1 - 0.22 * (states - 1).sum(axis=1), 0.3), floor)
    values = Values(builtin_instrument("eq-5d-3l"), [*map(str, range(600))], person, states, value, floor)
    estimate = fit_tto(values, Specification())
    short = floor == -0.2
    assert abs(residuals(values, estimate)[short].mean()) < 0.02
    assert residuals(replace(values, floor=None), estimate)[short].mean() > 0.1
