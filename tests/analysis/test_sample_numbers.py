"""Filters, subgroups, weights and targets read a column as the table reader does."""

import numpy as np
import pytest

from app.analysis.sample.description import describe_people
from app.analysis.sample.filters import Filter, groups, matching, numeric, untested
from app.analysis.sample.weighting import Sample, SampleOptions
from app.errors import InputError
from app.survey.task import Column
from app.tables.reader import read_table
from app.tables.source import Source

SPELLINGS = [
    (",", ["25,000", "800", "1,250,000", "950.5"]),
    (";", ["25.000", "800", "1.250.000", "950,5"]),
    (";", ["25 000", "800", "1 250 000", "950,5"]),
    (",", ["25'000", "\uff18\uff10\uff10", "1.25e6", "950.50"]),
]


def people(cells, separator=","):
    lines = [f"respondent{separator}income", *(f'{n}{separator}"{cell}"' for n, cell in enumerate(cells))]
    return read_table(Source("a.csv", "\n".join(lines).encode()), ["respondent"])


def kept(table, condition):
    return matching(table, [Filter.parse(condition)]).tolist()


def sample(table, **options):
    return Sample.of(table, table.cells("respondent"), SampleOptions(**options))


@pytest.mark.parametrize(("separator", "cells"), SPELLINGS)
def test_every_use_reads_the_same_numbers(separator, cells):
    table, incomes = people(cells, separator), np.array([25000, 800, 1250000, 950.5])
    assert kept(table, "income>=900") == [True, False, True, True]
    assert kept(table, "income=25000") == [True, False, False, False]
    assert kept(table, "income!=950.5") == [True, True, True, False]
    assert sample(table, weights="income").weights == pytest.approx(incomes / incomes.mean())
    raked = sample(table, targets="income: 0-999=20, 1000+=80")
    assert raked.weights == pytest.approx([1.6, 0.4, 1.6, 0.4])
    assert raked.warnings == []


def test_a_number_with_two_readings_is_asked_about_everywhere():
    table = people(["800", "25,000", "700", "30,000"])
    for use in (
        lambda: table.numbers("income"),
        lambda: kept(table, "income>=900"),
        lambda: kept(table, "income=25000"),
        lambda: sample(table, weights="income"),
        lambda: sample(table, targets="income: 0-999=20, 1000+=80"),
        lambda: groups(people([f"{n},000" for n in range(1, 10)]), "income"),
    ):
        with pytest.raises(InputError, match=r"row \d, column income: '\d+,000' could be"):
            use()
    # As categories, the cells mean the same in either reading.
    assert kept(table, "income=25,000") == [False, True, False, False]
    assert kept(table, "income=800") == [True, False, False, False]
    assert len(groups(table, "income")) == 4


def test_words_among_numbers_are_left_out_with_a_warning():
    table = people(["1,200.5", "refused", "", "3"])
    np.testing.assert_array_equal(numeric(table, "income"), [1200.5, np.nan, np.nan, 3])
    assert "2 rows where it is no number" in untested(table, [Filter.parse("income>1")])[0]


def test_thirds_are_cut_at_numbers_that_read_back():
    table = people([f"{n}.125" for n in range(1, 10)])
    assert [matching(table, one).sum() for one in groups(table, "income")] == [3, 3, 3]


@pytest.mark.parametrize(
    "cells",
    [["1.5", "1.50", "2"], ["007", "7", "8"], ["Re\u0301union", "RÉUNION", "x"], ["1,000", "1000", "2.5"]],
)
def test_everyone_is_in_one_subgroup(cells):
    table = people(cells)
    assert sum(matching(table, one) for one in groups(table, "income")).tolist() == [1, 1, 1]


def test_codes_stay_text_and_letters_match_in_either_unicode_form():
    assert kept(people(["007", "7"]), "income=7") == [False, True]
    assert kept(people(["Re\u0301union", "Paris"]), "income=réunion") == [True, False]


def test_a_column_that_is_only_described_stops_nothing():
    table = people([f"{n},000" for n in range(1, 10)])
    (section,) = describe_people(table, [Column("income", "Income")], {})
    assert "Not described: a.csv, row 2, column income: '1,000' could be" in section.blocks[-1].text


@pytest.mark.parametrize("conditions", [["income!=low"], ["income!="]])
def test_a_word_for_a_missing_answer_that_passes_a_condition_is_warned_of(conditions):
    table = people(["low", "high", "NA", "NA", "", "None"])
    [warning] = untested(table, map(Filter.parse, conditions))
    assert "keeps 2 rows where it is 'NA'" in warning and "income!=NA" in warning
    assert untested(table, map(Filter.parse, [*conditions, "income!=NA"])) == []


@pytest.mark.parametrize("none", ["none", "None", "NONE"])
def test_none_is_a_group_in_any_letter_case(none):
    assert [one.value for [one] in groups(people(["some", none, "NA", ""]), "income")] == [none, "some"]
