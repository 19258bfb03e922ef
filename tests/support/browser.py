"""Real Chromium, with axe."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error as PlaywrightError
from playwright.sync_api import expect, sync_playwright

from tests.support.waiting import PATIENCE_SECONDS, wait_until

PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1366, "height": 768}}

_WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
_axe = Axe()

expect.set_options(timeout=1000 * PATIENCE_SECONDS)


@pytest.fixture(scope="session")
def chromium():
    on_path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        if not on_path and not Path(playwright.chromium.executable_path).exists():
            (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
        browser = playwright.chromium.launch(executable_path=on_path)
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """`open_page(PHONE)` gives a page in a new browser profile. Script and policy errors fail the test."""
    contexts, errors = [], []

    def open_page(device=DESKTOP, **options):
        contexts.append(chromium.new_context(**device, reduced_motion="reduce", **options))
        contexts[-1].set_default_timeout(1000 * PATIENCE_SECONDS)
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


def wait_beside(page, condition):
    """Playwright calls routes and listeners only while it is the one that waits."""
    wait_until(condition, lambda seconds: page.wait_for_timeout(1000 * seconds))


def catch_up(page):
    """Chromium confirms a touch before the page has heard of it. Two frames on, the page shows its effect."""
    with suppress(PlaywrightError):  # the touch has led to another document
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def assert_accessible(page):
    """No WCAG 2.2 AA violation, and no sideways scrolling, once the page has stopped changing."""
    page.wait_for_load_state()
    expect(page.locator("#survey:not(.ready), #builder[aria-busy=true]")).to_have_count(0)
    # Whatever is half scrolled under the action bar would count as a small target.
    position = page.evaluate("scrollY")
    page.evaluate("document.querySelector('.has-more') && scrollTo(0, document.body.scrollHeight)")
    results = _axe.run(page, options={"runOnly": _WCAG, "resultTypes": ["violations"], "preload": False})
    page.evaluate("position => scrollTo(0, position)", position)
    assert results.violations_count == 0, f"{page.url}\n{results.generate_report()}"
    overflow = page.evaluate("document.documentElement.scrollWidth") - page.viewport_size["width"]
    assert overflow <= 0, f"{page.url} is {overflow} px too wide"
