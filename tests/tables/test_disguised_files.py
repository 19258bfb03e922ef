"""A clean file in other shapes and codings gives the clean result or a question, never another number."""

from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qalibrate
from app.analysis.sources.archive import differences
from tests.support import disguises as d

FIVE, CS_BASE = {"instrument": "eq-5d-5l"}, {"instrument": "cs-base"}
# By example: its people, its function and options, the figures compared, and the groups of disguises.
LAYOUTS = {
    "states": (30, "score", {"value_set": "eq-5d-5l/england"}, "utility", [d.LEVELS, d.STATE_SHAPES]),
    "pairs": (20, "fit_pairs", FIVE, "coefficients", [d.CHOICES, d.STATES, d.IDS]),
    "timed-pairs": (30, "fit_pairs", FIVE | {"rate": 0}, "coefficients", [d.CHOICES, d.DURATIONS, d.IDS]),
    "triplets": (20, "fit_triplets", FIVE | {"rate": 0}, "coefficients", [d.HALVES, d.STATES, d.IDS]),
    "opuf": (15, "fit_opuf", FIVE | {"resamples": 100}, "coefficients", [d.RATINGS, d.ANCHORS, d.IDS]),
    "ranks": (120, "fit_ranks", CS_BASE, "coefficients", [d.IDS]),
    "trial": (40, "fit_ttd", {}, "models", [d.EVENTS, d.UTILITIES, d.IDS]),
    "survival": (None, "fit_survival", {}, None, [d.CURVES]),
    "dead-counts": (None, "fit_dead", CS_BASE, None, []),
}


def figures(layout, data, mapping=None):
    _, function, options, part, _ = LAYOUTS[layout]
    found = getattr(qalibrate, function)(data, mapping=mapping, **options).to_dict()
    used = found.pop("mapping", {})
    del found["warnings"], found["warning_topics"]  # they say how the file was read
    return {"figures": found[part] if part else found}, used


@cache
def clean(layout):
    frame = qalibrate.example(layout, people=LAYOUTS[layout][0]).drop(columns="source")
    if layout == "trial":
        frame = frame.drop(columns="state")
        frame.loc[3::17, "utility"] = None
    if layout == "states":
        frame.loc[:4, d.DIMENSIONS] = [[level] * 5 for level in range(1, 6)]
    expected, mapping = figures(layout, frame)
    assert not mapping
    return frame, expected


def outcomes(layout, path, answers=()):
    """The figures and the mapping for every way of answering the questions."""
    assert len(answers) < 12, "the questions do not end"
    try:
        yield figures(layout, path, list(answers))
    except qalibrate.Unsettled as unsettled:
        for more in product(*(question.answers for question in unsettled.questions)):
            yield from outcomes(layout, path, (*answers, *(one.mapping for one in more)))
    except qalibrate.InputError:
        if not answers:  # a wrong answer may well be refused
            raise


def check(layout, path):
    """Without a question there is one outcome, so it must be the clean one."""
    expected, wrong = clean(layout)[1], []
    for found, mapping in outcomes(layout, path):
        if not (wrong := list(differences(expected, found))):
            assert figures(layout, path, mapping)[0] == found, "the mapping that was used serves again"
            return
    pytest.fail(f"no answer leads to the clean result: {wrong[:3]}")


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=6)
@given(data=st.data())
def test_a_disguised_file_gives_the_clean_result_or_a_question_that_leads_to_it(
    layout, tmp_path_factory, data
):
    frame = clean(layout)[0]
    for group in [*LAYOUTS[layout][-1], d.HEADERS]:
        frame = group.get(data.draw(st.sampled_from(["", *group])), d.same)(frame)
    name = data.draw(st.sampled_from(list(d.FILES)))
    path = tmp_path_factory.mktemp("disguised") / name
    d.FILES[name](frame, path)
    check(layout, path)
