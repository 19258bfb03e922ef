"""Plays simulated people through a study's pages and stores them, marked as simulated."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.errors import InputError
from app.fieldwork.rounds import Place, placement
from app.store import answers, designs, participants, rounds
from app.store.database import Database, Transaction
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey import flow
from app.survey.context import Answer, Context
from app.survey.forms import Form
from app.survey.person import HABITS, Person, draw_person

# Small enough that real participants hardly wait for the database meanwhile.
_BATCH = 25


def play(context: Context, person: Person) -> Context:
    """The person's answers to every page that is still open."""
    while page := flow.route(context).current:
        step = context.study.step(page.step)
        shown = step.show(page.part, context)
        value = step.parse(shown, Form.of(step.simulate(shown, person, context)), context)
        seconds = round(
            person.rng.lognormal(mean=np.log(2 if person.habit == "speeder" else 18), sigma=0.5), 3
        )
        context = flow.with_answer(context, page, Answer(shown, value, seconds))
    return context


def simulate(
    database: Database, version: Version, people: int, seed: int, noise: float = 1.0, careless: float = 0.0
) -> Iterator[tuple[int, Person]]:
    """Yields each respondent number and person once stored. `careless` is the share with a bad habit."""
    study, cohort = version.study, Cohort(version.study_id, simulated=True)
    with database.read() as transaction:
        places = [(place, placement(transaction, place)) for place in simulated_places(transaction, version)]
        # Counting on from those who are there keeps a second run with the same seed from cloning them.
        start = participants.count(transaction, cohort).total()
    for first in range(start, start + people, _BATCH):
        played = []
        for index in range(first, min(first + _BATCH, start + people)):
            rng, (place, where) = np.random.default_rng([seed, index]), places[index % len(places)]
            person = draw_person(study.instrument, rng, noise)
            if careless and rng.random() < careless:
                person = replace(person, habit=HABITS[index % len(HABITS)])
            played.append((person, place, play(Context(study, int(rng.integers(2**63)), {}, where), person)))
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


def simulated_places(
    transaction: Transaction, version: Version, *, even_without_design: bool = False
) -> list[Place]:
    """Every block of each arm's latest design, the arms in turn. Simulated people fill no round."""
    usable = (
        r
        for r in rounds.of_study(transaction, version.study_id)
        if r.design_id or not version.study.choice_step or (even_without_design and r.number == 1)
    )
    places = [
        Place(one.arm, None, one.number if one.design_id else 1, one.design_id, block)
        for one in {one.arm: one for one in usable}.values()
        for block in (designs.design(transaction, one.design_id).blocks if one.design_id else [0])
    ]
    if not places:
        raise InputError("this study has no design yet; generate or import one first")
    return sorted(places, key=lambda place: place.block)


def remove_simulated(database: Database, version: Version) -> None:
    with database.write() as transaction:
        participants.remove_simulated(transaction, version.study_id)
