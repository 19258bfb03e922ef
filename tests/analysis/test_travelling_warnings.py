"""Warnings and assumptions go wherever a result goes, and its methods paragraph says what was applied."""

from dataclasses import replace

import numpy as np
import pytest

from app.analysis.methods import METHODS
from app.analysis.report.carrying import POPULATION
from app.analysis.report.value_set_views import value_set_result
from app.analysis.run import analyse, load_value_set
from app.analysis.sample.filters import Filter, limited_to
from app.analysis.tools.calculator import state_result
from app.analysis.tools.compare import CompareOptions, compare
from app.analysis.tools.examples.catalogue import example_sheet
from app.health.library import published_value_set
from app.health.notices import Notice, as_cell, from_cell
from app.tables.reader import read_table
from app.tables.scoring_code import LANGUAGES, scoring_code
from app.tables.sheet import Sheet, csv_chunks
from app.tables.writers import FORMATS, save_sheet
from tests.support.staff import bearer, upload

CASES = {
    "opuf": ("opuf", "eq-5d-5l", {}, {"resamples": 20}),
    "triplets": ("triplets", "eq-5d-5l", {}, {"rate": 0.05}),
    "pairs": ("pairs", "eq-5d-5l", {}, {}),
    "ranks": ("ranks", "cs-base", {}, {}),
    "anchor": ("dead-counts", "cs-base", {"latent": "cs-base/us"}, {"resamples": 20}),
    "tto": ("tto", "eq-5d-5l", {}, {}),
    "tto_anchor": ("tto-ten-states", "eq-5d-5l", {"latent": "eq-5d-5l/england"}, {"resamples": 100}),
}


def in_two_arms(example):
    table = example_sheet(example).table(example)
    people = table.distinct("respondent")[1] if "respondent" in table else np.arange(len(table))
    return replace(table, columns=table.columns | {"arm": [("self", "child")[n % 2] for n in people]})


def topics(result):
    return result.json()["warning_topics"]


@pytest.fixture(scope="module")
def pooled():
    return analyse("triplets", {"data": in_two_arms("triplets")}, instrument="eq-5d-5l", rate=0.05)


def test_every_method_that_gives_a_set_has_a_case():
    assert {name for name, method in METHODS.items() if method.gives_set} - {"dead"} == CASES.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_every_set_says_that_it_pools_arms_and_so_does_every_download(name):
    example, instrument, inputs, options = CASES[name]
    result = analyse(name, {"data": in_two_arms(example), **inputs}, instrument=instrument, **options)
    assert topics(result).count("pooled-arms") == 1
    assert "The answers of the arms ‘child’, ‘self’ were pooled." in result.methods
    assert result.assumptions.count(POPULATION) == 1
    assert "reading" not in topics(result)
    assert "pooled-arms" in [notice.topic for notice in result.value_set.notices]
    for download in result.downloads.values():
        sheet = download.sheet.with_warnings()
        assert sheet.header[-1] == "warnings"
        assert "pools the arms 'child', 'self'" in next(iter(sheet.rows()))[-1]


def test_one_arm_is_stated_as_a_condition_and_not_as_pooling():
    table = in_two_arms("pairs")
    everyone = len(table.distinct("respondent")[0])
    result = analyse("pairs", {"data": table}, instrument="eq-5d-5l", where="arm=self")
    assert result.methods.startswith(
        f"The analysis is limited to those for whom arm is self. That left out {everyone // 2} of {everyone} "
    )
    assert "pooled-arms" not in topics(result)
    assert "were pooled" not in result.methods


def test_a_weighted_set_does_not_assume_that_its_sample_is_the_population():
    inputs = {"data": in_two_arms("pairs")}
    result = analyse("pairs", inputs, instrument="eq-5d-5l", targets="arm: self=70, child=30")
    assert POPULATION not in result.assumptions


def test_several_values_of_one_column_are_stated_as_alternatives():
    filters = map(Filter.parse, ["arm=a", "age>=40", "arm=b"])
    assert limited_to(filters).endswith("whom arm is a or arm is b, and age is at least 40.")


@pytest.mark.parametrize("kind", FORMATS)
def test_a_set_brings_its_warnings_back_from_any_file(pooled, kind, tmp_path):
    save_sheet(path := tmp_path / f"set.{kind}", pooled.downloads["value-set"].sheet)
    read = load_value_set(path, pooled.value_set.instrument)
    assert read.coefficients == pytest.approx(pooled.value_set.coefficients)
    assert [one.heading for one in read.notices] == [one.heading for one in pooled.value_set.notices]
    assert not read.caveat
    assert not read_table(path).notes


def test_scripts_meet_no_byte_order_mark_and_one_line_for_each_row(pooled, tmp_path):
    save_sheet(path := tmp_path / "set.csv", pooled.downloads["value-set"].sheet)
    assert path.read_bytes().startswith(b"parameter,estimate,")
    assert len(path.read_text().splitlines()) == 21


def test_a_set_without_warnings_keeps_its_columns():
    sheet = value_set_result(published_value_set("eq-5d-5l/england")).downloads["value-set"].sheet
    assert "warnings" not in sheet.with_warnings().header


def test_what_is_made_from_a_set_repeats_its_warnings(pooled):
    value_set = pooled.named("Pooled").value_set
    scored = analyse("score", {"data": example_sheet("states").table("states"), "value_set": value_set})
    compared = compare(published_value_set("eq-5d-5l/england"), value_set, CompareOptions())
    for result in (scored, compared, state_result(value_set, (2, 1, 1, 1, 1)), value_set_result(value_set)):
        assert "pooled-arms" in topics(result)
        assert POPULATION in result.assumptions
    assert scored.downloads["scored"].sheet.with_warnings().header[-2:] == ["utility", "warnings"]
    assert all("pools the arms" in scoring_code(value_set, language) for language in LANGUAGES)


def test_a_cell_of_notices_survives_awkward_text():
    cell = as_cell([Notice("a || b\nc", 1, "pooled-arms"), Notice("Assumed.")])
    assert from_cell(cell) == (Notice("a | b c", 1, "pooled-arms"), Notice("Assumed."))
    assert from_cell("Typed by hand") == (Notice("Typed by hand", 2),)


@pytest.mark.slow
def test_a_page_names_unused_options_and_its_saved_set_and_report_keep_the_warnings(admin):
    content = "".join(csv_chunks(Sheet.of(in_two_arms("triplets")))).encode()
    path, headers = upload(admin, content, "triplets", "eq-5d-5l").url.path, bearer(admin)
    answer = admin.get(f"/api/v1{path}?rate=0.05&chains=4&warmup=750", headers=headers).json()
    [unused] = [warning for warning in answer["warnings"] if "did not use" in warning]
    assert "chains (4)" in unused
    assert "warmup" not in unused

    saved = admin.submit(f"{path}/save?rate=0.05", name="Pooled").url.path
    kept = admin.get(f"/api/v1{saved}", headers=headers).json()
    assert "pooled-arms" in kept["warning_topics"]
    assert POPULATION in kept["assumptions"]
    report = admin.get(f"{saved}/report.html").text
    assert "pools the arms" in report
    assert POPULATION in report
