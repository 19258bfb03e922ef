"""The staff's lists on a phone, with names that have nowhere to break."""

from tests.support.browser import PHONE, assert_accessible
from tests.support.staff import sign_in

LONG = "export_from_the_panel_with_every_column_and_no_spaces_2027"


def test_a_long_name_stays_on_the_screen(open_page, live, admin):
    file = {"file": (f"{LONG}.csv", b"a,b\n1,2\n")}
    admin.submit("/uploads", files=file, method="opuf", instrument="eq-5d-5l")
    admin.submit("/library/published/eq-5d-3l/canada/save", name=LONG)
    sign_in(page := open_page(PHONE), live)
    for path in ("/uploads", "/library"):
        page.goto(live + path)
        assert LONG in page.locator(".entry").inner_text()
        assert_accessible(page)
