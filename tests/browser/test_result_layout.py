"""Where things stand on a page of results, for simulated people in two arms."""

import pytest

from app.fieldwork.demos import install_demos
from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.staff import sign_in


@pytest.fixture
def results(open_page, live, admin, database):
    install_demos(database, ["triplet-demo"])

    def opened(device):
        page = open_page(device)
        sign_in(page, live)
        page.goto(f"{live}/studies/triplet-demo?people=simulated")
        return page

    return opened


def test_choosing_a_tab_moves_no_other(results):
    page = results(PHONE)
    links = page.locator(":is(.tabs, .parts, .arms) a")
    places = "all => all.map(one => [one.offsetLeft, one.offsetTop, one.offsetWidth])"
    before = links.evaluate_all(places)
    for name in ("Subgroups", "Downloads", "Pooled"):
        with page.expect_navigation():
            page.get_by_role("link", name=name, exact=True).click()
        assert links.evaluate_all(places) == before


def test_the_set_starts_on_a_laptops_first_screen_below_its_heavy_warnings(results):
    page = results(DESKTOP)
    warnings = [one.bounding_box() for one in page.locator("main > .notice.misleading").all()]
    row = page.locator(".opening tbody tr").nth(2).bounding_box()
    assert len(warnings) >= 3 and all(one["y"] < row["y"] for one in warnings)
    assert row["y"] + row["height"] <= DESKTOP["viewport"]["height"]
    assert_accessible(page)
