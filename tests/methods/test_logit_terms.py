"""The pooled logit's side, order and scale against independent fits, and its checks on data that break it."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import LinearConstraint, minimize, minimize_scalar

from app.analysis.models.choices.fit import LogitOptions, fit_choices
from app.analysis.models.choices.views import VIEWS
from app.analysis.report.result import Chart
from app.errors import InputError
from app.health.states import dummies
from app.methods.logit import fit_logit, predict_logit
from app.methods.prediction import person_folds
from benchmarks.validity.choice_studies import THREE_LEVELS, choice_study


def fitted(table, **options):
    return fit_choices(table, THREE_LEVELS, LogitOptions(**options), triplets="years_c" in table)


def topics(fit):
    return VIEWS.result(fit).json()["warning_topics"]


def changed(table, **columns):
    return replace(table, columns={n: cells for n, cells in (table.columns | columns).items() if cells})


def regressors(table):
    a, b = (dummies((3,) * 5, table.states(name, THREE_LEVELS)) for name in ("state_a", "state_b"))
    return a - b, (np.array(table.cells("choice")) == "A").astype(float)


def test_people_who_differ_get_no_verdict_on_linear_time():
    fit = fitted(choice_study(0, spread=0.4).table)
    result = VIEWS.result(fit)
    assert result.data["linear_time"]["p"] < 0.001  # although the true rate is 0
    assert result.data["linear_time"]["rejected"] is None
    assert "people-differ" in topics(fit)
    assert "No verdict" in dict(result.sections[0].blocks[0].items).values()


def test_like_minded_people_get_a_verdict_and_one_picture():
    result = VIEWS.result(fitted(choice_study(0, rate=0.1).table))
    assert (result.data["linear_time"]["rejected"], list(result.warnings)) == (True, [])
    assert "like-minded" in result.assumptions[0]
    overview = [block for one in result.sections if one.tab == "overview" for block in one.blocks]
    assert sum(isinstance(block, Chart) for block in overview) == 1


def test_one_choice_each_cannot_show_that_people_differ():
    table = choice_study(0, "pairs", people=60).table
    assert fitted(changed(table, respondent=[*map(str, range(len(table)))])).heterogeneity is None


@pytest.mark.parametrize("fixed", [False, True])
def test_the_side_agrees_with_statsmodels(fixed):
    table = choice_study(1, "pairs", people=200, side_habit=0.5, fixed_sides=fixed).table
    x, chosen = regressors(table)
    left = np.where(np.array(table.cells("side_a")) == "left", 1, -1)
    clusters = {"groups": table.groups("respondent")[1], "use_correction": False}
    reference = sm.Logit(chosen, np.c_[x, left]).fit(disp=0, cov_type="cluster", cov_kwds=clusters)
    fit, without = fitted(table, side=True), fitted(table)
    assert [*fit.value_set.coefficients, fit.side.estimate] == pytest.approx(reference.params, abs=1e-6)
    assert [*fit.value_set.se, fit.side.se] == pytest.approx(reference.bse * (200 / 199) ** 0.5, rel=1e-5)
    assert ("constant for A" in VIEWS.result(fit).methods) == fixed
    assert "side-habit" in topics(without)
    assert "side-habit" not in topics(fit)
    assert without.side.estimate == pytest.approx(fit.side.estimate, abs=0.05)
    long = VIEWS.result(fit).downloads["long"].sheet
    assert [row[long.header.index("side")] for row in long.rows()][::2] == (left == 1).tolist()


def test_the_side_of_c_is_opposite_to_that_of_b():
    table = choice_study(2, side_habit=0.6).table
    assert fitted(table, side=True).side.estimate == pytest.approx(0.6, abs=0.1)
    assert "sides-unknown" in topics(fitted(changed(table, side_c=None), side=True))


def test_unreadable_sides_stop_only_a_fit_that_uses_them():
    table = choice_study(0, "pairs", people=60).table
    table = changed(table, side_a=["top"] * len(table))
    assert not fitted(table).sides.varied
    with pytest.raises(InputError, match="column side_a: it must be left or right"):
        fitted(table, side=True)


def test_levels_in_order_agree_with_scipy():
    table = choice_study(3, "pairs", people=200).table
    swap = str.maketrans("23", "32")
    states = {n: [s[:3] + s[3:].translate(swap) for s in table.cells(n)] for n in ("state_a", "state_b")}
    table = changed(table, **states)
    model = sm.Logit(*regressors(table)[::-1])
    reference = minimize(
        lambda theta: -model.loglike(theta) / len(table),
        np.zeros(10),
        jac=lambda theta: -model.score(theta) / len(table),
        constraints=LinearConstraint(np.kron(np.eye(5), [[1, 0], [-1, 1]]), ub=0),
        method="SLSQP",
        tol=1e-14,
    )
    fit = fitted(table, ordered=True)
    assert fit.value_set.coefficients == pytest.approx(reference.x, abs=1e-4)
    assert list(fit.merged) == ["PD3", "AD3"]
    assert "merged PD3 with PD2, AD3 with AD2" in VIEWS.result(fit).methods
    steps = np.diff(fit.value_set.draws.reshape(-1, 5, 2), prepend=0)
    assert steps.max() < 1e-9
    assert steps[:, 4, 1].min() < -0.1  # a merged step is not taken for certain


def test_a_fixed_rate_stays_fixed_with_every_option():
    fit = fitted(choice_study(0, people=150).table, rate=0.03, side=True, ordered=True, by="group")
    assert (fit.rate, fit.estimate.se[-1], fit.value_set.disordered()) == (0.03, 0, [])


def test_the_scale_test_agrees_with_a_search_over_scales():
    table = choice_study(4, "pairs", second_class=0.5, second_scale=0.5, arms=True).table
    x, chosen = regressors(table)
    second = np.array(table.cells("arm")) == "second"

    def height(scale, rows=slice(None)):
        return sm.Logit(chosen[rows], (x * np.where(second, scale, 1)[:, None])[rows]).fit(disp=0).llf

    best = minimize_scalar(lambda scale: -height(scale), bounds=(0.2, 2))
    scales = fitted(table).scales
    test = scales.tests["first", "second"]
    assert (scales.column, test.verdict, test.tastes.df) == ("arm", "only scale differs", 9)
    assert test.ratio == pytest.approx(best.x, abs=1e-4)
    assert test.tastes.statistic == pytest.approx(2 * (height(1, second) + height(1, ~second) + best.fun))
    assert test.scale.statistic == pytest.approx(2 * (-best.fun - height(1)))


def test_repeating_each_answer_adds_no_evidence_that_groups_differ():
    table = choice_study(5, people=200, second_class=0.5, second_scale=1).table
    once, thrice = (
        fitted(one, by="group").scales.tests["first", "second"]
        for one in (table, table.take([*range(len(table))] * 3))
    )
    assert thrice.tastes.statistic == pytest.approx(3 * once.tastes.statistic)
    assert (thrice.tastes.p, thrice.scale.p) == pytest.approx((once.tastes.p, once.scale.p))


def test_other_preferences_are_not_taken_for_scale():
    data = VIEWS.result(fitted(choice_study(0, second_class=0.5).table, by="group")).json()
    assert data["scale_tests"]["pairs"][0]["verdict"] == "preferences differ"


def test_a_level_that_few_choices_turn_on_is_flagged():
    table = choice_study(0, "pairs").table
    x = regressors(table)[0]
    fit = fitted(table.select((x[:, 9] == 0) | (np.arange(len(x)) < 60)))
    assert list(fit.weak_levels) == ["AD3"]
    assert "weak-levels" in topics(fit)


def test_held_out_people_are_predicted_by_fits_without_them():
    fit = fitted(choice_study(0, people=100).table)
    fold = person_folds(100, 5, 0)
    total = sum(
        predict_logit(fit_logit(fit.choices.of_people(fold != n)), fit.choices)[1][fold == n].sum()
        for n in range(5)
    )
    assert fit.held_out.log_score == pytest.approx(total / fit.observations)
    assert total < fit.estimate.log_likelihood
