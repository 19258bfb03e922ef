"""Latent classes, from the form to the downloads, on simulated choices."""

import pytest

from app.analysis.jobs.worker import Worker
from app.tables.sheet import Sheet, csv_chunks
from benchmarks.validity.choice_studies import choice_study
from tests.support.staff import upload


@pytest.mark.slow
def test_classes_are_fitted_from_the_page_with_its_targets(admin, database):
    table = choice_study(1, people=150, second_class=0.5).table
    address = upload(admin, "".join(csv_chunks(Sheet.of(table))).encode(), "triplets", "eq-5d-3l").url.path
    assert "/models/classes" in admin.get(f"{address}?tab=models").text
    form = f"{address}/models/classes?targets=group: first=70, second=30"
    assert admin.submit(form, classes="2", starts="4").url.path == "/jobs/1"
    assert Worker(database).run_one()
    assert "Shares of the classes" in admin.get("/fits/1").text
    shown = {"models": "Fit by number", "sample": "Effective sample size", "subgroups": "by characteristic"}
    for tab, words in shown.items():
        assert words in admin.get(f"/fits/1?tab={tab}").text
    members = admin.get("/fits/1/downloads/personal-sets.csv").text.splitlines()
    assert "respondent,class,probability_1,probability_2," in members[0] and len(members) == 151
