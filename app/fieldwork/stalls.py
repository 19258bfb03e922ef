"""Rounds that wait for their design: why they wait, and the ways on."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Literal, NamedTuple

from app.errors import InputError
from app.fieldwork.round_designs import set_designs
from app.fieldwork.rounds import lock_places
from app.store import audit, jobs, rounds, studies
from app.store.database import Transaction
from app.store.jobs import Summary
from app.store.rounds import Round
from app.store.schema import now
from app.store.studies import Version
from app.survey.study import Study

Cause = Literal["failed", "no_worker", "queued", "running", "approval", "no_design"]
Way = Literal["retry", "keep", "approve"]

# An idle worker looks for jobs twice a second.
PICKED_UP_WITHIN = timedelta(seconds=10)


class Stall(NamedTuple):
    round: Round
    """If it is open, it goes on with the last design, and nobody is sent away."""
    last: Round
    cause: Cause
    detail: str
    work: dict[str, Summary]
    """The latest job for each step."""
    proposed: dict[str, int]
    """The new designs that are ready, by step."""

    @property
    def blocks(self) -> bool:
        return self.round.opened_at is None

    @property
    def ways(self) -> tuple[Way, ...]:
        if self.cause in ("failed", "no_design"):
            return "retry", "keep"
        if self.cause == "approval":
            return "approve", "keep"
        return ("keep",)


def _latest_work(study: Study, one: Round, listed: list[Summary]) -> dict[str, Summary]:
    steps = [step.id for step in study.updated_steps]
    work: dict[str, Summary] = {}
    for job in listed:
        # A job that names no step is for the first.
        step = job.parameters.get("step", steps[0])
        if job.parameters["round_id"] == one.id and step in steps:
            work.setdefault(step, job)
    return work


def _proposed(
    transaction: Transaction, study: Study, one: Round, last: Round, work: dict[str, Summary]
) -> dict[str, int]:
    if one.opened_at is None:
        return one.designs(study) if one.has_designs(study) else {}
    standing_in = {
        step for step, design in one.designs(study).items() if design == last.designs(study).get(step)
    }
    made = {step: jobs.design_made(transaction, job.id) for step, job in work.items() if step in standing_in}
    return {step: design_id for step, design_id in made.items() if design_id}


def _work_cause(transaction: Transaction, work: list[Summary]) -> tuple[Cause, str] | None:
    for job in work:
        if job.state == "failed":
            return "failed", job.message
        if job.state == "cancelled":
            return "failed", "It was cancelled."
    if not (active := [job for job in work if job.active]):
        return None
    being_run = jobs.being_run(transaction)
    for job in active:
        if job.id in being_run:
            return "running", f"{job.progress:.0%} is done."
    if not being_run and any(job.created_at < now() - PICKED_UP_WITHIN for job in active):
        return "no_worker", ""
    return "queued", ""


def stalls(transaction: Transaction, version: Version) -> Iterator[Stall]:
    study = version.study
    if not study.updated_steps:
        return
    every = {(one.arm, one.number): one for one in rounds.of_study(transaction, version.study_id)}
    listed = jobs.summaries(transaction, ["next_round"], study_id=version.study_id)
    for one in every.values():
        last = every.get((one.arm, one.number - 1))
        if last is None or one.closed_at:
            continue
        work = _latest_work(study, one, listed)
        if one.opened_at:
            work = {step: job for step, job in work.items() if _is_unsettled(study, one, last, step, job)}
        elif not last.closed_at:
            continue
        proposed = _proposed(transaction, study, one, last, work)
        if found := _work_cause(transaction, list(work.values())):
            yield Stall(one, last, *found, work, proposed)
        elif proposed:
            yield Stall(one, last, "approval", "", work, proposed)
        elif one.opened_at is None:
            yield Stall(one, last, "no_design", "", work, proposed)


def _is_unsettled(study: Study, one: Round, last: Round, step: str, job: Summary) -> bool:
    """Whether an open round has the last design for want of a better one, and not by an admin's choice."""
    if job.parameters.get("settled") or one.designs(study).get(step) != last.designs(study).get(step):
        return False
    return (
        study.allocation.while_waiting == "last_design"
        or "retries" in job.parameters
        or (study.allocation.next_design == "automatic" and job.state == "failed")
    )


def _retry(transaction: Transaction, study: Study, stall: Stall) -> None:
    one = stall.round
    for step in study.updated_steps:
        job = stall.work.get(step.id)
        has_design = step.id in one.designs(study)
        if job.state in ("failed", "cancelled") if job else not has_design:
            retries = job.parameters.get("retries", 0) + 1 if job else 0
            title = job.title if job else f"Design for round {one.number} of arm ‘{one.arm}’"
            parameters = {"round_id": one.id, "step": step.id, "retries": retries}
            jobs.add(transaction, "next_round", title, parameters, one.study_id)


def go_on(transaction: Transaction, study_id: int, round_id: int | None, way: str, who: str) -> None:
    lock_places(transaction, study_id)
    version = studies.current(transaction, study_id)
    study = version.study
    stall = next((one for one in stalls(transaction, version) if one.round.id == round_id), None)
    if stall is None or way not in stall.ways:
        raise InputError("Nothing was changed, because this round has moved on since the page was shown.")
    held = stall.round.designs(study)
    if way == "retry":
        _retry(transaction, study, stall)
        done = "the fit was started again"
    elif way == "approve":
        set_designs(transaction, study, stall.round, held | stall.proposed, opens=True)
        done = "the new design was approved"
    else:
        for job in stall.work.values():
            jobs.cancel(transaction, job.id)
            jobs.change(transaction, job.id, parameters=job.parameters | {"settled": True})
        if stall.blocks:
            last = stall.last.designs(study)
            kept = held | {step.id: last[step.id] for step in study.updated_steps if step.id in last}
            if any(step.id not in kept for step in study.designed_steps):
                raise InputError("A step has no design to keep. Give it one on the Designs tab.")
            set_designs(transaction, study, stall.round, kept, opens=True)
        done = "the last design was kept"
    name = f"Round {stall.round.number} of arm ‘{stall.round.arm}’"
    audit.add(transaction, who, "design", study.slug, f"{name}: {done}")
