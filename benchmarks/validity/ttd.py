"""Utility by time to death, in simulated trials where it is 0.2 + 0.085 × log days."""

from functools import partial

import numpy as np

from app.analysis.trials.ttd.options import TtdOptions
from app.analysis.trials.ttd.views import ttd_result
from app.health.value_set import Z_95
from app.tables.table import Table
from benchmarks.validity.scenario import Figure, Scenario, Study

INTERCEPT, SLOPE = 0.2, 0.085


def trial(
    seed: int, patients: int = 800, censored: float = 0.0, slope_sd: float = 0.0, missed: float = 0.0
) -> Table:
    """`censored` is the share lost at a random time. `missed` is the chance of missing a visit if unwell."""
    rng = np.random.default_rng(seed)
    death = rng.exponential(400, patients).astype(int).clip(max=1500) + 5
    lost = rng.random(patients) < censored
    end = np.where(lost, np.ceil(death * rng.uniform(0.1, 0.9, patients)), death).astype(int)
    visits = [np.arange(0, last, 60) for last in end]
    patient, day = np.arange(patients).repeat([*map(len, visits)]), np.concatenate(visits)
    log_days = np.log(death[patient] - day)
    own = rng.normal(0, 0.06, patients)[patient] + rng.normal(0, slope_sd, patients)[patient] * (log_days - 7)
    noise = rng.normal(0, 0.04, len(day))
    seen = (noise > 0) | (rng.random(len(day)) >= missed)
    columns = {
        "patient": patient,
        "day": day,
        "days_to_death": end[patient] - day,
        "died": 1 - lost[patient],
        "utility": (INTERCEPT + SLOPE * log_days + own + noise).clip(max=1).round(4),
    }
    cells = {name: column[seen].astype(str).tolist() for name, column in columns.items()}
    return Table("simulated", cells, range(2, int(seen.sum()) + 2), ".")


def study(seed: int, scenario: str = "all", **faults: float) -> Study:
    result = ttd_result(
        trial(seed, **faults), None, TtdOptions(model="log", scenario=scenario, days=(30, 365))
    )
    model = result.data["models"]["log"]
    slope, margin = model["coefficients"][1], Z_95 * model["se"][1]
    figures = {"slope": Figure(SLOPE, slope, slope - margin, slope + margin)}
    for one in result.data["predictions"]:
        truth = INTERCEPT + SLOPE * np.log(one["days"])
        figures[f"{one['days']:g} days"] = Figure(truth, one["utility"], one["low"], one["high"])
    return Study(result, figures)


_scenario = partial(Scenario, method="Time to death")
SCENARIOS = [
    _scenario(data="The model's own", run=study, clean=True),
    _scenario(data="Patients decline at different speeds", run=partial(study, slope_sd=0.02)),
    _scenario(data="5% censored", run=partial(study, censored=0.05), topics=["censoring"]),
    _scenario(data="Half censored", run=partial(study, censored=0.5), topics=["censoring"]),
    _scenario(
        data="Half censored, confirmed deaths only", run=partial(study, scenario="deaths", censored=0.5)
    ),
    _scenario(
        data="The unwell miss half their visits",
        run=partial(study, missed=0.5),
        assumption="Whether an assessment was missed",
    ),
]
