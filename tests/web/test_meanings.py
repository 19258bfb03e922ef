"""A text that people have answered changes only once its author says whether it means the same."""

import csv
import io
import re

import pytest
from typer.testing import CliRunner

from app.analysis.sources.study_answers import StudyAnswers
from app.analysis.sources.study_files import study_downloads
from app.cli.studies import cli
from app.errors import InputError
from app.fieldwork.editing import find_study, publish
from app.fieldwork.meanings import MeaningsUnsettled
from app.survey.study import Study
from app.tables.documents import write_document
from app.tables.sheet import csv_chunks
from app.tables.table import Table
from tests.support.forms import resend
from tests.support.participant import Participant
from tests.support.studies import study_of
from tests.web.test_editor import AGE, SEX, asking
from tests.web.test_publishing import PUBLISH, change, question

INCOME = {"type": "number", "id": "income", "text": "Income per month", "unit": "euros"}
YEARLY = INCOME | {"text": "Income per year"}
LIKERT = {"type": "likert", "id": "well", "text": "I sleep well", "points": ["Neutral", "Agree"]}
GRID = {"type": "grid", "id": "life", "text": "Lately", "statements": ["Calm", "Busy"]}


@pytest.fixture
def answered(add_study, client, database):
    def start(study):
        add_study(study)
        Participant(client, database, "test").play()

    return start


def asked(database, study):
    with pytest.raises(MeaningsUnsettled) as unsettled:
        publish(database, study)
    return unsettled.value.rewordings


def decide(database, study, meaning):
    return publish(database, study, meanings={one.key: meaning for one in asked(database, study)}).study


def download(database, name):
    data = StudyAnswers(database, find_study(database, "test"))
    files = study_downloads(data, lambda: Table.of_rows("kept", ["respondent"], []))
    return list(csv.DictReader(io.StringIO("".join(csv_chunks(files[name].sheet, for_excel=False)))))


def meanings_on(page, meaning):
    return dict.fromkeys(re.findall(r'name="(meaning\.\w+)"', page.text), meaning)


def labelled(word):
    levels = ["No trouble", f"I have {word} trouble in getting about my home and my neighbourhood"]
    return asking(SEX, instrument={"dimensions": [{"id": "A", "levels": levels}, {"id": "B", "levels": 2}]})


def in_german(text):
    return asking(INCOME, languages=["en", "de"], translations={"de": {INCOME["text"]: text}})


def statements(second):
    return GRID | {"statements": ["Calm", {"value": "busy", "label": second}]}


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        (asking(INCOME), asking(YEARLY), "Income per month", "Income per year"),
        (asking(LIKERT), asking(LIKERT | {"points": ["Neutral", "Disagree"]}), "Agree", "Disagree"),
        (asking(LIKERT), asking(LIKERT | {"text": "I do not sleep well"}), "I sleep well", "I do not sleep"),
        (labelled("slight"), labelled("severe"), "slight", "severe"),
        (asking(SEX | {"text": "Sex"}), asking(SEX | {"text": "What is your sex?"}), "Sex", "What is your"),
        (asking(INCOME), asking(INCOME | {"unit": "pounds"}), "euros", "pounds"),
        (asking(INCOME), asking(INCOME | {"hint": "After tax"}), "", "After tax"),
        (in_german("Einkommen pro Monat"), in_german("Einkommen pro Jahr"), "Monat", "Jahr"),
        (asking(GRID), asking(statements("Idle")), "Busy", "Idle"),
        (asking(SEX), asking(SEX, arms=[{"for_whom": "for a child"}]), "for yourself", "for a child"),
        (study_of({"type": "own_vas"}), study_of({"type": "own_vas", "bottom": "Dead"}), "As bad", "Dead"),
        (
            study_of({"type": "own_vas"}),
            study_of({"type": "own_vas", "wording": {"instructions": "Think of last year."}}),
            "",
            "Think of last year.",
        ),
    ],
)
def test_every_rewording_is_asked_about_and_the_codebook_has_both(
    old, new, before, after, answered, database
):
    answered(old)
    (one,) = asked(database, new)
    assert before in one.before
    assert after in one.after
    assert find_study(database, "test").number == 1
    decide(database, new, "same")
    labels = [row["label"] for row in download(database, "codebook")]
    assert any(f"‘{one.before}’ before version 2, then ‘{one.after}’" in label for label in labels)
    assert (
        publish(database, Study.model_validate(new.model_dump() | {"title": "Not asked again"})).number == 3
    )


def test_a_new_meaning_gets_a_new_column_and_references_follow(answered, client, database):
    def study(income):
        rich = {"question": "income", "at_least": 0}
        later = [AGE | {"show_if": {"all_of": [rich]}}, INCOME | {"id": "again", "repeats": "income"}]
        quota = {"id": "q", "questions": ["income"], "cells": ["0+ = 9"]}
        return asking(income, *later, eligibility=[rich], quotas=[quota])

    answered(study(INCOME))
    new = decide(database, study(YEARLY), "new")
    assert list(new.questions) == ["income_2", "age", "again"]
    assert new.questions["age"].show_if.questions == new.quotas[0].questions == ("income_2",)
    assert new.questions["again"].repeats == new.eligibility[0].question == "income_2"
    Participant(client, database, "test").play()
    filled = [(bool(row["income"]), bool(row["income_2"])) for row in download(database, "everyone")]
    assert filled == [(True, False), (False, True)]
    assert decide(database, study(YEARLY), "new").model_dump() == new.model_dump()
    assert "income_3" in decide(database, study(INCOME | {"text": "Income per week"}), "new").questions


def test_one_statement_of_a_grid_is_split_with_its_repeat(answered, database):
    again = GRID | {"id": "again", "repeats": "life"}
    answered(asking(GRID, again))
    new = decide(database, asking(statements("Idle"), again), "new")
    assert list(new.questions) == ["life_calm", "life_busy_2", "again_calm", "again_busy_2"]


def test_a_scale_with_a_new_end_becomes_a_new_step(answered, database):
    answered(study_of({"type": "own_vas"}))
    assert decide(database, study_of({"type": "own_vas", "bottom": "Dead"}), "new").steps[1].id == "own_vas_2"


def test_an_instrument_cannot_take_a_new_meaning(answered, database):
    answered(labelled("slight"))
    with pytest.raises(InputError, match="clone the study"):
        decide(database, labelled("severe"), "new")
    assert find_study(database, "test").number == 1


def test_a_question_that_comes_back_is_compared_with_what_was_answered(answered, database):
    answered(asking(SEX, INCOME))
    publish(database, asking(SEX))
    assert [one.before for one in asked(database, asking(SEX, YEARLY))] == ["Income per month"]


def test_a_decision_holds_only_for_the_wording_that_was_shown(answered, database):
    answered(asking(INCOME))
    (typo,) = asked(database, asking(INCOME | {"text": "Income per month?"}))
    with pytest.raises(MeaningsUnsettled):
        publish(database, asking(YEARLY), meanings={typo.key: "same"})


def test_the_publish_page_asks_with_nothing_chosen(answered, admin, database):
    answered(asking(INCOME))
    change(database, question(0, text="Income per year"))
    page = admin.get(PUBLISH)
    assert "checked" not in "".join(re.findall(r'<input type="radio"[^>]*>', page.text))
    revision = re.search(r'name="revision" value="(\d+)"', page.text)[1]
    assert admin.submit(PUBLISH, do="publish", revision=revision).status_code == 422
    resend(admin, page, meanings_on(page, "new"), do="publish")
    assert "income_2 replaces income" in admin.get("/studies/test/history").text


def test_the_forms_and_an_import_lead_to_the_question(answered, admin, database):
    answered(asking(INCOME))
    page = resend(admin, admin.get("/studies/test/edit/step:about"), {"questions.0.text": "Monthly income"})
    assert (page.status_code, find_study(database, "test").number) == (422, 1)
    imported = admin.submit("/new-study", files={"file": ("s.yaml", write_document(asking(YEARLY)))})
    resend(admin, page, meanings_on(page, "same"))
    assert find_study(database, "test").study.questions["income"].text == "Monthly income"
    warned = resend(admin, imported, meanings_on(imported, "new"))
    assert (warned.status_code, find_study(database, "test").number) == (409, 2)
    resend(admin, warned, meanings_on(warned, "new"))
    assert find_study(database, "test").study.questions["income_2"].text == "Income per year"


def test_the_command_needs_a_flag(answered, database, settings, tmp_path, monkeypatch):
    answered(asking(INCOME, SEX))
    monkeypatch.setenv("QALIBRATE_DATABASE_URL", database.engine.url.render_as_string(hide_password=False))
    file = tmp_path / "study.yaml"
    file.write_text(write_document(asking(YEARLY, SEX | {"text": "What is your sex?"})), encoding="utf-8")

    def run(*flags):
        return CliRunner().invoke(cli, ["import", str(file), *flags]).exception

    assert "--same-meaning" in str(run())
    assert "nothing was imported" in str(run("--new-meaning", "income"))
    assert "does not cover" in str(run("--same-meaning", "--new-meaning", "incom"))
    assert run("--same-meaning", "--new-meaning", "income") is None
    assert list(find_study(database, "test").study.questions) == ["income_2", "sex"]


def test_a_sheet_that_replaces_a_translation_leads_to_the_question(answered, admin, database):
    answered(in_german("Einkommen pro Monat"))
    sheet = admin.get("/studies/test/translations/sheet.csv").text.replace("pro Monat", "im Monat")
    page = admin.submit("/studies/test/translations", files={"file": ("t.csv", sheet)})
    assert "Does it mean the same?" in page.text
    resend(admin, page, meanings_on(page, "same"))
    assert find_study(database, "test").study.translations["de"][INCOME["text"]] == "Einkommen im Monat"


def test_every_refused_change_is_named(add_study, client, database):
    def study(kind):
        questions = [{"type": kind, "id": f"item{n}", "text": "How many?"} for n in range(12)]
        return study_of({"type": "questions", "id": "about", "questions": questions})

    add_study(study("number"))
    Participant(client, database, "test").play()
    with pytest.raises(InputError, match="Question 'item11': its type would change"):
        publish(database, study("text"))
