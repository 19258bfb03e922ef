"""The test-retest report, of two simulated waves that are played through the pages."""

import csv
import html
import io
import re

import numpy as np
import pytest

from app.fieldwork import removal
from tests.support.participant import Participant
from tests.support.staff import colleague
from tests.support.studies import give_design, study_of
from tests.support.waves import come_back, launch_wave, pass_days, play_two_waves

OPUF = [{"type": name} for name in ("level_rating", "dimension_ranking", "swing_weights", "position_of_dead")]

# R links the waves itself, from each study's own downloads.
IN_R = """
link <- read.csv('again-answers.csv')[c('respondent', 'first_wave_respondent')]
both <- function(name, by = c()) {
  second <- read.csv(paste0('again-', name, '.csv'))
  second$respondent <- link$first_wave_respondent[match(second$respondent, link$respondent)]
  merge(read.csv(paste0('test-', name, '.csv')), second, by = c('respondent', by))
}
icc <- function(x, y) cat(unlist(psych::ICC(cbind(x, y), lmer = FALSE)$results[2, c(2, 7, 8)]), '')
answers <- both('answers'); sets <- both('personal-sets'); dimensions <- c('MO', 'SC', 'UA', 'PD', 'AD')
for (name in c(paste0('weight_', dimensions), 'rating_2'))
  icc(answers[[paste0(name, '.x')]], answers[[paste0(name, '.y')]])
value <- function(level, wave) 1 + rowSums(sets[paste0(dimensions, level, wave)])
for (level in 3:2) icc(value(level, '.x'), value(level, '.y'))
pairs <- both('pairs', c('state_a', 'state_b'))
x <- factor(pairs$choice.x, c('A', 'B')); y <- factor(pairs$choice.y, c('A', 'B'))
cat(mean(x == y), psych::cohen.kappa(table(x, y))$kappa, '')
change <- t.test(value(3, '.y'), value(3, '.x'), paired = TRUE); cat(change$estimate, change$conf.int)
"""


def rows_of(staff, name):
    content = staff.get(f"/studies/again/retest/downloads/{name}.csv").content
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_icc_and_kappa_agree_with_psych(admin, client, database, add_study, rscript, tmp_path):
    first = give_design(database, add_study(study_of(*OPUF, {"type": "pairs"}, instrument="eq-5d-3l")))
    _, people = play_two_waves(client, database, first, 12, returning=11)
    with database.write() as transaction:
        removal.exclude(transaction, people[0].second.visit.participant, "A duplicate", "a test")
    for slug in ("test", "again"):
        for name in ("answers", "personal-sets", "pairs"):
            response = admin.get(f"/studies/{slug}/downloads/{name}.csv?resamples=0")
            assert response.status_code == 200
            (tmp_path / f"{slug}-{name}.csv").write_text(response.content.decode("utf-8-sig"))

    measures = [row for row in rows_of(admin, "icc") if "floored" not in row["group"]]
    measures = measures[:7] + [row for row in measures if row["measure"] == "22222"]
    assert {row["people"] for row in measures} == {"10"}
    (choices,) = rows_of(admin, "kappa")
    assert (choices["choices"], choices["not_repeated"]) == ("30", "0")
    worst = next(row for row in rows_of(admin, "group-sets") if row["name"] == "33333")
    found = [row[name] for row in measures for name in ("icc", "icc_low", "icc_high")]
    found += [choices["agreement"], choices["kappa"], worst["change"], worst["low"], worst["high"]]
    assert np.array(found, dtype=float) == pytest.approx(rscript(IN_R), abs=1e-6)

    page = admin.get("/studies/again/retest").text
    assert "Second wave: excluded by hand" in page
    assert "The sets cannot be compared" in page  # six pairs cannot give ten coefficients
    chart = re.search(r'src="([^"]+/bland-altman-anchors.svg[^"]*)"', page)[1]
    assert "<svg" in admin.get(html.unescape(chart)).text


def test_attrition_and_who_may_see_it(admin, client, database, add_study):
    arms = [{"id": "one"}, {"id": "two"}]
    launch_wave(database, add_study(study_of({"type": "own_vas"}, arms=arms)))
    assert "Nobody has completed the first wave" in admin.get("/studies/again/retest").text
    people = [Participant(client, database, "test", seed=seed).play() for seed in range(7)]
    for person, days in zip(people, (1, 15, 30, 15, 15, 16, 15), strict=True):
        pass_days(person, days)
    assert "too few to measure reliability" in admin.get("/studies/again/retest").text
    come_back(people[3]).answer()
    for person in people[4:]:
        come_back(person).play()
    with database.write() as transaction:
        removal.withdraw(transaction, people[3].visit.participant)
    come_back(people[1]).answer()

    rows = rows_of(admin, "attrition")
    waiting = ["Not yet due", "Began, but did not finish", "Did not return in time"]
    assert [row["outcome"] for row in rows] == waiting + ["Usable in both waves"] * 3
    assert [float(row["days"]) for row in rows[3:]] == pytest.approx([15, 16, 15], abs=0.01)
    for kind in ("xlsx", "dta", "sav", "json"):  # with every figure missing
        assert admin.get(f"/studies/again/retest/downloads/icc.{kind}").status_code == 200
    assert "The arms one, two are pooled" in admin.get("/studies/again/retest").text
    assert "limited to the arm one" in admin.get("/studies/again/retest?arm=one").text
    report = admin.get("/studies/again/retest/report.html?arm=one")
    assert '"again-retest-arm-one-report.html"' in report.headers["content-disposition"]
    assert admin.get("/studies/again/retest?arm=three").status_code == 422

    granted = colleague(admin, "both@example.org", "test", "again")
    assert "Fewer than 10 people" in granted.get("/studies/again/retest/report.html").text
    assert "/studies/again/retest" in granted.get("/studies/test/retest").text
    only_second = colleague(admin, "second@example.org", "again")
    assert only_second.get("/studies/again").status_code == 200
    for tail in ("", "/report.html", "/downloads/attrition.csv", "/charts/change-opuf.svg"):
        assert only_second.get(f"/studies/again/retest{tail}").status_code == 404
