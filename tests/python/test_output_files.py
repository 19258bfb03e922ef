"""No command or function writes over a file that it reads, or over another of its outputs."""

import shlex
from pathlib import Path

import pytest

import qalibrate
from app.cli.main import main
from app.health.library import builtin_instrument
from app.tables.documents import write_document


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("design", "priors", "pairs"):
        qalibrate.example(name, output=f"{name}.csv")
    Path("own.yaml").write_text(write_document(builtin_instrument("eq-5d-5l")), encoding="utf-8")
    Path("mapping.yaml").write_text("ignore: [age]\n")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("design import design.csv --priors priors.csv -o priors.csv", "being read"),
        ("design import design.csv -o own.yaml", "being read"),
        ("design pairs -o own.yaml", "being read"),
        ("fit pairs pairs.csv -o own.yaml", "being read"),
        ("fit pairs pairs.csv --mapping mapping.yaml -o mapping.yaml", "being read"),
        ("fit pairs pairs.csv -o set.csv --draws ./set.csv", "two outputs"),
    ],
)
def test_a_command_refuses(line, reason, capsys):
    before = contents()
    with pytest.raises(SystemExit):
        main([*shlex.split(line), "--instrument", "own.yaml"])
    assert reason in capsys.readouterr().err
    assert contents() == before


@pytest.mark.parametrize(
    ("function", "options", "reason"),
    [
        ("design_import", {"data": "design.csv", "output": "own.yaml"}, "being read"),
        ("design_pairs", {"output": "own.yaml"}, "being read"),
        ("fit_pairs", {"data": "pairs.csv", "output": "own.yaml"}, "being read"),
        ("fit_pairs", {"data": "pairs.csv", "output": "set.csv", "draws": "set.csv"}, "two outputs"),
    ],
)
def test_a_function_refuses(function, options, reason):
    before = contents()
    with pytest.raises(qalibrate.InputError, match=reason):
        getattr(qalibrate, function)(instrument="own.yaml", **options)
    assert contents() == before
