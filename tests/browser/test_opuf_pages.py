import re

import pytest
from playwright.sync_api import expect

from app.analysis.sources.records import contexts, record
from app.store.participants import Cohort
from app.survey.outcome import Status
from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.hands import Keyboard, NoScript, Touch
from tests.support.instruments import INSTRUMENTS
from tests.support.participant import Participant
from tests.support.ports import free_port
from tests.support.site import serving
from tests.support.studies import opuf_study, study_of

ANSWERS = {
    "consent": {"consent": "yes"},
    "own_health": {"level_MO": 1, "level_SC": 2, "level_UA": 3, "level_PD": 4, "level_AD": 5},
    "own_vas": {"vas": 0},
    "levels": {"level_2": 90, "level_3": 88, "level_4": 30},
    "ranking": {"rank_MO": 1, "rank_PD": 2, "rank_AD": 3, "rank_SC": 4, "rank_UA": 5},
    "weights": {"weight_PD": 100, "weight_AD": 70, "weight_SC": 60, "weight_UA": 0},
    "validation": {"choice": "B"},
    "dead.worst_vas": {"worst_vas": 25},
    "about_you": {
        "q_age": 41,
        "q_sex": "female",
        "q_partnership": "prefer_not_to_say",
        "q_children": "yes",
        "q_children_count": 2,
        "q_nationality": "Māori",
    },
    "work_and_education": {"q_education": "degree", "q_work": "retired", "q_income": "under_20k"},
    "beliefs_and_experience": {
        "q_religion_importance": 2,
        "q_religious_activity": "never",
        "q_poor_health_experience": "own",
    },
}


def answering(choice="state"):
    return lambda name: ANSWERS.get(name) or ANSWERS.get(name.split(".")[0]) or {"choice": choice}


def stored(database, version):
    return [
        record(*entry, version.study) for entry in contexts(database, Cohort(version.study_id), tuple(Status))
    ]


@pytest.fixture
def start(live, open_page):
    def start(hands=Touch, device=PHONE, until=None, slug="opuf-demo", **options):
        page = open_page(device, **options)
        page.goto(f"{live}/s/{slug}")
        worker = hands(page)
        if until:
            worker.check = lambda moment: None
            worker.run(answering(), until)
        return worker

    return start


@pytest.mark.parametrize(
    ("hands", "device", "choice"),
    [
        (Touch, PHONE, "state"),
        (Touch, PHONE, "dead"),
        (Keyboard, DESKTOP, "state"),
        (Keyboard, DESKTOP, "dead"),
        (NoScript, PHONE, "state"),
    ],
)
def test_the_survey_is_completed_and_stored_as_answered(hands, device, choice, start, add_study, database):
    version = add_study(opuf_study(demographics=choice == "state"))
    worker = start(hands, device, java_script_enabled=hands is not NoScript)
    worker.run(answering(choice))
    expect(worker.page.get_by_role("heading", name="Your results")).to_be_visible()

    (record,) = stored(database, version)
    expected = {"status": "complete", "own_health": "12345", "own_vas": 0, "weight_MO": 100}
    expected |= {"rating_2": 90, "rating_3": 88, "rating_4": 30} | ANSWERS["ranking"] | ANSWERS["weights"]
    if choice == "state":
        expected |= {
            "worst_vas": 25,
            "children_count": 2,
            "nationality": "Māori",
            "poor_health_experience": "own",
        }
    assert {name: record[name] for name in expected} == expected
    assert ("dead_state" in record) == (choice == "dead")


def test_the_plain_forms_are_accessible(add_study, client, database, live, open_page):
    add_study(opuf_study(dead={"method": "vas", "can_decline": True}))
    person = Participant(client, database).play(until="dead.dead_vas", dead={"choice": "dead"})
    page = open_page(PHONE)
    page.route("**/*.js", lambda route: route.abort())
    for name in ("levels", "ranking", "weights", "dead.dead_vas"):
        page.goto(f"{live}/s/opuf-demo/p/{person.token}/{name}")
        page.evaluate("document.getElementById('survey').classList.add('ready')")
        assert_accessible(page)


def test_a_large_instrument_fits_a_phone(add_study, client, database, live, open_page):
    add_study(opuf_study(INSTRUMENTS["12x4"]))
    person = Participant(client, database).play(until="dead.worst_vas", dead={"choice": "state"})
    worker = Touch(open_page(PHONE))
    worker.page.goto(f"{live}/s/opuf-demo/p/{person.token}")
    worker.ready()
    worker.scale("worst_vas", 100)
    box, top, bottom = (
        e.bounding_box() for e in [worker.page.locator(".state-box"), *worker.page.locator(".anchor").all()]
    )
    assert top["y"] + top["height"] <= box["y"] and box["y"] + box["height"] <= bottom["y"]
    assert_accessible(worker.page)


def test_a_scale_shows_nothing_until_touched_and_its_levels_stay_movable(start, add_study):
    add_study()
    worker = start(until="levels")
    page = worker.page
    expect(page.locator(".handle:visible, .scale-tag:visible, .nudge:visible")).to_have_count(0)
    expect(page.locator(".prompt")).to_contain_text("Mild")
    worker.scale("level_2", 80)
    expect(page.locator(".prompt")).to_contain_text("Medium")
    expect(page.locator(".meaning")).to_contain_text("80% of the way up")
    worker.scale("level_3", 80)
    mild, medium = (tag.bounding_box() for tag in page.locator(".scale-tag:visible").all())
    assert mild["y"] + mild["height"] <= medium["y"], "labels must not cover each other"

    page.mouse.move(medium["x"] + 20, medium["y"] + 10)
    page.mouse.down()
    page.mouse.move(
        medium["x"] + 20, medium["y"] + 10 + 0.3 * page.locator(".track").bounding_box()["height"]
    )
    page.mouse.up()
    assert [page.input_value(f"#level_{level}") for level in (2, 3, 4)] == ["80", "50", ""]

    worker.go_on()
    expect(page.locator(".notice.error:visible")).to_be_focused()
    assert_accessible(page)
    page.get_by_role("link", name="Place ‘Serious").click()
    expect(page.locator(".slider").last).to_be_focused()
    assert page.input_value("#level_3") == "50"


def test_a_ranking_can_be_dragged_and_corrected(start, add_study):
    add_study()
    page = start(Keyboard, DESKTOP, until="ranking").page
    rows = page.locator(".ranking li")

    def order():
        return page.eval_on_selector_all(".placed select", "all => all.map(s => s.name + s.value)")

    first, second = (row.locator("select").get_attribute("name") for row in (rows.nth(3), rows.nth(4)))
    rows.nth(3).drag_to(rows.first, target_position={"x": 100, "y": 2})
    rows.nth(4).drag_to(rows.first, target_position={"x": 100, "y": 2})
    assert order() == [f"{second}1", f"{first}2"]
    rows.nth(1).get_by_role("button", name="Move up").click()
    assert order() == [f"{first}1", f"{second}2"]
    rows.first.locator(".rank-button").click()
    assert order() == [f"{second}2"], "taking one place away changes no other"


def test_reload_back_and_a_double_click_keep_everything(start, add_study, database):
    version = add_study()
    worker = start(until="levels")
    page = worker.page
    worker.scale("level_2", 70)
    page.reload()
    worker.ready()
    assert page.input_value("#level_2") == "70"

    page.go_back()
    expect(page.locator("#vas")).to_have_value("0")
    expect(page.locator(".handle")).to_have_text("0")
    worker.ready()
    page.locator(".continue").dblclick(delay=80)
    expect(page.locator("h1")).to_contain_text("How good is each level")
    expect(page.locator("h1")).to_be_focused()
    expect(page.locator(".notice:visible")).to_have_count(0)
    assert [record["own_vas"] for record in stored(database, version)] == [0]


@pytest.mark.parametrize("fault", ["no connection", "reply lost", "proxy error"])
def test_a_failed_save_is_said_and_retried(fault, start, add_study, database):
    version = add_study()
    worker = start(until="own_vas")

    def fail(route):
        if fault == "reply lost":
            route.fetch()
        route.fulfill(status=502, body="Bad gateway") if fault == "proxy error" else route.abort()

    worker.page.route("**/own_vas", fail, times=1)
    worker.scale("vas", 64)
    worker.press(worker.page.locator(".continue"))
    expect(worker.page.locator("#not-saved")).to_be_focused()
    expect(worker.page.locator(".continue")).to_have_text("Try again")
    worker.go_on()
    assert worker.name == "levels"
    assert [record["own_vas"] for record in stored(database, version)] == [64]


def test_a_server_restart_is_only_a_pause(settings, add_study, open_page, database):
    version = add_study(study_of({"type": "own_vas"}))
    worker, port = Touch(open_page(PHONE)), free_port()
    with serving(settings, port) as address:
        worker.page.goto(f"{address}/s/test")
        worker.run(answering(), until="own_vas")
    worker.scale("vas", 12)
    worker.press(worker.page.locator(".continue"))
    expect(worker.page.locator("#not-saved")).to_be_visible()
    assert_accessible(worker.page)
    with serving(settings, port):
        worker.go_on()
    assert [(record["status"], record["own_vas"]) for record in stored(database, version)] == [
        ("complete", 12)
    ]


def test_the_pages_around_the_survey_are_accessible(start, add_study, live):
    add_study()
    worker = start(until="own_health")
    for path in ("/s/opuf-demo", "/", "/s/missing", "/s/opuf-demo/p/unknown", "/s/opuf-demo/new"):
        worker.page.goto(live + path)
        assert_accessible(worker.page)
    worker.run(lambda name: {"consent": "no"})
    expect(worker.page.locator("h1")).to_have_text("Thank you for considering it")


def test_a_first_load_is_small_and_stays_on_this_site(add_study, live, open_page):
    add_study()
    page = open_page(PHONE)
    requests = []
    page.on("requestfinished", lambda request: requests.append(request))
    page.goto(f"{live}/s/opuf-demo", wait_until="networkidle")
    assert all(request.url.startswith(live) for request in requests)
    assert any(re.search(r"htmx.*\.js", request.url) for request in requests)
    assert sum(r.sizes()["responseBodySize"] + r.sizes()["responseHeadersSize"] for r in requests) < 100_000
