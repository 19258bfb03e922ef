"""The steps of the composite time trade-off, and the checks on an interview."""

import csv
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.methods.tto_quality import too_fast, worst_state_flag
from app.methods.tto_search import Scale

USUAL = Scale()
scales = st.builds(Scale, st.integers(2, 40), st.integers(1, 40))
trails = st.lists(st.sampled_from(["a", "b"] * 6 + ["back", "restart"]), max_size=60)


def moves_to(scale, value):
    moves = []
    while (offered := scale.value(scale.path(moves)[-1])) != value:
        moves.append("a" if offered > value else "b")
        assert len(moves) < 30
    return moves


@pytest.mark.parametrize(
    ("moves", "years"),
    [
        ("abbbbbbbb", "10 0 5 6 7 8 9 9.5 10 10"),
        ("abaaaaaaa", "10 0 5 4 3 2 1 0.5 0 10L"),
        ("aaaaaaaaaa", "10 0 10L 5L 4L 3L 2L 1L 0.5L 0L 0L"),
        ("abbaaab", "10 0 5 6 5.5 5 4 4.5"),
        ("aaabbbbbbbb", "10 0 10L 5L 6L 7L 8L 9L 9.5L 10L 0 5"),
        ("aaabbbbbbbaaaa", "10 0 10L 5L 6L 7L 8L 9L 9.5L 10L 0 10L 9.5L 9L 8L"),
        ("abaaaaaaabbbb", "10 0 5 4 3 2 1 0.5 0 10L 0 0.5 1 2"),
        ("abbbbbbbaaa", "10 0 5 6 7 8 9 9.5 10 9.5 9 8"),
        ("bba", "10 10 10 0"),
    ],
)
def test_offers_worked_out_by_hand(moves, years):
    """L marks the lead time."""
    assert " ".join(f"{offer.years:g}{'L' * offer.lead}" for offer in USUAL.path(moves)) == years


def test_all_41_values_are_reached_in_ten_moves():
    assert max(len(moves_to(USUAL, step / 20)) + 1 for step in range(-20, 21)) == 10


@given(scales, st.floats(-25, 2))
def test_every_value_of_any_scale_is_reached(scale, value):
    nearest = scale.nearest(value)
    assert abs(nearest - min(max(value, scale.lowest), 1)) <= 0.25 / scale.horizon + 1e-12
    assert scale.value(scale.path(moves_to(scale, nearest))[-1]) == nearest


@given(scales, trails, st.sampled_from("ab"))
def test_an_answer_moves_the_offer_its_own_way_and_stays_on_the_scale(scale, moves, move):
    before, after = scale.path([*moves, move])[-2:]
    change = (scale.value(after) - scale.value(before)) * (1 if move == "b" else -1)
    assert scale.lowest <= scale.value(after) <= 1 and after.years % 0.5 == 0
    if before.lead != after.lead:
        assert scale.value(before) == scale.value(after) == 0
    elif after.limit:
        assert change == 0 and scale.value(after) == (1 if move == "b" else scale.lowest)
    else:
        assert change > 0
        assert abs(after.years - before.years) <= 1 or before.stage == "start" or after.stage == "middle"


@given(scales, trails)
def test_each_half_jumps_to_its_middle_once(scale, moves):
    jumps = [offer.lead for offer in scale.path(moves) if offer.stage == "middle"]
    assert len(jumps) == len(set(jumps))


@given(scales, trails, st.sampled_from("ab"))
def test_back_undoes_one_answer_and_restart_all(scale, moves, move):
    assert scale.path([*moves, move, "back"]) == scale.path(moves)
    assert scale.path([*moves, "restart"]) == scale.path([]) == scale.path(["back"])


def test_a_shorter_lead_time_raises_the_lowest_value():
    scale = Scale(horizon=10, lead_time=5)
    assert [scale.value(offer) for offer in scale.path("aaaaaaaa")][2:] == [
        *(0, -0.25, -0.3, -0.4, -0.45, -0.5, -0.5)
    ]
    assert scale.lowest == -0.5


def test_an_unknown_move_is_refused():
    with pytest.raises(ValueError, match="'c' is not a move"):
        USUAL.path("ac")


def test_the_thresholds_are_exact():
    assert worst_state_flag([0.7, 0.2], [True, False])
    assert not worst_state_flag([0.65, 0.2], [True, False])
    assert not worst_state_flag([1, -1], [False, False]) and not worst_state_flag([], [])
    assert too_fast(179.999, 180) and not too_fast(180, 180)


def test_the_worst_state_flags_46_people_of_the_reference_case(cases):
    people = defaultdict(list)
    for row in csv.DictReader((cases / "tto.csv").read_text().splitlines()):
        people[row["respondent"]].append((float(row["value"]), row["state"] == "55555"))
    assert sum(worst_state_flag(*zip(*rows, strict=True)) for rows in people.values()) == 46
