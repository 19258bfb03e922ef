"""Each person's own value set, beside the group's."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.report.cautions import DO_NOT_REPORT, Topic, Weight, topic_of
from app.analysis.report.result import Grid, Personal, Result, Section, fixed
from app.analysis.report.value_set_views import curves_chart, decrement_chart, intervals
from app.errors import InputError
from app.health.instrument import state_code
from app.health.states import example_states, sum_terms
from app.health.value_set import ValueSet

_PER_PAGE = 100


@dataclass(frozen=True)
class Listing:
    header: list[str]
    rows: list[list[str]]
    previous: int | None
    next: int | None


PERSONAL_REMARK = Topic("personal-remark", Weight.DOUBTFUL)
"""This person's own value set is unreliable, or was left out of the group's, for the reason in the warning.
It may not show what they prefer.

Look at their answers before you interpret or quote their set."""


def _parts(result: Result) -> tuple[ValueSet, Personal]:
    if result.value_set is None or result.personal is None:
        raise InputError("This analysis gives no personal value sets.")
    return result.value_set, result.personal


def people_page(result: Result, start: int) -> Listing:
    group, personal = _parts(result)
    counts = group.instrument.level_counts
    start = max(start, 0)
    states = example_states(counts)
    shown = slice(start, start + _PER_PAGE)
    values = 1 + sum_terms(counts, personal.coefficients[shown], states)
    rows = [
        [who, *map(fixed, row), remark]
        for who, row, remark in zip(personal.respondents[shown], values, personal.remarks[shown], strict=True)
    ]
    more = shown.stop < len(personal.respondents)
    header = ["Respondent", *map(state_code, states), "Remarks"]
    return Listing(header, rows, max(start - _PER_PAGE, 0) if start else None, shown.stop if more else None)


def person_result(result: Result, respondent: str) -> Result:
    group, personal = _parts(result)
    if respondent not in personal.respondents:
        raise InputError(f"Respondent {respondent} is not among the people in this analysis.")
    row = personal.respondents.index(respondent)
    title = f"Respondent {respondent}"
    said = {PERSONAL_REMARK: personal.remarks[row], DO_NOT_REPORT: result.caveat}
    warnings: list[str] = [topic.warning(text) for topic, text in said.items() if text]
    # The group's set is shown beside the person's.
    warnings += [warning for warning in result.warnings if topic_of(warning).weight == Weight.MISLEADING]
    if np.isnan(personal.coefficients[row]).any():
        return Result(title, {}, [], warnings=warnings)
    own = ValueSet(group.instrument, personal.coefficients[row], name=title)
    if personal.low is not None and personal.high is not None:
        own = replace(own, low=personal.low[row], high=personal.high[row])
    columns = [
        group.instrument.parameters,
        [*map(fixed, own.coefficients)],
        [*map(fixed, group.coefficients)],
    ]
    header = ["Level", "This person", "Group"]
    if own.low is not None:
        columns.insert(2, intervals(own))
        header.insert(2, "95% interval")
    charts = [
        decrement_chart([own, replace(group, name="Group")]),
        curves_chart(group, own.coefficients[None]),
    ]
    grid = Grid("Coefficients", header, list(zip(*columns, strict=True)))
    return Result(title, {}, [Section("Personal value set", [*charts, grid])], own, warnings)
