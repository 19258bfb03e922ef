"""Drop-Down answers alone give a range and no intervals, on every route."""

import json
import zipfile

import numpy as np
import pytest

from app.analysis.models.anchoring.views import AnchorOptions, anchor_result
from app.analysis.models.ranks.views import RankOptions, ranks_result
from app.analysis.report.result import Grid
from app.analysis.report.value_set_views import value_set_result
from app.analysis.sources.archive import differences
from app.health.instrument import Instrument
from app.health.value_set import ValueSet
from app.methods.common_step import MARK, along_range
from app.tables.sheet import Sheet, save_csv
from app.tables.table import Table
from benchmarks.validity.rank_studies import INSTRUMENT, People, patients, public, truth
from tests.release.recordings import HERE

SMALL = Instrument.from_structure({"A": 3, "B": 3})


@pytest.fixture(scope="module")
def alone():
    return ranks_result(patients(People(), 600, 0), INSTRUMENT, RankOptions())


def assert_no_intervals(result):
    found = result.value_set
    assert (found.low, found.high, found.se, found.draws) == (None,) * 4
    assert {one.get(part) for one in result.json()["coefficients"].values() for part in ("low", "se")} == {
        None
    }
    for grid in (b for section in result.sections for b in section.blocks if isinstance(b, Grid)):
        assert "95% interval" not in grid.header


def test_the_range_by_hand():
    # Steps of 5, 7, 6 and 10 exceed the smallest by 0, 2, 1 and 5, and add up to 28.
    latent = ValueSet(SMALL, -np.array([5.0, 12, 6, 16]), anchored=False)
    expected = [[0, 7, 3.5, 21], [3.5, 10.5, 5.25, 17.5], [7, 14, 7, 14]]
    assert -along_range(latent, np.array([0, 0.5, 1])) == pytest.approx(np.array(expected))


def test_the_range_holds_a_truth_that_the_estimate_misses(alone):
    assert_no_intervals(alone)
    fitted, states = alone.value_set, alone.json()["common_step_range"]["states"]
    assert 1 - (1 - fitted.value((3,) * 5)) / (1 - fitted.worst) < 0.6
    for state, true in {"22222": 0.875, "33333": 0.6875, "44444": 0.375}.items():
        assert states[state]["least"] < true < states[state]["greatest"]


def test_subgroups_get_no_intervals():
    table = patients(People(), 200, 0)
    rows = [(*row, int(row[0]) % 2) for row in zip(*table.columns.values(), strict=True)]
    grouped = Table.of_rows("p", [*table.columns, "half"], rows)
    found = ranks_result(grouped, INSTRUMENT, RankOptions(by="half")).json()["subgroups"]
    assert {row["low"] for row in found["differences"]} == {None}
    assert {one["se"] for group in found["groups"].values() for one in group["coefficients"].values()} == {
        None
    }


@pytest.mark.slow
def test_files_carry_the_range_into_an_anchored_set(alone, qalibrate, tmp_path):
    dead = public(People(), 150, 0)
    latent, draws, answers = (tmp_path / name for name in ("latent.csv", "draws.csv", "dead.csv"))
    save_csv(latent, alone.downloads["value-set"].sheet)
    save_csv(draws, alone.downloads["draws"].sheet)
    save_csv(answers, Sheet.of(dead))
    direct = anchor_result(alone.value_set, dead, AnchorOptions(strategy="logistic"))
    assert_no_intervals(direct)
    found = qalibrate(
        "anchor", latent, answers, "--latent-draws", draws, "--strategy", "logistic", "--json"
    ).json
    assert list(differences(direct.json()["common_step_range"], found["common_step_range"])) == []
    assert found["division_interval"] == {"low": None, "high": None}
    span = found["common_step_range"]["states"]["33333"]
    assert span["least"] < truth().value((3,) * 5) < span["greatest"]
    assert list(value_set_result(direct.value_set).variants) == list(direct.variants) != []


def test_a_set_saved_with_the_priors_intervals_is_shown_without_them():
    saved = ValueSet(SMALL, -np.array([0.1, 0.3, 0.2, 0.5]), caveat=f"{MARK}: sizes are the prior's.")
    assert_no_intervals(value_set_result(saved.with_covariance(np.eye(4) / 1e4, 0)))


@pytest.mark.parametrize(
    ("name", "part", "forged", "passes"),
    [
        ("ranks", None, False, True),
        ("ranks", "estimate", False, False),
        ("ranks-with-dead", "low", False, False),
        ("ranks-with-dead", "low", True, False),
    ],
)
def test_a_released_archive_says_what_is_withdrawn(name, part, forged, passes, qalibrate, tmp_path):
    with zipfile.ZipFile(HERE / f"cacfe07/archives/{name}.zip") as old:
        files = {member: old.read(member) for member in old.namelist()}
    recorded = json.loads(files["result.json"]) | ({"intervals_withdrawn": None} if forged else {})
    if part:
        recorded["coefficients"]["MOB2"][part] += 0.01
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as new:
        for member, content in (files | {"result.json": json.dumps(recorded)}).items():
            new.writestr(member, content)
    run = qalibrate("reproduce", tmp_path / "a.zip", "--json")
    assert (run.code == 0) == passes
    assert ("108 standard errors and ends" if passes else f"coefficients.MOB2.{part}") in run.err
