"""The studies of the soak, and the staff who keep its queue of jobs from running dry."""

from contextlib import suppress
from itertools import count

from app.analysis.jobs.designing import origin, request_design
from app.analysis.jobs.fitting import request_fit
from app.analysis.sources.selection import Selection
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.fieldwork.rounds import plan_rounds
from app.fieldwork.simulation import simulate
from app.fieldwork.stalls import go_on, stalls
from app.methods.design import Priors
from app.methods.design_search import search
from app.methods.design_settings import DesignSettings
from app.methods.mixed_logit import MixedOptions
from app.store import designs, jobs
from app.store.database import Unavailable
from tests.support.instruments import shaped
from tests.support.studies import launch, study_of

SMALL = shaped(3, 3, 2)
PRIORS = Priors.neutral(SMALL, True)
DESIGN = DesignSettings(blocks=2, tasks=7, overlap=0, effort=0.05)
QUICK_FIT = {"warmup": 200, "max_iterations": 2000, "target_ess": 10, "target_rhat": 1.2}

CELLS, PLACES_PER_CELL = 500, 2
QUOTAS = study_of(
    {"type": "questions", "id": "about", "questions": [{"type": "text", "id": "group", "text": "Group"}]},
    {"type": "questions", "id": "words", "questions": [{"type": "text", "id": "note", "text": "Note"}]},
    slug="quotas",
    quotas=[
        {"id": "q", "questions": ["group"], "cells": [f"g{n} = {PLACES_PER_CELL}" for n in range(CELLS)]}
    ],
)
ROUNDS = study_of(
    {"type": "triplets"},
    slug="rounds",
    instrument=SMALL,
    arms=[{"rounds": [15] + [3] * 49}],
    allocation={"next_design": "automatic"},
)
# Designs and fits are asked for in a study of their own, where they cannot stand in for a round's.
DESK = study_of({"type": "triplets"}, slug="desk", instrument=SMALL)


def first_design():
    return search(SMALL, "triplets", PRIORS, DESIGN, lambda *_: None)


class Staff:
    def __init__(self, database):
        self.database, self.acknowledged = database, []
        launch(database, QUOTAS)
        self.rounds, self.desk = launch(database, ROUNDS), launch(database, DESK)
        design, made = first_design(), origin(DESIGN, PRIORS, "even steps")
        for version in (self.rounds, self.desk):
            with database.write() as transaction:
                designs.add(transaction, version.study_id, "First", design, made)
                plan_rounds(transaction, version)
        list(simulate(database, self.desk, 30, seed=1))
        self.selection, self.seeds = Selection.parse(StudyData(database, self.desk, True), []), count(1)

    def work(self, stop):
        while not stop.wait(0.4):
            with suppress(Unavailable):
                self.retry_given_up()
                with self.database.read() as transaction:
                    queued = jobs.count_all(transaction)["queued"]
                if not queued:
                    self.acknowledged.append(self._request(next(self.seeds)))

    def _request(self, seed):
        if seed % 2:
            settings = DESIGN.model_copy(update={"seed": seed})
            return request_design(self.database, self.desk, settings, PRIORS, "even steps", None)
        options = MixedOptions(**QUICK_FIT, seed=seed)
        return request_fit(self.database, self.selection, options, self.desk.study_id, None)

    def retry_given_up(self):
        """As an admin does when the overview says that a round waits for a job that failed."""
        with self.database.read() as transaction:
            stuck = [one for one in stalls(transaction, self.rounds) if one.blocks and one.cause == "failed"]
        for stall in stuck:
            with suppress(InputError), self.database.write() as transaction:
                go_on(transaction, self.rounds.study_id, stall.round.id, "retry", "soak")
