"""The time trade-off estimators on simulated data, against R."""

from dataclasses import replace

import numpy as np
import pytest

from app.health.states import dummies
from app.methods.tto import Specification, fit_tto
from tests.support.tto_values import simulated

pytestmark = pytest.mark.slow
READ = (
    "d <- read.table('values'); id <- d$V1; y <- d$V2; top <- d$V3; w <- d$V4; x <- as.matrix(d[, -(1:4)]);"
)


def save(folder, values, weights=None):
    weight = np.ones(len(values.person)) if weights is None else weights[values.person]
    columns = [values.person, 1 - values.value, 1 - values.floors(-1), weight]
    np.savetxt(folder / "values", np.column_stack([*columns, dummies((3, 3, 3), values.states)]))


def test_weighted_tobit_with_an_intercept_and_two_floors(rscript, tmp_path):
    values = simulated()[0]
    floor = np.where(values.person % 2, -0.5, -1)
    values, weights = (
        replace(values, value=np.maximum(values.value, floor), floor=floor),
        np.arange(150) % 3 + 1,
    )
    save(tmp_path, values, weights / 2)
    theirs = rscript(
        f"{READ} library(survival); x <- cbind(x, rowSums(x) > 0);"
        "f <- survreg(Surv(y, y < top) ~ 0 + x, dist = 'gaussian', weights = w);"
        "pull <- rowsum(w * residuals(f, 'dfbeta'), id);"  # survreg's own sandwich leaves the weights out
        "cat(-coef(f), f$scale, f$loglik[2], sqrt(colSums(pull^2) * 150 / 149)[1:7], sqrt(diag(f$var))[1:6])"
    )
    fit = fit_tto(
        values, Specification(intercept=True), None, dict(zip(values.respondents, weights, strict=True))
    )
    ours = [*fit.coefficients, fit.intercept, fit.others["sigma"], fit.log_likelihood, *fit.se]
    assert [*ours, fit.others_se["intercept"], *fit.se_model] == pytest.approx(theirs, abs=1e-6)


def test_random_intercept(rscript, tmp_path):
    values = simulated()[0]
    save(tmp_path, values)
    theirs = rscript(
        f"{READ} library(nlme); f <- lme(y ~ 0 + x, random = ~ 1 | id, method = 'ML');"
        "cat(-fixef(f), f$sigma, sqrt(getVarCov(f)[1]), logLik(f))"
    )
    fit = fit_tto(values, Specification("random"))
    assert [*fit.coefficients, *fit.others.values(), fit.log_likelihood] == pytest.approx(theirs, abs=1e-5)


def test_random_intercept_tobit(rscript, tmp_path):
    """R finds its own maximum from least squares. It integrates on a plain grid, checked by `integrate`."""
    values = simulated(people=40, tau=0.5)[0]
    save(tmp_path, values)
    theirs = rscript(
        f"{READ} cut <- y >= top;"
        "given <- function(p, u, k = seq_along(y)) {"
        "  z <- outer(drop(y - x %*% p[1:6])[k], p[8] * u, '-') / p[7];"
        "  l <- -z^2 / 2 - log(sqrt(2 * pi) * p[7]);"
        "  l[cut[k], ] <- pnorm(-z[cut[k], ], log.p = TRUE); exp(rowsum(l, id[k])) };"
        "grid <- seq(-6, 6, 0.15); each <- function(p) drop(log(given(p, grid) %*% dnorm(grid) * 0.15));"
        "f <- nlminb(c(coef(lm(y ~ 0 + x)), 0.4, 0.4), function(p) -sum(each(p)), lower = 0.001); p <- f$par;"
        "bread <- solve(optimHess(p, function(p) -sum(each(p)))); s <- numDeriv::jacobian(each, p);"
        "exact <- sapply(split(seq_along(y), id), function(k)"
        "  integrate(function(u) drop(given(p, u, k)) * dnorm(u), -8, 8, rel.tol = 1e-9, abs.tol = 0)$value);"
        "cat(-p[1:6], p[7:8], sum(log(exact)), sqrt(diag(bread))[1:6],"
        "  sqrt(diag(bread %*% crossprod(s) %*% bread) * 40 / 39)[1:6])"
    )
    fit = fit_tto(values, Specification("random_tobit"))
    assert fit.censored > 10
    ours = [*fit.coefficients, *fit.others.values(), fit.log_likelihood, *fit.se_model, *fit.se]
    assert ours == pytest.approx(theirs, abs=1e-5)


def test_multiplicative_hybrid_with_a_linear_sigma(rscript, tmp_path):
    values, pairs = simulated(people=60)
    save(tmp_path, values)
    contrast = dummies((3, 3, 3), pairs.b) - dummies((3, 3, 3), pairs.a)
    np.savetxt(tmp_path / "pairs", np.column_stack([pairs.first_chosen, contrast]))
    theirs = rscript(
        f"{READ} e <- as.matrix(read.table('pairs')); b <- function(p) c(outer(c(p[4], 1), p[1:3]));"
        "each <- function(p) { m <- drop(x %*% b(p)); s <- p[5] + p[6] * m;"
        "  l <- ifelse(y < top, dnorm(y, m, s, TRUE), pnorm(top, m, s, FALSE, TRUE));"
        "  drop(rowsum(l + dbinom(e[, 1], 1, plogis(p[7] * e[, -1] %*% b(p)), TRUE), id)) };"
        "fall <- function(p) -sum(each(p)); p <- nlminb(c(rep(0.5, 5), 0, 3), fall)$par;"
        "pull <- numDeriv::jacobian(each, p) %*% solve(optimHess(p, fall), t(numDeriv::jacobian(b, p)));"
        "cat(-b(p), p[5:7], -fall(p), sqrt(colSums(pull^2) * 60 / 59))"
    )
    fit = fit_tto(values, Specification(sigma="linear", form="multiplicative"), pairs)
    ours = [*fit.coefficients, *fit.others.values(), fit.log_likelihood, *fit.se]
    assert ours == pytest.approx(theirs, abs=1e-4)
