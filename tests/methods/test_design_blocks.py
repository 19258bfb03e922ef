"""Generated blocks of states, and the errors that their report expects."""

import numpy as np
import pytest
import statsmodels.api as sm

from app.analysis.tools.design_report import ReportOptions, state_design_report
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.states import all_states, dummies
from app.methods.design_blocks import BlockSettings, search_blocks
from app.methods.design_states import ANSWER_SD, PERSON_SD, StateDesign, expected_covariance, severity


def instrument_of(counts):
    return Instrument.from_structure({f"d{n}_": count for n, count in enumerate(counts)})


FIVE = instrument_of((5,) * 5)


@pytest.fixture(scope="module")
def design():
    return search_blocks(FIVE, BlockSettings())


@pytest.mark.slow
@pytest.mark.parametrize("counts", [(2, 2), (3, 3), (3,) * 5, (2, 6, 3, 9, 4, 2, 5), (9,) * 30], ids=len)
def test_any_instrument_gets_whole_blocks_that_identify_its_coefficients(counts):
    settings = BlockSettings.usual(instrument := instrument_of(counts))
    found = search_blocks(instrument, settings)
    for block in found.states.reshape(settings.blocks, settings.tasks, -1):
        assert len(np.unique(block, axis=0)) == settings.tasks
        assert ((block >= 1) & (block <= counts)).all()
        steps = (block - 1).sum(axis=1)
        assert steps.min() == 1 and steps.max() == sum(counts) - len(counts)
    x = dummies(counts, found.states)
    assert np.linalg.matrix_rank(x) == x.shape[1]


def test_levels_are_balanced_and_every_block_spans_the_severities(design):
    others = design.states[design.task > 2]
    assert [np.bincount(column)[1:].tolist() for column in others.T] == [[16] * 5] * 5
    assert (design.states[design.task == 2] == 2).sum(axis=0).tolist() == [2] * 5
    assert len(np.unique(design.states, axis=0)) == 86
    scores = severity(FIVE.level_counts, others).reshape(10, 8)
    assert (np.ptp(scores, axis=1) > 0.3).all()
    assert scores.mean(axis=1) == pytest.approx(0.5, abs=0.05)


def test_the_search_beats_the_best_of_a_hundred_balanced_designs(design):
    every, rng = dummies(FIVE.level_counts, all_states(FIVE.level_counts)), np.random.default_rng(0)

    def variance(states):
        x = dummies(FIVE.level_counts, states)
        return np.trace(np.linalg.solve(x.T @ x, every.T @ every))

    fixed, others = design.states[design.task <= 2], design.states[design.task > 2]
    shuffled = [variance(np.vstack([fixed, rng.permuted(others, axis=0)])) for _ in range(100)]
    assert variance(design.states) < min(shuffled)


@pytest.mark.slow
def test_the_seed_decides_the_design(design):
    assert search_blocks(FIVE, BlockSettings()).rows() == design.rows()
    assert search_blocks(FIVE, BlockSettings(seed=1)).rows() != design.rows()


def test_a_block_cannot_be_longer_than_the_list_of_states():
    with pytest.raises(InputError, match="only 8 states besides full health"):
        search_blocks(instrument_of((3, 3)), BlockSettings(tasks=9))


def test_expected_errors_by_hand():
    """With one state for each coefficient, each estimate is the mean of one answer a person."""
    rows = [{"block": 1, "task": n, "state": state} for n, state in enumerate(("21", "12"))]
    small = StateDesign.from_rows(instrument_of((2, 2)), rows)
    assert expected_covariance(small) == pytest.approx(np.array([[0.25, 0.09], [0.09, 0.25]]))
    found = state_design_report(small, ReportOptions(sample_size=100)).json()
    assert list(found["standard_errors"].values()) == pytest.approx([0.05, 0.05])
    assert found["state_standard_errors"]["22"] == pytest.approx(0.0068**0.5)
    assert found["typical_state_error"] == pytest.approx(((0.0025 + 0.0025 + 0.0068) / 3) ** 0.5)


@pytest.mark.slow
def test_expected_errors_are_those_of_a_clustered_fit_to_simulated_people(design):
    people, rng = 10_000, np.random.default_rng(0)
    x = np.tile(dummies(FIVE.level_counts, design.states), (people // 10, 1))
    person = np.repeat(np.arange(people), 10)
    y = rng.normal(0, PERSON_SD, people)[person] + rng.normal(0, ANSWER_SD, len(person))
    fitted = sm.OLS(y, x).fit(cov_type="cluster", cov_kwds={"groups": person})
    found = state_design_report(design, ReportOptions(sample_size=people)).json()
    assert list(found["standard_errors"].values()) == pytest.approx(fitted.bse, rel=0.04)
    assert not found["warnings"]


def test_ten_states_get_no_errors_and_are_sent_to_anchoring():
    found = state_design_report(search_blocks(FIVE, BlockSettings(blocks=1)), ReportOptions()).json()
    assert found["standard_errors"] is None
    assert "anchor their latent coefficients" in found["warnings"][0]
