"""What is stored is what people meant, however they swipe and tap."""

import time
from itertools import product

import pytest
from playwright.sync_api import expect

from app.survey.tasks import TASK_TYPES
from tests.support.browser import DESKTOP, PHONE, catch_up, wait_beside
from tests.support.fingers import Finger
from tests.support.hands import Keyboard, NoScript, Touch
from tests.support.participant import Participant
from tests.support.studies import study_of
from tests.support.task_pages import EVERY_PAGE, PAGES, SEND, Studies, address_of

GAPS = (0.1, 0.3, 0.45, 0.6)
# Within a finger's width of a handle, the browser takes the touch to be meant for it.
NEAR_A_HANDLE = """([x, y]) => [...document.querySelectorAll('.handle, .grip')].some((handle) => {
    const box = handle.getBoundingClientRect();
    return box.width && x > box.left - 3 && x < box.right + 3 && y > box.top - 3 && y < box.bottom + 3;
})"""
SHEET = """() => {
    const {animationDelay, visibility} = getComputedStyle(document.querySelector('main'), '::before');
    return {animationDelay, visibility};
}"""


@pytest.fixture
def visit(client, database, live, open_page):
    studies = Studies(client, database)

    def visit(study, name, device=PHONE, hands=Touch, **options):
        person, page = studies.person_at(study, name), open_page(device, **options)
        page.goto(live + address_of(person))
        worker = hands(page)
        worker.ready()
        return person, worker

    return visit


def filled_in(page):
    return page.evaluate("[...new FormData(document.querySelector('form'))].slice(1)")


def test_every_task_type_is_tried():
    assert set(PAGES) == set(TASK_TYPES)


@pytest.mark.parametrize(("study", "name"), EVERY_PAGE)
def test_swipes_change_nothing_and_a_double_tap_sends_one_answer(study, name, visit):
    person, hands = visit(study, name)
    page, finger = hands.page, Finger(hands.page)
    grid = list(product((25, 65, 170, 300), range(150, 600, 85)))

    def swipe_everywhere(starts):
        before = filled_in(page)
        for number, (x, y) in enumerate(starts):
            if not page.evaluate(NEAR_A_HANDLE, [x, y]):
                finger.swipe(x, y, across=(0, 12)[number % 3 == 0], down=(-70, 70)[number % 2])
        assert filled_in(page) == before and hands.name == name

    swipe_everywhere(grid[::2])
    hands.fill_in(person.fields())
    labels = [tag.bounding_box() for tag in page.locator(".scale-tag").all()]
    swipe_everywhere([*((box["x"] + 20, box["y"] + 10) for box in labels), *grid[1::2]])

    posts = []
    page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    time.sleep(0.8)
    finger.double_tap(*hands.centre(page.locator(SEND)), GAPS[EVERY_PAGE.index((study, name)) % 4])
    page.wait_for_selector(f'#survey.ready form:not([action$="/{name}"])')
    page.wait_for_timeout(100)
    catch_up(page)
    assert len(posts) == 1
    expect(page.locator(":checked:not(option), .handle:visible, .notice.error:visible")).to_have_count(0)


@pytest.mark.parametrize("gap", GAPS)
def test_a_double_tap_acts_once_within_a_page(gap, visit):
    for study, name, target in [
        ("opuf", "levels", ".track"),
        ("opuf", "weights", ".track"),
        ("triplet", "lights", ".track"),
        ("opuf", "ranking", ".rank-button >> nth=2"),
        ("dropdown", "drop_down", ".drop >> nth=0"),
        ("dropdown", "about_you", "label:has([value=pain])"),
    ]:
        hands = visit(study, name)[1]
        Finger(hands.page).double_tap(*hands.centre(hands.page.locator(target)), gap)
        hands.page.wait_for_timeout(100)
        catch_up(hands.page)
        assert sum(bool(value) for _, value in filled_in(hands.page)) == 1, name


@pytest.mark.parametrize("script", [True, False], ids=["script", "no script"])
def test_a_double_tap_does_not_skip_a_page_that_needs_no_answer(
    script, add_study, client, database, live, open_page
):
    optional = [
        {
            "type": "questions",
            "id": name,
            "questions": [{"type": "text", "id": f"{name}_text", "text": "Why?", "required": False}],
        }
        for name in ("first", "second", "third")
    ]
    add_study(study_of(*optional))
    person = Participant(client, database, "test").play(until="first")
    page = open_page(PHONE, java_script_enabled=script)
    page.goto(live + address_of(person))
    finger, gap = Finger(page), 0.45
    if script:
        page.wait_for_selector("#survey.ready")
    else:
        # The sheet that catches the second tap goes by the clock, not by the tap's own time. So it must
        # outlast the gap, and the next page's is stopped, however late a busy machine delivers the tap.
        assert float(page.evaluate(SHEET)["animationDelay"].removesuffix("s")) > gap
        wait_beside(page, lambda: page.evaluate(SHEET)["visibility"] == "hidden")
        finger.session.send("Animation.enable")
        finger.session.send("Animation.setPlaybackRate", {"playbackRate": 0})
    box = page.locator(".continue").bounding_box()
    finger.double_tap(box["x"] + 50, box["y"] + 20, gap)
    wait_beside(page, lambda: person.visit.context.answer("first"))
    page.wait_for_timeout(600)
    assert [str(page) for page in person.visit.context.answers] == ["consent", "first"]


def test_a_tap_while_saving_and_an_impatient_one_change_nothing(visit):
    person, hands = visit("opuf", "validation.1")
    page, finger, held = hands.page, Finger(hands.page), []
    hands.choose("choice", "A")
    page.route("**/validation.1", lambda route: held.append(route))
    hands.press(page.locator(".continue"))
    wait_beside(page, lambda: held)
    page.wait_for_timeout(900)
    other = hands.centre(page.locator('label:has([value="B"])'))
    finger.tap(*other)
    expect(page.locator('[value="A"]')).to_be_checked()

    page.wait_for_timeout(900)
    released = time.time()
    held[0].continue_()
    page.wait_for_selector('#survey.ready form[action$="validation.2"]')
    finger.tap(*other, at=released + 0.3)
    expect(page.locator(":checked")).to_have_count(0)
    assert person.visit.context.answer("validation", "1").value == {"choice": "A"}


def test_a_quick_person_is_not_held_up(visit):
    person, hands = visit("opuf", "levels")
    page, finger = hands.page, Finger(hands.page)
    for value in (80, 60, 20):
        finger.tap(*hands.on_scale(value))
    plus = hands.centre(page.locator(".nudge").last)
    before = int(page.input_value("#level_4"))
    for _ in range(3):
        finger.tap(*plus)
    expect(page.locator("#level_4")).to_have_value(str(before + 3))
    finger.tap(*hands.centre(page.locator(".continue")))
    page.wait_for_selector("#survey.ready .ranking")
    finger.tap(*hands.centre(page.locator(".rank-button").first))
    expect(page.locator(".placed")).to_have_count(1)
    assert person.visit.context.answer("levels").value["level_4"] == before + 3


def test_two_levels_can_share_a_spot_and_a_handle_can_be_dragged(visit):
    hands = visit("opuf", "levels")[1]
    page, track = hands.page, hands.page.locator(".track").bounding_box()
    for level, value in ((2, 60), (3, 60), (4, 25)):
        hands.scale(f"level_{level}", value)
    assert page.locator(".track").bounding_box() == track, "the scale never moves"
    Finger(page).swipe(*hands.centre(page.locator(".handle").last), across=0, down=-0.2 * track["height"])
    assert [page.input_value(f"#level_{level}") for level in (2, 3, 4)] == ["60", "60", "45"]

    hands.press(page.locator(".scale-tag").first)
    hands.press(page.locator(".nudge").last)
    assert [page.input_value(f"#level_{level}") for level in (2, 3, 4)] == ["61", "60", "45"]


@pytest.mark.parametrize("device", [PHONE, DESKTOP], ids=["finger", "mouse"])
def test_a_row_lands_where_it_was_dropped(device, visit):
    hands = visit("opuf", "ranking", device)[1]
    page, rows = hands.page, hands.page.locator(".ranking li")

    def drop(source, target):
        name = rows.nth(source).locator("select").get_attribute("name")
        (x, y), (_, to) = (hands.centre(rows.nth(n).locator(".grip")) for n in (source, target))
        if device is PHONE:
            Finger(page).swipe(x, y, across=0, down=to - y)
        else:
            rows.nth(source).drag_to(rows.nth(target))
        assert rows.nth(target).locator("select").get_attribute("name") == name
        return name

    def places():
        return {name: int(place) for name, place in filled_in(page) if place}

    last = drop(0, 4)
    assert places() == {last: 5}
    middle = drop(0, 2)
    assert places() == {last: 5, middle: 3}
    pushing = drop(0, 4)
    assert places() == {pushing: 5, last: 4, middle: 3}
    page.reload()
    hands.ready()
    assert places() == {pushing: 5, last: 4, middle: 3}


@pytest.mark.parametrize(
    ("study", "name"), [("opuf", "ranking"), ("dropdown", "drop_down"), ("opuf", "levels")]
)
@pytest.mark.parametrize("script", [True, False], ids=["script", "no script"])
def test_a_translated_page_sends_the_same(study, name, script, visit):
    person, hands = visit(study, name, DESKTOP, Keyboard if script else NoScript, java_script_enabled=script)
    fields = person.fields()
    hands.page.evaluate("""() => {
        const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
        while (texts.nextNode()) texts.currentNode.data = texts.currentNode.data.replace(/\\w/g, 'ж');
    }""")
    hands.fill_in(fields)
    hands.go_on()
    assert person.visit.context.answer(name).value == fields


def test_tapping_on_for_more_chooses_nothing_and_sends_nothing(visit):
    hands = visit("population", "dead_pairs.1ab")[1]
    page, finger = hands.page, Finger(hands.page)
    hands.press(page.locator(".alternative").first)
    before, bar = filled_in(page), page.locator(".continue").bounding_box()
    band = page.locator(".more").bounding_box()
    start = time.time()
    for number in range(3):
        finger.tap(270, band["y"] + 10, at=start + 0.9 * number)
        page.wait_for_timeout(900)
    expect(page.locator(".more")).to_be_hidden()
    assert filled_in(page) == before
    assert page.locator(".continue").bounding_box()["y"] == pytest.approx(bar["y"], abs=1)


def test_without_a_script_continue_comes_after_all_the_rows(visit):
    page = visit("population", "dead_pairs.1ab", hands=NoScript, java_script_enabled=False)[1].page
    assert page.locator(".continue").bounding_box()["y"] > page.locator(".level").last.bounding_box()["y"]
