"""Latent classes against flexmix, a likelihood written in R, and simulated people of known classes."""

import numpy as np
import pytest

from app.methods import latent_classes_inference as inference
from app.methods.latent_classes import fit_classes, predict_classes
from app.methods.logit import fit_logit
from app.tables.choices import read_choices
from benchmarks.validity.choice_studies import choice_study


def simulated(kind, **settings):
    study = choice_study(1, kind, **{"second_class": 0.35, "people": 200} | settings)
    return study, read_choices(study.table, study.instrument, kind == "triplets")[0]


@pytest.mark.slow
def test_pairs_reach_the_likelihood_of_flexmix(rscript, tmp_path):
    _, choices = simulated("pairs")
    comparisons, chosen, person = choices.observations
    first, second = comparisons.terms
    np.savetxt(tmp_path / "d.csv", np.column_stack([person, chosen, first - second]), delimiter=",")
    height, bic, *shares = rscript(
        "suppressMessages(library(flexmix)); set.seed(1); d <- as.matrix(read.csv('d.csv', header = FALSE));"
        "d <- data.frame(who = d[, 1], y = d[, 2], x = I(d[, -(1:2)]));"
        "f <- flexmix(cbind(y, 1 - y) ~ 0 + x | who, d, k = 2, model = FLXMRglm(family = 'binomial'),"
        "control = list(tolerance = 1e-11, iter.max = 1000));"
        "cat(f@logLik, -2 * f@logLik + f@df * log(200), sort(prior(f), decreasing = TRUE))"
    )
    fit = fit_classes(choices, 2, starts=5)
    assert fit.log_likelihood == pytest.approx(height, abs=1e-3)
    assert fit.bic == pytest.approx(bic, abs=2e-3)
    assert fit.shares == pytest.approx(shares, abs=1e-3)


@pytest.mark.slow
def test_weighted_triplets_are_at_the_maximum_of_a_likelihood_written_in_r(rscript, tmp_path):
    """R also gives the errors of the population's set, on the raw scale and by numerical derivatives."""
    _, choices = simulated("triplets", rate=0.08, people=150)
    weights = np.random.default_rng(0).uniform(0.5, 1.5, 150)
    fit = fit_classes(choices, 2, weights=weights, starts=5)
    comparisons, chosen, person = choices.observations
    rows = np.column_stack([person, chosen, comparisons.years, *comparisons.terms])
    theta = np.r_[fit.coefficients.ravel(), fit.shares[0], fit.rate]
    for name, values in {"d": rows, "w": weights, "theta": theta}.items():
        np.savetxt(tmp_path / name, values)
    height, gain, *found = rscript(
        "library(numDeriv); d <- as.matrix(read.table('d')); w <- scan('w', quiet = TRUE);"
        "theta <- scan('theta', quiet = TRUE); npv <- function(t, r) (1 - exp(-r * t)) / (exp(r) - 1);"
        "each <- function(p) { b <- matrix(p[1:22], 11);"
        "u <- d[, 5:15] %*% b * npv(d[, 3], p[24]) - d[, 16:26] %*% b * npv(d[, 4], p[24]);"
        "l <- rowsum(plogis((2 * d[, 2] - 1) * u, log.p = TRUE), d[, 1]);"
        "w * log(exp(l) %*% c(p[23], 1 - p[23])) };"
        "total <- function(p) sum(each(p)); s <- jacobian(each, theta); g <- colSums(s);"
        "bread <- solve(-optimHess(theta, total, control = list(ndeps = rep(1e-4, 24))));"
        "set <- function(p) c(p[23] * p[2:11] / p[1] + (1 - p[23]) * p[13:22] / p[12], p[23:24]);"
        "j <- jacobian(set, theta) %*% bread;"
        "cat(total(theta), g %*% bread %*% g / 2, set(theta)[1:10],"
        "sqrt(diag(j %*% crossprod(s) %*% t(j)) * 150 / 149))"
    )
    assert fit.log_likelihood == pytest.approx(height, abs=1e-6)
    assert 0 <= gain < 1e-3
    mean = inference.averaged(fit, [one.over_first() for one in inference.class_terms(fit)], np.ones(2))
    share_variance = inference.shares_of(fit).covariance(fit)[0, 0]
    errors = np.sqrt(np.r_[np.diag(mean.covariance(fit)), share_variance, fit.covariance[-1, -1]])
    assert mean.estimate == pytest.approx(found[:10], abs=1e-9)
    assert errors == pytest.approx(found[10:], rel=5e-3)


@pytest.mark.parametrize("kind", ["pairs", "triplets"])
def test_one_class_is_the_pooled_logit(kind):
    _, choices = simulated(kind)
    fit, pooled = fit_classes(choices, 1), fit_logit(choices)
    assert fit.log_likelihood == pytest.approx(pooled.log_likelihood, abs=1e-3)
    assert fit.coefficients[0] == pytest.approx(pooled.theta[: fit.mixture.size], abs=1e-3)


def test_people_who_were_left_out_are_predicted_as_by_hand():
    _, choices = simulated("triplets", rate=0.08)
    kept = np.arange(200) >= 50
    fit = fit_classes(choices.of_people(kept), 2, starts=3)
    comparisons, chosen, person = choices.observations
    each = np.array(
        [1 / (1 + np.exp(-comparisons.advantage(np.r_[row, fit.rate])[0])) for row in fit.coefficients]
    )
    chances, joint = predict_classes(fit, choices)
    assert chances == pytest.approx(fit.shares @ each)
    first = np.where(chosen == 1, each, 1 - each)[:, person == 0].prod(axis=1)
    assert joint[0] == pytest.approx(np.log(fit.shares @ first))
    assert joint[kept].sum() == pytest.approx(fit.log_likelihood)
