"""OPUF's medians and warnings, on answers whose right result can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from app.analysis.models.opuf.views import VIEWS, OpufOptions, fit_opuf
from app.analysis.report.result import Chart
from app.fieldwork.simulation import simulate
from app.health.instrument import state_code
from app.methods.opuf import scaled_disutilities
from app.methods.opuf_search import BISECTIONS, Interval, ValueInterval, rank_states
from app.tables.reader import read_table
from app.tables.source import Source
from tests.support.participant import Participant
from tests.support.studies import opuf_study

PLAIN = {"weight_A": 100, "weight_B": 50, "weight_C": 50, "rating_2": 70, "rating_3": 30, "dead_vas": 25}


def fitted(rows, **options):
    text = pd.DataFrame(rows).rename_axis("respondent").to_csv()
    return fit_opuf(read_table(Source("t.csv", text.encode())), None, OpufOptions(resamples=100, **options))


def result(rows, **options):
    return VIEWS.result(fitted(rows, **options)).json()


def one_dimension_each(other):
    return [PLAIN | {f"weight_{d}": 100 if d == top else other for d in "ABC"} for top in "ABC" * 10]


def test_the_median_is_shown_beside_the_median_of_values_and_can_be_rescaled():
    rows = one_dimension_each(50)
    median, rescaled = (result(rows, aggregate=name) for name in ("median", "rescaled_median"))
    assert median["worst"] == pytest.approx(0)  # three median shares of a quarter, times 4 / 3
    assert median["median_of_values"]["444"] == pytest.approx(-1 / 3)
    assert median["warning_topics"] == ["median-set"]
    assert rescaled["worst"] == pytest.approx(-1 / 3)
    assert rescaled["coefficients"]["A2"]["estimate"] == pytest.approx(-0.3 * 4 / 9)
    draws = fitted(rows, aggregate="rescaled_median").value_set.draws
    assert draws[:, [2, 5, 8]].sum(axis=1) == pytest.approx(np.full(100, -4 / 3))


def test_the_map_says_when_it_does_not_show_everyone():
    def caption(people):
        sections = VIEWS.result(fitted([PLAIN | {"weight_B": n % 90} for n in range(people)])).sections
        return next(one for one in sections if one.title == "How people differ").blocks[1].caption

    assert caption(5).startswith("One dot per person")
    assert caption(3001).startswith("One person in 2 has a dot")


def test_medians_that_are_all_zero_give_way_to_the_mean_shape():
    found = VIEWS.result(fitted(one_dimension_each(0), aggregate="rescaled_median"))
    assert found.value_set.coefficients[2] == pytest.approx(-4 / 9)
    assert "Every median coefficient was 0" in found.methods


def test_the_rescaled_median_follows_weights_and_subgroups():
    rows = [
        PLAIN | {"dead_vas": vas, "w": 9 if vas == 50 else 1, "g": g}
        for vas, g in zip((0, 20, 50), "aab", strict=True)
    ]
    assert result(rows, aggregate="rescaled_median")["worst"] == pytest.approx(-0.25)
    fit = fitted(rows, aggregate="rescaled_median", weights="w", by="g")
    assert [fit.value_set.worst, fit.median_values[4, 4, 4]] == pytest.approx([-1, -1])
    assert [one.worst for one in fit.subgroups.sets.values()] == pytest.approx([-0.125, -1])


@pytest.mark.parametrize(
    ("odd", "few", "many", "topic"),
    [
        ({"dead_vas": 75}, 2, 10, "extreme-people"),
        ({"rating_3": 80}, 19, 20, "ratings-out-of-order"),
        ({"dead_vas": None, "worst_vas": 100}, 9, 10, "zero-range"),
    ],
)
def test_many_odd_people_are_warned_of_and_a_few_are_not(odd, few, many, topic):
    for count, topics in ((few, []), (many, [topic])):
        assert result([PLAIN | odd] * count + [PLAIN] * (200 - count))["warning_topics"] == topics


def test_extreme_people_are_no_fault_once_floored_or_when_all_agree():
    extreme = [PLAIN | {"dead_vas": 75}] * 10
    assert "is -0.467 with them and -0.333 without" in result(extreme + [PLAIN] * 190)["warnings"][0]
    assert not result(extreme + [PLAIN] * 190, floor=-1)["warnings"]
    assert not result(extreme)["warnings"]


@pytest.mark.parametrize(
    ("hits", "topics"),
    [
        ([1, 0] * 50, ["validation-near-chance"]),
        ([1, 1, 1, 0] * 25, []),
        ([1, 0] * 2, []),
        ([1, 2], ["reading"]),
    ],
)
def test_validation_choices_near_chance_in_a_file(hits, topics):
    assert result([PLAIN | {"validation_1_hit": hit} for hit in hits])["warning_topics"] == topics


@pytest.mark.slow
def test_validation_choices_that_miss_in_a_study(admin, client, database, add_study):
    list(simulate(database, add_study(opuf_study()), 6, seed=1))
    assert "near chance" not in admin.get("/studies/opuf-demo").text
    for seed in range(2):
        participant = Participant(client, database, seed=seed).play(until="validation.1")
        for _ in range(3):
            participant.answer({"choice": "A" if participant.fields()["choice"] == "B" else "B"})
        participant.play()
    assert "near chance or below it: 0 of 6" in admin.get("/studies/opuf-demo").text
    assert "Rescaled median" in admin.get("/studies/opuf-demo?aggregate=rescaled_median").text


def search(weights, ratings, span, by_value=True):
    """A noiseless person's state that equals dead, and its scaled disutility."""
    ranking = rank_states((5,) * 5, tuple(scaled_disutilities((5,) * 5, weights, [*ratings, 0] * 5)), 0)
    interval = ValueInterval(0, 3124, ranking.disutilities) if by_value else Interval(0, 3124)
    for _ in range(BISECTIONS):
        interval = interval.narrowed(span * ranking.disutilities[interval.midpoint] < 1)
        if not interval.divisible:
            break
    return state_code(ranking.state(interval.midpoint)), ranking.disutilities[interval.midpoint]


def test_the_search_by_value_is_close_over_the_whole_range():
    for span in np.linspace(1.001, 4, 60):
        # The widest gap between this person's states is 0.3 × 45 / 355, next to the worst.
        assert search((100, 60, 45, 80, 70), (90, 50, 30), span)[1] == pytest.approx(1 / span, abs=0.038)


@pytest.mark.parametrize("ratings", [(100, 100, 100), (0, 0, 0), (100, 50, 0)])
def test_the_search_by_value_never_ends_at_full_health(ratings):
    assert search((100, 0, 0, 0, 0), ratings, span=1000)[1] == pytest.approx(0.5 if 50 in ratings else 1)


@pytest.mark.parametrize(("by_value", "topics"), [(False, ["coarse-search"]), (True, [])])
def test_a_coarse_search_is_recognised_from_its_anchors(by_value, topics):
    weights, ratings = (100, 60, 45, 80, 70), (90, 50, 30)
    row = {f"weight_{d}": weight for d, weight in zip("ABCDE", weights, strict=True)}
    row |= {f"rating_{level}": rating for level, rating in enumerate(ratings, start=2)}
    rows = [
        row | {"dead_state": search(weights, ratings, span, by_value)[0]}
        for span in np.linspace(1.01, 1.4, 20)
    ]
    assert result(rows)["warning_topics"] == topics


def test_the_overview_has_one_chart_and_does_not_wait_for_distances():
    fit = fitted([row | {"g": "ab"[n % 2]} for n, row in enumerate(one_dimension_each(50))], by="g")
    found = VIEWS.result(fit)
    blocks = [block for section in found.sections if section.tab == "overview" for block in section.blocks]
    assert sum(isinstance(block, Chart) for block in blocks) == 1
    assert "distances" not in vars(fit)
    assert "permanova" in found.json()["distances"]
