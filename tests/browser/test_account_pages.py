from datetime import timedelta

import pyotp
from playwright.sync_api import expect
from sqlalchemy import update

from app.store.schema import credentials, now
from tests.support.browser import PHONE, assert_accessible
from tests.support.builder import PAGE, Builder
from tests.support.staff import EMAIL, PASSWORD, sign_in
from tests.support.studies import study_of


def leave_idle(database):
    with database.write() as transaction:
        transaction.execute(update(credentials).values(last_used_at=now() - timedelta(hours=2)))


def test_a_second_factor_on_a_phone(admin, live, open_page):
    sign_in(page := open_page(PHONE), live)
    page.goto(f"{live}/account")
    page.get_by_role("link", name="Set up a second factor").click()
    page.get_by_label("Current password").fill(PASSWORD)
    assert_accessible(page)
    key = page.locator("#key").inner_text().replace(" ", "")
    page.get_by_label("Code", exact=True).fill(pyotp.TOTP(key).now())
    page.get_by_role("button", name="Switch on").click()
    code = page.locator("#recovery-codes code").first.inner_text()
    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Email address").fill(EMAIL)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Code").fill(code)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url("**/studies")


def test_an_idle_end_loses_no_typing_and_leads_a_polling_page_to_sign_in(
    admin, live, open_page, database, add_study
):
    add_study()
    page = open_page()
    page.clock.install()
    sign_in(page, live)
    page.goto(f"{live}/account")
    page.get_by_label("What it is for").fill("Typed before lunch")
    leave_idle(database)
    page.clock.fast_forward("02:00:00")
    page.get_by_role("button", name="Make a token").click()
    expect(page.locator("#signed-out")).to_be_visible()
    sign_in(page.context.new_page(), live)
    page.get_by_role("button", name="Make a token").click()
    expect(page.get_by_text("Typed before lunch")).to_be_visible()

    page.goto(f"{live}/studies/opuf-demo/fieldwork")
    leave_idle(database)
    with page.expect_request(lambda request: request.headers.get("x-unattended") == "true"):
        page.clock.fast_forward(11_000)
    page.wait_for_url("**/sign-in?next=%2Fstudies%2Fopuf-demo%2Ffieldwork")


def test_the_builder_saves_what_was_typed_after_an_idle_end(admin, live, open_page, database, add_study):
    add_study(study_of(PAGE, {"type": "own_vas"}))
    sign_in(page := open_page(), live)
    builder = Builder(page, f"{live}/studies/test/build")
    builder.select("Your age")
    builder.wait_for_preview()  # or it would be sent to sign in, which no frame may show
    leave_idle(database)
    builder.field("text").fill("Typed after lunch")
    expect(page.locator("#trouble-text")).to_contain_text("signed out")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    page.get_by_label("Email address").fill(EMAIL)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(builder.status).to_have_text("Saved, not yet published")
    expect(builder.row("Typed after lunch")).to_be_visible()
