import inspect
import os
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args, get_origin

import pandas as pd
import pytest
import typer

import qalibrate
from app.analysis.methods import METHODS
from app.cli.main import cli
from app.cli.mapping_flags import PARTS

ROOT = Path(__file__).parents[2]
NEED_A_DATABASE = {"serve", "worker", "doctor", "simulate", "backup", "restore", "study", "account"}
FIVE = {"instrument": "eq-5d-5l"}


def commands():
    for name, command in typer.main.get_command(cli).commands.items():
        if name not in NEED_A_DATABASE:
            group = {f"{name}_{n}": c for n, c in getattr(command, "commands", {}).items()}
            yield from (group or {name: command}).items()


def comparable(default):
    if isinstance(default, str) and re.fullmatch(r"[\d.]+(,[\d.]+)+", default):
        return tuple(map(float, default.split(",")))
    return default


def literals(annotation):
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return {value for part in get_args(annotation) for value in literals(part)}


@pytest.mark.parametrize(
    ("name", "command"), list(commands()), ids=lambda one: one if isinstance(one, str) else ""
)
def test_a_function_has_its_commands_options(name, command):
    name = name.replace("-", "_")
    function = getattr(qalibrate, name)
    if name not in qalibrate.__all__:  # it follows from the registry, and takes any keyword
        return
    keywords = {n: p for n, p in inspect.signature(function).parameters.items() if p.kind is p.KEYWORD_ONLY}
    options = {p.name: p for p in command.params if p.param_type_name == "option" and p.name != "as_json"}
    if "mapping" in options:  # in Python, a mapping's parts are the keys of that one keyword
        options = {name: one for name, one in options.items() if name not in (*PARTS, "reverse_ratings")}
    assert set(keywords) == set(options)
    for option in options.values():
        keyword = keywords[option.name]
        if not option.required:
            assert keyword.default == comparable(option.default), option.name
        assert literals(keyword.annotation) == literals(option.type_descriptor.annotation), option.name


@pytest.mark.parametrize(
    ("example", "line", "function", "options"),
    [
        (
            "opuf",
            "fit opuf --floor -1 --by sex --resamples 200",
            "fit_opuf",
            {"floor": -1, "by": "sex", "resamples": 200},
        ),
        (
            "pairs",
            "fit pairs --instrument eq-5d-5l --where age>=40",
            "fit_pairs",
            FIVE | {"where": "age>=40"},
        ),
        ("timed-pairs", "fit pairs --instrument eq-5d-5l --rate 0", "fit_pairs", FIVE | {"rate": 0}),
        ("triplets", "fit triplets --instrument eq-5d-5l --seed 3", "fit_triplets", FIVE | {"seed": 3}),
        ("drop-down", "fit ranks --instrument cs-base", "fit_ranks", {"instrument": "cs-base"}),
        ("dead-counts", "fit dead --instrument cs-base", "fit_dead", {"instrument": "cs-base"}),
        (
            "trial",
            "fit ttd --days 10,100 --median-months 9",
            "fit_ttd",
            {"days": [10, 100], "median_months": 9},
        ),
        ("survival", "fit survival", "fit_survival", {}),
        ("states", "score --value-set eq-5d-5l/us", "score", {"value_set": "eq-5d-5l/us"}),
        ("design", "design report --instrument eq-5d-5l", "design_report", FIVE),
    ],
)
@pytest.mark.slow
def test_a_frame_and_a_path_give_the_commands_json(command_json, example, line, function, options):
    frame = qalibrate.example(example, output="data.csv")
    expected = command_json(f"{line} data.csv")
    for data in (frame, pd.read_csv("data.csv"), Path("data.csv"))[: 1 if example == "drop-down" else 3]:
        assert getattr(qalibrate, function)(data, **options).to_dict() == expected


def test_anchor_and_compare_give_the_commands_json(command_json):
    latent = qalibrate.example("latent", output="latent.csv")
    counts = qalibrate.example("dead-counts", output="counts.csv")
    expected = command_json("anchor latent.csv counts.csv --window 0.4 0.6 --resamples 100 -o anchored.csv")
    anchored = qalibrate.anchor("latent.csv", counts, window=(0.4, 0.6), resamples=100, output="own.csv")
    assert anchored.to_dict() == expected
    assert Path("own.csv").read_bytes() == Path("anchored.csv").read_bytes()
    assert (
        qalibrate.anchor(latent, counts, window=(0.4, 0.6), resamples=100).to_dict()["worst"]
        == expected["worst"]
    )
    compared = qalibrate.compare("eq-5d-3l/uk", qalibrate.load_value_set("eq-5d-3l/us"))
    assert compared.to_dict() == command_json("compare eq-5d-3l/uk eq-5d-3l/us")


@pytest.mark.slow
def test_a_design_is_the_commands(command_json):
    line = "design triplets --instrument eq-5d-3l --priors eq-5d-3l/uk --blocks 1 --effort 0.05"
    expected = command_json(f"{line} --durations 0.5,1,5,10 -o command.csv")
    result = qalibrate.design_triplets(
        instrument="eq-5d-3l",
        priors="eq-5d-3l/uk",
        blocks=1,
        effort=0.05,
        durations=[0.5, 1, 5, 10],
        output="own.csv",
    )
    assert result.to_dict() == expected
    assert Path("own.csv").read_bytes() == Path("command.csv").read_bytes()
    assert len(result.design) == 15


@pytest.mark.slow
def test_an_imported_design_says_how_its_codes_were_read(command_json):
    design = qalibrate.example("design")
    names = ["MO", "SC", "UA", "PD", "AD"]
    rows = [
        [row.block, row.task, concept, *(5 - int(level) for level in state)]
        for row in design.itertuples()
        for concept, state in enumerate((row.state_a, row.state_b), start=1)
    ]
    sawtooth = pd.DataFrame(rows, columns=["Version", "Task", "Concept", *names])
    sawtooth.to_csv("sawtooth.csv", index=False)
    result = qalibrate.design_import(sawtooth, **FIVE, levels=[4, 3, 2, 1, 0])
    assert result.design["state_a"].tolist() == design["state_a"].tolist()
    assert "coded 4, 3, 2, 1, 0" in result.warnings[0]
    line = "design import sawtooth.csv --instrument eq-5d-5l --levels 4,3,2,1,0 -o out.csv"
    assert result.to_dict() == command_json(line)


def test_a_design_of_single_states_is_reported_as_by_the_command(command_json):
    design = qalibrate.example("design")[["block", "task", "state_a"]].rename(columns={"state_a": "state"})
    design = design.drop_duplicates("state")
    design.to_csv("states.csv", index=False)
    expected = command_json("design report states.csv --instrument eq-5d-5l")
    assert qalibrate.design_report(design, **FIVE).to_dict() == expected


def test_reproduce_gives_the_result_or_fails(command_json):
    archive = ROOT / "tests/release/cacfe07/archives/pairs.zip"
    assert qalibrate.reproduce(archive).to_dict() == command_json(f"reproduce '{archive}'")
    with zipfile.ZipFile(archive) as old, zipfile.ZipFile("changed.zip", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"log_likelihood": -', b'"log_likelihood": -1'))
    with pytest.raises(qalibrate.InputError, match="differ from the archive's"):
        qalibrate.reproduce("changed.zip")


def test_a_method_in_the_registry_has_its_function(monkeypatch):
    assert not hasattr(qalibrate, "fit_toy")
    monkeypatch.setitem(METHODS, "toy", replace(METHODS["pairs"], name="toy"))
    frame = qalibrate.example("pairs", people=60)
    assert "fit_toy" in dir(qalibrate)
    assert qalibrate.fit_toy(frame, **FIVE).to_dict() == qalibrate.fit_pairs(frame, **FIVE).to_dict()
    with pytest.raises(qalibrate.InputError, match="sede"):
        qalibrate.fit_toy(frame, **FIVE, sede=1)


def test_bad_input_is_named_and_no_input_is_overwritten(tmp_path):
    frame = qalibrate.example("pairs", people=60, output=tmp_path / "pairs.csv")
    with pytest.raises(qalibrate.InputError, match="is being read"):
        qalibrate.fit_pairs(tmp_path / "pairs.csv", **FIVE, output=tmp_path / "pairs.csv")
    with pytest.raises(TypeError, match="data: give a pandas data frame or a path, not dict"):
        qalibrate.fit_pairs(frame.to_dict(), **FIVE)
    frame.loc[5, "state_a"] = "11116"
    with pytest.raises(qalibrate.InputError, match=r"row 7, column state_a: .*\(at index 5\)"):
        qalibrate.fit_pairs(frame, **FIVE)


@pytest.mark.slow
def test_importing_loads_nothing_heavy_and_fitting_writes_nothing(tmp_path):
    script = """
import sys, qalibrate
heavy = {"numpy", "pandas", "scipy", "matplotlib", "numba", "pydantic", "sqlalchemy", "fastapi", "typer"}
assert not heavy & set(sys.modules), heavy & set(sys.modules)
fit = qalibrate.fit_pairs(qalibrate.example("pairs", people=60), instrument="eq-5d-5l")
fit._repr_html_(), fit.coefficients, fit.draws
unneeded = {"matplotlib", "numba", "sqlalchemy", "fastapi", "typer"}
assert not unneeded & set(sys.modules), unneeded & set(sys.modules)
"""
    environment = {"HOME": str(tmp_path), "PYTHONPATH": str(ROOT), "PATH": os.defpath}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert not list(tmp_path.iterdir())
