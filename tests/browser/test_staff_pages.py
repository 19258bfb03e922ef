import pytest
from playwright.sync_api import expect

from app.fieldwork import accounts
from app.fieldwork.simulation import simulate
from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.staff import EMAIL, PASSWORD


@pytest.mark.parametrize("device", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_from_the_setup_link_to_a_download(device, open_page, live, database, add_study):
    version = add_study()
    list(simulate(database, version, 12, seed=1))
    page = open_page(device)
    page.goto(live)
    assert_accessible(page)
    page.goto(f"{live}/setup/{accounts.setup_token(database)}")
    assert_accessible(page)
    page.get_by_label("Email address").fill(EMAIL)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    for link in (version.study.title, "Each person's own set", "3"):
        expect(page.get_by_role("link", name=link, exact=True)).to_be_visible()
        assert_accessible(page)
        page.get_by_role("link", name=link, exact=True).click()
    expect(page.locator(".chart img").first).to_have_js_property("complete", True)
    assert page.locator(".chart img").first.evaluate("image => image.naturalWidth") > 0
    assert_accessible(page)
    page.goto(f"{live}/studies/opuf-demo")
    page.get_by_role("link", name="Downloads").click()
    with page.expect_download() as download:
        page.locator('a[href*="value-set.csv"]').click()
    header, first, *_ = download.value.path().read_text("utf-8-sig").splitlines()
    assert header == "parameter,estimate,low,high,se,warnings"
    assert first.startswith("MO2,") and "simulated" in first
