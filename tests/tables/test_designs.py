import html
import re

import pytest

from app.tables.designs import read_design
from app.tables.reader import read_table
from tests.support.instruments import INSTRUMENTS
from tests.support.studies import random_design, study_of

THREE = INSTRUMENTS["5x3"]
DESIGN = random_design(THREE, "triplets", 2, 15, seed=4)
ATTRIBUTES = ["mo", "sc", "ua", "pd", "ad", "dur"]


def ngene():
    header = [f"alt{n}.{name}" for n in (1, 2) for name in ATTRIBUTES]
    lines = [["Design", "Choice situation", *header, "alt3.dur2", "Block"]]
    for n, (a, b, (years, short), block) in enumerate(
        zip(DESIGN.a, DESIGN.b, DESIGN.years, DESIGN.block, strict=True)
    ):
        lines.append([1, n + 1, *(a - 1), years, *(b - 1), years, short, block])
    return (
        "".join("\t".join(map(str, line)) + "\t\r\n" for line in lines)
        + "|" * 40
        + "\r\nDesign\r\n;alts = a\r\n$"
    )


def sawtooth():
    lines = [["Version", "Task", "Concept", *(f"Att {n} - Item" for n in range(1, 7))]]
    for row, (years, short) in enumerate(DESIGN.years.astype(int)):
        sides = [[*DESIGN.a[row], years + 1], [*DESIGN.b[row], years + 1], [1] * 5 + [short + 1]]
        lines += [[DESIGN.block[row], DESIGN.task[row], n + 1, *side] for n, side in enumerate(sides)]
    return "\n".join(",".join(map(str, line)) for line in lines)


@pytest.fixture
def convert(qalibrate, tmp_path):
    def convert(text, *options, encoding="utf-8"):
        (tmp_path / "in").write_bytes(text.encode(encoding))
        run = qalibrate(
            "design", "import", tmp_path / "in", "--instrument", "eq-5d-3l", "-o", tmp_path / "o", *options
        )
        return run.err if run.code else read_design(read_table(tmp_path / "o"), THREE).rows()

    return convert


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_ngene(convert, encoding):
    assert convert(ngene(), encoding=encoding) == DESIGN.rows()


@pytest.mark.parametrize(
    ("ending", "start"),
    [("csv", b"block,"), ("xlsx", b"PK"), ("dta", b"<stata_dta>"), ("sav", b"$FL2"), ("json", b"[")],
)
def test_a_design_is_written_in_the_format_that_its_name_gives(qalibrate, tmp_path, ending, start):
    given, written = tmp_path / "in.ngd", tmp_path / f"design.{ending}"
    given.write_text(ngene())
    assert not qalibrate("design", "import", given, "--instrument", "eq-5d-3l", "-o", written).code
    assert written.read_bytes().startswith(start)
    assert read_design(read_table(written), THREE).rows() == DESIGN.rows()
    assert not qalibrate("design", "report", written, "--instrument", "eq-5d-3l").code


def test_sawtooths_duration_codes_are_never_guessed(convert):
    assert "row 2, column Att 6 - Item: say how many years" in convert(sawtooth())
    assert convert(sawtooth(), "--years", ",".join(f"{n + 1}={n}" for n in range(1, 16))) == DESIGN.rows()


def test_a_wrong_code_is_placed(convert):
    assert "is not among the codes" in convert(ngene(), "--levels", "1,2,3")


def test_the_browser_asks_for_the_coding_and_reports(admin, add_study):
    add_study(study_of({"type": "triplets"}, instrument="eq-5d-3l"))
    asked = admin.submit("/studies/test/designs/import", files={"file": ("d.ngd", ngene())}).text
    fields = {
        name: html.unescape(value) for name, value in re.findall(r'name="([\w.]+)" value="([^"]*)"', asked)
    }
    fields |= {f"column.{d}": a for d, a in zip([*THREE.dimension_ids, "years"], ATTRIBUTES, strict=True)}
    assert fields["levels.MO"] == "0 1 2"
    assert (
        "MO needs 3 different codes"
        in admin.submit("/studies/test/designs/import", fields | {"levels.MO": "0"}).text
    )
    report = admin.submit("/studies/test/designs/import", fields)
    assert "Round 1 of ‘all’ uses it" in report.text
    assert "Standard errors to expect" in report.text
    assert admin.get(f"{report.url}/design.csv").text.count("\n") == 31


def test_the_command_writes_a_design_and_sizes_the_study(qalibrate, tmp_path):
    common = ["--instrument", "eq-5d-5l", "--priors", "eq-5d-5l/england", "--json"]
    made = qalibrate(
        "design", "triplets", *common, "-o", tmp_path / "d.csv", "--blocks", 2, "--effort", 0.05
    ).json
    assert (tmp_path / "d.csv").read_text().startswith("block,task,state_a,state_b,years,years_c\n1,1,")
    again = qalibrate("design", "report", tmp_path / "d.csv", *common, "--sample-size", 4000).json
    assert again["d_error"] == made["d_error"]
    assert again["standard_errors"]["PD5"] == pytest.approx(made["standard_errors"]["PD5"] / 2)
