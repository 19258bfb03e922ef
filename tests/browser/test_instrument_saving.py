"""Typing on the Instrument and Languages pages outlasts reloads, lost connections and others' edits."""

import pytest
from playwright.sync_api import expect

from app.fieldwork import drafts
from tests.support.browser import wait_beside
from tests.support.instruments import INSTRUMENTS
from tests.support.staff import sign_in
from tests.support.studies import opuf_study

SAVING = "**/build/instrument"


@pytest.fixture
def version(add_study):
    study = opuf_study(INSTRUMENTS["mixed"], slug="test")
    return add_study(study.model_copy(update={"title": "Health", "languages": ("en", "de")}))


@pytest.fixture
def page(open_page, live, admin, version):
    page = open_page()
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(page, live)
    page.goto(f"{live}/studies/test/build/instrument")
    return page


@pytest.fixture
def names(database, version):
    def names():
        dimensions = drafts.working_copy(database, version).definition["instrument"]["dimensions"]
        return [one["name"] for one in dimensions]

    return names


@pytest.fixture
def colleague(database, version):
    def edit(change):
        revision = drafts.working_copy(database, version).revision
        drafts.edit(
            database,
            version,
            revision,
            "ann",
            "Edited",
            lambda copy: change(copy["instrument"]["dimensions"]),
        )

    return edit


def box(page, number):
    return page.get_by_label(f"Name of dimension {number}")


def expect_status(page, words):
    expect(page.locator("[data-status]")).to_contain_text(words)


def type_offline(page, number, words):
    page.route(SAVING, lambda route: route.abort() if route.request.method == "POST" else route.continue_())
    box(page, number).fill(words)
    expect_status(page, "Not saved. Check your connection")
    page.goto("about:blank")
    page.unroute(SAVING)


def test_an_edit_to_another_box_is_merged(page, colleague, names):
    colleague(lambda dimensions: dimensions[0].update(name="Theirs"))
    box(page, 2).fill("Mine")
    expect_status(page, "Saved.")
    expect(box(page, 1)).to_have_value("Theirs")
    assert names()[:2] == ["Theirs", "Mine"]


@pytest.mark.parametrize(
    "change",
    [lambda rows: rows[2].update(name="Theirs"), lambda rows: rows.insert(0, rows.pop(1)), list.pop],
    ids=["the same box", "other rows moved", "a row removed"],
)
def test_a_clash_is_asked_about_and_the_typing_outlasts_it(change, page, colleague, names):
    colleague(change)
    theirs = names()
    box(page, 3).fill("Mine")
    expect_status(page, "Not saved. This study was changed by ann")
    page.reload()
    if change is list.pop:
        expect_status(page, "The grid has changed since you typed ‘Mine’")
    else:
        expect_status(page, "Not saved. This study was changed by ann")
        expect(box(page, 3)).to_have_value("Mine")
    assert names() == theirs


def test_what_was_typed_offline_is_saved_on_the_next_visit_and_only_then(page, colleague, names):
    address = page.url
    type_offline(page, 2, "Mine")
    colleague(lambda dimensions: dimensions[0].update(name="Theirs"))
    page.goto(address)
    expect_status(page, "Saved.")
    assert names()[:2] == ["Theirs", "Mine"]
    colleague(lambda dimensions: dimensions[1].update(name="Later"))
    page.reload()
    expect(box(page, 2)).to_have_value("Later")


def reload_while_saving(page, field, words, saving):
    """The new page is drawn before the save arrives, and the old one lives to see it confirmed."""
    stale, held = page.request.get(page.url).text(), []
    page.route(saving, lambda route: held.append(route), times=1)
    field.fill(words)
    wait_beside(page, lambda: held)
    page.evaluate("dispatchEvent(new Event('beforeunload'))")
    held[0].continue_()
    expect(page.get_by_role("status").filter(has_text="Saved")).to_be_visible()
    page.route(page.url, lambda route: route.fulfill(body=stale, content_type="text/html"), times=1)
    page.reload()


def test_a_reload_that_overtakes_a_save_shows_what_was_typed(page, names):
    reload_while_saving(page, box(page, 1), "First", SAVING)
    expect(box(page, 1)).to_have_value("First")
    expect_status(page, "Saved.")
    box(page, 1).fill("First, then more")
    wait_beside(page, lambda: names()[0] == "First, then more")


def test_a_reload_that_overtakes_a_translation_shows_it(page, live):
    page.goto(f"{live}/studies/test/build/translate")
    title = page.get_by_label("Health", exact=True)
    reload_while_saving(page, title, "Wohlbefinden", "**/translate/text")
    expect(title).to_have_value("Wohlbefinden")
    expect(page.locator("#saving")).to_have_text("Saved")
