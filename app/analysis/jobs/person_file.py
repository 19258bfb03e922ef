"""All that is held on one person, for a request of access."""

import json
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from app.analysis.report.result import plain
from app.analysis.report.stored_fit import PERSONAL, arrays_from_bytes
from app.analysis.sources import records
from app.fieldwork.visits import context_of
from app.store import answers, erasure, jobs, studies, waves
from app.store.database import Transaction
from app.store.participants import Participant
from app.survey.context import Json
from app.survey.outcome import Status

_ABOUT = (
    "All that this installation holds on one person, apart from backups and a hash of their personal link. "
    "Times are in UTC. 'summary' is worked out from the answers, and 'labels' explains its names. "
    "'estimates' are a model's figures for this person, on the model's own scale."
)


def held_on(transaction: Transaction, participant: Participant) -> Json:
    """Plain JSON."""
    each = waves.of_person(transaction, participant.id)
    held = {
        "about": _ABOUT,
        "waves": [_wave(transaction, one) for one in each],
        "audit_log": erasure.entries_about(transaction, {one.id for one in each}),
    }
    return dict(json.loads(json.dumps(held, default=datetime.isoformat)))


def _wave(transaction: Transaction, person: Participant) -> Json:
    version, latest = (
        studies.version(transaction, person.version_id),
        studies.current(transaction, person.study_id),
    )
    summary: Json = {}
    if person.status != Status.ERASED:
        context = context_of(transaction, person, answers.standing(transaction, person.id))
        summary = plain(records.record(person, version, context, latest.study))
    return {
        "study": version.study.slug,
        "title": version.study.title,
        "participant": person._asdict(),
        "quota_places": erasure.pools_of(transaction, person.id),
        "summary": summary,
        "labels": {column.name: column.label for column in version.study.columns if column.name in summary},
        "answers": [one._asdict() for one in answers.log(transaction, [person.id])],
        "estimates": list(_estimates(transaction, person)),
    }


def _estimates(transaction: Transaction, person: Participant) -> Iterator[Json]:
    for job in jobs.listed(transaction, None, study_id=person.study_id):
        respondents = (job.result or {}).get("fit", {}).get("respondents", ())
        if str(person.id) in respondents:
            row = respondents.index(str(person.id))
            arrays = arrays_from_bytes(jobs.blob(transaction, job.id, "output"))
            own = {
                name.removeprefix(PERSONAL): plain(array[row].tolist())
                for name, array in arrays.items()
                if name.startswith(PERSONAL) and np.isfinite(array[row]).any()
            }
            if own:
                yield {"fit": job.id, "title": job.title, "figures": own}
