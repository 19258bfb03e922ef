import pytest
from playwright.sync_api import expect

from app.fieldwork import drafts
from app.fieldwork.editing import find_study
from tests.support.browser import DESKTOP, PHONE, assert_accessible, wait_beside
from tests.support.builder import PAGE, Builder
from tests.support.staff import sign_in
from tests.support.studies import study_of


@pytest.fixture
def builder(open_page, live, admin, add_study):
    add_study(study_of(PAGE, {"type": "own_vas"}))
    page = open_page(DESKTOP)
    sign_in(page, live)
    return Builder(page, f"{live}/studies/test/build")


@pytest.fixture
def copy(database):
    return lambda: drafts.working_copy(database, find_study(database, "test")).definition


def ids(items):
    return [item["id"] for item in items]


def test_a_deleted_step_comes_back_with_undo(builder, copy):
    before = copy()
    builder.select("About you")
    builder.press("Delete")
    assert ids(copy()["steps"]) == ["consent", "own_vas"]
    expect(builder.row("Your age")).to_have_count(0)
    builder.press("Undo")
    assert copy() == before
    expect(builder.row("About you")).to_have_attribute("aria-current", "true")
    expect(builder.status).to_have_text("No unpublished changes")
    builder.keys("Control+Shift+Z")
    assert ids(copy()["steps"]) == ["consent", "own_vas"]
    builder.keys("Control+Z")
    assert copy() == before


def test_typing_keeps_its_place_while_slow_saves_return_and_is_undone_as_one(builder, copy):
    builder.select("Your age")
    held = []
    builder.page.route("**/build/settings", lambda route: held.append(route))
    builder.field("text").focus()
    builder.page.keyboard.press("Home")
    for letter in "Tell: ":
        builder.page.keyboard.type(letter, delay=60)
        if letter in "e:" and held:
            held.pop().continue_()
    builder.page.unroute("**/build/settings")
    builder.settle()
    builder.page.keyboard.type("x ")
    expect(builder.preview.get_by_text("Tell: x Your age")).to_be_visible()
    expect(builder.field("text")).to_be_focused()
    builder.press("Undo")
    assert copy()["steps"][1]["questions"][0]["text"] == "Your age"


@pytest.mark.parametrize("earlier_save", ["none", "never arrived", "arrived unanswered"])
def test_a_closed_tab_loses_nothing(builder, copy, earlier_save):
    builder.select("Your age")
    if earlier_save != "none":
        builder.page.evaluate(
            "arrives => { const send = fetch;"
            " window.fetch = (...all) => new Promise(async () => {"
            " if (arrives) await send(...all); window.sent = true }) }",
            earlier_save == "arrived unanswered",
        )
        builder.field("text").fill("How old")
        builder.page.wait_for_function("() => window.sent")
    builder.field("text").fill("How old are you?")
    other = builder.page.context.new_page()
    builder.page.close()
    wait_beside(other, lambda: copy()["steps"][1]["questions"][0]["text"] == "How old are you?")
    again = Builder(other, builder.address)
    expect(again.status).to_have_text("Saved, not yet published")


def test_a_failed_save_is_tried_again_and_outlives_the_tab(builder, copy):
    context = builder.page.context
    builder.select("Your age")
    context.set_offline(True)
    builder.field("text").fill("Years")
    expect(builder.status).to_have_text("Not saved")
    builder.field("hint").fill("In whole years")
    context.set_offline(False)
    expect(builder.status).to_have_text("Saved, not yet published")
    question = copy()["steps"][1]["questions"][0]
    assert (question["text"], question["hint"]) == ("Years", "In whole years")

    builder.page.evaluate(
        "() => { navigator.sendBeacon = () => false; window.fetch = () => Promise.reject() }"
    )
    builder.field("text").fill("Years lived")
    expect(builder.status).to_have_text("Not saved")
    builder.page.close()
    assert copy()["steps"][1]["questions"][0]["text"] == "Years"
    again = Builder(context.new_page(), builder.address)
    expect(again.field("text")).to_have_value("Years lived")
    assert copy()["steps"][1]["questions"][0]["text"] == "Years lived"


def test_two_admins_do_not_overwrite_each_other_unawares(builder, copy):
    other = Builder(builder.page.context.new_page(), builder.address)
    for one in (builder, other):
        one.select("Your age")
    other.field("text").fill("Theirs")
    other.keys("Tab")
    other.press("Move down")
    builder.field("text").fill("Mine")
    expect(builder.page.get_by_role("alert").first).to_contain_text("changed ‘Theirs’")
    assert [q["text"] for q in copy()["steps"][1]["questions"]] == ["Do you smoke?", "Theirs"]
    builder.press("Keep my edit")
    assert [q["text"] for q in copy()["steps"][1]["questions"]] == ["Do you smoke?", "Mine"]


def test_a_half_finished_edit_never_reaches_a_participant(builder, open_page, live):
    builder.select("Your age")
    builder.field("text").fill("")
    expect(builder.row("Fault")).to_have_count(1)
    expect(builder.field("text")).to_have_attribute("aria-invalid", "true")
    expect(builder.preview.get_by_text("…", exact=True)).to_be_visible()
    assert_accessible(builder.page)
    builder.select("Do you smoke?")
    builder.field("text").fill("Do you sm")
    expect(builder.preview.get_by_text("Do you sm", exact=True)).to_be_visible()

    phone = open_page(PHONE)
    phone.goto(f"{live}/s/test")
    phone.wait_for_selector("#survey.ready")
    phone.get_by_label("Yes, I agree").check()
    phone.locator(".continue").click()
    expect(phone.locator("legend")).to_have_text(["Your age", "Do you smoke?"])


def test_it_works_by_keyboard_alone(builder, copy):
    page = builder.page

    def tab_to(target, key="Tab"):
        for _ in range(40):
            if target.evaluate("element => element === document.activeElement"):
                return
            page.keyboard.press(key)
        pytest.fail(f"{target} cannot be reached")

    tab_to(builder.row("consent"))
    builder.keys("ArrowDown", "Enter", "Alt+ArrowDown")
    assert ids(copy()["steps"]) == ["consent", "own_vas", "about"]
    expect(builder.row("About you")).to_be_focused()
    builder.keys("Shift+Tab", "Enter")
    assert_accessible(page)
    tab_to(page.locator('[data-do="add_question:text"]'))
    builder.keys("Enter")
    page.keyboard.type("Favourite colour")
    builder.settle()
    assert ids(copy()["steps"][2]["questions"]) == ["age", "smokes", "favourite_colour"]
    tab_to(page.get_by_role("button", name="Duplicate"), "Shift+Tab")
    builder.keys("Enter")
    tab_to(page.locator(".row[aria-current]"), "Shift+Tab")
    assert len(copy()["steps"][2]["questions"]) == 4
    builder.keys("Alt+ArrowUp", "Alt+ArrowUp", "ArrowUp", "Delete")
    assert ids(copy()["steps"][2]["questions"]) == ["favourite_colour_2", "smokes", "favourite_colour"]


def test_dragging_reorders_steps_and_questions(builder, copy):
    top = {"x": 40, "y": 3}
    builder.row("Do you smoke?").drag_to(builder.row("Your age"), target_position=top)
    builder.settle()
    builder.page.locator("#item-steps\\.2").drag_to(builder.row("consent"), target_position=top)
    builder.settle()
    assert ids(copy()["steps"]) == ["consent", "own_vas", "about"]
    assert ids(copy()["steps"][2]["questions"]) == ["smokes", "age"]


def test_every_part_is_accessible_and_the_logo_is_previewed(builder, copy):
    for name in (
        "Arms",
        "Eligibility",
        "Quality",
        "Recruitment",
        "Ending",
        "Basics",
    ):
        builder.select(name)
        assert_accessible(builder.page)
    picture = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle r="9"/></svg>'
    builder.page.get_by_label("Logo", exact=True).set_input_files(
        {"name": "a.svg", "mimeType": "image/svg+xml", "buffer": picture}
    )
    expect(builder.page.get_by_alt_text("The logo")).to_be_visible()
    expect(builder.preview.locator(".logo")).to_have_attribute("src", copy()["logo"])
    builder.page.set_viewport_size(PHONE["viewport"])
    for view in ("Outline", "Settings", "Preview"):
        builder.press(view)
        assert_accessible(builder.page)
