"""A study's methods, each fitted to the people who are usable in all of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from app.analysis.methods import Method
from app.analysis.methods_compared import fit
from app.analysis.methods_compared.cautions import precision_warnings
from app.analysis.methods_compared.entrants import ENTRANTS, usable_people
from app.analysis.methods_compared.fit import LEAST_PEOPLE, SEED, Compared, Interval, OrderEffect
from app.analysis.methods_compared.views import compared_result
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Result
from app.analysis.sample.arms import POOLED_ARMS, arms_in
from app.analysis.sources.cache import Cache
from app.analysis.sources.method_burden import burdens, positions, seconds_in
from app.analysis.sources.statements import Statements
from app.analysis.sources.study_data import StudyData
from app.errors import TooLittleData
from app.health.states import Floats, dummies
from app.tables.table import Table

METHOD_LEFT_OUT = Topic("method-left-out", Weight.DOUBTFUL)
"""One of the study's methods could not be fitted, so the others are compared without it. The comparison says
nothing about that method.

Mend the cause that the warning names, or report that the method was left out."""
NOT_IN_ALL = Topic("not-in-all-methods", Weight.NOTE)
"""Methods are compared in the same people, so anyone without usable answers to every method is left out. The
sets can therefore differ from those on the page of results.

Report how many people were compared, and do not mix figures from the two pages."""
FIXED_ORDER = Topic("fixed-order", Weight.DOUBTFUL)
"""A method did not come in random order for everyone. Its differences from the other methods may come from
practice or tiredness, and not from the method.

Report this limit. For further fieldwork, give each method's steps a random group."""

_fits: Cache[Compared] = Cache(4)


def comparable(data: StudyData) -> list[Method]:
    return [method for method in data.methods if method.name in ENTRANTS]


def _in_all(data: StudyData, methods: Sequence[Method]) -> tuple[Table, dict[str, int]]:
    people = data.people()
    dropped = {"Left out by quality rules or by hand": len(data.finishers()) - len(people)}
    for method in methods:
        asked = people.select(data.were_asked(method.steps, people))
        dropped[f"Not asked: {method.title}"] = len(people) - len(asked)
        people = asked
    for method in methods:
        table = data.table(method, people) if len(people) else people
        usable = usable_people(method.name, table, data.study.instrument) if len(table) else set()
        dropped[f"No usable answers: {method.title}"] = len(people) - len(usable)
        people = people.select(np.array([who in usable for who in people.cells("respondent")], dtype=bool))
    return people, {reason: count for reason, count in dropped.items() if count}


def _mean_value(data: StudyData, method: Method, people: Table, qaly: bool, seed: int) -> Floats:
    """The mean of all states: the estimate, then its draws."""
    instrument = data.study.instrument
    if len(people) < LEAST_PEOPLE:
        raise TooLittleData("There are too few people.")
    found = ENTRANTS[method.name](data.table(method, people), instrument, seed).value_set
    if found.draws is None or found.anchored != qaly:
        raise TooLittleData("These people give no comparable set.")
    sets = np.vstack([found.coefficients, found.draws])
    if not (qaly or fit.can_rescale(instrument, sets)):
        raise TooLittleData("These people's set is too imprecise to rescale.")
    terms = dummies(instrument.level_counts, fit.compared_states(instrument)).mean(axis=0)
    return np.asarray(1 + (sets if qaly else fit.worst_at_zero(instrument, sets)) @ terms)


def _order_effects(
    data: StudyData, methods: Sequence[Method], anchored: Sequence[bool], people: Table
) -> Iterator[OrderEffect]:
    places = np.array([positions(data, method, people) for method in methods])
    for method, qaly, place in zip(methods, anchored, places, strict=True):
        first = np.isfinite(place) & (place == places.min(axis=0))
        later = np.isfinite(place) & ~first
        if not (first.any() and later.any()):
            continue
        one, other = people.select(first), people.select(later)
        try:  # other people, so other seeds: their draws must be independent
            difference = Interval.of(
                _mean_value(data, method, one, qaly, SEED) - _mean_value(data, method, other, qaly, SEED + 1)
            )
        except TooLittleData:
            difference = None
        seconds = seconds_in(data, method, people)
        medians = float(np.median(seconds[first])), float(np.median(seconds[later]))
        yield OrderEffect(method.title, qaly, (len(one), len(other)), medians, difference)


def _warnings(data: StudyData, methods: Sequence[Method], people: Table) -> Iterator[str]:
    if len(arms := arms_in(people)) > 1:
        yield POOLED_ARMS.warning(
            f"These sets pool the arms {', '.join(arms)}, which may value health differently. Choose one arm."
        )
    if lost := len(data.people()) - len(people):
        yield NOT_IN_ALL.warning(
            f"Of the people who passed the quality rules, this page leaves out {lost:,} without usable "
            "answers to every method. Its sets may therefore differ from those under ‘Results’."
        )
    if fixed := [one.title for one in methods if np.isinf(positions(data, one, people)).any()]:
        yield FIXED_ORDER.warning(
            f"These methods were not in random order for everyone: {', '.join(fixed)}. A difference between "
            "methods may come from practice or tiredness. Give each method's steps a random group."
        )


def _compare(data: StudyData, methods: Sequence[Method], left_out: Sequence[str] = ()) -> Compared:
    if len(methods) < 2:
        raise TooLittleData(" ".join([*left_out, "At least two methods are needed."]))
    if not len(data.people()):
        raise TooLittleData(data.why_empty())
    people, dropped = _in_all(data, methods)
    if len(people) < LEAST_PEOPLE:
        reasons = "".join(f" {reason} ({count:,})." for reason, count in dropped.items())
        raise TooLittleData(
            f"At least {LEAST_PEOPLE} people must be usable in all these methods, and the number so far is "
            f"{len(people)}.{reasons}"
        )
    contenders = []
    for method in methods:
        try:
            entrant = ENTRANTS[method.name](data.table(method, people), data.study.instrument, SEED)
            result = method.stated(entrant.result(), ())
            contenders.append(fit.contender(method.title, entrant, result, people.cells("respondent")))
        except TooLittleData as reason:
            warning = METHOD_LEFT_OUT.warning(f"‘{method.title}’ is left out of the comparison. {reason}")
            return _compare(data, [one for one in methods if one is not method], [*left_out, warning])
    return Compared(
        contenders=contenders,
        agreements=[fit.agreement(*two) for two in combinations(contenders, 2)],
        finished=len(data.finishers()),
        people=len(people),
        dropped=dropped,
        order_effects=list(_order_effects(data, methods, [one.anchored for one in contenders], people)),
        warnings=[*left_out, *precision_warnings(contenders), *_warnings(data, methods, people)],
    )


def compare_methods(data: StudyData, methods: Sequence[Method]) -> Compared:
    found = _fits.get((data.key, *(method.name for method in methods)), lambda: _compare(data, methods))
    return replace(found, burdens=burdens(data, methods))  # drop-out changes without anyone finishing


def methods_compared(data: StudyData, methods: Sequence[Method]) -> Result:
    result = compared_result(compare_methods(data, methods))
    arm = f" Only the arm ‘{data.arm}’ is counted." if data.arm else ""
    return Statements(opening=data.provenance(data.people()) + arm).added_to(result)
