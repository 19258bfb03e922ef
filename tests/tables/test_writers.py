import json
import zipfile

import numpy as np
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import InputError
from app.health.library import builtin_instrument, published_value_set
from app.health.states import all_states
from app.health.value_set import ValueSet
from app.tables.reader import read_table
from app.tables.sheet import Sheet
from app.tables.source import Source
from app.tables.state_sheets import all_states_sheet
from app.tables.writers import chunks, fitting_formats, save_sheet

READABLE = ("csv", "xlsx", "dta", "sav", "json")
TEXTS = [
    "=1+1",
    "+cmd|x",
    "-2+3",
    "@SUM(A1)",
    "two\nlines",
    'a "quote", a comma',
    "健康 صحة é",
    "<r><t>x</t></r>",
    "x" * 3000,
]
HEADER = ["respondent", "comment", "in", "a_very_long_name_for_a_question_of_yours", "mood", "sex"]
ROWS = [[n, text, 0.1 * n, None, 1 + n % 2, "f"] for n, text in enumerate(TEXTS)]
SHEET = Sheet(
    HEADER,
    lambda: ROWS,
    {"mood": "How do you feel?"},
    {"mood": {"1": "Low", "2": "High"}, "sex": {"f": "Woman"}},
)


def reread(sheet, kind):
    return read_table(Source(f"a.{kind}", b"".join(chunks(sheet, kind))), sheet.header)


@pytest.mark.parametrize("kind", READABLE)
def test_every_format_reads_back_as_it_was(kind):
    table = reread(SHEET, kind)
    assert (list(table.columns), table.notes) == (HEADER, ())
    assert table.cells("comment") == TEXTS
    assert table.numbers("in") == pytest.approx([row[2] for row in ROWS], rel=1e-15)
    assert set(table.cells(HEADER[3])) == {""}


@pytest.mark.parametrize("kind", READABLE)
@given(st.lists(st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1), min_size=1, max_size=5))
def test_any_text_survives(kind, texts):
    texts = [f"{text}." for text in texts]
    assert reread(Sheet(["n", "text"], lambda: enumerate(texts)), kind).cells("text") == texts


def test_no_text_becomes_a_formula(tmp_path):
    save_sheet(tmp_path / "a.xlsx", SHEET)
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml")
    text = b"".join(chunks(SHEET, "csv")).decode()
    assert text.startswith("\ufeff") and all(f",'{formula}," in text for formula in TEXTS[:4])


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_labels_reach_stata_and_spss(kind, tmp_path):
    save_sheet(tmp_path / f"a.{kind}", SHEET)
    _, about = getattr(pyreadstat, f"read_{kind}")(tmp_path / f"a.{kind}")
    assert about.column_names_to_labels["mood"] == "How do you feel?"
    assert about.variable_value_labels["mood"] == {1: "Low", 2: "High"}


@pytest.mark.parametrize("rows", [[], ROWS * 300])
def test_json_is_a_list_of_records(rows):
    assert json.loads(b"".join(chunks(Sheet(HEADER, lambda: rows), "json"))) == [
        dict(zip(HEADER, r, strict=True)) for r in rows
    ]


@pytest.mark.parametrize("kind", READABLE)
def test_a_sheet_without_rows_is_still_a_file(kind):
    assert b"".join(chunks(Sheet(HEADER, list), kind))


def test_all_states_are_streamed_and_too_many_are_refused_at_once():
    england = published_value_set("eq-5d-5l/england")
    table = all_states_sheet(england).table("")
    assert (table.states("state", england.instrument) == all_states((5,) * 5)).all()
    assert table.cells("value")[-1] == "-0.285"

    huge = all_states_sheet(ValueSet(builtin_instrument("cs-base"), np.full(36, -0.01)))
    assert next(chunks(huge, "csv")).startswith(
        b"\xef\xbb\xbfstate,value\r\n111111111111,1\r\n111111111112,0.99"
    )
    assert list(fitting_formats(huge)) == ["csv", "json"]
    with pytest.raises(InputError, match="1,048,575 rows"):
        next(chunks(huge, "xlsx"))


def test_equal_values_of_different_types_keep_their_own_text_in_csv():
    rows = [[1, 1.0, "=1", 7], [True, 1, "-1", None], [0.5, float("nan"), None, 0]]
    text = b"".join(chunks(Sheet(list("abcd"), lambda: rows), "csv")).decode("utf-8-sig")
    assert text.splitlines() == ["a,b,c,d", "1,1,'=1,7", "True,1,-1,", "0.5,,,0"]
