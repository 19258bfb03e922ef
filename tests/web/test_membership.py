"""‘Who is in it’ says what each of its numbers counts, also for a stored fit."""

import html
import re

import pytest

from app.analysis.jobs.worker import Worker
from app.analysis.report.result import Result
from app.analysis.sources.left_out import in_fitting
from app.health.library import published_value_set
from app.store import saved_sets
from app.tables.sheet import Sheet, csv_chunks
from app.web.staff.membership import membership
from benchmarks.validity.choice_studies import choice_study
from tests.support.staff import upload


def left_out(page):
    return html.unescape(re.search(r"<dt>Left out</dt><dd>(.*?)</dd>", page.text)[1])


def test_anchoring_names_its_menu_and_counts_flagged_values_as_values(admin, database):
    with database.write() as transaction:
        saved_sets.add(transaction, published_value_set("eq-5d-5l/england"), None, 1)
    rows = [f"{who},55555,{-who / 20},0\n{who},33333,0.5,{int(who < 4)}" for who in range(1, 11)]
    page = upload(admin, "\n".join(["respondent,state,value,flagged", *rows]).encode(), "tto_anchor")
    assert '<label for="latent">Latent set</label>' in page.text
    page = admin.get(page.url.path, params={"latent": "saved/1"})
    assert "<dt>Used</dt><dd>10 people</dd>" in page.text
    assert left_out(page) == "3 values that people flagged"


def test_every_count_has_its_unit():
    excluded = {"no_answers": 1, "cyclic": 1, "no_utility": 1200, "unranked": 0, "new_reason": 2}
    assert in_fitting(excluded) == [
        "1 person with no answers to use",
        "1 task with cyclic choices",
        "1,200 assessments without a utility",
        "new reason: 2",
    ]
    assert in_fitting({"not_asked": 3, "zero_weights": 1}) == [
        "3 people who were never asked",
        "1 person (every weight is 0)",
    ]


@pytest.mark.slow
def test_a_stored_fit_says_whom_it_left_out(admin, database):
    content = "".join(csv_chunks(Sheet.of(choice_study(1, people=120, second_class=0.5, arms=True).table)))
    address = upload(admin, content.encode(), "triplets", "eq-5d-3l").url.path
    for query in ("", "where=arm=first"):
        admin.submit(f"{address}/models/classes?{query}", classes=2, starts=3, rate=0)
        assert Worker(database).run_one()
    assert left_out(admin.get("/fits/1")) == "Nobody"
    assert left_out(admin.get("/fits/2")) == left_out(admin.get(f"{address}?where=arm=first"))
    assert re.fullmatch(r"\d+ people \(outside the conditions\)", left_out(admin.get("/fits/2")))


def test_a_fit_of_an_earlier_release_does_not_claim_that_nobody_was_left_out():
    result = Result("A fit", {"respondents": 60, "excluded": {}}, [])
    said = dict(membership(result, None).in_words([]))
    assert said["Left out"] == "This fit did not record who was left out before it began"
