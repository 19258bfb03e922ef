"""Reserves quota places as the answers that decide them come in."""

from app.errors import InputError
from app.fieldwork.rounds import held_since, lock_places
from app.fieldwork.stored_contexts import contexts_of
from app.store import participants, places, studies
from app.store.database import Transaction
from app.store.participants import Cohort, Participant
from app.store.studies import Version
from app.survey.context import Context
from app.survey.outcome import Status
from app.survey.quota_checks import doubts
from app.survey.study import Study
from app.survey.tasks.questions import settled_replies


def _cells(study: Study, context: Context) -> dict[str, int] | None:
    """The target of each pool that the person belongs to; None if a quota screens them out."""
    replies, arm, pools = settled_replies(context), context.placement.arm, {}
    for quota in study.quotas:
        if quota.applies_to(arm) and replies.keys() >= set(quota.questions):
            if cell := quota.cell(replies):
                pools[quota.pool(arm, cell)] = cell.target
            elif quota.others == "screen_out":
                return None
    return pools


def reserve(
    transaction: Transaction, study: Study, participant: Participant, context: Context, lapsed: bool
) -> Status | None:
    """Under the latest version's quotas. Returns how the survey ends if there is no place."""
    if (wanted := _cells(study, context)) is None:
        return Status.SCREENED_OUT
    held = places.held_by(transaction, participant.id)
    if wanted.keys() == held and not lapsed:
        return None
    lock_places(transaction, participant.study_id)
    since, usable_only = held_since(study), study.allocation.usable_only
    for pool in wanted.keys() - (set() if lapsed else held):
        taken = places.taken(transaction, participant.study_id, pool, since, participant.id, usable_only)
        if taken >= wanted[pool]:
            return Status.QUOTA_FULL
    places.hold(transaction, participant.study_id, participant.id, wanted)
    return None


def recount(transaction: Transaction, version: Version) -> None:
    """After the cells were redrawn, everyone is counted where their answers now put them."""
    ids = participants.ids(transaction, Cohort(version.study_id), (Status.STARTED, Status.COMPLETE))
    for person, context in contexts_of(transaction, ids):
        places.hold(transaction, version.study_id, person.id, _cells(version.study, context) or ())


def ask_about_new_cells(transaction: Transaction, study: Study) -> None:
    """Refuses a cell with two readings, unless a stored study holds it: that must stay open to edits."""
    doubtful = [(quota, *doubt) for quota in study.quotas for doubt in doubts(study, quota)]
    if not doubtful:
        return
    known = [version.study for version in studies.all_latest(transaction)]
    stored = {cell.patterns for one in known for quota in one.quotas for cell in quota.parsed}
    for quota, cell, question in doubtful:
        if cell.patterns not in stored:
            raise InputError(f"Quota '{quota.id}': {question}")
