"""The checks of verdicts on dead, on their own and under an anchored set."""

import numpy as np
import pytest

from app.analysis.models.anchoring.views import AnchorOptions, anchor_result
from app.analysis.models.dead.views import dead_result
from app.analysis.models.ranks.views import RankOptions, ranks_result
from app.health.instrument import Instrument
from app.model import NoOptions
from app.tables.ranks import COLUMNS, COUNT_COLUMNS
from app.tables.table import Table
from benchmarks.validity.rank_studies import INSTRUMENT, People, patients, public, truth
from tests.support.verdicts import held_out_verdicts

SMALL = Instrument.from_structure({"A": 3, "B": 3})
COUNTS = [("12", 80, 4), ("22", 60, 15), ("13", 50, 9), ("23", 70, 30), ("33", 90, 70)]


def checked(table, instrument=SMALL):
    return dead_result(table, instrument, NoOptions()).json()


def counts(rows):
    return Table.of_rows("counts", COUNT_COLUMNS, rows)


def rankings(worse_by_person):
    """Each person has a verdict for each state: True if it is worse than dead."""
    rows = []
    for who, verdicts in enumerate(worse_by_person):
        for task, (state, worse) in enumerate(verdicts.items(), start=1):
            rows += [(who, task, state, 2 if worse else 1), (who, task, "dead", 1 if worse else 2)]
    return Table.of_rows("rankings", COLUMNS, rows)


def test_shares_and_held_out_people_match_statsmodels():
    table = public(People(), 60, 0)
    worse, chances = held_out_verdicts(table, sum)
    found = checked(table, INSTRUMENT)["fit_checks"]
    held = found["held_out"]
    assert held["log_score"] == pytest.approx(np.log(np.where(worse, chances, 1 - chances)).mean())
    assert held["hit_rate"] == pytest.approx(((chances > 0.5) == worse).mean())
    assert (held["people"], held["choices"], sum(found["shares"]["answers"])) == (60, len(worse), len(worse))


def test_counts_match_r(rscript):
    script = """
        worse <- c(4, 15, 9, 30, 70); shown <- c(80, 60, 50, 70, 90); levels <- c(3, 4, 4, 5, 6)
        curve <- glm(cbind(worse, shown - worse) ~ levels, binomial)
        cat(sprintf("%.12f", c(sqrt(prop.trend.test(worse, shown, levels)$statistic), fitted(curve))))
    """
    trend, *predicted = rscript(script)
    found = checked(counts(COUNTS))
    shares = found["fit_checks"]["shares"]
    assert found["severity_trend"] == pytest.approx(trend)
    assert shares["predicted"] == pytest.approx(predicted)
    assert shares["observed"] == pytest.approx([worse / shown for _, shown, worse in COUNTS])
    assert (found["fit_checks"]["held_out"], found["warnings"]) == (None, [])


def test_the_largest_counts_are_checked_too():
    found = checked(counts([(state, shown * 10**7, worse * 10**7) for state, shown, worse in COUNTS]))
    assert sum(found["fit_checks"]["shares"]["answers"]) == 350 * 10**7


def test_the_trend_is_clustered_by_hand():
    """Severities are ±1 and half of the verdicts are 'worse', so people score 2, 2 and −2.

    The binomial variance is 12 / 4 = 3, and the clustered one 3 × 16 / 3 = 16.
    """
    careful = {"12": False, "21": False, "23": True, "32": True}
    backwards = {state: not worse for state, worse in careful.items()}
    assert checked(rankings([careful, careful, backwards]))["severity_trend"] == pytest.approx(2 / 4)
    assert checked(rankings([careful] * 3))["severity_trend"] == pytest.approx(6 / np.sqrt(3))


def test_rare_levels_count_people_and_not_their_verdicts():
    often = {"11": False, "12": False, "22": True}
    people = [often | {"31": False, "32": True}] * 9 + [often]
    assert checked(rankings(people))["rare_levels"] == ["A3", "B3"]
    assert checked(counts([("11", 10, 1), ("22", 10, 5), ("32", 9, 7)]))["rare_levels"] == ["A3", "B3"]


@pytest.mark.parametrize("people", [People(), People(varied=True)])
def test_careful_people_raise_no_warning(people):
    assert not any(checked(public(people, 50, seed), INSTRUMENT)["warnings"] for seed in range(10))


def test_random_responders_lower_the_scores_and_at_last_are_warned_of():
    found = [checked(public(People(random=share), 200, 0), INSTRUMENT) for share in (0, 0.3, 1)]
    scores = [one["fit_checks"]["held_out"]["log_score"] for one in found]
    assert scores[0] > scores[1] + 0.1 and scores[2] == pytest.approx(np.log(0.5), abs=0.005)
    assert [one["warning_topics"] for one in found] == [[], [], ["no-severity-trend"]]


def test_verdicts_coded_backwards_are_warned_of_though_a_curve_fits_them():
    found = checked(counts([(state, shown, shown - worse) for state, shown, worse in COUNTS]))
    assert found["severity_trend"] < -5 and found["warning_topics"] == ["no-severity-trend"]


@pytest.mark.parametrize("random", [0, 1])
def test_a_set_anchored_on_random_verdicts_is_warned_of(random):
    options = AnchorOptions(window_low=0.3, window_high=0.7, resamples=0)
    result = anchor_result(truth(), public(People(random=random), 300, 0), options)
    assert ("no-severity-trend" in result.json()["warning_topics"]) == bool(random)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("table", "topic"),
    [
        (public(People(), 3, 0), "few-answers-on-dead"),
        (public(People(), 1, 0), "few-answers-on-dead"),
        (patients(People(), 60, 0), "few-answers-on-dead"),
        (counts([("22222", 3, 1), ("33333", 3, 1), ("55555", 3, 2)]), "few-answers-on-dead"),
        (counts([("55555", 300, 150)]), "no-severity-trend"),
        (rankings([{"22222": False, "55555": False}] * 60), "same-answers-on-dead"),
        (rankings([{"22222": True, "55555": True}] * 60), "same-answers-on-dead"),
        (rankings([{"22222": False, "55555": True}] * 60), "same-answers-on-dead"),
        (
            rankings([{"22222": False, "33333": True, "44444": False, "55555": True}] * 60),
            "same-answers-on-dead",
        ),
        (Table.of_rows("p", ("respondent", "worst_vas"), [(1, 5), (2, 10), (3, 20)]), "few-answers-on-dead"),
        (
            Table.of_rows("p", ("respondent", "worst_vas"), [(n, 5) for n in range(60)]),
            "same-answers-on-dead",
        ),
    ],
)
def test_tiny_and_uniform_samples_are_warned_of(table, topic):
    assert topic in checked(table, INSTRUMENT)["warning_topics"]


def test_a_set_anchored_on_three_people_who_agree_is_warned_of():
    table = Table.of_rows("p", ("respondent", "dead_state"), [(n, "44444") for n in range(3)])
    topics = anchor_result(truth(), table, AnchorOptions(resamples=20)).json()["warning_topics"]
    assert {"few-answers-on-dead", "same-answers-on-dead"} <= set(topics)


def test_drop_down_answers_are_checked_alone_and_in_a_joint_fit():
    drops = patients(People(), 100, 0)
    alone, joint = (
        ranks_result(drops, INSTRUMENT, RankOptions(), more).data for more in ([], [public(People(), 60, 0)])
    )
    assert joint["fit_checks"]["held_out"]["people"] == alone["fit_checks"]["held_out"]["people"] + 60
    assert "barely_identified" in alone.keys() & joint.keys()
