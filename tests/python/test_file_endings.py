"""An ending that names no format gives CSV, and says so."""

import json
import warnings
from pathlib import Path

import pytest

import qalibrate
from app.cli.main import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("design", "pairs"):
        qalibrate.example(name, output=f"{name}.csv")


def run(line):
    with pytest.raises(SystemExit) as ended:
        main(line.split())
    assert ended.value.code == 0


@pytest.mark.parametrize(
    "line",
    [
        "fit pairs pairs.csv --instrument eq-5d-5l --json -o set.xslx",
        "fit pairs pairs.csv --instrument eq-5d-5l --json --draws d.docx",
        "design import design.csv --instrument eq-5d-5l --json -o design.xls",
        "example pairs -o pairs.pdf",
    ],
)
def test_a_command_says_that_it_wrote_csv(line, capsys):
    run(line)
    printed, name = capsys.readouterr(), line.split()[-1]
    assert printed.err.count(f"Warning: {name} was written as CSV") == 1 and ".xlsx (Excel)" in printed.err
    assert "," in Path(name).read_text(encoding="utf-8").splitlines()[0]
    assert json.loads(printed.out) if "--json" in line else not printed.out


@pytest.mark.parametrize("name", ["a.csv", "a.CSV", "a.txt", "a", "a.XLSX", "a.json"])
def test_nothing_is_said_of_a_fitting_ending(name, capsys):
    run(f"example priors -o {name}")
    assert "Warning" not in capsys.readouterr().err
    with warnings.catch_warnings(action="error", category=qalibrate.QalibrateWarning):
        qalibrate.example("priors", output=f"b{name}")


@pytest.mark.parametrize(
    "write",
    [
        lambda: qalibrate.fit_pairs("pairs.csv", instrument="eq-5d-5l", output="set.xls"),
        lambda: qalibrate.load_value_set("eq-5d-5l/england").save("set.xls"),
        lambda: qalibrate.example("priors", output="set.xls"),
    ],
)
def test_a_function_warns_at_the_callers_line(write):
    with pytest.warns(qalibrate.QalibrateWarning, match="set.xls was written as CSV") as caught:
        write()
    assert [one.filename for one in caught] == [__file__]
