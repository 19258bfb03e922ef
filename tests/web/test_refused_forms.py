"""A form that is refused comes back as it was filled in."""

import html
import re
from base64 import b64encode

import pytest
from starlette.datastructures import FormData, UploadFile

from app.analysis.tools.examples.catalogue import example_sheet
from app.store import participants
from app.survey.study_templates import from_template
from app.tables.sheet import csv_chunks
from app.web.staff.access import Submission
from tests.support.participant import Participant
from tests.support.staff import EMAIL, colleague, upload


def chosen(page, name):
    """In the last menu of that name."""
    menus = re.findall(rf'name="{re.escape(name)}">(.*?)</select>', page.text, re.DOTALL)
    return re.findall(r'value="([^"]*)" selected', menus[-1])


def typed(page, name):
    """In each text field of that name."""
    found = re.findall(rf'class="input"[^>]* name="{re.escape(name)}" value="([^"]*)"', page.text)
    return [html.unescape(one) for one in found]


def assert_refused(page, heading, words):
    assert page.status_code == 422 and f"<h1>{heading}</h1>" in page.text
    assert words in html.unescape(re.search(r'class="notice error lines"[^>]*>([^<]*)', page.text)[1])


def test_passwords_codes_keys_and_files_are_not_offered_for_refilling():
    withheld = [(name, "private") for name in ("csrf", "password", "current", "code", "secret")]
    posted = [*withheld, ("file", UploadFile(None)), ("study", "a"), ("study", "b\x00")]
    assert Submission(FormData(posted)).to_refill().multi_items() == [("study", "a"), ("study", "b")]


@pytest.mark.parametrize("path", ["/account", "/account/second-factor", "/sign-in", "/sign-in/code"])
def test_a_wrong_password_or_code_is_not_shown_again(admin, path):
    fields = dict.fromkeys(("current", "password", "code"), "mistyped-987")
    page = admin.submit(path, fields, do="password", email=EMAIL)
    assert page.status_code == 422 and "mistyped-987" not in page.text


def test_refused_secrets_stay_unfolded(admin, add_study):
    page = admin.submit(f"/studies/{add_study().study.slug}/panel/secrets", secret=" ", exit_secret="out")
    assert page.status_code == 422 and typed(page, "exit_secret") == ["out"]
    assert re.search(r"<details open>\s*<summary>Show or change", page.text)


def test_an_invitation_keeps_its_address_role_and_studies(admin, add_study):
    slug = add_study().study.slug
    page = admin.submit("/team", email=EMAIL, role="admin", edit=slug)
    assert page.status_code == 422 and f'name="email" value="{EMAIL}"' in page.text
    assert chosen(page, "role") == ["admin"]
    assert re.findall(rf'name="(\w+)" value="{slug}" checked', page.text) == ["edit"]


def test_an_invitation_that_worked_leaves_an_empty_form(admin):
    page = admin.submit("/team", email="new@example.org", role="admin")
    assert 'name="email" value=""' in page.text and chosen(page, "role") == ["researcher"]


def test_a_design_keeps_its_priors(admin, add_study):
    here = f"/studies/{add_study(from_template('population')).study.slug}/designs"
    menu = re.search(r'name="priors">(.*?)</select>', admin.get(here).text, re.DOTALL)[1]
    priors = re.findall(r'value="([^"]+)"', menu)[-1]
    page = admin.submit(f"{here}/generate", priors=priors, blocks="many")
    assert page.status_code == 422 and priors != "neutral" and chosen(page, "priors") == [priors]


def test_a_clone_keeps_its_name(admin, add_study):
    slug = add_study().study.slug
    page = admin.submit(f"/studies/{slug}/edit", do="clone", slug=slug)
    assert page.status_code == 422 and f'name="slug" value="{slug}"' in page.text


def test_one_slip_in_a_mapping_loses_none_of_the_rest(admin):
    content = "".join(csv_chunks(example_sheet("trial"))).encode()
    here = upload(admin, content, "ttd", "eq-5d-3l").url.path + "/columns"
    fields = {
        "menus": "yes",
        "encoding": "cp1252",
        "new.missing.column": "utility",
        "new.missing": "9; 999",
        "new.recodes.column": "utility",
        "new.recodes": "<b>Left</b> is A",
    }
    page = admin.submit(here, fields)
    assert page.status_code == 422 and "Nothing was applied" in page.text
    assert chosen(page, "encoding") == ["cp1252"] and chosen(page, "new.recodes.column") == ["utility"]
    assert 'value="9; 999"' in page.text and "&lt;b&gt;Left&lt;/b&gt; is A</textarea>" in page.text
    assert 'value="9; 999"' not in admin.get(here).text


@pytest.mark.parametrize(
    ("count", "words"), [('"><ten', "not a number"), ("0", "Give a"), ("200001", "most")]
)
def test_invitations_keep_their_count(admin, add_study, count, words):
    page = admin.submit(f"/studies/{add_study().study.slug}/links", count=count)
    assert_refused(page, "Links", words)
    assert typed(page, "count") == [count] and "invitations.csv" not in page.text


@pytest.mark.parametrize(
    ("do", "name", "text", "words"),
    [("erase", "confirm", "2", "Nothing was erased"), ("", "reason", "  ", "Give a reason")],
)
def test_a_participant_s_form_comes_back_open(admin, add_study, client, database, do, name, text, words):
    version = add_study()
    for seed in (1, 2):
        Participant(client, database, seed=seed).answer()
    here = f"/studies/{version.study.slug}/participants"
    page = admin.submit(f"{here}/1", {"do": do, name: text})
    assert_refused(page, "Participants", words)
    assert typed(page, name) == [text] and 'class="ruled" open' in page.text
    assert f'action="{here}">' in page.text  # else Find would open all that is held on them
    with database.read() as transaction:
        people = participants.by_ids(transaction, [1, 2])
    assert [(one.status, one.exclusion) for one in people] == [("started", "")] * 2


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({}, "Choose a file"),
        ({"file": ("mine.csv", b"a,b\n1,2\n")}, "mine.csv"),
        ({"file": ("mine.csv", b"a,b\n1,2\n"), "instrument_file": ("own.yaml", b"id: [")}, "own.yaml"),
    ],
)
def test_a_value_set_file_keeps_its_instrument(admin, files, words):
    page = admin.submit("/library", files=files, instrument="eq-5d-3l")
    assert_refused(page, "Value sets", words)
    assert chosen(page, "instrument") == ["eq-5d-3l"] and "<details open>" in page.text
    assert "None yet" in page.text


@pytest.mark.parametrize("state", ["1234", "12346", "", "<b>"])
def test_the_calculator_keeps_a_mistyped_state_and_gives_no_value(admin, state):
    page = admin.get("/library/published/eq-5d-5l/england/calculator", params={"level": state})
    assert_refused(page, "Calculator", "is not a health state")
    assert typed(page, "level") == [state] and "Value of" not in page.text


def test_a_design_s_report_keeps_a_mistyped_sample_size_and_gives_no_figures(admin, add_study):
    here = f"/studies/{add_study(from_template('population')).study.slug}/designs/1"
    for size, words in {"many": "not a number", "0": "sample_size", "2.5": "whole", "": "number"}.items():
        page = admin.get(here, params={"sample_size": size})
        assert_refused(page, "Design 1", words)
        assert typed(page, "sample_size") == [size] and "D-error" not in page.text
    for size in ("2000", "2,000", "2.000"):
        page = admin.get(here, params={"sample_size": size})
        assert typed(page, "sample_size") == ["2000"] and "D-error" in page.text


def test_unreadable_years_lose_none_of_a_design_s_matching(admin, add_study):
    study = add_study(from_template("population")).study
    ids = study.instrument.dimension_ids
    header = ["Choice situation", *(f"alt{side}.{name}" for side in (1, 2) for name in (*ids, "years"))]
    content = f"{','.join(header)}\n1,1,2,3,4,5,1,5,4,3,2,1,2\n".encode()
    fields = {f"column.{name}": name.lower() for name in (*ids, "years")}
    fields |= {f"levels.{name}": "5 4 3 2 1" for name in ids} | {"years": "1=one 2=4", "name": "a.csv"}
    page = admin.submit(f"/studies/{study.slug}/designs/import", fields, content=b64encode(content).decode())
    assert page.status_code == 422 and "is not a number" in page.text and "<iframe" not in page.text
    assert typed(page, "years") == ["1=one 2=4"] and typed(page, f"levels.{ids[0]}") == ["5 4 3 2 1"]


@pytest.mark.parametrize("moment", ["soon", "2020-01-01T09:00"])
def test_a_pilot_keeps_its_moment(admin, add_study, client, database, moment):
    slug = add_study().study.slug
    Participant(client, database).answer()
    page = admin.submit(f"/studies/{slug}/pilot/aside", before=moment)
    assert_refused(page, "Test and pilot", "Nothing was set aside")
    assert typed(page, "before") == [moment]


def test_a_deletion_keeps_its_confirmation(admin, add_study):
    here = f"/studies/{add_study().study.slug}/manage"
    admin.submit(f"{here}/archive", do="archive")
    page = admin.submit(f"{here}/delete", confirm="opuf-dem")
    assert page.status_code == 422 and typed(page, "confirm") == ["opuf-dem"]


def test_another_instrument_stays_chosen(admin, add_study):
    here = f"/studies/{add_study().study.slug}/build/instrument/change"
    page = admin.submit(here, files={"instrument_file": ("own.yaml", b"id: [")}, instrument="eq-5d-3l")
    assert page.status_code == 422 and chosen(page, "instrument") == ["eq-5d-3l"]


def test_a_member_keeps_their_role_and_studies(admin, add_study):
    slug = add_study().study.slug
    colleague(admin, "other@example.org")
    page = admin.submit("/team/1", role="researcher", edit=slug)
    assert_refused(page, "Team", "always be an admin")
    (opened,) = re.findall(r'class="ruled" open>(.*?)</details>', page.text, re.DOTALL)
    assert EMAIL in opened and 'value="researcher" selected' in opened
    assert re.findall(rf'name="(\w+)" value="{slug}" checked', page.text) == ["edit"] and " checked" in opened
