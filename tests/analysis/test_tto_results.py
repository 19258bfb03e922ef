"""The time trade-off method: its figures, its options and its warnings, on simulated people."""

import json

import numpy as np
import pytest

from app.analysis.run import analyse
from app.errors import InputError, TooLittleData
from app.health.instrument import state_code
from app.health.states import dummies
from app.methods.tto_checks import _excess
from app.tables.table import Table

COUNTS = (3,) * 5
TRUTH = -np.array([0.08, 0.26, 0.06, 0.2, 0.05, 0.18, 0.1, 0.34, 0.09, 0.3])
STATES = np.random.default_rng(0).integers(1, 4, (40, 5))


def true_values(states, truth=TRUTH):
    return 1 + dummies(COUNTS, states) @ truth


def values(people=300, seed=1, sd=0.15, change=None, floor=-1, states=STATES, **columns):
    """`change` takes and gives the (people, 10) values; `columns` are functions of the person's number."""
    rng = np.random.default_rng(seed)
    shown = states[np.array([rng.permutation(len(states))[:10] for _ in range(people)])]
    mean = true_values(shown.reshape(-1, 5)).reshape(people, 10)
    found = mean + rng.normal(size=mean.shape) * (sd(mean) if callable(sd) else sd)
    found = (change(found, shown, rng) if change else found).clip(floor, 1).round(3)
    rows = [
        [who, state_code(tuple(state)), value, *(column(who) for column in columns.values())]
        for who in range(people)
        for state, value in zip(shown[who].tolist(), found[who].tolist(), strict=True)
    ]
    return Table.of_rows("values", ["respondent", "state", "value", *columns], rows)


def pairs(people=range(300), truth=TRUTH, lean=0, **columns):
    rng = np.random.default_rng(2)
    design, rows = rng.integers(1, 4, (60, 2, 5)), []
    gaps = true_values(design[:, 0], truth) - true_values(design[:, 1], truth)
    for who in people:
        for task in rng.permutation(60)[:8]:
            choice = "A" if rng.logistic() < 5 * gaps[task] + lean else "B"
            codes = [state_code(tuple(state)) for state in design[task].tolist()]
            rows.append([who, *codes, choice, *(column(who) for column in columns.values())])
    return Table.of_rows("pairs", ["respondent", "state_a", "state_b", "choice", *columns], rows)


def run(table, pairs=None, **options):
    return analyse("tto", {"data": table, "pairs": pairs}, instrument="eq-5d-3l", **options)


def topics(result):
    return set(result.json()["warning_topics"])


def estimates(data):
    return np.array([one["estimate"] for one in data["coefficients"].values()])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ols", {"model": "ols"}),
        ("tobit", {}),
        ("random", {"model": "random"}),
        ("heteroskedastic", {"sigma": "linear"}),
        ("hybrid", {}),
        ("hybrid_heteroskedastic", {"sigma": "linear"}),
        ("hybrid_multiplicative", {"form": "multiplicative"}),
    ],
)
def test_the_json_matches_the_reference(name, options, cases):
    reference = json.loads((cases / "tto.expected.json").read_text())
    inputs = {"data": cases / "tto.csv", "pairs": cases / "pairs.csv" if "hybrid" in name else None}
    found, expected = (
        analyse("tto", inputs, instrument="eq-5d-5l", **options).json(),
        reference["models"][name],
    )
    assert (found["values"], found["censored"]) == (reference["values"], reference["censored"])
    assert found["choices"] == (reference["choices"] if "hybrid" in name else 0)
    for key in expected.keys() - {"coefficients", "max_gradient"}:
        assert found[key] == pytest.approx(expected[key], abs=1e-3)
    for level, parts in expected["coefficients"].items():
        assert {part: found["coefficients"][level][part] for part in parts} == pytest.approx(parts, abs=1e-4)


def test_clean_answers_give_the_truth_and_no_warning():
    result = run(values(interviewer=lambda who: who % 5), pairs())
    assert estimates(result.data) == pytest.approx(TRUTH, abs=0.03)
    assert not result.warnings
    assert result.value_set.draws.std(axis=0) == pytest.approx(result.value_set.se, rel=0.06)
    assert "pooled with 2,400 choices" in result.methods


def some(make):
    def change(found, shown, rng):
        found[:45] = make(rng)
        return found

    return change


def interacting(found, shown, rng):
    return found - 0.25 * (shown == 3).any(axis=2) + 0.15 * ((shown == 3).sum(axis=2) > 1)


@pytest.mark.parametrize(
    ("topic", "making", "options"),
    [
        ("few-people", {"people": 20}, {}),
        ("censoring-ignored", {"floor": 0, "sd": 0.3}, {"model": "ols", "lowest": 0}),
        ("lowest-value", {"floor": 0, "sd": 0.3}, {}),
        ("sigma-grows", {"sd": lambda mean: 0.05 + 0.8 * (1 - mean)}, {}),
        ("states-missed", {"change": interacting}, {}),
        ("random-values", {"change": some(lambda rng: rng.uniform(-1, 1, (45, 10)))}, {}),
        ("flat-values", {"change": some(lambda rng: 0.5)}, {}),
        ("non-traders", {"change": some(lambda rng: 1)}, {}),
        (
            "interviewer-effects",
            {
                "change": lambda v, *_: v - 0.1 * (np.arange(300) % 5 == 0)[:, None],
                "interviewer": (5).__rmod__,
            },
            {},
        ),
    ],
)
def test_answers_that_break_the_model_are_warned_of(topic, making, options):
    assert topic in topics(run(values(**making), **options))


def test_pairs_that_follow_other_preferences_are_warned_of():
    assert "pooling-doubtful" in topics(run(values(), pairs(truth=np.roll(TRUTH, 4))))
    assert "side-habit" in topics(run(values(), pairs(lean=0.6)))
    assert "unmatched-people" in topics(run(values(), pairs(range(1000, 1300))))


def test_the_test_of_misfit_agrees_with_flipping_signs():
    rng = np.random.default_rng(0)
    parts = rng.normal(0.07, 1, (80, 12)) + rng.normal(size=(80, 1))
    flipped = ((rng.choice([-1, 1], (20_000, 80)) @ parts) ** 2).sum(axis=1)
    assert _excess(parts)[1] == pytest.approx((flipped >= (parts.sum(axis=0) ** 2).sum()).mean(), abs=0.04)


def test_flagged_values_are_left_out_and_counted():
    table = values(flagged=lambda who: int(who < 3))
    result, kept = run(table), run(table, keep_flagged=True)
    assert result.data["excluded"] == {"no_answers": 3, "flagged_values": 30}
    assert (result.data["values"], kept.data["values"]) == (2970, 3000)
    assert "flagged-states" in topics(result)
    assert "(30) were kept" in kept.methods


def test_the_tasks_own_lowest_value_is_where_the_tobit_censors():
    table = values(floor=0, lowest_value=lambda who: 0)
    assert estimates(run(table).data) == pytest.approx(TRUTH, abs=0.03)
    with pytest.raises(InputError, match="lowest_value says 0"):
        run(table, lowest=-1)


def test_tasks_with_different_lead_times_are_pooled_each_at_its_own_floor():
    floors = np.where(np.arange(300) % 2, -1, 0.0)
    table = values(floor=floors[:, None], lowest_value=floors.__getitem__)
    result, value = run(table), table.numbers("value")
    assert estimates(result.data) == pytest.approx(TRUTH, abs=0.03)
    assert result.data["censored"] == (value == floors.repeat(10)).sum() > 100
    assert topics(result) >= {"pooled-lead-times"} and "lowest-value" not in topics(result)
    assert "-1 (1,500 values) and 0 (1,500 values)" in result.methods
    with pytest.raises(InputError, match="lowest_value says -1 and 0"):
        run(table, lowest=-1)


def test_a_floor_in_years_or_below_a_pile_is_warned_of():
    def stray(found, shown, rng):
        found = found.clip(0)
        found[0, 0] = -0.4
        return found

    assert "lowest-value" in topics(run(values(), lowest=-10))
    assert "lowest-value" in topics(run(values(lowest_value=lambda who: -10)))
    assert "lowest-value" in topics(run(values(sd=0.3, change=stray)))
    assert "lowest-value" not in topics(run(values(), lowest=-2))


def test_a_test_of_agreement_that_is_skipped_says_why():
    def why(result):
        return next(one for one in result.warnings if one.topic.key == "pooling-unchecked")

    assert "at least 21 people with values" in why(run(values(20), pairs()))
    assert "There are 20 and 300" in why(run(values(20), pairs()))
    without_a_level = np.unique(STATES[STATES[:, 0] < 3], axis=0)
    assert "The values alone give no" in why(run(values(states=without_a_level), pairs()))
    assert run(values(21), pairs()).data["agreement"]


def test_conditions_reach_pairs_that_lack_the_column_and_match_subgroups():
    def half(who):
        return "ab"[who % 2]

    table = values(half=half)
    by_id, own = run(table, pairs(range(310)), where="half=a"), run(table, pairs(half=half), where="half=a")
    assert by_id.data["choices"] == own.data["choices"] == 1200
    assert "The pairs have no column half" in by_id.methods
    assert "not in that table (10) were left out" in by_id.methods
    group = run(table, pairs(range(310)), by="half").data["subgroups"]["groups"]["a"]
    assert estimates(group) == pytest.approx(estimates(by_id.data), abs=1e-6)


def test_weights_reach_those_who_answered_only_pairs():
    def weight(who):
        return 1 if who % 2 else 1e-9

    table, chosen = values(w=weight), pairs(range(340), w=weight)
    expected = estimates(run(table, chosen, where="w=1").data)
    assert estimates(run(table, chosen, weights="w").data) == pytest.approx(expected, abs=1e-5)
    with pytest.raises(InputError, match="40 of their respondents have no values"):
        run(table, pairs(range(340)), weights="w")


@pytest.mark.slow
def test_the_comparison_is_given_on_request():
    assert "models" not in run(values(60)).data
    result = run(values(60), pairs(range(60)), compare=True)
    models = result.json()["models"]
    assert [one["name"] for one in models if one["shown"]] == ["Hybrid Tobit"]
    assert len(models) == len(list(result.downloads["models"].sheet.rows())) == 10
    assert all(one["cv_mae"] > one["mae"] for one in models)
    assert result.data["fit_checks"]["held_out"]["hit_rate"] > 0.6


def test_too_few_states_point_to_anchoring():
    with pytest.raises(TooLittleData, match="anchor"):
        run(values(states=np.tile(STATES[:5], (2, 1))[:10]).first_rows("respondent"))
