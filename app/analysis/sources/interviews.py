"""A study's time trade-off interviews, with their flags, for quality control."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from app.analysis.methods import METHODS
from app.analysis.sources.study_data import StudyData
from app.analysis.tools.interviewers.fit import Control, Interview, by_interviewer
from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.tto_quality import too_fast, worst_state_flag
from app.survey.rule import Rule
from app.survey.tasks.tto import TimeTradeOff
from app.survey.tto_rules import TtoExampleTime, TtoTaskTime, TtoWorstState
from app.tables.table import Table

SomeRule = TypeVar("SomeRule", bound=Rule)

NO_LEAD_TIME, SHORT_EXAMPLES, SHORT_TASKS, WORST_HIGH = (
    "No lead time",
    "Short examples",
    "Short tasks",
    "Worst state high",
)


def _own_or(data: StudyData, default: SomeRule) -> SomeRule:
    """The study's own thresholds, or the protocol's where it has no such rule."""
    return next((rule for rule in data.study.quality if isinstance(rule, type(default))), default)


def _recorded(data: StudyData, people: Table, name: str) -> Floats:
    """(people,) one of the step's columns, whatever the step was called in each version."""
    found = np.full(len(people), np.nan)
    for column in {f"{step.id}_{name}" for _, step in data.history.steps() if isinstance(step, TimeTradeOff)}:
        if column in people:
            found = np.fmax(found, people.numbers(column, optional=True))
    return found


def _rows_by_person(tasks: Table) -> Mapping[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, who in enumerate(tasks.cells("respondent")):
        rows.setdefault(who, []).append(row)
    return rows


def interviewer_control(data: StudyData) -> Control:
    """Of everyone who finished, since an interviewer's excluded interviews matter most here."""
    people, instrument = data.finishers(), data.study.instrument
    tasks = data.table(METHODS["tto"], people) if len(people) else None
    if tasks is None or not len(tasks):
        raise TooLittleData("No interview has ended yet.")
    least_examples = _own_or(data, TtoExampleTime()).least_seconds
    least_tasks = _own_or(data, TtoTaskTime()).least_seconds
    least_gap = _own_or(data, TtoWorstState()).least_gap
    example_seconds = _recorded(data, people, "examples_seconds")
    showed_lead_time = _recorded(data, people, "examples_lead_time")
    task_seconds = _recorded(data, people, "seconds")
    states, values, moves = tasks.states("state", instrument), tasks.numbers("value"), tasks.numbers("moves")
    lowest = tasks.numbers("lowest_value")
    is_worst = (states == instrument.worst).all(axis=1)
    rows_of = _rows_by_person(tasks)

    interviews = []
    for place, who in enumerate(people.cells("respondent")):
        if rows := rows_of.get(who):
            flags = {
                NO_LEAD_TIME: bool(showed_lead_time[place] == 0),
                SHORT_EXAMPLES: too_fast(float(example_seconds[place]), least_examples),
                SHORT_TASKS: too_fast(float(task_seconds[place]), least_tasks),
                WORST_HIGH: worst_state_flag(values[rows], is_worst[rows], least_gap),
            }
            interview = Interview(
                respondent=who,
                interviewer=people.cells("interviewer")[place],
                finished_at=people.cells("finished_at")[place],
                flags=flags,
                example_seconds=float(example_seconds[place]),
                task_seconds=float(task_seconds[place]),
                states=states[rows],
                values=values[rows],
                moves=moves[rows],
                lowest=float(lowest[rows[0]]),
            )
            interviews.append(interview)
    meanings = {
        NO_LEAD_TIME: "the examples never showed the task for states worse than dead",
        SHORT_EXAMPLES: f"they took under {least_examples:g} seconds",
        SHORT_TASKS: f"the states took under {least_tasks:g} seconds in all",
        WORST_HIGH: f"it is at least {least_gap:g} above the person's lowest value",
    }
    return replace(by_interviewer(interviews, meanings), notes=tasks.notes)
