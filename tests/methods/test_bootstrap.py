import threading

import numpy as np
import pytest

from app.methods.bootstrap import bootstrap


@pytest.mark.parametrize(("people", "resamples"), [(7, 1), (20_000, 16), (20_000, 101)])
def test_the_counts_are_those_of_a_plain_loop(people, resamples):
    drawn = np.random.default_rng(3).integers(people, size=(resamples, people))
    expected = [np.bincount(row, minlength=people) for row in drawn]
    np.testing.assert_array_equal(bootstrap(lambda counts: counts, people, resamples, 3), expected)


def test_the_statistic_runs_in_the_caller_s_thread():
    threads = set()
    bootstrap(lambda counts: threads.add(threading.current_thread()) or counts[:, :1], 20_000, 101, 3)
    assert threads == {threading.current_thread()}
