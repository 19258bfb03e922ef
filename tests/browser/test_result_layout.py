"""Where things stand on a page of results, for simulated people. The triplet demo has two arms."""

import pytest
from playwright.sync_api import expect

from app.analysis.jobs.worker import Worker
from app.analysis.report.drawing import NARROW, STYLE
from app.fieldwork.demos import install_demos
from tests.support.browser import DESKTOP, PHONE, assert_accessible, wait_beside
from tests.support.staff import sign_in


@pytest.fixture
def results(open_page, live, admin, database):
    def opened(device, slug="triplet-demo"):
        install_demos(database, [slug])
        page = open_page(device)
        sign_in(page, live)
        page.goto(f"{live}/studies/{slug}?people=simulated")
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


def top(locator):
    return locator.first.bounding_box()["y"]


def bottom(locator):
    box = locator.last.bounding_box()
    return box["y"] + box["height"]


def test_a_set_without_heavy_warnings_starts_on_a_phones_first_screen(results):
    page = results(PHONE, "opuf-demo")
    expect(page.get_by_text("Simulated people.")).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("People used")).to_be_in_viewport(ratio=1)
    assert bottom(page.locator(".opening tbody tr").first) <= PHONE["viewport"]["height"]
    assert_accessible(page)


def test_a_phone_shows_heavy_warnings_whole_and_first_and_counts_the_others_above_the_set(results):
    page = results(PHONE)
    heavy, lighter = page.locator("main > .notice.misleading"), page.locator("#further-warnings .notice")
    assert heavy.count() == 3 and top(heavy.last) < PHONE["viewport"]["height"]
    assert heavy.evaluate_all("all => all.every(one => one.scrollHeight <= one.clientHeight)")
    link = page.get_by_role("link", name=f"{lighter.count()} more warning")
    parts = (heavy, link, page.locator("#section-1"), page.locator(".who"), lighter, page.locator("#picture"))
    tops = [top(part) for part in parts]
    assert tops == sorted(tops)
    link.click()
    expect(lighter.first).to_be_in_viewport()
    assert_accessible(page)


@pytest.mark.parametrize("device", [PHONE, DESKTOP], ids=["phone", "laptop"])
def test_the_opening_picture_fits_and_its_text_is_legible(results, device):
    picture = results(device, "opuf-demo").locator("#picture img:visible")
    picture.scroll_into_view_if_needed()
    picture.evaluate("image => (image.loading = 'eager') && image.decode()")
    assert ".narrow?" in picture.evaluate("image => image.currentSrc")
    assert picture.evaluate("image => image.width <= image.closest('.scroll').clientWidth")
    pixels_to_a_point = picture.bounding_box()["width"] / NARROW / 72
    assert STYLE["font.size"] * pixels_to_a_point >= 11.5


def test_a_phone_folds_the_main_links_into_a_menu(open_page, live, admin):
    for device in (DESKTOP, PHONE):
        sign_in(page := open_page(device), live)
        expect(page.get_by_role("link", name="Own data")).to_be_visible(visible=device is DESKTOP)
    page.get_by_text("Menu", exact=True).click()
    assert_accessible(page)
    page.get_by_role("link", name="Own data").click()
    expect(page.get_by_role("heading", name="Your own data")).to_be_visible()


@pytest.mark.parametrize("device", [PHONE, DESKTOP], ids=["phone", "laptop"])
def test_paper_has_the_wide_chart_and_every_warning_and_no_form(results, device):
    page = results(device)
    wide = page.locator("#picture img[src*='.svg']")
    # Printing waits for nothing, so it must be there while the screen still hides it.
    expect(wide).to_be_hidden()
    expect(wide).not_to_have_js_property("naturalWidth", 0)
    expect(wide).to_have_js_property("complete", True)
    warnings = page.locator(".notice[data-topic]").count()
    page.emulate_media(media="print")
    expect(wide).to_be_visible()
    expect(page.locator("#picture img:visible")).to_have_count(1)
    expect(page.locator(".notice[data-topic]:visible")).to_have_count(warnings)
    expect(page.locator("form:visible")).to_have_count(0)


def test_paper_leaves_out_the_form_that_saves_a_set(results):
    page = results(DESKTOP, "opuf-demo")
    parts = (page.get_by_label("Keep this value set in the library as"), page.get_by_text("Use this set"))
    for media in ("screen", "print"):
        page.emulate_media(media=media)
        for part in parts:
            expect(part).to_be_visible(visible=media == "screen")


def test_paper_has_the_warnings_that_a_screen_folds(results):
    page = results(DESKTOP)
    for name in ("Pooled", "Downloads"):
        with page.expect_navigation():
            page.get_by_role("link", name=name, exact=True).click()
    folded = page.locator("details > .notice.warning").first
    expect(folded).to_be_attached()
    expect(folded).to_be_hidden()
    page.emulate_media(media="print")
    wait_beside(page, lambda: folded.evaluate("one => one.checkVisibility()"))


def tables_that_scroll(page):
    expect(page.locator(".grid .scroll").first).to_be_visible()
    cut = "all => all.filter(one => one.scrollWidth > one.clientWidth).map(one => one.ariaLabel)"
    return page.locator(".grid .scroll").evaluate_all(cut)


def test_opufs_tables_fit_a_phone_and_name_each_figure(results):
    page = results(PHONE, "opuf-demo")
    assert tables_that_scroll(page) == []
    table = page.locator(".grid.labelled").first
    cells = table.locator("tbody tr").first.locator("th, td")
    labels = cells.evaluate_all("all => all.map(one => one.dataset.label)")
    assert labels == table.locator("thead th").all_text_contents()
    page.goto(f"{page.url}&by=age&tab=subgroups")
    assert tables_that_scroll(page) == []


@pytest.mark.slow
def test_the_mixed_logits_tables_fit_a_phone(results, admin, database, live):
    page = results(PHONE)
    admin.submit("/studies/triplet-demo/mixed?people=simulated", warmup=50, max_iterations=50)
    assert Worker(database).run_one()
    for tab in ("overview", "models"):
        page.goto(f"{live}/fits/1?tab={tab}")
        assert tables_that_scroll(page) == []
    assert_accessible(page)
