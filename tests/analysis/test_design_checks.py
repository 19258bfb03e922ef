"""The mixed logit has no term for the side, so it must tell of a habit that the pooled logit finds."""

import pytest

from benchmarks.validity.mixed import study


@pytest.mark.slow
@pytest.mark.parametrize("habit", [0, 0.8])
def test_a_mixed_logit_warns_of_a_side_habit(habit):
    topics = study(0, side_habit=habit, fixed_sides=True, people=100).result.json()["warning_topics"]
    assert ("side-habit" in topics) == bool(habit)
