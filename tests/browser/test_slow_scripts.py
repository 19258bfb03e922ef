"""On a slow connection a page can be used before its script has arrived. Nothing done by then may be lost."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from app.fieldwork import drafts
from tests.support.builder import PAGE, Builder
from tests.support.participant import Participant
from tests.support.staff import sign_in
from tests.support.studies import opuf_study, study_of


@contextmanager
def before_the_script(page, address, script):
    held = []
    page.route(f"**/js/{script}", lambda route: held.append(route))
    with page.expect_request(f"**/js/{script}"):
        page.goto(address, wait_until="commit")
    page.wait_for_function("() => document.readyState === 'interactive'")
    yield
    held.pop().continue_()
    page.wait_for_load_state()
    page.unroute(f"**/js/{script}")


@pytest.fixture
def staff_page(open_page, live, admin):
    page = open_page()
    sign_in(page, live)
    return page


@pytest.fixture
def german(add_study):
    return add_study(
        opuf_study(slug="test").model_copy(update={"title": "Health", "languages": ("en", "de")})
    )


def translations(database, version):
    return drafts.working_copy(database, version).definition["translations"]


def test_a_translation_is_saved(staff_page, live, german, database):
    with before_the_script(staff_page, f"{live}/studies/test/build/translate", "builder/translate.js"):
        staff_page.get_by_label("Health", exact=True).fill("Wohlbefinden")
    expect(staff_page.locator("#saving")).to_have_text("Saved")
    assert translations(database, german) == {"de": {"Health": "Wohlbefinden"}}


def test_a_translation_is_not_replaced_by_older_words_that_the_browser_kept(
    staff_page, live, german, database
):
    address = f"{live}/studies/test/build/translate"
    staff_page.on("dialog", lambda dialog: dialog.accept())
    staff_page.goto(address)
    staff_page.get_by_text("Qalibrate's texts (").click()
    progress = staff_page.get_by_label("{percent}% done")
    progress.fill("fertig")
    expect(progress).to_have_attribute("aria-invalid", "true")
    with before_the_script(staff_page, address, "builder/translate.js"):
        staff_page.get_by_text("Qalibrate's texts (").click()
        progress.fill("{percent} fertig")
    expect(staff_page.locator("#saving")).to_have_text("Saved")
    assert translations(database, german) == {"de": {"{percent}% done": "{percent} fertig"}}


def test_going_back_does_not_save_old_words_over_newer_ones(staff_page, live, german, database):
    staff_page.goto(f"{live}/studies/test/build/translate")
    title = staff_page.get_by_label("Health", exact=True)
    title.fill("Wohlbefinden")
    expect(staff_page.locator("#saving")).to_have_text("Saved")
    staff_page.goto(f"{live}/studies/test/history")
    newer = {"de": {"Health": "Befinden"}}
    revision = drafts.working_copy(database, german).revision
    drafts.edit(
        database, german, revision, "a colleague", "Translated", lambda copy: copy.update(translations=newer)
    )
    staff_page.go_back()
    expect(title).to_have_value("Befinden")
    assert translations(database, german) == newer


def test_an_edit_to_the_instrument_is_saved(staff_page, live, german, database):
    with before_the_script(staff_page, f"{live}/studies/test/build/instrument", "builder/instrument.js"):
        staff_page.get_by_label("Name of dimension 1").fill("Getting about")
    staff_page.get_by_role("link", name="Back to the survey").click()
    staff_page.wait_for_url("**/build")
    saved = drafts.working_copy(database, german).definition["instrument"]
    assert saved["dimensions"][0]["name"] == "Getting about"


def test_the_builder_takes_no_typing_until_it_can_save_it(staff_page, live, add_study, database):
    version = add_study(study_of(PAGE))
    box = staff_page.locator("#settings textarea").first
    with before_the_script(staff_page, f"{live}/studies/test/build", "builder/screen.js"):
        expect(box).to_be_disabled()
    box.fill("Typed at once")
    Builder(staff_page)
    assert "Typed at once" in str(drafts.working_copy(database, version).definition)


@pytest.fixture
def questions(live, client, database, add_study):
    add_study(study_of(PAGE))
    return f"{live}/s/test/p/{Participant(client, database, 'test').play(until='about').token}/about"


def test_a_participant_s_new_answer_is_not_replaced_by_their_draft(open_page, questions):
    page = open_page()
    page.goto(questions)
    page.get_by_role("textbox", name="Your age").fill("41")
    page.get_by_label("Yes", exact=True).check()
    with before_the_script(page, questions, "survey.js"):
        page.get_by_label("No", exact=True).check()
    expect(page.get_by_role("textbox", name="Your age")).to_have_value("41")
    expect(page.get_by_label("No", exact=True)).to_be_checked()


def test_a_participant_s_early_answer_survives_a_reload(open_page, questions):
    page = open_page()
    with before_the_script(page, questions, "survey.js"):
        page.get_by_label("No", exact=True).check()
    page.reload()
    expect(page.get_by_label("No", exact=True)).to_be_checked()
