"""Pages, saved sets and files say where their numbers come from. All data are simulated."""

import re
from dataclasses import replace

import pytest

from app.analysis.models.comparison.options import CompareOptions
from app.analysis.run import analyse
from app.errors import InputError
from app.health.library import builtin_instrument, published_value_set
from app.tables.documents import validated
from app.tables.sheet import Sheet, csv_chunks
from app.tables.value_sets import value_set_sheet
from benchmarks.validity.choice_studies import choice_study
from tests.support.staff import upload
from tests.web.test_result_tabs import text_of


@pytest.fixture
def address(admin):
    sheet = Sheet.of(choice_study(1, people=120, second_class=0.5, arms=True).table)
    content = "".join(csv_chunks(sheet.with_column("source", "simulated")))
    return upload(admin, content.encode(), "triplets", "eq-5d-3l").url.path


@pytest.mark.slow
def test_changed_options_are_chips_and_alternatives_are_named_so(admin, address):
    query = "where=arm=first&where=arm=second&side=true&ordered=false&arms=pooled"
    page = text_of(admin, f"{address}?{query}")
    chips = re.findall(r'<li>(.*?) <a href="(.*?)"', re.search(r'class="chips".*?</ul>', page, re.DOTALL)[0])
    assert [words for words, _ in chips[:2]] == ["arm is first", "or arm is second"]
    [(words, without)] = chips[2:]
    assert words.endswith(": yes") and "side=" not in without
    assert "<dd>arm is first or second</dd>" in page
    assert "simulated, arm is first or second" in page


@pytest.mark.slow
def test_a_saved_set_keeps_its_people_targets_and_methods(admin, address):
    query = "targets=arm: first=30, second=70"
    saved = admin.submit(f"{address}/save?{query}", {"name": "Kept"})
    page = text_of(admin, saved.url.path)
    for words in ("120 people", "first=30, second=70", "The instrument was ‘EQ-5D-3L’", "simulated people"):
        assert words in page


@pytest.mark.slow
def test_a_renamed_file_still_says_that_it_is_simulated(admin, address, tmp_path):
    file, states = tmp_path / "renamed.csv", tmp_path / "states.csv"
    file.write_bytes(admin.get(f"{address}/downloads/value-set.csv?where=arm=first").content)
    states.write_text("state\n11111\n12321\n")
    assert "simulated" in analyse("score", {"data": states, "value_set": file}).json()["warning_topics"]


@pytest.mark.slow
def test_the_arms_have_a_report(admin, address):
    assert f"{address}/arms/report.html" in text_of(admin, f"{address}?tab=downloads")
    report = text_of(admin, f"{address}/arms/report.html")
    assert "second minus first" in report and "Arm ‘first’: " in report and "Arm ‘second’: " in report


@pytest.mark.parametrize("name", ["eq-5d-5l", "eq-5d-y-5l"])
def test_a_file_keeps_its_instrument(name):
    instrument = builtin_instrument(name)
    sheet = value_set_sheet(replace(published_value_set("eq-5d-5l/england"), instrument=instrument))
    scored = analyse(
        "score",
        {"data": Sheet(["state"], lambda: [["12321"]]).table("states"), "value_set": sheet.table("set")},
    )
    assert ("EQ-5D-Y-5L" in scored.methods) == (name == "eq-5d-y-5l")
    assert all("the EQ-5D-5L" not in one for one in scored.warnings) or name == "eq-5d-5l"
    assert ("instrument" in sheet.header) == (name == "eq-5d-y-5l")


def test_a_refused_option_names_every_model_that_takes_it():
    with pytest.raises(InputError, match="--targets is for --model logit, ") as refusal:
        analyse("pairs", {"data": "pairs.csv"}, instrument="eq-5d-3l", model="compare", targets="a: b=1")
    assert "mixed" in str(refusal.value) and "classes" in str(refusal.value)


def test_a_rate_in_percent_is_shown_as_a_fraction():
    with pytest.raises(InputError, match=r"for 3\.5% a year, give 0\.035"):
        validated(CompareOptions, {"rate": "3.5"})
