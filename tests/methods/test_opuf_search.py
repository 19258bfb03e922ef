import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.health.states import SAMPLE_SIZE, dominance, sum_terms
from app.methods.opuf import scaled_disutilities
from app.methods.opuf_search import BISECTIONS, Interval, rank_states, validation_pair

FIVE = (5,) * 5
EXAMPLE = tuple(scaled_disutilities(FIVE, [100, 60, 45, 80, 70], [90, 50, 30, 0] * 5))


@st.composite
def functions(draw):
    counts = tuple(draw(st.lists(st.integers(2, 5), min_size=2, max_size=5)))
    point = st.sampled_from([0, 100]) | st.integers(0, 100)
    weights = [100] + [draw(point) for _ in counts[1:]]
    ratings = [r for count in counts for r in [*(draw(point) for _ in range(count - 2)), 0]]
    return counts, tuple(scaled_disutilities(counts, weights, ratings))


@given(functions(), st.integers(0, 2**63 - 1))
def test_ranking_holds_every_state_once_from_full_health_to_the_worst(function, seed):
    counts, scaled = function
    ranking = rank_states(counts, scaled, seed)
    assert len(np.unique(ranking.states, axis=0)) == len(ranking) == np.prod(counts)
    assert (ranking.state(0), ranking.state(-1)) == ((1,) * len(counts), counts)
    assert (np.diff(ranking.disutilities) >= 0).all()
    assert ranking.disutilities == pytest.approx(
        sum_terms(counts, np.array(scaled), ranking.states), abs=1e-9
    )


def test_ties_are_broken_by_the_seed_alone():
    tied = tuple(scaled_disutilities(FIVE, [100] * 5, [75, 50, 25, 0] * 5))
    first = rank_states(FIVE, tied, 1).states
    rank_states.cache_clear()
    assert (rank_states(FIVE, tied, 1).states == first).all()
    assert (rank_states(FIVE, tied, 2).states != first).any()


def test_a_large_instrument_is_sampled():
    counts = (4,) * 12
    ranking = rank_states(counts, tuple(scaled_disutilities(counts, [100] * 12, [70, 30, 0] * 12)), 5)
    assert len(ranking) == SAMPLE_SIZE
    assert (ranking.state(0), ranking.state(-1)) == ((1,) * 12, counts)


def test_validation_pairs_take_each_quartile_and_each_distance_in_independent_orders():
    combinations, signs = set(), set()
    for seed in range(40):
        ranking = rank_states(FIVE, EXAMPLE, seed)
        pairs = [validation_pair(ranking, index, seed) for index in range(3)]
        assert {pair.a for pair in pairs} == {ranking.state(rank) for rank in (781, 1562, 2343)}
        assert sorted(abs(pair.advantage) for pair in pairs) == pytest.approx([0.1, 0.2, 0.3], abs=0.01)
        combinations |= {(pair.a == ranking.state(781), pair.target) for pair in pairs}
        signs |= {pair.advantage > 0 for pair in pairs}
    assert len(combinations) == 6
    assert signs == {True, False}


@given(functions(), st.integers(0, 1000), st.integers(0, 2))
def test_a_pair_is_never_dominated_and_is_as_near_its_target_as_can_be(function, seed, index):
    counts, scaled = function
    ranking = rank_states(counts, scaled, seed)
    pair = validation_pair(ranking, index, seed)
    assert not dominance(pair.a, pair.b)
    a, b = sum_terms(counts, np.array(scaled), [pair.a, pair.b])
    assert pair.advantage == pytest.approx(b - a, abs=1e-8)
    possible = np.abs(ranking.disutilities[~dominance(ranking.states, pair.a)] - a)
    nearest = np.abs(possible - pair.target).min()
    assert abs(abs(pair.advantage) - pair.target) <= max(nearest, 0.01) + 1e-8


def test_five_bisections_from_the_median_find_dead_within_49_states():
    assert Interval(0, 3124).midpoint == 1562
    errors = []
    for dead in np.arange(3124) + 0.5:
        interval = Interval(0, 3124)
        for _ in range(BISECTIONS):
            interval = interval.narrowed(prefers_state=interval.midpoint < dead)
        errors.append(abs(interval.midpoint - dead))
    assert 48 < max(errors) <= 49


def test_a_crowds_rankings_are_all_remembered():
    rankings = [rank_states(FIVE, EXAMPLE, seed) for seed in range(2000)]
    assert all(rank_states(FIVE, EXAMPLE, seed) is ranking for seed, ranking in enumerate(rankings))
