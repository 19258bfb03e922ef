"""Deleting a study for good. Only its entries in the audit log stay."""

from app.errors import InputError
from app.store import audit, erasure, ledger, panels, participants, studies, study_rows, test_links, waves
from app.store.database import Database, Transaction, lock
from app.store.scrub import ask_for_scrub, scrub
from app.store.studies import Version


def obstacle(transaction: Transaction, version: Version) -> str:
    """Why the study cannot be deleted now, or nothing."""
    if later := waves.follow_ups(transaction, version.study.slug):
        names = ", ".join(f"‘{wave.study.title}’ (/s/{wave.study.slug})" for wave in later)
        return f"Delete its follow-up waves first, since they rest on its people and designs: {names}."
    if studies.facts(transaction, version.study_id).state in ("live", "paused"):
        return "Close or archive the study first, since people may be answering it."
    return ""


def remove_rows(transaction: Transaction, study_id: int) -> None:
    ledger.record(transaction, "study", study_id)
    test_links.remove(transaction, study_id)
    panels.set_exit_secret(transaction, study_id, "")
    study_rows.remove(transaction, study_id)


def delete_study(database: Database, version: Version, typed: str, who: str) -> None:
    slug = version.study.slug
    if typed.strip() != slug:
        raise InputError(f"Nothing was deleted. To delete the study, type its link name, {slug}.")
    with database.write() as transaction:
        lock(transaction, f"study {slug}")
        if reason := obstacle(transaction, version):
            raise InputError(f"Nothing was deleted. {reason}")
        people = participants.count_held(transaction, version.study_id)
        remove_rows(transaction, version.study_id)
        audit.add(transaction, who, "delete", slug, f"‘{version.study.title}’; participants: {people:,}")
        erasure.forget_reasons(transaction)
        ask_for_scrub(transaction)
    scrub(database)
