"""Drop-Down answers alone, Drop-Down answers with rankings, and rankings with dead."""

from functools import partial

import numpy as np

from app.analysis.models.ranks.ranges import worst_at_zero
from app.analysis.models.ranks.views import RankOptions, ranks_result
from benchmarks.validity.rank_studies import INSTRUMENT, People, patients, public, truth
from benchmarks.validity.scenario import Figure, Scenario, Study, middle_and_worst


def alone(people: People, seed: int) -> Study:
    """The range stands in for the interval, with the worst state at 0."""
    result = ranks_result(patients(people, 1000, seed), INSTRUMENT, RankOptions())
    sets, true = worst_at_zero(result.variants), truth(np.array(people.levels), worst=0)
    figures = {}
    for level in (2, 3, 4):
        state = (level,) * 5
        values = {name: one.value(state) for name, one in sets.items()}
        ends = min(values.values()), max(values.values())
        figures[str(level) * 5] = Figure(true.value(state), values["As fitted"], *ends)
    return Study(result, figures)


def joint(people: People, seed: int) -> Study:
    result = ranks_result(patients(people, 500, seed), INSTRUMENT, RankOptions(), [public(people, 300, seed)])
    return Study(result, middle_and_worst(truth(), result.value_set))


def with_dead(people: People, seed: int) -> Study:
    result = ranks_result(public(people, 300, seed), INSTRUMENT, RankOptions())
    return Study(result, middle_and_worst(truth(), result.value_set))


CLEAN = "like-minded"
BROKEN = {
    "varied preferences": People(varied=True),
    "15% answer at random": People(random=0.15),
    "unbalanced sample": People(unbalanced=True),
}

# Drop-Down alone has no clean case: its estimate is biased whoever answers, so it must always warn.
SCENARIOS = [
    Scenario(
        method="Drop-Down alone (range, not interval)",
        data=data,
        run=partial(alone, people),
        topics=["common-step"],
        studies=30,
    )
    for data, people in {
        CLEAN: People(),
        "like-minded, with the first step largest": People(levels=(0.5, 0.8, 0.95, 1)),
        **BROKEN,
    }.items()
]
for method, run in (("Drop-Down with rankings", joint), ("Rankings with dead", with_dead)):
    SCENARIOS.append(Scenario(method=method, data=CLEAN, run=partial(run, People()), clean=True))
    SCENARIOS += [
        Scenario(
            method=method,
            data=data,
            run=partial(run, people),
            topics=["rankings-differ"],
            assumption="represent the population" if people.unbalanced else "",
            studies=30,
        )
        for data, people in BROKEN.items()
    ]
