"""Plays simulated people through a study's pages and stores them, marked as simulated."""

from collections.abc import Iterator

import numpy as np

from app.store import answers, participants
from app.store.database import Database
from app.store.participants import Cohort
from app.store.studies import Version
from app.survey import flow
from app.survey.context import Answer, Context
from app.survey.forms import Form
from app.survey.person import Person, draw_person

# Small enough that real participants hardly wait for the database meanwhile.
_BATCH = 25


def play(context: Context, person: Person) -> Context:
    """The person's answers to every page that is still open."""
    while page := flow.route(context).current:
        step = context.study.step(page.step)
        shown = step.show(page.part, context)
        value = step.parse(shown, Form.of(step.simulate(shown, person, context)), context)
        seconds = round(person.rng.lognormal(mean=np.log(18), sigma=0.5), 3)
        context = flow.with_answer(context, page, Answer(shown, value, seconds))
    return context


def simulate(
    database: Database, version: Version, people: int, seed: int, noise: float = 1.0
) -> Iterator[tuple[int, Person]]:
    """Yields each person, with their respondent number, once they are stored."""
    study = version.study
    for first in range(0, people, _BATCH):
        played = []
        for index in range(first, min(first + _BATCH, people)):
            rng = np.random.default_rng([seed, index])
            person = draw_person(study.instrument, rng, noise)
            played.append((person, play(Context(study, int(rng.integers(2**63)), {}), person)))
        stored = []
        with database.write() as transaction:
            for person, context in played:
                cohort = Cohort(version.study_id, simulated=True)
                participant = participants.add(transaction, cohort, version.id, context.seed, None)
                answers.add(transaction, participant.id, context.answers)
                participants.move(transaction, participant.id, flow.route(context))
                stored.append((participant.id, person))
        yield from stored


def remove_simulated(database: Database, version: Version) -> None:
    with database.write() as transaction:
        participants.remove_simulated(transaction, version.study_id)
