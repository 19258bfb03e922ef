"""The caches share one budget of bytes."""

import tracemalloc

import numpy as np
import pytest

from app.analysis.sources import cache
from app.analysis.sources.cache import Cache, bytes_held, forget_everything, set_budget
from app.analysis.sources.sizes import deep_size
from app.fieldwork.simulation import simulate
from app.survey.study_templates import from_template
from app.tables.table import Table


@pytest.fixture
def ten_megabytes():
    forget_everything()
    set_budget(10)
    yield
    set_budget(1000)


def megabytes(count):
    return np.zeros(count * 10**6, dtype=np.uint8)


def is_kept(one, key):
    return one.get(key, lambda: None) is not None


def test_what_was_used_longest_ago_goes_first_whichever_cache_holds_it(ten_megabytes):
    tables, results = Cache(100), Cache(100)
    tables.get("a", lambda: megabytes(4))
    results.get("b", lambda: megabytes(4))
    assert is_kept(tables, "a")
    tables.get("c", lambda: megabytes(4))
    assert 8e6 < bytes_held() < 8.1e6
    assert [is_kept(tables, "a"), is_kept(tables, "c"), is_kept(results, "b")] == [True, True, False]


def test_a_value_over_the_budget_is_given_but_not_kept(ten_megabytes):
    one = Cache(100)
    one.get("small", lambda: megabytes(1))
    assert len(one.get("huge", lambda: megabytes(11))) == 11e6
    assert is_kept(one, "small") and not is_kept(one, "huge")


def test_a_value_that_grows_later_is_measured_again(ten_megabytes, monkeypatch):
    monkeypatch.setattr(cache, "_REMEASURE_SECONDS", -1)
    one = Cache(100)
    one.get("growing", list).append(megabytes(11))
    one.get("other", list)
    assert one.get("growing", list) == []


def test_a_tables_size_is_near_what_it_allocates():
    tracemalloc.start()
    table = Table.of_rows("t", "abc", ([n, n % 5, n / 7] for n in range(20_000)))
    allocated, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 0.8 < deep_size(table) / allocated < 1.5


def test_arrays_count_when_only_a_closure_or_a_view_holds_them():
    held = megabytes(2)
    assert 2e6 < deep_size(lambda: held) < 2.01e6
    assert 2e6 < deep_size(held[:1]) < 2.01e6


@pytest.mark.slow
def test_pages_stay_the_same_with_no_room_at_all(admin, add_study, database, ten_megabytes):
    list(simulate(database, add_study(from_template("opuf", slug="test")), 5, seed=1))
    forget_everything()
    roomy = admin.get("/studies/test/downloads/value-set.csv").text
    assert 1e4 < bytes_held() < 5e6
    set_budget(0)
    assert admin.get("/studies/test/downloads/value-set.csv").text == roomy
    assert bytes_held() == 0
