"""From the list of participants to all that is held on one, and to a confirmed period of retention."""

from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible
from tests.support.marks import marked_study, plant
from tests.support.staff import sign_in
from tests.support.waves import pass_days


def test_access_and_retention(add_study, client, database, admin, live, open_page):
    add_study(marked_study())
    pass_days(plant(client, database, "zqx"), 40)
    page = open_page(PHONE)
    sign_in(page, live)
    page.goto(f"{live}/studies/test/participants")
    page.get_by_role("link", name="All that is held").click()
    expect(page.get_by_text("zqxsuperseded")).to_be_visible()
    assert_accessible(page)
    page.go_back()
    page.get_by_role("link", name="Retention").click()
    page.get_by_label("until their identifiers are dropped").fill("30")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("People who lose their identifiers now: 1")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Confirm").click()
    expect(page.get_by_label("until their identifiers are dropped")).to_have_value("30")
