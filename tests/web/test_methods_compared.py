"""Methods compared in the same people."""

import csv
import io
import re

import numpy as np
import pytest

from app.analysis.methods_compared.fit import Interval
from app.analysis.methods_compared.prediction import clustered_mean, order_scores, value_scores
from app.analysis.methods_compared.sections import KEY_QALY, figures
from app.analysis.sources.methods_compared import comparable, compare_methods, methods_compared
from app.analysis.sources.study_data import StudyData
from app.fieldwork.simulation import simulate
from app.methods.jackknife import deal, joint_draws
from app.store import participants, schema
from app.survey.outcome import Status
from app.survey.study_templates import from_template
from tests.support.studies import give_design


def mean_with_draws(answers):
    groups = deal(len(answers), 0)
    without = np.array([[answers[groups != group].mean()] for group in range(groups.max() + 1)])
    return np.r_[answers.mean(), joint_draws(answers.mean(keepdims=True), without, 0)[:, 0]]


def test_the_interval_of_a_difference_is_that_of_the_paired_t_test():
    from scipy.stats import ttest_rel

    rng = np.random.default_rng(1)
    first, second = rng.normal(size=30) + 0.2 * rng.normal(size=(2, 30))
    found = Interval.of(mean_with_draws(first) - mean_with_draws(second))
    low, high = ttest_rel(first, second).confidence_interval()
    assert [found.low, found.high] == pytest.approx([low, high], abs=0.04 * (high - low))


def test_a_score_is_clustered_by_person():
    found = clustered_mean(np.array([1.0, 1, 0, 0]), np.array([0, 0, 1, 1]))
    assert found == pytest.approx((0.5, 0.5 - 0.98, 0.5 + 0.98), abs=1e-4)


@pytest.mark.slow
def test_the_page_on_simulated_people(admin, database, add_study):
    version = add_study(from_template("compared", slug="test"))
    assert "Nobody has finished yet." in admin.get("/studies/test/methods").text
    list(simulate(database, version, 60, seed=1))
    data = StudyData(database, version, simulated=True)
    fit = compare_methods(data, comparable(data))
    assert {one.title: one.anchored for one in fit.contenders} == {
        "OPUF": True,
        "Time trade-off": True,
        "Pairs": False,
    }
    assert fit.people + sum(fit.dropped.values()) == 60
    assert sum(one.people[0] for one in fit.order_effects) == fit.people
    assert [one.began for one in fit.burdens] == [60] * 3

    # The same simulated person answers every method, so pairing narrows the interval.
    worst = {name: column["55555"] for name, column in figures(fit)[KEY_QALY].items()}
    width = {name: found.high - found.low for name, found in worst.items()}
    assert width["OPUF minus Time trade-off"] < 0.8 * np.hypot(width["OPUF"], width["Time trade-off"])
    errors = {one.predictor: one.score.estimate for one in value_scores(fit.contenders)}
    assert "Pairs" not in errors
    assert errors["OPUF, the person's own function"] < errors["OPUF"]
    assert all(one.score.low > 0.5 for one in order_scores(fit.contenders) if one.answers != "OPUF")

    def get(path, status=200, **more):
        response = admin.get(f"/studies/test/methods{path}", params={"people": "simulated", **more})
        assert response.status_code == status
        return response.text

    rows = list(csv.DictReader(io.StringIO(get("/downloads/figures.csv").lstrip("\ufeff"))))
    row = next(row for row in rows if (row["method"], row["figure"]) == ("OPUF", "55555"))
    assert float(row["estimate"]) == pytest.approx(fit.contenders[0].result.value_set.worst)
    page = get("")
    assert 'href="/studies/test/methods"' in page and "fixed-order" not in page
    assert all(f'data-topic="{w.topic.key}"' in page for one in fit.contenders for w in one.result.warnings)
    assert "Effect of order" in get("/report.html")
    assert "Worst state at 0" in get("/downloads/states.csv")
    assert "At least two methods" in get("", method="opuf")
    assert "no such arm" in get("", 422, arm="other")


@pytest.mark.slow
def test_arms_a_fixed_order_drop_out_and_a_method_that_cannot_be_fitted(database, add_study):
    opuf = [
        {"type": name} for name in ("level_rating", "dimension_ranking", "swing_weights", "position_of_dead")
    ]
    steps = [
        {"type": "consent", "text": "Agree?"},
        {"type": "own_health"},
        *opuf,
        {"type": "triplets"},
        {"type": "drop_down"},
    ]
    arms = [{"id": "one"}, {"id": "two"}]
    study = from_template("compared", slug="test", steps=steps, arms=arms, quality=[], eligibility=[])
    version = give_design(database, add_study(study), blocks=10, tasks=12)
    (leaver, _), *_ = simulate(database, version, 61, seed=1)
    with database.write() as transaction:
        theirs = schema.answers.c.participant_id == leaver
        transaction.execute(
            schema.answers.delete().where(theirs, schema.answers.c.page.startswith("triplets"))
        )
        participants.change(transaction, leaver, status=Status.STARTED)

    data = StudyData(database, version, simulated=True)
    fit = compare_methods(data, comparable(data))
    assert [(one.title, one.anchored) for one in fit.contenders] == [("OPUF", True), ("Split triplets", True)]
    assert {"pooled-arms", "fixed-order", "method-left-out"} <= {one.topic.key for one in fit.warnings}
    assert [(one.began, one.stopped) for one in fit.burdens[:2]] == [(61, 0), (61, 1)]
    assert not fit.order_effects
    for one in fit.contenders:
        everyone = np.ones(fit.people, bool)
        assert one.entrant.refit(everyone) == pytest.approx(one.entrant.value_set.coefficients)
    assert (
        "pooled-arms"
        not in methods_compared(data.in_arm("two"), comparable(data)[:2]).json()["warning_topics"]
    )


@pytest.mark.slow
def test_an_imprecise_set_is_warned_of_and_dropped_people_are_counted(admin, database, add_study):
    version = add_study(from_template("compared", slug="test"))
    numbers = [number for number, _ in simulate(database, version, 27, seed=0)]
    with database.write() as transaction:
        theirs = schema.answers.c.participant_id.in_(numbers[-2:])
        transaction.execute(schema.answers.delete().where(theirs, schema.answers.c.page.startswith("tto")))
    data = StudyData(database, version, simulated=True)
    fit = compare_methods(data, comparable(data))
    assert (fit.finished, fit.people, fit.dropped) == (27, 25, {"No usable answers: Time trade-off": 2})
    assert "not-in-all-methods" in {one.topic.key for one in fit.warnings}
    (warning,) = [one for one in fit.warnings if one.topic.key == "too-imprecise-to-compare"]
    assert "‘Pairs’" in warning and "no better than guessing" in warning
    for one in fit.agreements:
        assert np.isnan(one.sd_from_noise) if "Pairs" in one.name else 0 < one.sd_from_noise < 0.1
    for path in ("", "/report.html", "/downloads/figures.csv"):
        text = admin.get(f"/studies/test/methods{path}?people=simulated").text
        assert "44444" in text and not re.search(r"\bnan\b", text)
        assert "csv" in path or ("Too imprecise" in text and "no interval" in text)
