"""Repeats in a backup the removals that were made after it, before it becomes the installation."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from app.analysis.jobs.erasing import erase_person
from app.fieldwork import deletion, removal, retention
from app.store import accounts, audit, ledger, participants, replay, saved_sets, uploads
from app.store.database import Database, Transaction
from app.store.ledger_file import Removal
from app.survey.outcome import Status

WHO = "restore"


@dataclass
class Applied:
    counts: Counter[str] = field(default_factory=Counter)
    without_password: list[str] = field(default_factory=list)
    """The addresses of those who need a password link."""

    def __str__(self) -> str:
        return "; ".join(f"{what}: {count:,}" for what, count in self.counts.items() if count)


def apply(copy: Database, entries: Sequence[Removal]) -> Applied:
    """Entries that the backup holds itself are skipped, since what followed them must stand."""
    applied = Applied()
    with ledger.replaying(), copy.write() as transaction:
        seen = {entry.key for entry in ledger.mirrored(transaction)}
        new = list({entry.key: entry for entry in entries if entry.key not in seen}.values())
        _people(transaction, new, applied.counts)
        _work(transaction, new, applied.counts)
        _staff(transaction, new, applied)
        ledger.mirror(transaction, new)
    return applied


def _people(transaction: Transaction, entries: Sequence[Removal], counts: Counter[str]) -> None:
    # Each is read afresh, since one person's removal reaches all their waves.
    for number, entry in replay.concerned(transaction, entries, "erasure").items():
        (person,) = participants.by_ids(transaction, [number])
        if person.status != Status.ERASED:
            with audit.dated(entry.at):
                erase_person(transaction, person, WHO)
            counts["people erased"] += 1
    for number, entry in replay.concerned(transaction, entries, "withdrawal").items():
        (person,) = participants.by_ids(transaction, [number])
        if person.status not in (Status.ERASED, Status.WITHDRAWN):
            with audit.dated(entry.at):
                removal.withdraw(transaction, person)
            counts["people withdrawn"] += 1
    identified = defaultdict(list)  # by the second, since they were dropped in batches
    for number, entry in replay.concerned(transaction, entries, "identifiers").items():
        (person,) = participants.by_ids(transaction, [number])
        if person.status != Status.ERASED:
            identified[entry.at.replace(microsecond=0)].append(person)
    for moment, people in identified.items():
        with audit.dated(moment):
            retention.drop_from(transaction, people, WHO)
        counts["people whose identifiers were dropped"] += len(people)


def _work(transaction: Transaction, entries: Sequence[Removal], counts: Counter[str]) -> None:
    for study_id, (slug, moment) in replay.deleted_studies(transaction, entries).items():
        deletion.remove_rows(transaction, study_id)
        with audit.dated(moment):
            audit.add(transaction, WHO, "delete", slug, "It was deleted after the backup was made")
        counts["studies deleted"] += 1
    for number in replay.concerned(transaction, entries, "upload"):
        uploads.remove(transaction, number)
        counts["uploads deleted"] += 1
    for number in replay.concerned(transaction, entries, "saved_set"):
        saved_sets.remove(transaction, number)
        counts["saved value sets deleted"] += 1


def _staff(transaction: Transaction, entries: Sequence[Removal], applied: Applied) -> None:
    for number in replay.concerned(transaction, entries, "credential"):
        replay.revoke(transaction, number)
        applied.counts["tokens, links and sign-ins revoked"] += 1
    for number, entry in replay.concerned(transaction, entries, "rights").items():
        if change := replay.limit_rights(transaction, number, entry.rights):
            applied.counts["staff removed" if change == "removed" else "staff with fewer rights"] += 1
    for number in replay.concerned(transaction, entries, "single_sign_on"):
        applied.counts["links to single sign-on reset"] += replay.unlink(transaction, number)
    factors = replay.concerned(transaction, entries, "second_factor")
    applied.counts["changed second factors cleared"] = sum(
        bool(accounts.totp_secret(transaction, number)) for number in factors
    )
    for number in replay.concerned(transaction, entries, "password") | factors:
        if address := replay.lock_out(transaction, number, second_factor=number in factors):
            applied.without_password.append(address)
            applied.counts["passwords made void"] += 1
