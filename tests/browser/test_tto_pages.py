"""The time trade-off interview, as people work it."""

import time

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.fingers import Finger
from tests.support.hands import Keyboard, NoScript, Touch, sender_of
from tests.support.participant import Participant
from tests.support.studies import give_design, study_of
from tests.support.task_pages import address_of


@pytest.fixture
def interview(add_study, client, database, live, open_page):
    """Opens an interview of two states, at the page that these moves lead to."""

    def interview(start, moves="", device=PHONE, hands=Touch, language="en", **settings):
        step = {"type": "tto", "examples": False, "practice": False} | settings
        give_design(database, add_study(study_of(step, languages=[language])), tasks=2)
        person = Participant(client, database, "test").play(until=f"tto.{start}")
        for move in moves:
            person.answer({"move": move})
        page = open_page(device, java_script_enabled=hands is not NoScript)
        page.goto(live + address_of(person))
        worker = hands(page)
        worker.ready()
        return person, worker

    return interview


def make(hands, *moves):
    for move in moves:
        hands.go_on(sender_of({"move": move}))


def moves_of(person):
    return [one.value["move"] for one in person.visit.context.answers.values() if "move" in one.value]


@pytest.mark.parametrize(
    ("hands", "device"),
    [(Touch, PHONE), (Keyboard, DESKTOP), (NoScript, DESKTOP)],
    ids=["phone", "desktop", "no script"],
)
def test_an_interview_is_completed_with_a_reload_in_a_task(hands, device, interview):
    person, hands = interview("opening", device=device, hands=hands)
    page = hands.page
    hands.check("empty")
    hands.fill_in({"interviewer": "Kim"})
    hands.go_on()
    make(hands, "a", "b", "a")
    page.reload()
    hands.ready()
    expect(page.locator(".offer")).to_contain_text("giving up 6 years of life to avoid 10 years")
    make(hands, "back", "same", "a", "restart", "a", "a", "a")
    expect(page.locator(".offer")).to_contain_text("giving up 5 years in full health to avoid 10 years")
    hands.check("empty")
    make(hands, "b", "a", "same")
    hands.check("empty")
    hands.choose("flagged", page.locator("[name=flagged]").last.get_attribute("value"))
    hands.go_on()

    context = person.visit.context
    step = context.study.step("tto")
    assert context.ended == "complete" and step.record(context)["interviewer"] == "Kim"
    assert [(row["value"], row["flagged"]) for row in step.rows(context)] == [(0.5, 0), (-0.45, 1)]


def test_tapping_a_again_and_again_works_but_a_double_tap_does_not(interview):
    person, hands = interview("s1-1")
    page, finger = hands.page, Finger(hands.page)
    spot = hands.centre(page.locator("[value=a]"))
    page.evaluate("addEventListener('submit', () => { window.sent = Date.now() }, true)")
    for move in (2, 3, 4):
        first = time.time()
        finger.double_tap(*spot, 0.6)
        page.wait_for_selector(f'#survey.ready form[action$="s1-{move}"]')
        # Sooner after the ignored tap than an echo would be, which must not hold up the next one.
        # The pause counts from when the first tap acted, which on a busy machine is later than it was made.
        due = max(first + 1.2, page.evaluate("sent") / 1000 + 0.7)
        page.wait_for_timeout(max(1000 * (due - time.time()), 420))
        assert hands.centre(page.locator("[value=a]")) == spot
    assert moves_of(person) == ["a", "a", "a"]


def test_a_looks_waiting_while_it_ignores_taps_and_takes_one_after_700_ms(interview):
    person, hands = interview("s1-1")
    page, finger = hands.page, Finger(hands.page)
    spot = hands.centre(page.locator("[value=a]"))
    # The page's clock stands still, so the machine's speed plays no part.
    page.evaluate("() => { window.now = Date.now(); Date.now = () => window.now; }")
    finger.tap(*spot)
    page.wait_for_selector('#survey.ready form[action$="s1-2"]')
    assert hands.centre(page.locator("[value=a]")) == spot
    expect(page.locator("[value=a]")).to_have_css("border-top-style", "dashed")
    expect(page.locator(".waiting")).to_have_count(1)
    page.evaluate("window.now += 600")
    finger.tap(*spot)
    page.evaluate("window.now += 100")
    expect(page.locator(".waiting")).to_have_count(0)
    assert moves_of(person) == ["a"]
    page.evaluate("performance.now = () => 0")  # nor does the time that an event takes to arrive
    finger.tap(*spot)
    page.wait_for_selector('#survey.ready form[action$="s1-3"]')
    assert moves_of(person) == ["a", "a"]


def test_a_new_offer_is_read_out_and_a_held_key_answers_once(interview):
    person, hands = interview("s1-1", "ab", DESKTOP, Keyboard)
    make(hands, "b", "a")
    expect(hands.page.locator(":focus")).to_contain_text("A: 5 years, 6 months in full health. B: 10 years")
    hands.page.keyboard.press("Enter")
    hands.page.keyboard.press("Tab")
    expect(hands.page.locator(":focus")).to_have_text("A")
    assert len(moves_of(person)) == 4


@pytest.mark.parametrize("language", ["en", "ar"])
def test_the_bars_are_to_scale_and_begin_where_reading_does(language, interview):
    page = interview("s1-1", "aaa", language=language)[1].page
    line = page.locator(".life-bar").first.bounding_box()
    spans = []
    for part in page.locator(".life-bar rect").all():
        box = part.bounding_box()
        ends = [20 * (x - line["x"]) / line["width"] for x in (box["x"], box["x"] + box["width"])]
        spans += sorted(20 - end if language == "ar" else end for end in ends)
    assert spans == pytest.approx([0, 5, 0, 10, 10, 20], abs=0.1)
    now = page.locator(".years text").first.bounding_box()
    assert (now["x"] > 180) == (language == "ar")


@pytest.mark.parametrize("mode", ["self", "interviewer"])
def test_each_kind_of_offer_is_whole_on_a_phone(mode, interview, live):
    person, hands = interview("e1-1", mode=mode, examples=True, practice=True)
    page = hands.page
    for move in ["same", "a", "a", "same", "same", "same", "same", "a", "a", "a", "b", "a", "same"]:
        page.goto(live + address_of(person))
        hands.ready()
        answer, bar = (page.locator(one).bounding_box() for one in (".answer", ".action-bar"))
        assert answer["y"] + answer["height"] <= bar["y"] + 1 and bar["y"] + bar["height"] <= 640, hands.name
        expect(page.locator("#tutorial")).to_have_count(int(mode == "self" and "tto.e" in hands.name))
        expect(page.locator("details.guide:not([open])")).to_have_count(int(mode == "interviewer"))
        if hands.name == "tto.e2-1":
            assert "choose A this time" in page.locator(".guide").first.text_content()
            assert_accessible(page)
        person.answer({"move": move})


def test_a_move_that_was_not_saved_can_be_made_again(interview):
    person, hands = interview("s1-1")
    hands.page.route("**/tto.s1-1", lambda route: route.abort(), times=1)
    hands.press(hands.page.locator("[value=a]"))
    expect(hands.page.locator("#not-saved")).to_be_visible()
    make(hands, "a")
    assert moves_of(person) == ["a"]


def test_a_move_that_differs_from_another_windows_is_confirmed_by_name(interview):
    person, hands = interview("s1-1", device=DESKTOP, hands=Keyboard)
    person.answer({"move": "a"})
    make(hands, "same")
    expect(hands.page.locator(".continue")).to_have_text("Continue (About the same)")
    hands.go_on()
    assert moves_of(person) == ["same"]
