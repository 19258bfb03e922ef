"""Plays simulated people through a study's pages and stores them, marked as simulated."""

import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.errors import InputError
from app.fieldwork.launch import steps_without_design
from app.fieldwork.rounds import Place, further_blocks, placement
from app.store import answers, designs, participants, rounds
from app.store.database import Database, Transaction
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey import flow
from app.survey.context import Answer, Context
from app.survey.forms import Form
from app.survey.person import HABITS, Person, draw_person
from app.survey.task import Task

# Small enough that real participants hardly wait for the database meanwhile.
_BATCH = 25


def play(context: Context, person: Person) -> Context:
    """The person's answers to every page that is still open."""
    steps = {step.id: step for step in context.study.steps if isinstance(step, Task)}
    while page := flow.route(context).current:
        step = steps[page.step]
        shown = step.show(page.part, context)
        value = step.parse(shown, Form.of(step.simulate(shown, person, context)), context)
        usual = 2 if person.habit == "speeder" else step.usual_seconds(shown)
        seconds = round(person.rng.lognormal(mean=np.log(usual), sigma=0.5), 3)
        context = flow.with_answer(context, page, Answer(shown, value, seconds))
    return context


def simulate(
    database: Database, version: Version, people: int, seed: int, noise: float = 1.0, careless: float = 0.0
) -> Iterator[tuple[int, Person]]:
    """Yields each respondent number and person once stored. `careless` is the share with a bad habit."""
    study, cohort = version.study, Cohort(version.study_id, simulated=True)
    with database.read() as transaction:
        places = simulated_places(transaction, version)
        # Counting on from those who are there keeps a second run with the same seed from cloning them.
        start = participants.count(transaction, cohort).total()
    for first in range(start, start + people, _BATCH):
        played, indices = [], range(first, min(first + _BATCH, start + people))
        with database.read() as transaction:
            batch = [_place_of(transaction, places, index) for index in indices]
            placements = [
                (placement(transaction, place), further_blocks(transaction, place)) for place in batch
            ]
        for index, place, (where, further) in zip(indices, batch, placements, strict=True):
            rng = np.random.default_rng([seed, index])
            person = draw_person(study.instrument, rng, noise)
            if careless and rng.random() < careless:
                person = replace(person, habit=HABITS[index % len(HABITS)])
            own_seed = int(rng.integers(2**63))
            if study.branching and study.branching.order_count > 1:
                deck = (zlib.crc32(place.arm.encode()),)
                own_seed = study.branching.balanced_seed(own_seed, _earlier_in_arm(places, index), deck)
            context = Context(study, own_seed, {}, where, further_blocks=further)
            played.append((person, place, play(context, person)))
        stored = []
        with database.write() as transaction:
            for person, place, context in played:
                participant = participants.add(
                    transaction, cohort, version.id, context.seed, None, **place._asdict()
                )
                answers.add(transaction, participant.id, context.answers)
                participants.move(transaction, participant.id, flow.route(context))
                stored.append((participant.id, person))
        yield from stored


def _earlier_in_arm(places: list[Place], index: int) -> int:
    laps, offset = divmod(index, len(places))
    in_arm = [other for other in places if other.arm == places[offset].arm]
    return laps * len(in_arm) + in_arm.index(places[offset])


def _place_of(transaction: Transaction, places: list[Place], index: int) -> Place:
    """Each further step deals its blocks in a new order each time round: balanced, and tied to no other."""
    place, earlier_in_arm = places[index % len(places)], _earlier_in_arm(places, index)
    further = {}
    for step_id, (design_id, _) in place.further_blocks.items():
        blocks = list(designs.design(transaction, design_id).blocks)
        deal, turn = divmod(earlier_in_arm, len(blocks))
        order = np.random.default_rng([zlib.crc32(f"{place.arm} {step_id}".encode()), deal]).permutation(
            blocks
        )
        further[step_id] = (design_id, int(order[turn]))
    return place._replace(further_blocks=further)


def simulated_places(
    transaction: Transaction, version: Version, *, even_without_design: bool = False
) -> list[Place]:
    """Every block of the first designed step in each arm's latest round, the arms in turn.

    Further steps have their first block. Simulated people fill no round.
    """
    study = version.study
    usable = (
        one
        for one in rounds.of_study(transaction, version.study_id)
        if one.has_designs(study) or (even_without_design and one.number == 1)
    )
    places = []
    for one in {one.arm: one for one in usable}.values():
        held = one.designs(study)
        further = {
            step.id: (held[step.id], min(designs.design(transaction, held[step.id]).blocks))
            for step in study.designed_steps[1:]
            if step.id in held
        }
        places += [
            Place(one.arm, None, one.number if one.design_id else 1, one.design_id, block, further)
            for block in (designs.design(transaction, one.design_id).blocks if one.design_id else [0])
        ]
    if not places:
        lacking = (
            f" for step ‘{steps_without_design(transaction, version)[0]}’" if study.designed_steps[1:] else ""
        )
        raise InputError(f"this study has no design{lacking} yet; generate or import one first")
    return sorted(places, key=lambda place: place.block)


def remove_simulated(database: Database, version: Version) -> None:
    with database.write() as transaction:
        participants.remove_simulated(transaction, version.study_id)
