"""Taking a participant out of the analysis: by an admin's exclusion, their own withdrawal, or erasure."""

from app.errors import InputError
from app.fieldwork.usable import count_again
from app.shortening import shortened
from app.store import audit, erasure, ledger, participants, studies, waves
from app.store.database import Transaction
from app.store.participants import Participant
from app.store.scrub import ask_for_scrub
from app.survey.outcome import Status


def _note(
    transaction: Transaction, participant: Participant, who: str, action: str, detail: str = ""
) -> None:
    studies.revise(transaction, participant.study_id)
    slug = studies.version(transaction, participant.version_id).study.slug
    audit.add(transaction, who, action, slug, f"Respondent {participant.id}{detail and ': '}{detail}")


def exclude(transaction: Transaction, participant: Participant, reason: str, who: str) -> None:
    if not (reason := shortened(reason.strip(), 500)):
        raise InputError("Give a reason for the exclusion.")
    erasure.lock_person(transaction, participant.id)
    if participants.by_ids(transaction, [participant.id])[0].status == Status.ERASED:
        raise InputError(f"Respondent {participant.id} has been erased, so they are in no result already.")
    participants.change(transaction, participant.id, exclusion=reason, usable=False)
    _note(transaction, participant, who, "exclusion")  # without the reason, since the log outlives the person


def include(transaction: Transaction, participant: Participant, who: str) -> None:
    participants.change(transaction, participant.id, exclusion="", usable=None)
    count_again(transaction, participant)
    _note(transaction, participant, who, "exclusion", erasure.TAKEN_BACK)


def withdraw(transaction: Transaction, participant: Participant) -> None:
    """Their answers leave every result and download of every wave, and wait to be erased."""
    for one in waves.of_person(transaction, participant.id, lock=True):
        if one.status not in (Status.WITHDRAWN, Status.ERASED):
            participants.change(transaction, one.id, status=Status.WITHDRAWN.value, page=None)
            ledger.record(transaction, "withdrawal", one.id)
            _note(transaction, one, "participant", "withdrawal")


def erase(transaction: Transaction, participant: Participant, who: str) -> None:
    """In every wave. Only numbers and the hashes of tokens stay, so that their id is not admitted again."""
    for one in waves.of_person(transaction, participant.id, lock=True):
        ledger.record(transaction, "erasure", one.id)
        participants.erase(transaction, one.id)
        _note(transaction, one, who, "erasure")
    erasure.forget_reasons(transaction)
    erasure.forget_spent_inputs(transaction)
    ask_for_scrub(transaction)
