import pytest
from playwright.sync_api import expect

from app.fieldwork.drafts import working_copy
from app.fieldwork.editing import find_study, publish
from app.survey.study_templates import from_template
from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.staff import sign_in

FROM_WORD = (
    "<table><tr><td><p>Sleep</p></td><td><p>Sight</p></td><td>Energy</td></tr>"
    "<tr><td><p style='margin:0'>I sleep</p><p>well</p></td><td>I see well</td><td>I am lively</td></tr>"
    "<tr><td>I sleep badly</td><td>I am blind</td><td>I am tired</td></tr>"
    "<tr><td>I cannot sleep</td><td></td><td>I am exhausted</td></tr></table>"
)
PASTE = """(field, [type, text]) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData(type, text);
    field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


@pytest.mark.parametrize("device", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_an_instrument_is_pasted_and_then_edited_by_keyboard(device, open_page, live, admin, database):
    page = open_page(device)
    sign_in(page, live)
    page.goto(f"{live}/new-study")
    page.get_by_label("Title").fill("Rest and sight")
    page.get_by_label("Instrument", exact=True).select_option(label="My own instrument")
    page.get_by_label("Name of the instrument").fill("Rest-3")
    page.get_by_label("Name of dimension 1").evaluate(PASTE, ["text/html", FROM_WORD])
    expect(page.get_by_role("heading", name="This is how it was read")).to_be_focused()
    assert_accessible(page)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Dimension 1, level 1")).to_have_value("I sleep well")
    page.get_by_role("button", name="Create the study").click()
    page.wait_for_url("**/studies/rest-and-sight/build")

    page.goto(f"{live}/studies/rest-and-sight/build/instrument")
    page.get_by_label("Name of dimension 1").fill("Rest")
    page.get_by_role("button", name="Add a dimension").press("Enter")
    expect(page.get_by_label("Name of dimension 4")).to_be_focused()
    page.wait_for_load_state()
    page.keyboard.type("Hearing")
    page.keyboard.press("Tab")
    page.keyboard.type("I hear well")
    expect(page.get_by_text("‘Hearing’ needs at least two levels.")).to_be_visible()
    assert_accessible(page)
    page.keyboard.press("Tab")
    page.keyboard.type("I am deaf")
    page.get_by_role("link", name="Back to the survey").click()
    page.wait_for_url("**/build")
    saved = working_copy(database, find_study(database, "rest-and-sight")).definition["instrument"]
    assert [(one["id"], one["name"], len(one["levels"])) for one in saved["dimensions"]] == [
        ("sleep", "Rest", 3),
        ("sight", "Sight", 2),
        ("energy", "Energy", 3),
        ("hearing", "Hearing", 2),
    ]


def test_licensed_labels_ask_which_way_they_run_and_keep_the_built_in(open_page, live, admin, database):
    version, page = publish(database, from_template("opuf")), open_page(DESKTOP)
    sign_in(page, live)
    page.goto(f"{live}/studies/opuf-demo/build/instrument")
    labels = "\n".join("\t".join(f"Label {row}{level}" for level in range(5)) for row in "abcde")
    page.get_by_label("Paste from Excel or Word").evaluate(PASTE, ["text/plain", labels])
    expect(page.get_by_role("heading", name="Which is right?")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Each row is a dimension").click()
    expect(page.get_by_label("Dimension 2, level 1")).to_have_value("Label b0")
    saved = working_copy(database, version).definition
    assert saved["instrument"]["dimensions"][1]["id"] == "SC"
    assert saved["ending"]["reference_set"] == "eq-5d-5l/england"
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_label("Dimension 2, level 1")).to_have_value("Personal care is easy")
