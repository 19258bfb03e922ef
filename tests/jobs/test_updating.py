import re
from functools import partial

import numpy as np
import pytest

from app.analysis.jobs import updating
from app.analysis.jobs.designing import origin
from app.analysis.jobs.worker import Worker
from app.fieldwork.rounds import plan_rounds
from app.fieldwork.simulation import simulate
from app.methods.design import Priors
from app.methods.design_search import search
from app.methods.design_settings import DesignSettings
from app.methods.mixed_logit import MixedOptions
from app.store import designs, jobs, rounds
from app.survey.person import draw_person
from tests.support.crowd import stored
from tests.support.instruments import shaped
from tests.support.participant import Participant
from tests.support.studies import study_of

SMALL = shaped(3, 3, 2)


@pytest.fixture
def field(add_study, database, client):
    def field(targets, mode):
        allocation = {"next_design": mode}
        version = add_study(
            study_of(
                {"type": "triplets"}, instrument=SMALL, arms=[{"rounds": targets}], allocation=allocation
            )
        )
        settings, priors = (
            DesignSettings(blocks=2, tasks=7, overlap=0, effort=0.05),
            Priors.neutral(SMALL, True),
        )
        with database.write() as transaction:
            design = search(SMALL, "triplets", priors, settings, lambda *_: None)
            designs.add(
                transaction, version.study_id, "First", design, origin(settings, priors, "even steps")
            )
            plan_rounds(transaction, version)
        return version

    return field


def answer(client, database, count):

    for _ in range(count):
        person = draw_person(SMALL, np.random.default_rng(len(stored(database))), noise=1.5)
        Participant(client, database, "test", person).play()


def state(database):
    with database.read() as transaction:
        return rounds.of_study(transaction, 1), jobs.listed(transaction)[::-1]


def test_three_rounds_run_with_no_manual_step(field, client, database, admin):
    field([25, 5, 5], "automatic")
    for count in (25, 5, 5):
        answer(client, database, count)
        assert "no places" in client.get("/s/test/new").text
        Worker(database).run_one()
    every, work = state(database)
    assert [(job.state, job.message) for job in work] == [("done", "")] * 2
    assert [(one.design_id, bool(one.closed_at)) for one in every] == [(1, True), (2, True), (3, True)]
    assert "Updated from 30 people" in admin.get("/studies/test/designs/3").text
    assert "How far the estimates moved" in admin.get("/studies/test/designs/3").text
    assert re.search(r"People used</dt><dd>35<", admin.get("/studies/test").text)


def test_a_failed_fit_keeps_the_design(field, client, database):
    field([2, 2], "automatic")
    answer(client, database, 2)
    Worker(database).run_one()
    every, (job,) = state(database)
    assert "at least 10 people" in job.message
    assert (job.state, every[1].design_id, bool(every[1].opened_at)) == ("failed", 1, True)


def test_an_unconverged_fit_keeps_the_design_and_waits_for_approval(
    field, client, database, admin, monkeypatch
):
    monkeypatch.setattr(updating, "MixedOptions", partial(MixedOptions, warmup=50, max_iterations=50))
    field([14, 2, 2], "approve")
    answer(client, database, 14)
    Worker(database).run_one()
    every, (job,) = state(database)
    assert "NOT CONVERGED" in job.message
    assert (every[1].design_id, every[1].opened_at) == (1, None)
    admin.submit("/studies/test/designs/1/use", round=every[1].id)
    assert [bool(one.opened_at) for one in state(database)[0]] == [True, True, False]
    admin.submit("/studies/test/designs/stop-updating")
    assert all(one.opened_at for one in state(database)[0])


def test_a_mixed_logit_is_fitted_compared_and_saved_in_the_browser(field, database, admin):
    list(simulate(database, field([], "same"), 40, seed=1))
    started = admin.submit("/studies/test/mixed?people=simulated", warmup=100, max_iterations=100)
    Worker(database).run_one()
    fitted = admin.get(started.url)
    assert fitted.url.path == "/fits/1"
    assert fitted.text.count("NOT CONVERGED") >= fitted.text.count("<table")
    compared = admin.get("/compare", params={"a": "/fits/1", "b": "/studies/test?where=block%3D1"})
    assert "Bland–Altman" in compared.text
    assert "block is not 1" in compared.text
    for text in (fitted.text, compared.text, admin.get("/fits/1/person?respondent=3").text):
        for address in re.findall(r'<img src="([^"]+/charts/[^"]+)"', text):
            assert admin.get(address.replace("&amp;", "&")).text.startswith("<?xml")
    assert "NOT CONVERGED" in admin.submit("/fits/1/save", name="Mine").text
    assert "Mine, simulated" in admin.get("/library").text
