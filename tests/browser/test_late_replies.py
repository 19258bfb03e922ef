"""A part of a page that follows a form must end up showing the form's last state, however slow a reply is."""

from playwright.sync_api import expect

from tests.support.browser import wait_beside
from tests.support.staff import sign_in


def test_the_calculator_values_the_state_in_its_menus(open_page, live, admin):
    page, held = open_page(), []
    sign_in(page, live)
    page.goto(f"{live}/library/published/eq-5d-5l/england/calculator")
    page.route("**/calculator?*", lambda route: held.append(route), times=1)
    page.select_option("#level-MO", "5")
    wait_beside(page, lambda: held)
    for dimension in ("SC", "UA"):
        page.select_option(f"#level-{dimension}", "5")
    held[0].continue_()
    # England's decrements: 1 − 0.274 − 0.203 − 0.184.
    expect(page.locator("#value")).to_contain_text("0.339")
    expect(page.locator("#value")).to_contain_text("55511")
