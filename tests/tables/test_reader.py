import contextlib
import io

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from app.errors import InputError
from app.health.library import builtin_instrument
from app.tables.reader import read_table
from app.tables.sheet import Sheet, csv_chunks
from app.tables.source import Source

CLEAN = "id,town,state,value\n1,Zürich,11213,0.5\n2,Besançon,55555,\n3,Köln,21111,-1.25\n"


def read(content, expected=("id", "state")):
    return read_table(Source("t.csv", content if isinstance(content, bytes) else content.encode()), expected)


def workbook():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet("Data")
        rows = [["id", "town", "state", "value"], [1, "Zürich", 11213, 0.5], [2, "Besançon", 55555, None]]
        for number, row in enumerate([*rows, [3, "Köln", 21111, -1.25]]):
            sheet.write_row(number + 2, 1, row)
    return buffer.getvalue()


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "european": CLEAN.replace(",", ";").replace(".", ","),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "My study, wave 1\n\n" + CLEAN.replace("\n2", "\n,,,\n\n2"),
    "spaces": CLEAN.replace("id,town,state,value", " ID ,Town, STATE,Value ").replace("11213", " 11 213 "),
    "floats": CLEAN.replace("11213", "11213.0").replace("\n1,", "\n1.0,"),
    "marks": CLEAN.replace("55555,", "55555,#N/A").replace("-1.25", "−1.25"),
    "trailing": CLEAN.replace("\n", ",,\n"),
    "workbook": workbook(),
}


@pytest.mark.parametrize("name", SAVED)
def test_an_ordinary_file_reads_as_a_clean_one(name):
    table = read(SAVED[name])
    assert table.groups("id")[0] == ["1", "2", "3"]
    assert table.cells("town") == ["Zürich", "Besançon", "Köln"]
    assert table.states("state", builtin_instrument("eq-5d-5l"))[0].tolist() == [1, 1, 2, 1, 3]
    assert table.numbers("value", optional=True) == pytest.approx([0.5, float("nan"), -1.25], nan_ok=True)


def test_a_legacy_code_page_of_another_script_is_read_and_named():
    table = read("id,town\n1,Москва столица\n2,Новосибирск\n3,Екатеринбург\n".encode("cp1251"))
    assert table.cells("town")[1] == "Новосибирск"
    assert "cp1251" in table.notes[0]


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ('id,x\n1,"1,234"\n2,0.5', [1234, 0.5]),
        ('id,x\n1,"1,234"\n2,"0,5"', [1.234, 0.5]),
        ("id;x\n1;1.234\n2;0,5", [1234, 0.5]),
        ("id;x\n1;1.234,5\n2;1 000", [1234.5, 1000]),
        ("id,x\n1,1.234\n2,1e3", [1.234, 1000]),
    ],
)
def test_the_other_cells_settle_what_a_mark_means(content, values):
    assert read(content).numbers("x").tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,x\n", "no rows"),
        ('id,x\n1,"1,234"', "row 2, column x: '1,234' could be 1.234 or 1234"),
        ("id;x\n1;1.234", "row 2, column x: '1.234' could be 1.234 or 1234"),
        ("Title\n\nid,x\n1,2\n\n2,inf", "row 6, column x: 'inf' is not a number"),
        ("id,x\n1,2\n2,3,4", "row 3: has 3 cells"),
        ('id,x\n1,"2\n2,3\n3,4', "row 2: a quotation mark is not closed"),
        ("id,x,X\n1,2,3", "two columns are named X"),
        (b"PK\x03\x04broken", "not a readable workbook"),
        (b"$FL2broken", "not a readable SPSS file"),
    ],
)
def test_a_wrong_or_ambiguous_file_gets_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content).numbers("x")


@given(st.lists(st.text(st.sampled_from("=+-@'\",;\nab1 é中")).map(str.strip), min_size=1, max_size=5))
def test_text_survives_writing_and_is_never_a_formula(texts):
    written = "".join(csv_chunks(Sheet(["id", "state"], lambda: list(enumerate(texts)))))
    assert read(written).cells("state") == texts
    assert "\r\n0,=" not in written


@given(st.binary(max_size=60) | st.text(st.sampled_from('id,;\t"\n\r1.'), max_size=60))
def test_any_bytes_give_a_table_or_a_message(content):
    with contextlib.suppress(InputError):
        table = read(content)
        assert all(len(cells) == len(table) for cells in table.columns.values())


def test_one_letter_from_another_encoding_is_named_and_garbles_nothing():
    with pytest.raises(InputError, match="line 4: a letter is not in UTF-8"):
        read(CLEAN.encode().replace("ö".encode(), "ö".encode("cp1252")))


def test_a_code_page_that_partly_passes_for_utf8_is_still_read():
    content = "id,state,sex\n1,11111,女\n2,11111,女\n3,11111,女\n4,11111,男\n".encode("gb18030")
    assert read(content).groups("id")[0] == ["1", "2", "3", "4"]


def test_a_decimal_mark_late_in_a_long_file_counts():
    content = "income,height\n" + '"1,500",2\n' * 5000 + '"1,500","1,75"\n'
    assert read_table(Source("a.csv", content.encode())).numbers("income")[0] == 1.5
    content = "income,height\n" + '"1,500",1.8\n' * 5000 + '"1,500","1,75"\n'
    with pytest.raises(InputError, match="1,500"):
        read_table(Source("a.csv", content.encode())).numbers("income")
