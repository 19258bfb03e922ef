"""A result says what it left out, and what its figures cannot be taken for."""

from dataclasses import replace

from app.analysis.report.result import Facts, Grid, Prose
from app.analysis.run import analyse
from app.analysis.tools.compare import CompareOptions, compare
from app.health.library import published_value_set
from app.tables.table import Table


def printed(result, kind):
    return [block for section in result.summary for block in section.blocks if isinstance(block, kind)]


def test_verdicts_on_dead_name_what_was_left_out_and_say_when_they_cannot_be_checked():
    rows = [(1, 1, "55555", 2), (1, 1, "dead", 1), (1, 2, "44444", ""), (1, 2, "dead", "")]
    table = Table.of_rows("ranks", ("respondent", "task", "state", "rank"), rows)
    result = analyse("dead", {"data": table}, instrument="eq-5d-5l")
    assert ("Left out: tasks without ranks", "1") in printed(result, Facts)[0].items
    assert "no checks of fit" in printed(result, Prose)[0].text


def test_two_latent_sets_are_not_compared_with_dead():
    anchored = [published_value_set(f"eq-5d-5l/{country}") for country in ("england", "us")]
    latent = [replace(one, coefficients=6 * one.coefficients, anchored=False) for one in anchored]
    for sets, is_latent in ((anchored, False), (latent, True)):
        result = compare(*sets, CompareOptions())
        assert ("latent-sets-compared" in result.json()["warning_topics"]) == is_latent
        assert ("Worse than dead" not in [row[0] for row in printed(result, Grid)[0].rows]) == is_latent
