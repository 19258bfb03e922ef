"""Deriving rows ahead of need, so that the first to open a study's results need not wait for a replay."""

from contextlib import suppress

from app.analysis.sources.derived_rows import CODE
from app.analysis.sources.opuf_group import group_totals
from app.analysis.sources.study_answers import StudyAnswers
from app.settings import Settings
from app.store import derived, participants, studies
from app.store.database import Database
from app.store.participants import Cohort
from app.store.studies import NoSuchVersion


def derive_study(database: Database, study_id: int) -> None:
    """Does next to nothing unless the study or its people have changed since the last time."""
    with database.read() as transaction:
        state = derived.study_state(transaction, study_id)
        version = studies.current(transaction, study_id)
        cohorts = [Cohort(study_id, simulated) for simulated in (False, True)]
        finished = [list(participants.finished_stamp(transaction, cohort)) for cohort in cohorts]
        known = derived.totals(transaction, study_id, CODE)
    if (known and known["finished"] == finished) or not any(count for count, _ in finished):
        return
    group = group_totals(database, version)
    for cohort in cohorts:
        StudyAnswers(database, version, cohort.simulated).derive_ahead()
    derived.keep_totals(database, study_id, CODE, state, {"finished": finished, "group": group})


def rebuild_study(database: Database, study_id: int) -> None:
    with database.write() as transaction:
        derived.forget_study(transaction, study_id)
    derive_study(database, study_id)


def derive_when_idle(database: Database, _settings: Settings) -> None:
    """Archived studies are left until someone opens them."""
    with database.read() as transaction:
        archived = studies.archived_ids(transaction)
        ids = [one.study_id for one in studies.all_latest(transaction) if one.study_id not in archived]
    for study_id in ids:
        with database.read() as transaction:
            if not derived.workers_are_idle(transaction):
                return
        with suppress(NoSuchVersion):  # deleted meanwhile
            derive_study(database, study_id)
