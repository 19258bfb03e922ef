"""Setting pilot answers aside, and bringing them back. Nothing is deleted either way."""

from datetime import UTC, datetime

from app.errors import InputError
from app.fieldwork import quotas, usable
from app.fieldwork.round_designs import set_designs
from app.fieldwork.rounds import lock_places
from app.store import audit, jobs, participants, rounds, studies, waves
from app.store.database import Transaction
from app.store.participants import Cohort, SetAside
from app.store.rounds import Round
from app.store.studies import Version
from app.survey.staff_numbers import people


def cohort(study_id: int) -> Cohort:
    return Cohort(study_id, set_aside="pilot")


def note(transaction: Transaction, study_id: int) -> str:
    """For results; empty if nobody is set aside."""
    count = participants.count(transaction, cohort(study_id)).total()
    return f"The answers of {people(count)} were set aside as a pilot, and are left out." if count else ""


def set_aside(transaction: Transaction, version: Version, who: str, before: datetime | None = None) -> int:
    """Everyone so far, or those who started before that moment. Returns how many."""
    lock_places(transaction, version.study_id)
    counted_before = _counted(transaction, version)
    count = participants.regroup(transaction, Cohort(version.study_id), "pilot", before)
    when = f" before {before.astimezone(UTC):%Y-%m-%d %H:%M} UTC" if before else " so far"
    if not count:
        raise InputError(f"Nothing was set aside, because nobody who counts has started{when}.")
    _free_rounds(transaction, version, counted_before)
    _regroup_follow_ups(transaction, version, "pilot")
    studies.revise(transaction, version.study_id)
    detail = f"Set aside {people(count)} who started{when}"
    audit.add(transaction, who, "exclusion", version.study.slug, f"Pilot: {detail}")
    return count


def bring_back(transaction: Transaction, version: Version, who: str) -> int:
    """All of them, even where others have taken their places since. Returns how many."""
    lock_places(transaction, version.study_id)
    _regroup_follow_ups(transaction, version, "")
    if not (count := participants.regroup(transaction, cohort(version.study_id), "")):
        raise InputError("No answers are set aside.")
    # The cells and rules may have changed meanwhile.
    quotas.recount(transaction, version)
    usable.recount(transaction, version)
    studies.revise(transaction, version.study_id)
    audit.add(transaction, who, "exclusion", version.study.slug, f"Pilot: Brought back {people(count)}")
    return count


def _regroup_follow_ups(transaction: Transaction, version: Version, to: SetAside) -> None:
    """A person is in the pilot in every wave, or in none."""
    for wave in waves.follow_ups(transaction, version.study.slug):
        lock_places(transaction, wave.study_id)
        if waves.regroup_pilot_people(transaction, version.study_id, wave.study_id, to):
            usable.recount(transaction, wave)
            studies.revise(transaction, wave.study_id)


def _free_rounds(transaction: Transaction, version: Version, before: dict[int, int]) -> None:
    """Reopens the rounds that lost people and are no longer full."""
    reopened, left = set(), _counted(transaction, version)
    for one in rounds.of_study(transaction, version.study_id):
        if (one.arm, one.number - 1) in reopened and not rounds.statuses(transaction, one.id):
            _await_new_fit(transaction, version, one)
        if one.closed_at and left[one.id] < min(before[one.id], one.target or 0):
            rounds.change(transaction, one.id, closed_at=None)
            reopened.add((one.arm, one.number))


def _counted(transaction: Transaction, version: Version) -> dict[int, int]:
    """The people who count towards each round's target, by round id."""
    usable_only = version.study.allocation.usable_only
    every = rounds.of_study(transaction, version.study_id)
    return {one.id: rounds.counted(transaction, one.id, usable_only) for one in every}


def _await_new_fit(transaction: Transaction, version: Version, one: Round) -> None:
    """An empty round gives up the designs that were fitted to the pilot's answers, or are being fitted."""
    study = version.study
    if not (updated := {step.id for step in study.updated_steps}):
        return
    for job in jobs.summaries(transaction, ["next_round"], study_id=version.study_id):
        if job.parameters["round_id"] == one.id:
            jobs.cancel(transaction, job.id)
    kept = {step: design for step, design in one.designs(study).items() if step not in updated}
    set_designs(transaction, study, one, kept, opens=False)
