"""Checks of fit for rankings and for verdicts on dead."""

import numpy as np
import pytest
from scipy.special import expit

from app.analysis.models.anchoring.views import AnchorOptions, anchor_result
from app.analysis.models.ranks.views import RankOptions, ranks_result
from app.health.instrument import Instrument
from app.methods.likelihood import Estimate
from app.methods.rank_checks import ImpliedPairs, dependence, predict_ranks
from app.tables.ranks import COLUMNS, read_rankings
from app.tables.table import Table
from benchmarks.validity.rank_studies import INSTRUMENT, People, public, truth
from tests.support.verdicts import held_out_verdicts

SMALL = Instrument.from_structure({"A": 3, "B": 3})


def test_the_pairs_that_rankings_imply_by_hand():
    ordinary = [(1, 1, "21", 1), (1, 1, "dead", 2), (1, 1, "33", 2)]
    drops = [(2, 0, "22", 1), (2, 0, "13", 2), (2, 0, "23", 3)]
    rankings = read_rankings(Table.of_rows("r", COLUMNS, ordinary + drops), SMALL)[0]
    names = (*SMALL.parameters, "dead", "log_drop_down_scale")
    estimate = Estimate(names, np.array([-1, -4, -2, -6, -5, np.log(2)]), np.eye(6), 0, 2)
    pairs = ImpliedPairs.of(rankings)
    chances = predict_ranks(estimate, rankings, pairs)
    assert sorted(np.where(pairs.chosen, chances, 1 - chances)) == pytest.approx(expit([4, 2 * 3, 9]))


def test_people_who_repeat_themselves_double_the_variance():
    scores = np.random.default_rng(0).normal(size=(50, 2)).repeat(2, axis=0)
    assert dependence(scores, np.arange(50).repeat(2)).inflation == pytest.approx(2)


@pytest.mark.parametrize("people", [People(), People(varied=True), People(random=0.15)])
def test_only_people_who_differ_are_warned_of(people):
    found = ranks_result(public(people, 300, 0), INSTRUMENT, RankOptions()).json()
    assert ("rankings-differ" in found["warning_topics"]) == (people != People())
    assert found["barely_identified"] == []


def test_a_rarely_shown_level_is_flagged():
    table = public(People(), 150, 0)
    rows = list(zip(*table.columns.values(), strict=True))
    with_level = {row[:2] for row in rows if row[2].startswith("5") and int(row[0]) >= 6}
    kept = Table.of_rows("r", COLUMNS, [row for row in rows if row[:2] not in with_level])
    assert ranks_result(kept, INSTRUMENT, RankOptions()).data["barely_identified"] == ["A5"]


def test_held_out_verdicts_match_statsmodels():
    table = public(People(), 60, 0)
    worse, chances = held_out_verdicts(table, truth().value)
    found = anchor_result(truth(), table, AnchorOptions(strategy="logistic", resamples=0)).data
    held = found["fit_checks"]["held_out"]
    assert held["log_score"] == pytest.approx(np.log(np.where(worse, chances, 1 - chances)).mean())
    assert held["hit_rate"] == pytest.approx(((chances > 0.5) == worse).mean())
