import json

import numpy as np
import pytest
from scipy.stats import spearmanr

from app.analysis.models.anchoring.views import AnchorOptions, anchor_result
from app.analysis.models.ranks.views import RankOptions, ranks_result
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.health.states import sum_terms
from app.health.value_set import ValueSet
from app.methods.anchoring import Verdicts
from app.methods.ranks import steps_to_levels
from app.tables.ranks import COLUMNS, COUNT_COLUMNS, read_rankings
from app.tables.sheet import Sheet, save_csv
from app.tables.table import Table
from tests.support.rankings import CS_BASE, TRUTH, patients, public

SMALL = Instrument.from_structure({"A": 3, "B": 3})
LATENT = ValueSet(SMALL, np.array([-1.0, -4, -2, -6]), anchored=False, name="latent")


def steps(coefficients):
    return np.linalg.solve(steps_to_levels(CS_BASE), coefficients)


def test_the_reference_case_matches_r(cases, qalibrate):
    found = qalibrate("fit", "ranks", cases / "ranks.csv", "--instrument", "cs-base", "--json").json
    expected = json.loads((cases / "ranks.expected.json").read_text())
    assert (found["respondents"], found["log_likelihood"]) == (
        400,
        pytest.approx(expected["log_likelihood"], abs=1e-4),
    )
    for name, entry in expected["coefficients"].items():
        assert found["coefficients"][name]["estimate"] == pytest.approx(entry["estimate"], abs=1e-4)


def test_the_published_tables_give_the_published_anchor(cases, qalibrate, tmp_path):
    files = cases / "cs-base-latent.csv", cases / "cs-base-dead-counts.csv"
    found = qalibrate("anchor", *files, "--instrument", "cs-base", "--json", "-o", tmp_path / "set.csv").json
    assert (found["states_in_window"], found["division_value"]) == (12, pytest.approx(-148.397, abs=5e-4))
    assert found["worst"] == pytest.approx(-0.070, abs=5e-4)
    anchored = np.array([entry["estimate"] for entry in found["coefficients"].values()])
    assert ValueSet(CS_BASE, anchored).value(CS_BASE.parse_state("212311123112")) == pytest.approx(
        0.800, abs=5e-4
    )
    run = qalibrate("anchor", *files, "--window", 0.7, 0.8)
    assert run.code == 1 and "21% to 63%. Widen the window" in run.err


def test_clustered_errors_and_shared_last_places_match_coxph(rscript, tmp_path):
    rng = np.random.default_rng(1)
    rows = []
    for task in range(200):
        states = rng.permutation(["12", "13", "21", "22", "23", "31", "32", "33"])[: rng.integers(2, 6)]
        worth = sum_terms(
            (3, 3), LATENT.coefficients / 3, [SMALL.parse_state(s) for s in states]
        ) + rng.gumbel(size=len(states))
        rows += [
            (task // 4, task + 1, str(states[n]), min(r, 3))
            for r, n in enumerate(np.argsort(-worth), start=1)
        ]
    save_csv(tmp_path / "r.csv", Sheet(COLUMNS, lambda: rows))
    expected = rscript(
        "library(survival); d <- read.csv('r.csv'); d$chosen <- d$rank < ave(d$rank, d$task, FUN = max);"
        "m <- coxph(Surv(rank, chosen) ~ factor(state %/% 10) + factor(state %% 10) + strata(task), "
        "d, cluster = respondent);"
        "cat(coef(m), sqrt(diag(vcov(m)) * 50 / 49))"
    )
    table = Table.of_rows("r", COLUMNS, rng.permutation(np.array(rows)).tolist())
    found = ranks_result(table, SMALL, RankOptions())
    # Some of these tasks have the shape of a Drop-Down answer by chance.
    assert found.data["drop_down_rankings"] == 0
    assert [*found.value_set.coefficients, *found.value_set.se] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("12", 1), ("21", 1), ("33", 3)], "row 3, column rank: two states of this task have rank 1"),
        ([("12", 1), ("21", None)], "row 3, column rank: a rank is needed"),
        ([("12", 1), ("1 2", 2)], "row 3, column state: this state of this task is also in row 2"),
    ],
)
def test_a_wrong_ranking_is_named(rows, message):
    with pytest.raises(InputError, match=message):
        read_rankings(Table.of_rows("r", COLUMNS, [(1, 1, *row) for row in rows]), SMALL)


@pytest.mark.slow
def test_drop_down_alone_recovers_the_order_of_steps_and_says_what_it_cannot():
    result = ranks_result(patients(3000), CS_BASE, RankOptions())
    assert spearmanr(steps(result.value_set.coefficients), steps(TRUTH.coefficients)).statistic > 0.95
    assert "DROP-DOWN ANSWERS ALONE" in result.warnings[0] and result.value_set.caveat
    assert np.abs(result.value_set.coefficients).max() < 100 and len(result.variants) == 5


@pytest.mark.slow
def test_with_rankings_of_dead_it_recovers_their_sizes():
    dce = public(1500)
    joint = ranks_result(patients(3000), CS_BASE, RankOptions(), [dce])
    errors = [
        np.abs(r.value_set.coefficients - TRUTH.coefficients).mean()
        for r in (joint, ranks_result(dce, CS_BASE, RankOptions()))
    ]
    assert not joint.caveat and errors[0] < min(0.002, errors[1])
    assert joint.value_set.worst == pytest.approx(TRUTH.worst, abs=0.015)


def test_the_division_value_by_hand():
    counts = Table.of_rows(
        "c", COUNT_COLUMNS, [("33", 10, 7), ("23", 20, 11), ("32", 20, 9), ("13", 10, 5), ("22", 10, 1)]
    )
    assert anchor_result(LATENT, counts, AnchorOptions()).data["division_value"] == -6.5
    assert anchor_result(LATENT, counts, AnchorOptions(least_level=1)).data[
        "division_value"
    ] == pytest.approx(-19 / 3)
    with pytest.raises(TooLittleData, match="Widen the window"):
        anchor_result(LATENT, counts, AnchorOptions(window_low=0.48, window_high=0.52))
    with pytest.raises(InputError, match="allow division or logistic"):
        anchor_result(LATENT, counts, AnchorOptions(strategy="search"))


def test_the_logistic_anchor_matches_statsmodels_and_all_find_the_truth():
    import statsmodels.api as sm

    table = public(1000, dead=0.1)
    verdicts = Verdicts.of_rankings(read_rankings(table, CS_BASE)[0])
    x = sm.add_constant(TRUTH.values(verdicts.states) - 1)
    a, b = (
        sm.GLM(np.column_stack([verdicts.worse, verdicts.shown - verdicts.worse]), x, sm.families.Binomial())
        .fit()
        .params
    )
    found = anchor_result(TRUTH, table, AnchorOptions(resamples=0)).data["by_strategy"]
    assert found["logistic"] == pytest.approx(-a / b)
    assert list(found.values()) == pytest.approx([-0.9] * 3, abs=0.015)


def test_the_search_anchor_is_the_median():
    rows = [
        (1, "23", None, None),
        (2, None, 50, None),
        (3, None, None, 40),
        (4, None, None, None),
        (5, None, 100, None),
    ]
    result = anchor_result(
        LATENT,
        Table.of_rows("p", ("respondent", "dead_state", "worst_vas", "dead_vas"), rows),
        AnchorOptions(),
    )
    assert (result.data["division_value"], result.data["excluded"]) == ((-7 - 20) / 2, {"no_anchor": 1})


def test_intervals_carry_both_samples():
    def width(latent, people):
        options = AnchorOptions(strategy="dead_coefficient", resamples=200)
        draws = anchor_result(latent, public(people), options).value_set.draws
        return draws[:, 0].std(), draws[:, 2::3].sum(axis=1).std()

    exact, uncertain = width(TRUTH, 400), width(TRUTH.with_covariance(np.eye(36) * 1e-5, 0), 400)
    assert uncertain[0] > 5 * exact[0] and width(TRUTH, 60)[1] > 2 * exact[1]


def test_a_joint_fit_counts_each_person_once():
    dce, drops = public(100), patients(400)
    found = ranks_result(drops, CS_BASE, RankOptions(), [dce]).data
    assert found["respondents"] + sum(found["excluded"].values()) == 500 and found["excluded"]["single_drop"]
    with pytest.raises(InputError, match="given twice"):
        ranks_result(dce, CS_BASE, RankOptions(), [dce])
