"""Which design each step has in each round, and when a round has all that it needs to open."""

from app.store import designs, jobs, rounds
from app.store.database import Transaction
from app.store.designs import StoredDesign
from app.store.rounds import Round
from app.store.schema import now
from app.store.studies import Version
from app.survey.study import Study


def request_next_design(transaction: Transaction, version: Version, filled: Round) -> None:
    """In the transaction that closes the round, so that each step's is requested exactly once."""
    study = version.study
    for one in rounds.of_study(transaction, version.study_id):
        if (one.arm, one.number, one.opened_at) == (filled.arm, filled.number + 1, None):
            for step in study.updated_steps:
                title = f"Design for round {one.number} of arm ‘{one.arm}’"
                if len(study.designed_steps) > 1:
                    title += f", step ‘{step.id}’"
                parameters = {"round_id": one.id, "step": step.id}
                jobs.add(transaction, "next_round", title, parameters, version.study_id)
            if study.updated_steps and study.allocation.while_waiting == "last_design":
                set_designs(transaction, study, one, filled.designs(study) | one.designs(study), opens=True)


def set_designs(
    transaction: Transaction, study: Study, one: Round, chosen: dict[str, int], *, opens: bool
) -> None:
    """`chosen` is by step id. A round is open only while each step has a design. Hold `lock_places` first."""
    first = study.designed_steps[0].id if study.designed_steps else ""
    ready = all(step.id in chosen for step in study.designed_steps)
    rounds.change(
        transaction,
        one.id,
        design_step=first,
        design_id=chosen.get(first),
        further_designs={step: design for step, design in chosen.items() if step != first},
        opened_at=(one.opened_at or (now() if opens else None)) if ready else None,
    )


def needs_no_approval(transaction: Transaction, study: Study, one: Round) -> bool:
    return (
        study.allocation.next_design != "approve"
        or one.number == 1
        or bool(rounds.statuses(transaction, one.id))
    )


def _kept(study: Study, held: dict[str, int], stored: dict[int, StoredDesign]) -> dict[str, int]:
    """Those of a round's designs that still serve. A removed step's stays on record, since people had it."""
    steps, kept = {step.id: step for step in study.designed_steps}, {}
    for step_id, design_id in held.items():
        design = stored[design_id]
        if step_id in steps:
            if design.suits(steps[step_id], study):
                kept[step_id] = design_id
        elif (renamed := design.step_in(study)) and renamed.id not in held:
            kept[renamed.id] = design_id
        else:
            kept[step_id] = design_id
    return kept


def assign_designs(transaction: Transaction, version: Version, new_rounds: set[tuple[str, int]]) -> None:
    """Gives each round the designs that it lacks, unless they are to come from an update."""
    study = version.study
    stored = {design.id: design for design in designs.of_study(transaction, version.study_id)}
    newest = {step.id: design.id for design in stored.values() if (step := design.step_in(study))}
    before: dict[str, tuple[Round, dict[str, int]]] = {}
    for one in rounds.of_study(transaction, version.study_id):
        previous, inherited = before.get(one.arm, (None, newest))
        held = one.designs(study)
        chosen = _kept(study, held, stored)
        # A step that came after the last round closed has no answers to be updated from.
        awaited = {
            step.id
            for step in study.updated_steps
            if previous
            and (not previous.closed_at or step.id in _kept(study, previous.designs(study), stored))
        }
        for step in study.designed_steps:
            if step.id not in chosen and step.id not in awaited and step.id in inherited:
                chosen[step.id] = inherited[step.id]
        opens = not study.updated_steps or needs_no_approval(transaction, study, one)
        is_next = previous and previous.closed_at and awaited
        if is_next and not one.opened_at and study.allocation.while_waiting == "last_design":
            # A design that awaits approval goes on waiting for it.
            chosen |= {step: inherited[step] for step in awaited if step in inherited}
            opens = True
        if previous and is_next and (one.arm, one.number) in new_rounds:
            request_next_design(transaction, version, previous)
        set_designs(transaction, study, one, chosen, opens=opens)
        before[one.arm] = one, chosen
