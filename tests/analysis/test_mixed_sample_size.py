"""The mixed logit says when it has too few people for its instrument."""

import pytest

from app.analysis.models.mixed.method import mixed_logit
from app.analysis.report.cautions import topic_of
from app.methods.mixed_logit import MixedOptions, people_needed
from benchmarks.validity.choice_studies import THREE_LEVELS, choice_study


def test_the_people_needed_are_those_that_the_manual_gives():
    assert [people_needed(size) for size in (10, 11, 20, 21)] == [100, 100, 350, 400]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["triplets", "pairs"])
@pytest.mark.parametrize(("people", "warned"), [(99, True), (100, False)])
def test_a_small_sample_is_warned_of(kind, people, warned):
    table, options = choice_study(0, kind, people=people).table, MixedOptions(warmup=50, max_iterations=50)
    result = mixed_logit(kind == "triplets").run(table, THREE_LEVELS, options, lambda *_: None)
    found = [text for text in result.warnings if topic_of(text).key == "small-for-mixed"]
    assert [("about 100 people" in text) for text in found] == ([True] if warned else [])
