"""Stored answers as one record per participant, read in batches so that memory stays flat."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

from app.fieldwork.stored_contexts import contexts_of
from app.store import participants, studies
from app.store.database import Database
from app.store.participants import Cohort, Participant
from app.store.studies import Version
from app.survey import flow
from app.survey.context import Context, Json
from app.survey.outcome import Status
from app.survey.study import FIRST_WAVE, Study
from app.survey.task import Task

_BATCH = 100


def batches(
    database: Database, cohort: Cohort, statuses: Collection[Status], only: Collection[int] | None = None
) -> Iterator[list[int]]:
    with database.read() as transaction:
        ids = [n for n in participants.ids(transaction, cohort, statuses) if only is None or n in only]
    return (ids[first : first + _BATCH] for first in range(0, len(ids), _BATCH))


def contexts(
    database: Database,
    cohort: Cohort,
    statuses: Collection[Status] = (Status.COMPLETE,),
    ids: Collection[int] | None = None,
) -> Iterator[tuple[Participant, Version, Context]]:
    """No connection is held between batches, so a slow download blocks nobody."""
    for some in batches(database, cohort, statuses, ids):
        with database.read() as transaction:
            batch = [
                (person, studies.version(transaction, person.version_id), context)
                for person, context in contexts_of(transaction, some)
            ]
        yield from batch


def _steps_got(study: Study, context: Context) -> Sequence[Task]:
    """In the study's order, whatever theirs was."""
    if not study.branching:
        return study.steps
    got = {step.id for step in study.branching.of_person(context)}
    return [step for step in study.steps if step.id in got]


def record(
    participant: Participant,
    version: Version,
    context: Context,
    latest: Study,
    renamed: Mapping[str, str] | None = None,
) -> Json:
    """The verdicts are those of the latest version's rules. `renamed` gives some answers other names."""
    milliseconds: dict[str, int] = defaultdict(int)
    for (step_id, _), answer in context.answers.items():
        milliseconds[step_id] += round(1000 * answer.seconds)
    finished = participant.status != Status.STARTED
    reached = participant.status
    if reached == Status.FAILED_QUALITY:
        reached = flow.route(replace(context, ended=None)).status
    fields: Json = {
        "respondent": participant.id,
        "simulated": int(participant.simulated),
        "status": participant.status,
        "version": version.number,
        "arm": participant.arm,
        "round": participant.round or None,
        "block": participant.block or None,
        "late": int(participant.late),
        **{name: participant.entry.get(name) for name in ("language", "device", "interviewer", "invitation")},
        **{f"link_{name}": value for name, value in participant.entry.get("parameters", {}).items()},
        **{f"flag_{rule.type}": int(rule.failed(context)) for rule in latest.quality},
        "answered_all": int(reached == Status.COMPLETE),
        "exclusion": participant.exclusion,
        "started_at": participant.started_at.isoformat(timespec="seconds"),
        "finished_at": participant.updated_at.isoformat(timespec="seconds") if finished else None,
        "seconds": sum(milliseconds.values()) / 1000,
    }
    if participant.first_wave_id:
        fields[FIRST_WAVE.name] = participant.first_wave_id
    renamed = renamed or {}
    if version.study.branching:
        fields |= version.study.branching.record(context)
    for step in _steps_got(version.study, context):
        fields |= {renamed.get(name, name): value for name, value in step.record(context).items()}
    return fields | {f"seconds_{name}": total / 1000 for name, total in milliseconds.items()}


def task_rows(
    participant: Participant,
    version: Version,
    context: Context,
    types: Collection[str],
    columns: Collection[str],
) -> Iterator[tuple[object, ...]]:
    """From the steps of these types. The first column is the respondent."""
    names = list(columns)[1:]
    for step in _steps_got(version.study, context):
        if step.type in types:
            for row in sorted(step.rows(context), key=itemgetter("task")):
                yield participant.id, *map(row.get, names)
