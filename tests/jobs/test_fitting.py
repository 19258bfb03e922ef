"""A model that is fitted in the background says what a quick one says, whatever its kind."""

import numpy as np
import pytest

from app.analysis.jobs import fitting
from app.analysis.jobs.prior_sources import prior_choices
from app.analysis.jobs.worker import Worker
from app.analysis.models.classes.method import latent_classes
from app.analysis.report.stored_fit import PERSONAL, arrays_from_bytes
from app.analysis.sources.archive import differences
from app.analysis.sources.reproduction import reproduce
from app.analysis.sources.selection import Selection
from app.analysis.sources.study_data import StudyData
from app.fieldwork.simulation import simulate
from app.methods.mixed_logit import MixedOptions, Posterior
from app.store import jobs
from tests.support.instruments import shaped
from tests.support.studies import give_design, study_of

pytestmark = pytest.mark.slow

BRIEF = MixedOptions(warmup=50, max_iterations=100, rate=0.1)


@pytest.fixture
def version(add_study, database, admin):
    arms = [{"id": "self"}, {"id": "child"}]
    version = add_study(study_of({"type": "triplets"}, instrument=shaped(3, 3, 2), arms=arms))
    give_design(database, version, blocks=3, tasks=8)
    list(simulate(database, version, 60, seed=1))
    return version


def select(database, version, **query):
    return Selection.parse(StudyData(database, version, True), query.items())


def fitted(database, selection, options, model):
    study_id = selection.dataset.version.study_id
    job_id = fitting.request_fit(database, selection, options, study_id, 1, model)
    assert Worker(database).run_one()
    with database.read() as transaction:
        job = jobs.by_id(transaction, job_id)
    assert job.state == "done", job.message
    return job


def test_latent_classes_state_their_people_reproduce_and_forget_an_erased_person(database, version):
    selection = select(database, version, where="version=1", ordered="true", targets="arm: self=70, child=30")
    options = latent_classes(True).options(classes=2, starts=3, rate=0.1)
    job = fitted(database, selection, options, "classes")
    result = fitting.fit_result(database, job)
    assert result.methods.startswith("60 simulated people reached the end")
    assert "for whom version is 1. That left out 0 of" in result.methods
    assert "arms ‘child’, ‘self’ were pooled" in result.methods
    assert "raked to the population's arm" in result.methods
    assert any("did not use these options: ordered (true)." in warning for warning in result.warnings)
    assert [one.id for one in fitting.fits_of(database, selection, version.study_id, 1)] == [job.id]

    again = reproduce(fitting.fit_recipe(job, selection.dataset), lambda share, message: None)
    assert list(differences(result.json(), again.json())) == []

    with database.write() as transaction:
        fitting.forget_person(transaction, version.study_id, int(job.result["fit"]["respondents"][0]))
        arrays = arrays_from_bytes(jobs.blob(transaction, job.id, "output"))
    personal = [array for name, array in arrays.items() if name.startswith(PERSONAL)]
    assert personal
    assert all(np.isnan(array[0]).all() and np.isfinite(array[1]).all() for array in personal)


def test_only_a_converged_fit_of_the_same_selection_leads(database, version, monkeypatch):
    selection = select(database, version, rate="0.1")
    fitted(database, selection, BRIEF, "mixed")
    assert fitting.leading_fit(database, selection, version.study_id) is None

    monkeypatch.setattr(Posterior, "converged", lambda posterior, options: True)
    job = fitted(database, selection, BRIEF, "mixed")
    assert fitting.leading_fit(database, selection, version.study_id) == job
    assert fitting.people_since(job, selection) == 0
    for other in ({"where": "arm=self"}, {"targets": "arm: self=70, child=30"}, {"rate": "0"}):
        changed = select(database, version, **{"rate": "0.1"} | other)
        assert fitting.leading_fit(database, changed, version.study_id) is None


def test_a_fit_is_found_however_many_jobs_follow_it(admin, database, version, monkeypatch):
    monkeypatch.setattr(Posterior, "converged", lambda posterior, options: True)
    selection = select(database, version, rate="0.1")
    job = fitted(database, selection, BRIEF, "mixed")
    of_one_arm = job.parameters | {"where": ["arm=self"]}
    with database.write() as transaction:
        search = jobs.add(transaction, "design", "An early search", {}, version.study_id, 1)
        jobs.cancel(transaction, search)
        for _ in range(201):
            later = jobs.add(transaction, "mixed", "Of one arm", of_one_arm, version.study_id, 1)
            jobs.change(transaction, later, state="done", result={"fit": of_one_arm | {"respondents": []}})
    assert f"fit:{job.id}" in prior_choices(database, version)
    assert fitting.fits_of(database, selection, version.study_id, 1)[-1].id == job.id
    assert "An early search" in admin.get(f"/studies/{version.study.slug}/designs").text

    read, by_id = [], jobs.by_id
    monkeypatch.setattr(jobs, "by_id", lambda transaction, n: read.append(n) or by_id(transaction, n))
    assert fitting.leading_fit(database, selection, version.study_id) == job
    assert read == [job.id]
