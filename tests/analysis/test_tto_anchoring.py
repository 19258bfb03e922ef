"""Latent coefficients anchored on a few states' time trade-off values."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from app.analysis.run import analyse
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.notices import Notice
from app.health.value_set import ValueSet
from app.tables.table import Table

INSTRUMENT = Instrument.from_structure({"A": 3, "B": 3})
LATENT = ValueSet(INSTRUMENT, np.array([-1.0, -2, -1.5, -3]), anchored=False, name="latent")
STATES, LOSSES = ["21", "22", "13", "33"], np.array([1, 2.5, 3, 5])


def table(values, states=STATES, **people):
    """From (people, states) values."""
    rows = [
        (person, state, value, *(column[person] for column in people.values()))
        for person, own in enumerate(values)
        for state, value in zip(states, own, strict=True)
    ]
    return Table.of_rows("tto.csv", ["respondent", "state", "value", *people], rows)


def simulated(means, sd=0.1, people=200):
    return np.random.default_rng(1).normal(means, sd, (people, len(means))).clip(-1, 1).round(2)


def anchor(data, latent=LATENT, **options):
    return analyse("tto_anchor", {"data": data, "latent": latent}, **options)


def test_each_strategy_by_hand_and_by_statsmodels():
    data = table([[0.8, 0.5, 0.1, -0.4], [0.6, 0.3, 0.3, -0.6]])
    result = anchor(data)
    assert result.value_set.coefficients == pytest.approx([-0.3, -0.6, -0.45, -0.9])
    disutilities, found = np.array([0.3, 0.6, 0.8, 1.5]), result.data["by_strategy"]
    slope = sm.OLS(disutilities, LOSSES).fit().params[0]
    assert found["regression"]["factor"]["estimate"] == pytest.approx(slope)
    line = sm.OLS(disutilities, sm.add_constant(LOSSES)).fit()
    with_constant = anchor(data, strategy="regression_intercept").value_set
    assert with_constant.values([(2, 1), (2, 2), (1, 3), (3, 3)]) == pytest.approx(1 - line.fittedvalues)
    assert with_constant.value((1, 1)) == 1
    assert with_constant.draws is None


def test_the_censored_mean_is_the_maximum_of_its_likelihood():
    values = simulated(1 - 0.38 * LOSSES, 0.4)
    worst = values[:, -1]

    def deviance(theta):
        normal = stats.norm(theta[0], np.exp(theta[1]))
        return -normal.logpdf(worst[worst > -1]).sum() - (worst == -1).sum() * normal.logcdf(-1)

    best = optimize.minimize(deviance, [-0.8, -1]).x[0]
    assert anchor(table(values)).value_set.worst == pytest.approx(best, abs=1e-5)
    observed = anchor(table(values), means="observed").json()
    assert observed["worst"] == pytest.approx(worst.mean())
    assert "means-at-floor" in observed["warning_topics"]


def test_the_errors_of_both_samples_are_carried():
    values = simulated(1 - 0.3 * LOSSES, 0.15)
    factor, factor_se = (1 - values[:, -1].mean()) / 5, stats.sem(values[:, -1]) / 5
    assert anchor(table(values)).value_set.se[0] == pytest.approx(factor_se, rel=0.1)
    # A2 is no part of the worst state, so its error is independent of the factor's.
    uncertain = LATENT.with_covariance(np.diag([0.01**2, 0, 0, 0]), 0)
    expected = np.hypot(factor_se, 0.01 * factor)
    assert anchor(table(values), uncertain).value_set.se[0] == pytest.approx(expected, rel=0.1)


def test_weights_apply_to_the_means():
    data = table([[0.8, 0.5, 0.1, -0.4], [0.6, 0.3, 0.3, -0.8]], weight=[3, 1])
    assert anchor(data, weights="weight").value_set.worst == pytest.approx(-0.5)


def test_warnings_of_the_latent_set_and_of_means_off_the_line():
    warned = replace(LATENT, notices=(Notice("People differ.", 1, "people-differ"),))
    result = anchor(table(simulated([0.4, 0.3, 0.2, -0.5])), warned).json()
    assert "The latent set: People differ." in result["warnings"]
    assert "off-the-line" in result["warning_topics"]
    assert "off-the-line" not in anchor(table(simulated(1 - 0.3 * LOSSES))).json()["warning_topics"]


def test_what_cannot_be_anchored_is_refused():
    mild = table([[0.8, 0.5], [0.6, 0.3]], STATES[:2])
    assert anchor(mild).data["strategy"] == "regression"
    with pytest.raises(InputError, match="Nobody valued the worst state"):
        anchor(mild, strategy="worst_state")
    with pytest.raises(InputError, match="Every value of 33 is the lowest"):
        anchor(table([[0.8, 0.5, 0.1, -1], [0.6, 0.3, 0.3, -1]]))
    with pytest.raises(InputError, match="coefficients are negative"):
        anchor(mild, replace(LATENT, coefficients=-LATENT.coefficients))
