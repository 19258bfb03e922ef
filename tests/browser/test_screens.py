"""The whole task is on one small screen, and pages hold under people's own settings and failing scripts."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from app.resources import TEMPLATES
from app.survey.study_templates import from_template
from tests.support.browser import DESKTOP, PHONE, assert_accessible, catch_up
from tests.support.hands import NoScript, Touch
from tests.support.participant import Participant
from tests.support.task_pages import EVERY_PAGE, Studies, address_of, with_long_labels

NOT_VALUATION = ("consent", "questions", "own_health")
BOXES = """() => {
    const box = (selector) => document.querySelector(selector).getBoundingClientRect().toJSON();
    const button = box('.continue, .moves');
    return {heading: box('h1'), answer: box('.answer'), bar: box('.action-bar'), button};
}"""
SMALLEST = """() => {
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.offsetHeight);
    const targets = shown(
        '.button, .corrections > *, .nudge, .option, .alternative, .rank-button, .drop, .help summary'
    );
    const texts = shown('.level, .option, .anchor, .scale-tag, .rank-button, .lead, .life, .offer');
    return {
        target: Math.min(...targets.map((e) => e.offsetHeight)),
        text: Math.min(...texts.map((e) => parseFloat(getComputedStyle(e).fontSize))),
    };
}"""


def show(page, live, person):
    page.goto(live + address_of(person))
    page.wait_for_selector("#survey.ready")


@pytest.mark.parametrize("template", ["opuf", "triplet"])
def test_every_valuation_page_of_the_demo_is_on_one_screen(
    template, add_study, client, database, live, open_page
):
    study = add_study(from_template(template, quality=[], eligibility=[])).study
    person, page, seen = Participant(client, database, study.slug, seed=2), open_page(PHONE), 0
    while name := person.screen.page:
        if study.step(name.partition(".")[0]).type not in NOT_VALUATION:
            show(page, live, person)
            boxes = page.evaluate(BOXES)
            assert boxes["heading"]["top"] >= 0 and boxes["button"]["bottom"] <= 640, name
            assert boxes["answer"]["bottom"] <= boxes["bar"]["top"] + 1 or name == "tutorial.intro", name
            seen += 1
        person.answer()
    assert seen >= 9


def test_long_labels_and_twelve_dimensions_fit_or_say_that_there_is_more(client, database, live, open_page):
    studies, page, longer = Studies(client, database, with_long_labels), open_page(PHONE), []
    for study, name in EVERY_PAGE:
        show(page, live, studies.person_at(study, name))
        boxes, smallest = page.evaluate(BOXES), page.evaluate(SMALLEST)
        assert boxes["button"]["bottom"] <= 640, name
        assert smallest["target"] >= 44 and smallest["text"] >= 15, name
        if boxes["answer"]["bottom"] > boxes["bar"]["top"] + 4:
            longer.append(name)
            expect(page.locator(".more")).to_be_in_viewport()
            more = page.locator(".more").bounding_box()
            page.touchscreen.tap(more["x"] + 100, more["y"] + 10)
            page.wait_for_function("() => scrollY > 0")
            page.evaluate("scrollTo(0, document.querySelector('form').scrollHeight)")
            boxes = page.evaluate(BOXES)
            assert boxes["answer"]["bottom"] <= boxes["bar"]["top"] + 1, "the bar covers nothing"
        expect(page.locator(".more")).to_be_hidden()
    assert "dead_pairs.1ad" in longer and "levels" not in longer


def test_instructions_fold_into_the_help_after_the_first_task(client, database, live, open_page):
    person, page = Studies(client, database).person_at("opuf", "validation.1"), open_page(PHONE)
    instructions = page.get_by_text("Imagine yourself in each state").filter(visible=True)
    show(page, live, person)
    expect(instructions).to_have_count(1)
    person.answer()
    show(page, live, person)
    expect(instructions).to_have_count(0)
    page.locator(".help summary").tap()
    expect(instructions).to_have_count(1)
    assert_accessible(page)
    page.touchscreen.tap(100, 400)
    expect(page.locator(".help[open], :checked")).to_have_count(0)


def test_pages_hold_at_twice_the_text_size(client, database, live, open_page):
    studies, page = Studies(client, database), open_page(PHONE)
    for study, name in EVERY_PAGE:
        person = studies.person_at(study, name)
        show(page, live, person)
        page.evaluate("document.documentElement.style.fontSize = '200%'")
        page.wait_for_selector("#survey.cramped" if name.startswith("triplets") else "h1")
        catch_up(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, name
        spilling = page.eval_on_selector_all(
            ".level, .scale-tag, .option, .anchor, .rank-row, .button",
            "all => all.filter((e) => e.scrollWidth > e.clientWidth + 1).map((e) => e.className)",
        )
        assert spilling == [], name


def lightness(element):
    pixels = np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("L"))
    return np.median(pixels)


def test_automatic_dark_mode_leaves_worse_levels_darker(client, database, live, open_page):
    page = open_page(PHONE, color_scheme="dark")
    page.context.new_cdp_session(page).send("Emulation.setAutoDarkModeOverride", {"enabled": True})
    show(page, live, Studies(client, database).person_at("triplet", "tutorial.ab"))
    shades = [lightness(page.locator(f".level.shade-{shade}").first) for shade in (0, 1, 4)]
    assert shades == sorted(shades, reverse=True) and shades[0] > 200


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_forced_colours_keep_the_pips_and_the_choice(scheme, client, database, live, open_page):
    page = open_page(DESKTOP, forced_colors="active", color_scheme=scheme)
    show(page, live, Studies(client, database).person_at("triplet", "tutorial.ab"))
    worst, best = (page.locator(f".shade-{shade} .pips i").first for shade in (4, 0))
    centre = [
        np.asarray(Image.open(io.BytesIO(pip.screenshot())).convert("L"))[4, 4] for pip in (worst, best)
    ]
    assert abs(int(centre[0]) - int(centre[1])) > 200
    page.locator(".alternative").first.click()
    frame = "name => getComputedStyle(name, '::after').borderTopWidth"
    assert [name.evaluate(frame) for name in page.locator(".alternative-name").all()] == ["4px", "0px"]


def test_consent_and_results_print_without_controls_and_with_their_shades(client, database, live, open_page):
    person, page = Studies(client, database).person_at("opuf", "consent"), open_page(DESKTOP)
    page.emulate_media(media="print")
    show(page, live, person)
    expect(page.get_by_text("You can stop at any time")).to_be_visible()
    expect(page.locator(".continue, progress, .more").filter(visible=True)).to_have_count(0)
    person.play()
    page.goto(f"{live}/s/{person.slug}/p/{person.token}")
    expect(page.get_by_role("link", name="Withdraw")).to_be_hidden()
    expect(page.locator(".level").first).to_have_css("print-color-adjust", "exact")
    expect(page.locator(".result").first).to_have_css("break-inside", "avoid")


BROKEN = {
    "does not arrive": lambda route: route.abort(),
    "cannot be parsed": lambda route: route.fulfill(content_type="text/javascript", body="export default ("),
    "breaks half-way": lambda route: route.fulfill(
        content_type="text/javascript",
        body="export default (root) => { root.replaceChildren(); throw Error('broken'); }",
    ),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_task_script_that_fails_leaves_the_plain_form(fault, client, database, live, open_page):
    studies, page = Studies(client, database), open_page(PHONE)
    page.route("**/modules/*.js", BROKEN[fault])
    for study, name in [("opuf", "levels"), ("opuf", "ranking"), ("dropdown", "drop_down")]:
        person = studies.person_at(study, name)
        show(page, live, person)
        fields = person.fields()
        NoScript(page).fill_in(fields)
        page.locator(".continue").press("Enter")
        page.wait_for_selector(f'form:not([action$="/{name}"])')
        assert person.visit.context.answer(name).value == fields


@pytest.mark.parametrize("script", ["survey.js", "htmx.min.js", "taps.js"])
def test_a_page_is_sent_without_any_one_script(script, client, database, live, open_page):
    person, page = Studies(client, database).person_at("opuf", "validation.1"), open_page(PHONE)
    page.route(f"**/{script}", lambda route: route.abort())
    page.goto(live + address_of(person))
    page.locator('label:has([value="B"])').tap()
    page.locator(".continue").tap()
    page.wait_for_url("**/validation.2")
    assert person.visit.context.answer("validation", "1").value == {"choice": "B"}


def test_a_script_that_breaks_later_hands_back_what_was_answered(client, database, live, chromium):
    person = Studies(client, database).person_at("opuf", "levels")
    with chromium.new_context(**PHONE) as context:  # this page is meant to have an error
        page = context.new_page()
        show(page, live, person)
        hands = Touch(page)
        hands.scale("level_2", 70)
        page.evaluate("() => { Element.prototype.contains = null; Node.prototype.contains = null }")
        page.touchscreen.tap(*hands.on_scale(30))
        expect(page.locator("#level_2")).to_be_visible()
        expect(page.locator("#level_2")).to_have_value("70")


def test_a_tab_that_was_open_during_an_upgrade_gets_the_new_styles(client, database, live, open_page):
    person, page = Studies(client, database).person_at("opuf", "validation.1"), open_page(PHONE)
    show(page, live, person)
    hands, script = Touch(page), page.locator("#survey-script")
    version = script.get_attribute("data-version")
    script.evaluate("script => script.dataset.version = 'older'")
    hands.choose("choice", "A")
    hands.go_on()
    assert hands.name == "validation.2" and script.get_attribute("data-version") == version


def test_no_submitted_value_is_visible_text():
    pages = {path.name: path.read_text(encoding="utf-8") for path in TEMPLATES.rglob("*.html")}
    unvalued = r"<option(?![^>]*\bvalue=)|<button(?=[^>]*\bname=)(?![^>]*\bvalue=)|<input[^>]*type=.submit"
    assert [name for name, text in pages.items() if re.search(unvalued, text)] == []


def test_words_on_a_scale_all_count_upwards_to_good(client, database):
    studies = Studies(client, database)
    for study, name in [("opuf", "levels"), ("opuf", "dead.worst_vas"), ("search", "dead.dead_vas")]:
        text = studies.person_at(study, name).screen.text
        assert "Higher means" in text and not re.search(r"how (bad|serious)|as bad as", text, re.I), name
