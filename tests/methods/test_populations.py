"""Raking, distances and tests between groups, against hand calculations, SciPy and R."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import chi2_contingency

from app.errors import TooLittleData
from app.health.states import all_states, sum_terms
from app.methods.contingency import chi_square
from app.methods.distances import embed, permanova
from app.methods.raking import Raking, effective_size

COUNTS = (3, 5, 2, 4)


def test_one_margin_is_post_stratification():
    weights = Raking(np.array([[0], [0], [0], [1]]), [np.array([0.5, 0.5])]).weights(np.ones(4))
    assert weights == pytest.approx([2 / 3, 2 / 3, 2 / 3, 2])
    assert effective_size(weights) == pytest.approx(3)


def test_raking_equals_the_survey_package(rscript, tmp_path):
    rng = np.random.default_rng(1)
    categories, start = rng.integers(0, (2, 3), (80, 2)), rng.uniform(0.5, 2, 80)
    np.savetxt(tmp_path / "d.txt", np.column_stack([categories, start]), header="a b w", comments="")
    expected = rscript(
        "d <- read.table('d.txt', header = TRUE); design <- survey::svydesign(~1, weights = ~w, data = d);"
        "margins <- list(data.frame(a = 0:1, Freq = c(24, 56)), data.frame(b = 0:2, Freq = c(40, 24, 16)));"
        "cat(weights(survey::rake(design, list(~a, ~b), margins, list(maxit = 99, epsilon = 1e-12))))"
    )
    raking = Raking(categories, [np.array([0.3, 0.7]), np.array([0.5, 0.3, 0.2])])
    assert raking.weights(start) == pytest.approx(expected, rel=1e-8)


def test_targets_that_cannot_be_met_are_refused():
    with pytest.raises(TooLittleData, match="No weights meet"):
        Raking(np.array([[0, 0], [1, 1]]), [np.array([0.5, 0.5]), np.array([0.2, 0.8])]).weights(np.ones(2))


def test_a_resample_without_a_category_keeps_finite_weights():
    raking = Raking(np.array([[0], [0], [1]]), [np.array([0.5, 0.5])])
    assert raking.resampled(np.array([[2.0, 1, 0]]))[0] == pytest.approx([2, 1, 0])


def people(count=30):
    rng = np.random.default_rng(0)
    groups = np.arange(count) % 3
    coefficients = -rng.uniform(0, 0.3, (count, 10)) - 0.015 * groups[:, None]
    return coefficients, groups, sum_terms(COUNTS, coefficients, all_states(COUNTS))


def test_distances_equal_those_over_all_states():
    coefficients, _, values = people()
    assert pdist(embed(COUNTS, coefficients)) * np.sqrt(120) == pytest.approx(pdist(values))


def test_permanova_equals_vegan(rscript, tmp_path):
    coefficients, groups, values = people()
    np.savetxt(tmp_path / "v.txt", values)
    f, r_squared, p = rscript(
        "set.seed(1); g <- factor(0:29 %% 3); d <- dist(read.table('v.txt'));"
        "a <- vegan::adonis2(d ~ g, permutations = 4999); cat(a$F[1], a$R2[1], a$`Pr(>F)`[1])"
    )
    found = permanova(embed(COUNTS, coefficients), groups, seed=0, permutations=4999)
    assert (found.pseudo_f, found.r_squared) == pytest.approx((f, r_squared), rel=1e-9)
    assert found.p == pytest.approx(p, abs=0.03) and 0.01 < p < 0.9


@pytest.mark.parametrize("shape", [(2, 2), (4, 2), (5, 3), (300, 2), (12, 12)])
def test_chi_square_has_scipys_p_for_any_df(shape):
    counts = np.random.default_rng(0).poisson(20, shape)
    assert chi_square(counts).p == pytest.approx(chi2_contingency(counts, correction=False).pvalue)


def test_chi_square_equals_scipy():
    counts = [[462, 431], [485, 515], [4, 1]]
    expected, found = chi2_contingency(counts, correction=False), chi_square([*counts, [0, 0]])
    assert found[:3] == pytest.approx((expected.statistic, 2, expected.pvalue)) and found.sparse
    assert chi_square([[3, 0], [5, 0]]) is None
