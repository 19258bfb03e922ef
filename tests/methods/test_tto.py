"""The time trade-off estimators: the reference case, derivatives, and data that break the models."""

import csv
import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

from app.errors import InputError, TooLittleData
from app.methods.likelihood import Separation
from app.methods.tto import Specification, Values, fit_tto
from app.methods.tto_agreement import agreement
from app.methods.tto_data import gather
from app.methods.tto_likelihood import Likelihood
from app.methods.tto_maximum import evaluate
from app.methods.tto_parameters import Parameters
from app.methods.tto_prediction import cross_validate, state_means
from app.tables.choices import read_choices
from app.tables.table import Table
from app.tables.tto import read_values
from tests.support.instruments import INSTRUMENTS
from tests.support.tto_values import SMALL, TRUTH, simulated

VALUES, PAIRS = simulated()
TOBIT = Specification()
REFERENCE = {
    "ols": Specification("ols"),
    "tobit": TOBIT,
    "random": Specification("random"),
    "heteroskedastic": Specification(sigma="linear"),
    "hybrid": TOBIT,
    "hybrid_heteroskedastic": Specification(sigma="linear"),
    "hybrid_multiplicative": Specification(form="multiplicative"),
}


def test_the_seven_models_of_the_reference_case(cases):
    def table(name):
        header, *rows = csv.reader((cases / name).read_text().splitlines())
        return Table.of_rows(name, header, rows)

    five, expected = INSTRUMENTS["5x5"], json.loads((cases / "tto.expected.json").read_text())
    values, pairs = read_values(table("tto.csv"), five)[0], read_choices(table("pairs.csv"), five, False)[0]
    assert set(expected["models"]) == set(REFERENCE)
    for name, model in expected["models"].items():
        fit = fit_tto(values, REFERENCE[name], pairs if "hybrid" in name else None)
        ours = {"estimate": fit.coefficients, "se": fit.se, "se_model": fit.se_model}
        for key in model["coefficients"]["MO2"]:
            theirs = [model["coefficients"][level][key] for level in five.parameters]
            assert ours[key] == pytest.approx(theirs, abs=1e-6), (name, key)
        figures = {**fit.others, "log_likelihood": fit.log_likelihood, "respondents": fit.people}
        figures["worst"] = fit.predict([five.worst])[0]
        for key in set(model) - {"coefficients", "max_gradient"}:
            assert figures[key] == pytest.approx(model[key], abs=1e-6), (name, key)


@pytest.mark.parametrize(
    ("model", "sigma", "form", "hybrid"),
    list(
        itertools.product(
            ["ols", "tobit", "random", "random_tobit"],
            ["constant", "linear"],
            ["additive", "multiplicative"],
            [False, True],
        )
    ),
)
def test_every_combination_has_exact_derivatives_and_finds_the_truth(model, sigma, form, hybrid):
    specification, pairs = Specification(model, sigma, form, intercept=True), PAIRS if hybrid else None
    weights = {name: 1 + number % 3 for number, name in enumerate(VALUES.respondents)}
    fit = fit_tto(VALUES, specification, pairs, weights)
    assert fit.coefficients == pytest.approx(-TRUTH, abs=0.15)

    likelihood = Likelihood(gather(VALUES, specification, pairs, weights), specification.random, 24)
    parameters, point = Parameters(SMALL, specification, hybrid), fit.free + 0.05
    found = evaluate(likelihood, parameters, point)
    for place, step in enumerate(1e-5 * np.eye(len(point))):
        up, down = (evaluate(likelihood, parameters, point + sign * step) for sign in (1, -1))
        slope = (up.log_likelihood - down.log_likelihood) / 2e-5
        assert found.scores[:, place].sum() == pytest.approx(slope, rel=1e-5, abs=1e-4)
        bend = (down.scores - up.scores).sum(axis=0) / 2e-5
        assert found.information[place] == pytest.approx(bend, rel=1e-5, abs=1e-4)


def test_a_weight_of_two_is_a_second_copy_and_of_zero_an_absence():
    counts = np.arange(150) % 3
    specification = Specification("random_tobit")
    weighted = fit_tto(VALUES, specification, weights=dict(zip(VALUES.respondents, counts, strict=True)))
    rows = np.concatenate([np.flatnonzero(VALUES.person == one) for one in np.arange(150).repeat(counts)])
    copies = replace(VALUES, states=VALUES.states[rows], value=VALUES.value[rows])
    assert weighted.coefficients == pytest.approx(fit_tto(copies, specification).coefficients, abs=1e-6)
    assert weighted.people == 100


def test_people_are_matched_across_files_by_id():
    turned = replace(PAIRS, respondents=PAIRS.respondents[::-1], person=149 - PAIRS.person)
    assert fit_tto(VALUES, TOBIT, turned).se == pytest.approx(fit_tto(VALUES, TOBIT, PAIRS).se)
    strangers = replace(PAIRS, respondents=[f"q{number}" for number in range(150)])
    assert fit_tto(VALUES, TOBIT, strangers).people == 300


def test_people_who_are_alike_get_no_random_intercept():
    values = simulated(tau=0)[0]
    residual = values.value - fit_tto(values, Specification("ols")).predict(values.states)
    values = replace(values, value=values.value - (np.bincount(values.person, residual) / 6)[values.person])
    fit = fit_tto(values, Specification("random"))
    assert fit.others["sigma_respondent"] == pytest.approx(0, abs=1e-6)
    assert fit.se == pytest.approx(fit_tto(values, Specification("ols")).se)


def test_the_points_grow_when_people_are_at_the_floor_throughout():
    quadrature = fit_tto(simulated(tau=2, sigma=0.2)[0], Specification("random_tobit")).quadrature
    assert quadrature.points > 24
    assert 0 < quadrature.coefficient_change < 1e-3


WORST_FIRST = VALUES.states[:, 0] == 3
NOISE = np.random.default_rng(0).normal(1, 0.3, 900)
EXACT = fit_tto(VALUES, TOBIT).predict(VALUES.states)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((VALUES.rows(~WORST_FIRST), TOBIT), TooLittleData, "DA3 cannot be estimated"),
        ((VALUES.rows(VALUES.states[:, 0] == VALUES.states[:, 1]), TOBIT), TooLittleData, "apart: DA2, DA3"),
        ((replace(VALUES, value=np.where(WORST_FIRST, -1, VALUES.value)), TOBIT), Separation, "limits DA3"),
        ((replace(VALUES, value=np.full(900, -1.0)), TOBIT), TooLittleData, "no maximum"),
        ((replace(VALUES, value=EXACT), TOBIT), TooLittleData, "Sigma falls to 0"),
        (
            (replace(VALUES, value=1 - (1 - EXACT) * NOISE), Specification(sigma="linear")),
            TooLittleData,
            "linear sigma falls to 0",
        ),
        ((VALUES, TOBIT, replace(PAIRS, first_chosen=1 - PAIRS.first_chosen)), TooLittleData, "theta is -"),
        (
            (VALUES, TOBIT, simulated(of_pairs=1e6 * TRUTH + 1e4 * np.sqrt(np.arange(6)))[1]),
            Separation,
            "theta",
        ),
        ((VALUES, TOBIT, PAIRS.of_people(np.zeros(150, bool))), TooLittleData, "no answered pairs"),
        ((VALUES, TOBIT, replace(PAIRS, kind="triplets")), InputError, "without durations"),
        ((VALUES.rows(VALUES.person == 0), TOBIT), TooLittleData, "two respondents"),
        ((VALUES.rows(VALUES.person < 0), TOBIT), TooLittleData, "no time trade-off values"),
        ((VALUES.rows(np.arange(900) % 6 == 0), Specification("random")), TooLittleData, "each gave one"),
        ((VALUES, TOBIT, None, {"p0": 1}), InputError, "p1 needs a weight"),
        ((replace(VALUES, value=VALUES.value * np.nan), TOBIT), InputError, "must be a number"),
        (
            (replace(VALUES, instrument=INSTRUMENTS["mixed"]), Specification(form="multiplicative")),
            InputError,
            "same number of levels",
        ),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        fit_tto(*arguments)


def test_pairs_identify_what_a_few_states_cannot():
    few = VALUES.rows((VALUES.states == 3).all(axis=1))
    assert fit_tto(few, TOBIT, PAIRS).coefficients == pytest.approx(-TRUTH, abs=0.15)


@pytest.mark.parametrize("floor", [-1, -0.5])
def test_the_observed_mean_is_that_of_censored_draws(floor):
    fit, rng = fit_tto(VALUES, Specification("random_tobit", "linear")), np.random.default_rng(0)
    latent, others = fit.predict([SMALL.worst])[0], fit.others
    draws = rng.normal(latent, others["g0"] + others["g1"] * (1 - latent), 400_000)
    draws += rng.normal(0, others["sigma_respondent"], len(draws))
    mean = fit.observed_mean([SMALL.worst], floor)[0]
    assert mean == pytest.approx(np.maximum(draws, floor).mean(), abs=0.003)


def test_state_means_and_their_cross_validation_by_hand():
    values = replace(VALUES, person=np.arange(900), respondents=[str(row) for row in range(900)])
    fit, worst = fit_tto(values, TOBIT), (values.states == 3).all(axis=1)
    means, own = state_means(values, fit), values.value[worst]
    assert (means.observed[-1], means.se[-1]) == pytest.approx(
        (own.mean(), own.std(ddof=1) / len(own) ** 0.5)
    )
    without = fit_tto(values.rows(~worst), TOBIT).observed_mean([SMALL.worst])[0]
    unseen = cross_validate(values, fit, folds=27)
    assert unseen.predicted[-1] == pytest.approx(without, abs=1e-6)
    assert unseen.rmse > means.rmse


def test_a_state_that_alone_holds_a_level_is_not_cross_validated():
    values = VALUES.rows(~WORST_FIRST | (VALUES.states == 3).all(axis=1))
    unseen = cross_validate(values, fit_tto(values, TOBIT), folds=99)
    assert unseen.skipped == 1
    assert np.isnan(unseen.predicted[-1])
    assert 0 < unseen.mae < 0.2


@pytest.mark.slow
def test_the_test_of_agreement_keeps_its_level():
    studies = (simulated(seed) for seed in range(100))
    found = [agreement(values, TOBIT, pairs) for values, pairs in studies]
    assert 0.38 < np.mean([one.p for one in found]) < 0.62  # four standard errors
    assert sum(one.found for one in found) <= 6


def test_disagreement_is_found_with_its_size():
    other = np.array([0.1, 0.4, 0.15, 0.6, 0.2, 0.7])
    values, pairs = simulated(people=4000, of_pairs=5 * other)
    found = agreement(values, TOBIT, pairs)
    states = np.array(list(itertools.product([1, 2, 3], repeat=3)))
    x = gather(Values(SMALL, "ab", np.arange(27) % 2, states, np.zeros(27)), TOBIT, None, None).x[:, :6]
    squares = np.linalg.lstsq((x @ other)[:, None], x @ TRUTH)[1][0]
    assert found.found
    assert found.gap == pytest.approx((squares / 27) ** 0.5, abs=0.02)
