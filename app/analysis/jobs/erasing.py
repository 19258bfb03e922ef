"""Erasing a person from everything that is stored: when an admin asks, and when retention says so."""

from app.analysis.jobs.fit_erasure import forget_person, lock_fits
from app.analysis.sources.cache import forget_everything
from app.fieldwork import removal, retention
from app.settings import Settings
from app.store import erasure, participants, waves
from app.store.database import Database, Transaction
from app.store.participants import Participant
from app.store.scrub import ask_for_scrub, scrub


def erase_person(transaction: Transaction, participant: Participant, who: str) -> None:
    """In every wave. Call `clear_traces` once the transaction has been committed."""
    lock_fits(transaction)
    removal.erase(transaction, participant, who)
    for one in waves.of_person(transaction, participant.id):
        forget_person(transaction, one.study_id, one.id)


def clear_traces(database: Database) -> bool:
    """From this process's memory and SQLite's files. False if the files are left to `apply_retention`."""
    forget_everything()
    return scrub(database)


def apply_retention(database: Database, settings: Settings) -> None:
    """Also finishes erasures that were interrupted, or that an earlier release made."""
    with database.write() as transaction:
        if erasure.forget_reasons(transaction) + erasure.forget_spent_inputs(transaction):
            ask_for_scrub(transaction)
        study_ids = erasure.with_retention(transaction)
    for study_id in study_ids:
        while _erase_next_withdrawn(database, study_id):
            forget_everything()
        retention.drop_identifiers(database, study_id)
    scrub(database)


def _erase_next_withdrawn(database: Database, study_id: int) -> bool:
    with database.write() as transaction:
        rule = erasure.retention_of(transaction, study_id)._replace(identifier_days=None)
        people = participants.by_ids(transaction, retention.due(transaction, study_id, rule).withdrawn[:1])
        for person in people:
            erase_person(transaction, person, retention.WHO)
    return bool(people)
