"""Surveys on other sites, and the bot checks' script. Every name here leads to loopback."""

import html
import json
import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.support.browser import wait_beside
from tests.support.crowd import stored
from tests.support.outside import other_site
from tests.support.site import serving
from tests.support.studies import study_of

WARNING = "Reloading may lose your place"


@pytest.fixture(scope="module")
def profile(chromium, tmp_path_factory):
    """Chromium with its own setting 'Block third-party cookies'. Names in .test are not secure contexts."""
    folder = tmp_path_factory.mktemp("profile")
    (folder / "Default").mkdir()
    (folder / "Default" / "Preferences").write_text(json.dumps({"profile": {"cookie_controls_mode": 1}}))
    context = chromium.browser_type.launch_persistent_context(
        folder,
        executable_path=next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None),
        args=["--host-resolver-rules=MAP *.test 127.0.0.1,MAP localhost 127.0.0.1", "--no-proxy-server"],
    )
    yield context
    context.close()


@pytest.fixture
def page(profile):
    profile.clear_cookies()
    with profile.new_page() as page:
        yield page


@pytest.fixture
def embed(page, live, add_study, admin):
    def embed(name, snippet=False):
        shown[0] = f'<iframe src="{live}/s/test" width="360" height="640"></iframe>'
        add_study(study_of({"type": "own_vas"}, recruitment={"embed_in": [f"http://host.test:{port}"]}))
        if snippet:
            code = re.search(
                r'id="snippet"[^>]*>(.*?)</textarea>', admin.get("/studies/test/links").text, re.S
            )
            shown[0] = html.unescape(code[1]).replace("http://testserver", live)
        shown[0] = shown[0].replace("127.0.0.1", name)
        page.goto(f"http://host.test:{port}")
        return page.frame_locator("iframe")

    shown = [""]
    with other_site(lambda *_: ("text/html", shown[0])) as port:
        yield embed


def agree(frame):
    frame.locator("#survey.ready").wait_for()
    frame.get_by_label("Yes, I agree").check()
    frame.locator(".continue").click()
    frame.locator('#survey.ready form[action$="/own_vas"]').wait_for()


def wait_until_the_host_knows(page, frame):
    token = frame.locator("form").get_attribute("action").split("/")[-2]
    wait_beside(page, lambda: token in page.evaluate("Object.values(sessionStorage)"))


def without_storage(page):
    page.add_init_script(
        "if (top !== self) Object.defineProperty(window, 'sessionStorage', {get() { throw Error() }})"
    )


@pytest.mark.parametrize(("name", "snippet"), [("localhost", False), ("survey.test", True)])
def test_a_reload_offers_to_resume(name, snippet, embed, page, database):
    """Browsers give localhost the cookies of HTTPS; on plain HTTP only the snippet is left."""
    without_storage(page)
    frame = embed(name, snippet)
    agree(frame)
    assert "qalibrate_resume" not in [cookie["name"] for cookie in page.context.cookies()]  # really blocked
    if snippet:
        wait_until_the_host_knows(page, frame)
    page.reload()
    frame.get_by_text("Continue where I left off").click()
    frame.locator('#survey.ready form[action$="/own_vas"]').wait_for()
    expect(frame.get_by_text(WARNING)).to_be_hidden()
    assert len(stored(database)) == 1

    page.reload()
    frame.get_by_text("I am someone else").click()
    agree(frame)
    second = frame.locator("form").get_attribute("action")
    if snippet:
        wait_until_the_host_knows(page, frame)
    page.reload()
    frame.get_by_text("Continue where I left off").click()
    expect(frame.locator("form")).to_have_attribute("action", second)
    assert len(stored(database)) == 2


def test_a_bare_frame_resumes_from_its_own_storage(embed, page):
    # Stands in for browsers that partition a frame's storage instead of blocking it.
    kept = {}
    page.expose_function("keep", kept.__setitem__)
    page.add_init_script(
        "Object.defineProperty(window, 'sessionStorage', {value: {getItem: () => null, setItem: keep}})"
    )
    frame = embed("survey.test")
    agree(frame)
    wait_beside(page, lambda: "qalibrate /s/test" in kept)
    page.add_init_script(f"sessionStorage.getItem = (key) => ({json.dumps(kept)})[key]")
    page.reload()
    expect(frame.get_by_text("Continue where I left off")).to_be_visible()


def test_where_nothing_can_remember_the_person_is_told_and_the_host_learns_nothing(embed, page):
    without_storage(page)
    frame = embed("survey.test")
    page.evaluate("heard = []; addEventListener('message', (event) => heard.push(event.data))")
    agree(frame)
    expect(frame.get_by_text(WARNING)).to_be_visible()
    link = frame.locator("[data-module=embedding] a").get_attribute("href")
    assert frame.locator("form").get_attribute("action") == f"{link}/own_vas"
    assert link.rpartition("/")[2] not in str(page.evaluate("heard"))
    with page.expect_event("framenavigated"):
        page.frames[1].evaluate("setTimeout(() => location.reload())")
    expect(frame.locator("form")).to_have_attribute("action", f"{link}/own_vas")


def test_the_browser_says_why_a_check_could_not_run(page, settings, database, add_study):
    quality = [{"type": "bot_check"}, {"type": "recaptcha", "site_key": "key"}]
    add_study(study_of({"type": "own_vas"}, quality=quality))
    page.add_init_script("delete HTMLFormElement.prototype.requestSubmit")
    page.route("**/api.js*", lambda route: route.abort())
    with other_site(lambda *_: ("text/plain", "")) as port:
        mock = {"recaptcha_url": f"http://127.0.0.1:{port}", "recaptcha_secret": "s"}
        with serving(settings.model_copy(update=mock)) as address:
            page.goto(f"{address.replace('127.0.0.1', 'survey.test')}/s/test")
            agree(page)
    entry = stored(database)[0].entry
    assert (entry["altcha_not_checked"], entry["recaptcha_not_checked"]) == ("plain_http", "script_blocked")
