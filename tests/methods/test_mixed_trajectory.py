"""The sampler's compiled parts, against formulas, finite differences and the person-by-person kernel."""

import copy

import numba
import numpy as np
import pytest

from app.methods import compiled, mixed_kernel, mixed_products, vectors
from app.methods.discounting import npv_and_slope
from app.methods.mixed_chain import Chain, pack
from app.methods.mixed_lanes import decay, lay_out, log_likelihood
from app.methods.mixed_logit import MixedOptions, sample
from app.methods.mixed_priors import CovariancePrior
from app.methods.mixed_trajectory import log_posterior, travel
from app.methods.vectors import WIDTH, add_where, load, store
from tests.support.choices import simulated_choices
from tests.support.instruments import INSTRUMENTS

pytestmark = pytest.mark.slow
TINY = INSTRUMENTS["2x2"]


def test_the_exponential_is_right_to_single_precision():
    points, found = np.linspace(-40, 40, 64 * WIDTH, dtype=np.float32), np.empty(64 * WIDTH, np.float32)

    @numba.njit(fastmath=compiled._OPTIONS["fastmath"])
    def fill(points, found):
        for first in range(0, len(points), WIDTH):
            store(found, (first,), decay(load(points, (first,))))

    fill(points, found)
    assert found == pytest.approx(np.exp(-np.abs(points.astype(float))), rel=3e-6, abs=0)


@pytest.mark.parametrize("masks", [True, False])
def test_a_bit_chooses_each_lane_on_any_processor(masks, monkeypatch):
    monkeypatch.setattr(vectors, "_HAS_MASKS", masks)
    numbers = np.ones(WIDTH, np.float32)
    double = numba.njit(lambda bits, x: store(x, (0,), add_where(bits, load(x, (0,)), load(x, (0,)))))
    double(np.uint32(2**31 + 2**9 + 1), numbers)
    assert numbers.tolist() == [2 if lane in (0, 9, 31) else 1 for lane in range(WIDTH)]


@pytest.mark.parametrize("kind", ["triplets", "timed pairs", "pairs"])
def test_lanes_agree_with_the_kernel_when_people_have_few_tasks_or_many(kind):
    rng, size, timed = np.random.default_rng(0), 4 + (kind != "pairs"), kind != "pairs"
    counts = np.r_[rng.integers(1, 9, 70), 150]
    levels = rng.integers(0, 3, (counts.sum(), 2, 2))
    terms = np.where(levels, levels + np.array([0, 2]) - (not timed), size).astype(np.uint8)
    signs = rng.integers(-1, 2, (len(terms), 2)) * np.array([1.0, kind == "triplets"])
    times = rng.integers(0, 3 if timed else 1, (len(terms), 3)).astype(np.uint32)
    tasks = mixed_kernel.Tasks(np.r_[0, counts.cumsum()].astype(np.uint64), terms, times, signs)
    values = npv_and_slope(np.array([1.0, 4, 10]), 0.1) if timed else (np.ones(1), np.zeros(1))
    beta, fit = rng.normal(size=(71, size)), mixed_kernel.Fit(np.empty(71), np.empty((71, size + 1)))
    mixed_kernel.evaluate(tasks, np.zeros(size), np.ones(size), beta, *values, fit)

    lanes, order = lay_out(tasks, size, timed)
    across, gradient = np.zeros((size, 128), np.float32), np.empty((size + 1, 128), np.float32)
    across[:, :71] = beta[order].T
    height = log_likelihood(lanes, across, *(one.astype(np.float32) for one in values), gradient)
    assert height == pytest.approx(fit.height.sum() + np.log(2) * (signs == 0).sum(), rel=1e-6)
    assert pytest.approx(fit.gradient[order], rel=1e-4, abs=1e-4) == gradient[:, :71].T
    assert not gradient[:, 71:].any()


def warmed(family):
    tasks, durations = pack(simulated_choices(TINY, 12, tasks=6, scale=0.3)[0])
    rng, prior = np.random.default_rng(0), CovariancePrior(family, False, 3)
    chain = Chain(tasks, durations, np.r_[0.5, -0.1, -0.1, 0.1], prior, True, rng, rng.normal(size=(12, 1)))
    chain.run(3, True)
    return chain


@pytest.mark.parametrize("family", ["half_t", "inverse_wishart"])
def test_the_forces_are_the_gradient_of_the_posterior(family):
    chain = warmed(family)
    at, force = chain._place(), copy.deepcopy(chain.force)
    log_posterior(chain.lanes, chain.model, at, force, chain.scores)

    def slope(name, change):
        moved = (at._replace(**{name: getattr(at, name) + sign * 1e-3 * change}) for sign in (1, -1))
        up, down = (
            log_posterior(chain.lanes, chain.model, one, chain.force, chain.scores)[0] for one in moved
        )
        return pytest.approx((up - down) / 2e-3, rel=5e-3, abs=5e-3)

    for found, change in zip(force.position, np.eye(len(at.position)), strict=True):
        assert found == slope("position", change)
    for k in range(3):
        change = np.zeros_like(at.people)
        change[k, 5] = 1
        assert force.people[k, 5] == slope("people", change)
        for j in range(k if family == "half_t" else 0):
            assert force.shape[k, j] == slope("shape", at.shape @ np.outer(np.eye(3)[k], np.eye(3)[j]))


def test_a_trajectory_keeps_its_energy_and_can_be_retraced():
    chain = warmed("half_t")
    at, momentum = chain._place(), chain._momentum()
    start, rest = copy.deepcopy(at), (chain.force, chain.metric, 0.005, 100, chain.scores)
    assert abs(travel(chain.lanes, chain.model, at, momentum, *rest)[0]) < 0.01
    assert not any(np.allclose(now, then, atol=0.01) for now, then in zip(at, start, strict=True))
    travel(chain.lanes, chain.model, at, type(momentum)(*(-part for part in momentum)), *rest)
    assert all(np.allclose(now, then, atol=1e-3) for now, then in zip(at, start, strict=True))


def test_the_draws_do_not_depend_on_the_number_of_cores(monkeypatch):
    choices, options = simulated_choices(TINY, 80)[0], MixedOptions(warmup=50, max_iterations=50, chains=3)
    draws = []
    for count in (1, 3):
        monkeypatch.setattr(compiled, "cores", lambda count=count: count)
        draws.append(sample(choices, options, lambda *_: None).mean)
    assert np.array_equal(*draws)


def test_the_triangular_products_equal_numpys():
    rng, size, inputs = np.random.default_rng(0), 5, 8
    used = np.tri(size, inputs, dtype=bool) | (np.arange(inputs) >= size)
    loadings = rng.standard_normal((size, inputs), np.float32) * used
    people, scores = (rng.standard_normal((rows, 3 * WIDTH), np.float32) for rows in (inputs, size + 1))
    beta, on_people = np.empty((2, size, 3 * WIDTH), np.float32)
    on_loadings = np.zeros_like(loadings)
    mixed_products.coefficients(loadings, people, beta)
    mixed_products.force_on_people(loadings, scores, on_people)
    mixed_products.force_on_loadings(scores, people, on_loadings)
    assert beta == pytest.approx(loadings @ people, abs=1e-5)
    assert on_people == pytest.approx(loadings[:, :size].T @ scores[:size], abs=1e-5)
    assert on_loadings == pytest.approx(scores[:size] @ people.T * used, abs=1e-4)
