"""Gives each participant an arm, a round and a block, and closes a round at its target.

A place is held from consent until the person finishes, is turned away, or has been idle for the hold time.
Whoever comes back later takes a free place if there is one. If not, they still finish on the design they
began with, and their answers are kept and analysed, but they are marked late and not counted in the round.
"""

import random
from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

from app.errors import InputError
from app.store import designs, jobs, participants, rounds
from app.store.database import Transaction, lock
from app.store.participants import Participant
from app.store.rounds import Round
from app.store.schema import now
from app.store.studies import Version
from app.survey.arms import Placement
from app.survey.outcome import Status
from app.survey.study import Study

# A place about to lapse is checked as if it had, which covers a slow commit and servers' differing clocks.
_MARGIN = timedelta(minutes=1)
_chance = random.SystemRandom()


class Place(NamedTuple):
    arm: str = ""
    round_id: int | None = None
    round: int = 0
    design_id: int | None = None
    block: int = 0


def lock_places(transaction: Transaction, study_id: int) -> None:
    lock(transaction, f"places {study_id}")


def held_since(study: Study) -> datetime:
    return now() - timedelta(minutes=study.allocation.hold_minutes)


def placement(transaction: Transaction, place: Place | Participant) -> Placement:
    tasks = designs.design(transaction, place.design_id).blocks[place.block] if place.design_id else ()
    return Placement(place.arm, place.round, place.block, tasks)


def place_in(transaction: Transaction, where: Round, taken: Counter[int], chance: random.Random) -> Place:
    """At random among the blocks with the fewest people, so drop-outs are made up for."""
    blocks = list(designs.design(transaction, where.design_id).blocks) if where.design_id else [0]
    block = min(blocks, key=lambda block: (taken[block], chance.random()))
    return Place(where.arm, where.id, where.number, where.design_id, block)


def free_place(transaction: Transaction, version: Version) -> Place | None:
    """None while every open round is full. To take the place, hold `lock_places` first."""
    study, every = version.study, rounds.of_study(transaction, version.study_id)
    needs_count = len(study.arms) > 1 or study.choice_step is not None
    offers = []
    for arm in study.arms:
        people, waiting = 0, False
        for one in (one for one in every if one.arm == arm.id):
            if one.closed_at:
                people += one.target or 0
                continue
            if waiting := one.opened_at is None:
                break
            taken = (
                rounds.taken(transaction, one.id, held_since(study))
                if needs_count or one.target
                else Counter()
            )
            people += taken.total()
            if one.target is None or taken.total() < one.target:
                offers.append((people / (sum(arm.rounds) or 1), _chance.random(), one, taken))
                break
        if study.allocation.order == "sequential" and (offers or waiting):
            break
    return place_in(transaction, *min(offers)[2:], _chance) if offers else None


def has_lapsed(study: Study, participant: Participant) -> bool:
    return participant.updated_at < held_since(study) + _MARGIN


def return_to_round(transaction: Transaction, study: Study, participant: Participant) -> None:
    """For someone whose place has lapsed. Hold `lock_places` first."""
    if participant.round_id and (one := rounds.by_id(transaction, participant.round_id)).target:
        others = rounds.taken(transaction, one.id, held_since(study), but=participant.id).total()
        participants.change(transaction, participant.id, late=others >= one.target)


def close_if_full(transaction: Transaction, version: Version, round_id: int) -> None:
    if rounds.by_id(transaction, round_id).target is None:
        return
    lock_places(transaction, version.study_id)
    one = rounds.by_id(transaction, round_id)
    if one.closed_at is None and rounds.statuses(transaction, one.id)[Status.COMPLETE] >= (one.target or 0):
        rounds.change(transaction, one.id, closed_at=now())
        request_next_design(transaction, version, one)


def request_next_design(transaction: Transaction, version: Version, filled: Round) -> None:
    """In the transaction that closes the round, so that it is requested exactly once."""
    for one in rounds.of_study(transaction, version.study_id):
        if (one.arm, one.number, one.opened_at) == (filled.arm, filled.number + 1, None):
            title = f"Design for round {one.number} of arm ‘{one.arm}’"
            jobs.add(transaction, "next_round", title, {"round_id": one.id}, version.study_id)


def plan_rounds(transaction: Transaction, version: Version) -> None:
    """Brings the stored rounds in line with the definition, and opens those that can open."""
    lock_places(transaction, version.study_id)
    study = version.study
    wanted = {
        (arm.id, n): target for arm in study.arms for n, target in enumerate(arm.rounds or (None,), start=1)
    }
    for one in rounds.of_study(transaction, version.study_id):
        counts, name = rounds.statuses(transaction, one.id), f"round {one.number} of arm ‘{one.arm}’"
        if (one.arm, one.number) not in wanted:
            if counts:
                raise InputError(f"{name} has participants, so it cannot be removed")
            rounds.remove(transaction, one.id)
        elif (target := wanted.pop((one.arm, one.number))) != one.target:
            if target and target < (held := rounds.taken(transaction, one.id, held_since(study)).total()):
                raise InputError(f"{name} already holds {held} people, so its target cannot be {target}")
            rounds.change(transaction, one.id, target=target, closed_at=None)
            close_if_full(transaction, version, one.id)
    for (arm, number), target in wanted.items():
        rounds.add(transaction, version.study_id, arm, number, target)

    step = study.choice_step
    before: dict[str, Round] = {}
    fitting = [d.id for d in designs.of_study(transaction, version.study_id) if d.fits(study)]
    for one in rounds.of_study(transaction, version.study_id):
        previous = before.get(one.arm)
        design_id, opened_at = one.design_id if one.design_id in fitting else None, one.opened_at
        if step and design_id is None:
            opened_at = None
            if previous is None or study.allocation.next_design == "same":
                design_id = previous.design_id if previous else fitting[-1] if fitting else None
                opened_at = now() if design_id else None
            elif previous.closed_at and (one.arm, one.number) in wanted:
                request_next_design(transaction, version, previous)
        elif step is None or study.allocation.next_design == "same":
            opened_at = opened_at or now()
        rounds.change(transaction, one.id, design_id=design_id, opened_at=opened_at)
        before[one.arm] = one._replace(design_id=design_id)


def use_design(
    transaction: Transaction, version: Version, design_id: int, round_id: int | None = None
) -> None:
    """Opens one round on this design; without a round, all that have not begun and wait for no update."""
    lock_places(transaction, version.study_id)
    updating = version.study.allocation.next_design != "same"
    design = next((d for d in designs.of_study(transaction, version.study_id) if d.id == design_id), None)
    if design is None or not design.fits(version.study):
        raise InputError("this design does not fit the study's choice task and instrument")
    for one in rounds.of_study(transaction, version.study_id):
        begun = one.design_id != design_id and bool(rounds.statuses(transaction, one.id))
        if one.id == round_id and begun:
            raise InputError("this round has begun, so it keeps its design; add a round for the new one")
        if one.id == round_id or (round_id is None and not begun and (one.number == 1 or not updating)):
            rounds.change(transaction, one.id, design_id=design_id, opened_at=one.opened_at or now())
