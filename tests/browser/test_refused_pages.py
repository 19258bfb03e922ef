"""On a phone, a refused form can be corrected where it comes back, and removing a colleague asks first."""

from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible
from tests.support.participant import Participant
from tests.support.staff import colleague, sign_in


def send(page, label, text, button):
    page.get_by_label(label).fill(text)
    page.get_by_role("button", name=button, exact=True).click()


def assert_refused(page, label, text):
    expect(page.locator(".notice.error")).to_be_in_viewport()
    expect(page.get_by_label(label)).to_have_value(text)
    assert_accessible(page)


def test_slips_are_corrected_in_place(open_page, live, admin, add_study, client, database):
    study = f"{live}/studies/{add_study().study.slug}"
    Participant(client, database).answer()
    sign_in(page := open_page(PHONE), live)

    page.goto(f"{study}/links")
    send(page, "How many more", "ten", "Make invitations")
    assert_refused(page, "How many more", "ten")
    send(page, "How many more", "10", "Make invitations")
    expect(page.get_by_role("link", name="Download all 10 links")).to_be_visible()

    page.goto(f"{study}/participants")
    send(page, "To erase", "yes", "Erase")
    assert_refused(page, "To erase", "yes")
    send(page, "To erase", "1", "Erase")
    expect(page.locator("main summary")).to_contain_text("erased")

    page.goto(f"{live}/library/published/eq-5d-5l/england/calculator")
    send(page, "Or type a state", "1234", "Look up")
    assert_refused(page, "Or type a state", "1234")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#value")).to_contain_text("Value of 11111")
    expect(page.locator(".notice.error")).to_have_count(0)


def test_removing_a_colleague_takes_a_second_press(open_page, live, admin):
    email = "someone_with_a_long_name_and_no_spaces@example.org"
    colleague(admin, email)
    sign_in(page := open_page(PHONE), live)
    page.goto(f"{live}/team")
    page.locator("summary", has_text=email).click()
    page.get_by_role("link", name=f"Remove {email}").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Remove {email}?")
    assert_accessible(page)
    page.get_by_role("button", name="Remove from the team").click()
    page.wait_for_url("**/team")
    expect(page.locator("main")).not_to_contain_text(email)
