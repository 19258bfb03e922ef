"""What each of a study's methods asked of people: time, drop-out, flags, and its place in the order."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from app.analysis.methods import Method
from app.analysis.methods_compared.fit import Burden
from app.analysis.sources import records
from app.analysis.sources.study_data import StudyData
from app.health.states import Floats
from app.survey import flow
from app.survey.branching import GROUP_ORDER
from app.survey.outcome import Status
from app.tables.table import Table

_ALSO = {
    "opuf": ("level_rating", "dimension_ranking", "swing_weights", "validation", "position_of_dead"),
    "triplets": ("triplet_tutorial",),
}


def _types(method: Method) -> set[str]:
    """With the steps that belong to the method and give no estimate."""
    return {*method.steps, *_ALSO.get(method.name, ())}


def seconds_in(data: StudyData, method: Method, people: Table) -> Floats:
    """(people,) NaN for those who answered none of its pages."""
    total, versions = np.full(len(people), np.nan), people.numbers("version")
    for version, step in data.history.steps(_types(method)):
        if (name := f"seconds_{step.id}") in people:
            seconds = people.numbers(name, optional=True)
            theirs = (versions == version.number) & ~np.isnan(seconds)
            total[theirs] = np.nan_to_num(total[theirs]) + seconds[theirs]
    return total


def positions(data: StudyData, method: Method, people: Table) -> Floats:
    """(people,) the place of the method's group in the random order; infinite where its place was fixed."""
    if GROUP_ORDER.name not in people:
        return np.full(len(people), np.inf)
    own = {(v.number, step.random_group) for v, step in data.history.steps(method.steps) if step.random_group}
    ids = {(v.number, step.id) for v, step in data.history.steps() if (v.number, step.random_group) in own}
    return np.array(
        [
            next((place for place, name in enumerate(order.split()) if (int(number), name) in ids), np.inf)
            for number, order in zip(people.cells("version"), people.cells(GROUP_ORDER.name), strict=True)
        ],
        dtype=float,
    )


def burdens(data: StudyData, methods: Sequence[Method]) -> list[Burden]:
    began: Counter[str] = Counter()
    stopped: Counter[str] = Counter()
    for participant, version, context in records.contexts(data.database, data.cohort, (Status.STARTED,)):
        if data.arm in ("", participant.arm):
            type_of = {step.id: step.type for step in version.study.steps}
            met = [type_of[step_id] for step_id, _ in flow.route(context).pages]
            began.update(method.name for method in methods if _types(method) & {*met})
            stopped.update(method.name for method in methods if _types(method) & {*met[-1:]})
    people, found = data.finishers(), []
    for method in methods:
        seconds = seconds_in(data, method, people)
        did = ~np.isnan(seconds)
        flags = {
            rule.title.rstrip("."): int((people.numbers(f"flag_{rule.type}")[did] == 1).sum())
            for rule in data.study.quality
            if _types(method) & {*rule.needs}
        }
        reached = began[method.name] + int(did.sum())
        found.append(Burden(method.title, reached, stopped[method.name], seconds[did], flags))
    return found
