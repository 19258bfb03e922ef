"""Who is usable: finished, flagged by no quality rule and not excluded by hand.

Results judge the raw answers each time. The mark kept here only lets targets be counted quickly.
"""

from collections.abc import Iterator, Sequence

from app.fieldwork.rounds import close_full_rounds, close_if_full, lock_places
from app.fieldwork.stored_contexts import contexts_of
from app.fieldwork.visits import context_of
from app.store import answers, participants, studies, usable
from app.store.database import Database, Transaction
from app.store.participants import Participant
from app.store.studies import Version
from app.survey.context import Context
from app.survey.outcome import Status
from app.survey.study import Study

_BATCH = 500


def passes_rules(study: Study, context: Context) -> bool:
    return not any(rule.action != "note" and rule.failed(context) for rule in study.quality)


def replay(
    transaction: Transaction, study: Study, participant_ids: Sequence[int]
) -> Iterator[tuple[Participant, bool]]:
    """Each person, and whether their stored answers pass the study's rules."""
    for person, context in contexts_of(transaction, participant_ids):
        yield person, passes_rules(study, context)


def count_finisher(transaction: Transaction, participant: Participant, context: Context) -> None:
    """Marks someone who has finished, and closes their round if that fills it."""
    lock_places(transaction, participant.study_id)
    # Read under the lock, since a recount for new thresholds cannot have seen this person finish.
    latest = studies.current(transaction, participant.study_id)
    usable.mark(transaction, [participant.id], pass_rules=passes_rules(latest.study, context))
    if participant.round_id:
        close_if_full(transaction, latest, participant.round_id)


def count_again(transaction: Transaction, participant: Participant) -> None:
    """After an exclusion was taken back. Someone still answering is judged when they finish."""
    (person,) = participants.by_ids(transaction, [participant.id])
    if person.status == Status.COMPLETE:
        standing = answers.standing(transaction, person.id)
        count_finisher(transaction, person, context_of(transaction, person, standing))


def rebuild_marks(transaction: Transaction, version: Version, *, only_missing: bool = False) -> None:
    """By the rules of `version`, which must be the latest."""
    lock_places(transaction, version.study_id)
    stored = usable.marks(transaction, version.study_id, only_missing=only_missing)
    ids = list(stored)
    for first in range(0, len(ids), _BATCH):
        changed = [
            (person.id, passes)
            for person, passes in replay(transaction, version.study, ids[first : first + _BATCH])
            if stored[person.id] != (passes and not person.exclusion)
        ]
        for verdict in (True, False):
            alike = [number for number, passes in changed if passes == verdict]
            usable.mark(transaction, alike, pass_rules=verdict)


def recount(transaction: Transaction, version: Version) -> None:
    """Judges everyone again, and closes the rounds that turn out full. No round reopens by itself."""
    rebuild_marks(transaction, version)
    close_full_rounds(transaction, version)


def catch_up(database: Database, study_id: int) -> None:
    """Marks those who finished before marks were kept, so that their answers need not be read again."""
    with database.read() as transaction:
        if not usable.marks(transaction, study_id, only_missing=True):
            return
    with database.write() as transaction:
        lock_places(transaction, study_id)
        rebuild_marks(transaction, studies.current(transaction, study_id), only_missing=True)
