"""A table with coded columns must behave as the same table with lists does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import InputError
from app.tables.table import CellCoder, Table, cell_text

VALUES = st.lists(st.sampled_from([None, "", "A", "1", 1, 1.0, 0.25, float("nan")]) | st.integers(2, 9))


def coded(values, batch=3):
    coder = CellCoder()
    for first in range(0, len(values), batch):
        coder.extend(values[first : first + batch])
    return coder.cells()


def both_tables(values):
    return [Table.of_cells("t", ["x"], [cells]) for cells in (coded(values), list(map(cell_text, values)))]


def distinct(table):
    cells, places = table.distinct("x")
    return cells, places.tolist()


@given(VALUES)
def test_it_reads_like_a_list(values):
    cells, plain = coded(values), list(map(cell_text, values))
    assert cells == plain
    assert plain == cells
    assert cells != [*plain, ""]
    assert [cells[row] for row in range(-len(plain), len(plain))] == plain + plain
    assert (cells[1::2], cells.count("1"), "A" in cells) == (plain[1::2], plain.count("1"), "A" in plain)
    assert cells + plain == plain + cells == plain + plain


@given(VALUES.filter(len), st.data())
def test_taken_rows_have_the_same_cells_lines_and_groups(values, data):
    rows = data.draw(st.lists(st.integers(0, len(values) - 1)))
    ours, plain = (table.take(rows) for table in both_tables(values))
    assert type(ours.cells("x")) is list
    assert (ours.cells("x"), ours.lines) == (plain.cells("x"), plain.lines)
    assert distinct(ours) == distinct(plain)


@given(VALUES, VALUES)
def test_joined_columns_share_their_equal_cells(first, second):
    joined = Table.of_cells("t", ["x"], [coded(first) + coded(second)])
    assert distinct(joined) == distinct(both_tables(first + second)[1])


@pytest.mark.parametrize("size", [255, 256, 257, 65_536, 65_537])
def test_no_cell_is_confused_where_the_codes_need_another_byte(size):
    joined = coded(range(size - 1), 1000) + coded(["last"])
    assert joined == [*map(str, range(size - 1)), "last"]


def test_a_wrong_cell_is_reported_only_if_its_row_was_taken():
    table = both_tables(["1", "oops", "2"])[0]
    assert table.select(np.array([True, False, True])).numbers("x").tolist() == [1, 2]
    with pytest.raises(InputError, match="row 3, column x"):
        table.take([2, 1]).numbers("x")
