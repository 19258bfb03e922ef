"""Surveys in a Chromium that has lost what iOS 15, Chrome 90 or Firefox 91 lacks."""

import json

import pytest
from playwright.sync_api import expect

from app.survey.study_templates import from_template
from tests.support.browser import PHONE
from tests.support.engines import Chromium
from tests.support.floor import floor_script
from tests.support.pointer import Pointer, Respondent

TAKE_AWAY = """(newer) => {
  const owners = newer.map(([owner, name]) => [owner === "Window" ? window : window[owner], name]);
  for (const [owner, name] of owners) for (const holder of [owner, owner?.prototype]) delete holder?.[name];
  // MDN calls this one partial: iOS 15.0 has it, but leaves it empty for a <button>.
  Object.defineProperty(SubmitEvent.prototype, "submitter", { get: () => null });
}"""
LEFT = """() => [[].at, [].findLast, Object.hasOwn, window.structuredClone, window.navigation,
  HTMLFormElement.prototype.requestSubmit, Document.parseHTMLUnsafe, document.body.moveBefore,
  "reason" in AbortSignal.prototype].filter(Boolean).length"""


@pytest.fixture
def old_page(open_page):
    page = open_page(PHONE)
    page.add_init_script(f"({TAKE_AWAY})({json.dumps(floor_script('newer.js'))})")
    return page


@pytest.mark.parametrize("template", ["opuf", "dropdown"])
def test_a_survey_is_completed_without_the_newer_apis(template, old_page, live, database, add_study):
    add_study(from_template(template, quality=[{"type": "bot_check"}]))
    person = Respondent(Pointer(Chromium(old_page)), database, live, f"{template}-demo")
    assert old_page.evaluate(LEFT) == 0
    old_page.evaluate("window.sameDocument = true")
    person.play().assert_complete_and_stored()
    assert old_page.evaluate("window.sameDocument"), "htmx did not send the pages"


def test_the_button_that_was_pressed_is_sent(old_page, live, database, add_study):
    steps = [step.model_dump(by_alias=True) for step in from_template("opuf").steps]
    steps = [step | {"can_decline": True} if step["type"] == "position_of_dead" else step for step in steps]
    add_study(from_template("opuf", steps=steps))
    person = Respondent(Pointer(Chromium(old_page)), database, live, "opuf-demo").play(
        until="position_of_dead"
    )
    page = person.page
    person.hands.go_on('[name="declined"]')
    assert list(person.context.answer(*page).value) == ["declined"]


def test_a_request_that_times_out_is_reported(old_page, live, database, add_study):
    add_study()
    person = Respondent(Pointer(Chromium(old_page)), database, live, "opuf-demo")
    old_page.evaluate("htmx.config.defaultTimeout = 100")
    held = []
    old_page.route("**/consent", lambda route: held.append(route))
    person.hands.fill_in({"consent": "yes"})
    person.hands.press(".continue")
    expect(old_page.locator("#not-saved")).to_be_visible()
    for route in held:  # the browser may have given up before the request left it
        route.abort()


def test_the_plain_form_is_sent_when_htmx_cannot_be_parsed(chromium, live, database, add_study):
    add_study(from_template("dropdown", quality=[{"type": "bot_check"}]))
    with chromium.new_context(**PHONE, reduced_motion="reduce") as profile:
        page = profile.new_page()
        page.route(
            "**/htmx.min.js", lambda route: route.fulfill(body="#!#\n#", content_type="text/javascript")
        )
        person = Respondent(Pointer(Chromium(page)), database, live, "dropdown-demo")
        assert page.evaluate("typeof htmx") == "undefined"
        person.play().assert_complete_and_stored()
