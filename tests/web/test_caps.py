"""Whatever is cut short says so."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from app.analysis.models.dead.views import verdict_grid
from app.analysis.sample.filters import Filter, untested
from app.analysis.tools.design_report import ReportOptions, design_report, state_design_report
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.states import all_states
from app.methods.design import Priors
from app.store import audit, jobs
from app.tables.documents import read_document
from app.tables.sheet import Sheet, csv_chunks
from app.tables.source import Source
from app.tables.table import Table
from benchmarks.validity.choice_studies import choice_study
from tests.support.instruments import INSTRUMENTS
from tests.support.staff import upload
from tests.support.studies import random_design, study_of


def uploaded(admin, people, **columns):
    """The address of simulated triplets, with further columns that are functions of the person."""
    table = choice_study(1, people=people).table
    who = table.distinct("respondent")[1].tolist()
    further = {name: [str(cell(person)) for person in who] for name, cell in columns.items()}
    content = "".join(csv_chunks(Sheet.of(replace(table, columns=table.columns | further))))
    return upload(admin, content.encode(), "triplets", "eq-5d-3l").url.path


def test_five_year_bands_are_all_kept_and_too_many_are_refused(admin):
    weights = f"{uploaded(admin, 80, age=lambda person: 15 + person)}/weights?column=age&for=age"
    assert "85 or more" in admin.get(weights + "".join(f"&cut={age}" for age in range(20, 90, 5))).text
    refused = admin.get(weights + "".join(f"&cut={age}" for age in range(20, 90)))
    assert refused.status_code == 422
    assert "at most 60 bands" in refused.text


def test_a_menu_that_lacks_values_says_so(admin):
    address = uploaded(admin, 510, town=lambda person: f"Town {person}", sex=lambda person: "fm"[person % 2])
    assert "at most 500 of" in admin.get(f"{address}/conditions?column=town").text
    assert "at most 500 of" not in admin.get(f"{address}/conditions?column=sex").text


def test_the_preview_of_a_wide_file_says_what_it_lacks(admin):
    address = uploaded(admin, 5, **{f"extra_{n}": lambda person: "word " * 9 + "end" for n in range(90)})
    page = admin.get(f"{address}/columns").text
    assert "These are the first 80 of" in page
    assert "word…" in page


def test_any_column_can_say_who_answered(admin):
    header = [*(f"extra_{n}" for n in range(35)), "token", "item", "value"]
    rows = [[*"x" * 35, "a", item, "1"] for item in ("MO", "SC", "UA", "PD", "AD")]
    content = "\n".join(",".join(row) for row in [header, *rows]).encode()
    address = upload(admin, content, "score", "eq-5d-3l").url.path.removesuffix("/columns")
    page = admin.get(f"{address}/columns?value_set=eq-5d-3l/uk").text
    assert "> token</label>" in page.partition("Which column says who answered?")[2]


def test_the_designs_page_says_that_there_are_earlier_jobs(admin, add_study, database):
    version = add_study(study_of({"type": "pairs"}))
    with database.write() as transaction:
        for number in range(12):
            jobs.add(transaction, "design", f"Job {number}", {}, version.study_id)
    assert "the latest 10 of 12" in admin.get("/studies/test/designs").text


def test_the_audit_log_marks_a_long_address_as_cut(admin, database):
    address = uploaded(admin, 60, age=lambda person: 15 + person)
    admin.get(f"{address}/downloads/value-set.csv?" + "&".join(f"where=age<{n}" for n in range(100, 140)))
    with database.read() as transaction:
        assert audit.latest(transaction, 1, action="export")[0].detail.endswith("…")


def test_messages_count_what_they_do_not_name():
    wide = Table.of_rows("a.csv", [f"c{n}" for n in range(35)], [[str(row)] * 35 for row in range(15)])
    with pytest.raises(InputError, match=r"c29 and 5 more$"):
        wide.require("respondent")
    assert untested(wide, [Filter("c0", "=", "x")])[0].endswith(" and 3 more.")
    unknown = "".join(f"setting_{n}: 1\n" for n in range(13))
    with pytest.raises(InputError, match=r"There are 4 more faults\.$"):
        read_document(Source("a.yaml", unknown.encode()), Instrument)


def test_the_table_of_verdicts_says_that_severe_states_are_missing():
    states = all_states((3,) * 5)[:100]
    verdicts = SimpleNamespace(states=states, worse=np.arange(100.0), shown=np.full(100, 100.0))
    assert "40 more" in verdict_grid(verdicts, np.ones(100, dtype=bool)).note
    assert "more" not in verdict_grid(verdicts, np.zeros(100, dtype=bool)).note


@pytest.mark.parametrize(("shape", "sampled"), [("12x4", True), ("5x5", False)])
def test_design_reports_say_when_all_states_are_a_sample(shape, sampled):
    instrument, options = INSTRUMENTS[shape], ReportOptions()
    pairs, states = (random_design(instrument, kind, 10, 10) for kind in ("pairs", "states"))
    for report in (
        design_report(pairs, Priors.neutral(instrument, False), options),
        state_design_report(states, options),
    ):
        notes = [getattr(block, "note", "") for section in report.sections for block in section.blocks]
        assert any("a random 20,000" in note for note in notes) == sampled


def test_saving_says_that_draws_are_thinned(admin):
    assert "keeps at most 2,000 of its 4,000 draws" in admin.get(f"{uploaded(admin, 120)}?tab=downloads").text
