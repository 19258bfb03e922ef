import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special, stats

from app.analysis.models.mixed.method import mixed_logit
from app.analysis.report.stored_fit import StoredFit, arrays_from_bytes, arrays_to_bytes
from app.errors import InputError
from app.health.states import dummies
from app.methods import mixed_kernel
from app.methods.logit import fit_logit
from app.methods.mixed_chain import pack
from app.methods.mixed_logit import MixedOptions, Posterior, check_mixed, sample
from app.methods.mixed_prediction import predict_mixed
from app.tables.choices import read_choices
from benchmarks.validity.choice_studies import THREE_LEVELS, choice_study

SHORT = {"warmup": 80, "max_iterations": 100}


def quiet(share, message):
    pass


def pairs(people):
    choices = read_choices(choice_study(0, "pairs", people=people, tasks=3).table, THREE_LEVELS, False)[0]
    first, second = (dummies(THREE_LEVELS.level_counts, states) for states in (choices.a, choices.b))
    return choices, first - second, 2 * choices.first_chosen[:, 0] - 1


def invented(mean, sd, rate, latent=False):
    """A posterior of three people whose means and SDs vary by a hair."""
    size, noise = len(mean), 1e-6 * np.random.default_rng(0).random((*rate.shape, 1))
    own, count = np.tile(mean, (3, 1)), size + latent
    return Posterior(
        *(mean + noise, sd + noise, rate, rate - 100, np.eye(size), own, 0 * own + 0.01, 0 * own),
        *(np.full(count, 999.0), np.ones(count), np.array(200.0), latent),
    )


def test_the_likelihood_of_plain_pairs_and_its_gradient_match_a_hand_calculation():
    choices, terms, signs = pairs(5)
    beta, fit = (
        np.random.default_rng(0).normal(size=(5, 10)),
        mixed_kernel.Fit(np.empty(5), np.empty((5, 11))),
    )
    mixed_kernel.evaluate(pack(choices)[0], np.zeros(10), np.ones(10), beta, np.ones(1), np.zeros(1), fit)
    chance = special.expit(signs * (terms * beta[choices.person]).sum(axis=1))
    assert fit.height + 3 * np.log(2) == pytest.approx(np.bincount(choices.person, np.log(chance)))
    scores = terms * (signs * (1 - chance))[:, None]
    assert fit.gradient[:, :-1] == pytest.approx(scores.reshape(5, 3, 10).sum(axis=1))


def test_predictions_for_new_people_match_quadrature():
    choices, terms, signs = pairs(4)
    mean, sd = np.full(10, -0.5), np.r_[0, 2, np.zeros(8)]
    chances, joint = predict_mixed(invented(mean, sd, np.zeros((2, 9)), True), choices, draws=40_000)

    def integrand(z):
        advantage = terms @ (mean + sd * z)
        sequences = special.expit(signs * advantage).reshape(4, 3).prod(axis=1)
        return np.r_[special.expit(advantage), sequences] * stats.norm.pdf(z)

    assert np.r_[chances, np.exp(joint)] == pytest.approx(integrate.quad_vec(integrand, -8, 8)[0], abs=0.004)


@pytest.mark.parametrize(("centre", "rejected"), [(0.01, False), (0.1, True), (-0.1, True)])
def test_a_fit_stored_by_an_earlier_release_shows_with_a_verdict_on_linear_time(centre, rejected):
    rate = centre + np.linspace(-0.05, 0.05, 400).reshape(2, 200)
    posterior = invented(np.r_[2, np.tile([-0.2, -0.4], 5)], np.ones(11), rate)
    stored = StoredFit(["a", "b", "c"], {"excluded": {}}, arrays_from_bytes(posterior.to_bytes()))
    show = mixed_logit(True).background.show
    result = show(stored.without({"b"}), THREE_LEVELS, MixedOptions())
    assert result.data["worst"] == pytest.approx(0, abs=1e-4)
    assert result.data["linear_time"]["rejected"] is rejected
    assert np.isnan(result.personal.coefficients[:, 0]).tolist() == [False, True, False]
    assert show(stored, THREE_LEVELS, MixedOptions(target_ess=5000)).data["linear_time"]["rejected"] is None
    assert "linear_time" not in show(stored, THREE_LEVELS, MixedOptions(rate=0)).data


@pytest.mark.parametrize(("kind", "rate"), [("pairs", None), ("triplets", None), ("triplets", 0.05)])
def test_the_chains_start_from_the_pooled_estimate(kind, rate):
    choices = read_choices(choice_study(0, kind, people=60).table, THREE_LEVELS, kind == "triplets")[0]
    expected = [*fit_logit(choices, rate).theta, *([0] if kind == "pairs" else [])]
    assert check_mixed(choices, MixedOptions(rate=rate)) == pytest.approx(expected)


def test_what_cannot_be_used_is_refused():
    table, check = choice_study(0, "pairs", people=60).table, mixed_logit(False).background.check
    with pytest.raises(InputError, match="no durations to discount"):
        check(table, THREE_LEVELS, MixedOptions(rate=0))
    with pytest.raises(InputError, match="absent"):
        check(table, THREE_LEVELS, MixedOptions(weights="absent"))
    with pytest.raises(InputError, match="characteristics"):
        sample(pairs(20)[0], MixedOptions(weights="weight"), quiet)


@pytest.mark.slow
def test_plain_pairs_give_a_latent_set_with_draws_and_checks():
    study = choice_study(0, "pairs", people=200, spread=0.3)
    result = mixed_logit(False).run(study.table, THREE_LEVELS, MixedOptions(**SHORT), quiet)
    found, data = result.value_set, result.json()
    assert (found.anchored, found.draws.shape, data["method"]) == (False, (200, 10), "pairs")
    assert (np.abs(found.coefficients - study.truth.coefficients) < 4 * found.se).all()
    assert not {"worst", "discount_rate", "linear_time"} & data.keys()
    assert data["fit_checks"]["held_out"]["hit_rate"] > 0.65
    assert len(list(result.downloads["personal-sets"].sheet.rows())) == 200
    assert [chart.name for chart in result.charts()].count("decrements") == 1


@pytest.mark.slow
def test_weights_and_subgroups_are_not_shrunk_to_the_sample_mean():
    study = choice_study(1, people=300, spread=0.2, second_class=0.8, sampled_second_class=0.2)
    options = MixedOptions(**SHORT, targets="group: first=20, second=80", by="group")
    background = mixed_logit(True).background
    stored = background.compute(study.table, THREE_LEVELS, options, quiet)
    stored = replace(
        stored,
        facts=json.loads(json.dumps(stored.facts)),
        arrays=arrays_from_bytes(arrays_to_bytes(stored.arrays)),
    )
    result = background.show(stored, THREE_LEVELS, options)
    assert result.value_set.coefficients == pytest.approx(study.truth.coefficients, abs=0.06)
    groups = result.json()["subgroups"]["groups"]
    for name, truth in zip(("first", "second"), study.class_sets, strict=True):
        assert groups[name]["coefficients"]["MO3"]["estimate"] == pytest.approx(
            truth.coefficients[1], abs=0.06
        )
    assert "raked to the population's group" in result.methods
    assert result.data["weighting"]["effective_size"] < 150
