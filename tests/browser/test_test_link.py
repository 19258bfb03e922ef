from app.fieldwork.editing import publish
from tests.support.browser import PHONE, assert_accessible
from tests.support.staff import sign_in
from tests.support.studies import study_of
from tests.web.test_recruitment import PANEL, STEPS


def test_an_admin_tries_a_draft_on_a_phone(open_page, live, database, admin):
    publish(database, study_of(*STEPS, recruitment=PANEL, eligibility=[{"question": "age", "at_least": 18}]))
    page = open_page(PHONE)
    sign_in(page, live)
    page.goto(f"{live}/studies/test/test/link")
    page.get_by_role("button", name="Make a test link").click()
    page.wait_for_selector("main a code")
    assert_accessible(page)
    page.locator("main a code").click()
    page.wait_for_selector("#survey.ready")
    page.locator("[name=consent][value=yes]").check()
    page.locator(".continue").press("Enter")
    page.wait_for_selector('#survey.ready form[action$="/about"]')
    page.get_by_label("Age?").fill("17")
    page.get_by_label("f", exact=True).check()
    assert page.locator(".test-mark").is_visible()
    masthead = page.locator(".masthead").bounding_box()
    page.evaluate("document.querySelector('.test-mark').hidden = true")
    assert page.locator(".masthead").bounding_box() == masthead, "the mark takes no room from the task"
    page.locator(".continue").press("Enter")
    page.get_by_text("https://panel.example/screened_out?id=TEST").wait_for()
    assert_accessible(page)
