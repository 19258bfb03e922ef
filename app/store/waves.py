"""The follow-up waves of a study, and the links between one person's waves."""

from sqlalchemy import func, select, update

from app.store import participants, studies
from app.store.database import Transaction
from app.store.direct import Direct
from app.store.participants import Participant, SetAside
from app.store.schema import participants as people
from app.store.schema import study_versions
from app.store.studies import Version
from app.survey.outcome import Status

_LATEST_OF_EACH = Direct(
    select(func.max(study_versions.c.id))
    .group_by(study_versions.c.study_id)
    .order_by(study_versions.c.study_id)
)


def follow_ups(transaction: Transaction, slug: str) -> list[Version]:
    """The latest version of each study that names this one as its first wave, the oldest study first."""
    # Versions are parsed once per process, whereas the database would read every definition each time.
    versions = (
        studies.version(transaction, version_id) for (version_id,) in _LATEST_OF_EACH.run(transaction)
    )
    return [one for one in versions if one.study.follow_up and one.study.follow_up.first_wave == slug]


def _people(transaction: Transaction, **wanted: object) -> list[Participant]:
    query = select(*(people.c[name] for name in Participant._fields)).filter_by(simulated=False, **wanted)
    return [Participant(*row) for row in transaction.execute(query.order_by(people.c.id))]


def finishers(transaction: Transaction, study_id: int) -> list[Participant]:
    return _people(transaction, study_id=study_id, set_aside="", status=Status.COMPLETE.value)


def returned(transaction: Transaction, study_id: int) -> list[Participant]:
    """Everyone who has begun a follow-up."""
    return [one for one in _people(transaction, study_id=study_id) if one.first_wave_id]


def first_wave_ids(transaction: Transaction, study_id: int) -> dict[int, int]:
    """For each participant of a follow-up, their number in the first wave."""
    query = select(people.c.id, people.c.first_wave_id).where(
        people.c.study_id == study_id, people.c.first_wave_id.is_not(None)
    )
    return dict(transaction.execute(query.order_by(people.c.id)).all())


def regroup_pilot_people(transaction: Transaction, first_id: int, wave_id: int, to: SetAside) -> int:
    """Moves those of a follow-up whose first wave is set aside as a pilot. Returns how many."""
    pilot = select(people.c.id).filter_by(study_id=first_id, set_aside="pilot")
    query = update(people).filter_by(study_id=wave_id).where(people.c.first_wave_id.in_(pilot))
    return transaction.execute(query.values(set_aside=to)).rowcount


def of_person(transaction: Transaction, participant_id: int, *, lock: bool = False) -> list[Participant]:
    """The person in every wave, the first wave first, from their number in any of them.

    With `lock`, they cannot begin or leave another wave until the transaction ends.
    """
    first = transaction.scalar(select(people.c.first_wave_id).filter_by(id=participant_id)) or participant_id
    if lock:
        transaction.execute(select(people.c.id).filter_by(id=first).with_for_update(key_share=True))
    later = transaction.scalars(select(people.c.id).filter_by(first_wave_id=first)).all()
    return participants.by_ids(transaction, [first, *later])
