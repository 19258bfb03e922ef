import csv
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.builder import Builder
from tests.support.crowd import stored
from tests.support.hands import Touch, simulated
from tests.support.site import serving
from tests.support.staff import PASSWORD, sign_in
from tests.support.studies import study_of


@pytest.fixture
def outside():
    """Stands in for a panel's site and for reCAPTCHA."""

    class Handler(BaseHTTPRequestHandler):
        def reply(self, kind, text):
            self.send_response(200)
            self.send_header("content-type", kind)
            self.end_headers()
            self.wfile.write(text.encode())

        def do_GET(self):
            script = "grecaptcha = {ready: (go) => go(), execute: async (key) => key + '-token'};"
            self.reply(
                *(("text/javascript", script) if "api.js" in self.path else ("text/html", "<h1>Paid</h1>"))
            )

        def do_POST(self):
            sent = parse_qs(self.rfile.read(int(self.headers["content-length"])).decode())
            self.reply(
                "application/json",
                json.dumps({"success": sent == {"secret": ["s"], "response": ["key-token"]}, "score": 0.7}),
            )

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_an_admin_fields_a_study_and_a_researcher_gets_the_data(open_page, live, admin, database, outside):
    page = open_page(DESKTOP)

    def press(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name).first.click()

    def fill(name, value):
        page.locator(f'[name="{name}"]').fill(value)

    def save():
        assert_accessible(page)
        press("Save")
        expect(page.get_by_role("heading", level=1)).to_have_text("Edit the study")

    sign_in(page, live)
    press("New study", "link")
    page.get_by_label("Title").fill("Seven areas")
    press("Create the study")
    expect(page.get_by_role("navigation", name="Outline")).to_be_visible()
    page.goto(f"{live}/studies/seven-areas/edit")  # the plain forms, which need no script
    press("Instrument", "link")
    for index, name in ((5, "Sleep"), (6, "Sight")):
        press("Add dimension")
        fill(f"dimensions.{index}.id", name[:2].upper())
        fill(f"dimensions.{index}.name", name)
        fill(
            f"dimensions.{index}.levels",
            "\n".join(f"{name} is {word}" for word in ("fine", "fair", "poor", "bad", "awful")),
        )
    save()
    press("Eligibility and quotas", "link")
    press("Add quota")
    fill("quotas.0.id", "ages")
    fill("quotas.0.questions", "age")
    fill("quotas.0.cells", "16+ = 1")
    save()
    press("Edit", "link")
    builder = Builder(page)
    builder.select("Recruitment")
    builder.field("recruitment.access").select_option("panel")
    builder.field("recruitment.parameters").fill("pid")
    builder.field("recruitment.redirects.complete").fill(outside + "/done?id={pid}")
    press("Publish", "link")
    page.wait_for_url("**/publish")  # the builder first sends what was typed
    assert_accessible(page)
    press("Publish version")
    page.get_by_label("Launch despite these warnings").check()
    press("Launch")
    assert_accessible(page)
    link = page.locator("code").first.inner_text().replace("[pid]", "P-1")

    phone = open_page(PHONE)
    phone.goto(link)
    hands, answer = Touch(phone), simulated(phone, database)
    hands.check = lambda moment: None  # the survey's own tests run axe
    hands.run(answer, until="beliefs_and_experience")
    hands.fill_in(answer(hands.name))
    hands.press(phone.locator(".continue"))
    phone.wait_for_url(f"{outside}/done?id=P-1")

    for tab in ("Fieldwork", "Participants", "Account", "Team"):
        press(tab, "link")
        assert_accessible(page)
    page.get_by_label("Email address").fill("r@example.org")
    page.get_by_role("group", name="Studies granted").get_by_label("Seven areas").check()
    press("Make their link")
    researcher = open_page(PHONE)
    researcher.goto(page.locator("#link").inner_text())
    researcher.get_by_label("Password").fill(PASSWORD)
    researcher.keyboard.press("Enter")
    researcher.get_by_role("link", name="Seven areas").click()
    researcher.get_by_role("link", name="Downloads").click()
    with researcher.expect_download() as download:
        researcher.locator('a[href*="answers.csv"]').click()
    (row,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert (row["status"], "weight_SI" in row, "link_pid" in row) == ("complete", True, False)
    assert_accessible(researcher)


def test_a_browser_passes_the_bot_checks_and_a_script_does_not(
    open_page, settings, database, add_study, outside, client
):
    add_study(
        study_of(
            {"type": "own_vas"}, quality=[{"type": "bot_check"}, {"type": "recaptcha", "site_key": "key"}]
        )
    )
    with serving(settings.model_copy(update={"recaptcha_url": outside, "recaptcha_secret": "s"})) as address:
        for script in (True, False):
            page = open_page(DESKTOP, java_script_enabled=script)
            page.goto(f"{address}/s/test")
            page.wait_for_selector("#survey.ready" if script else "#survey")
            page.get_by_label("Yes, I agree").check()
            page.locator(".continue").click()
            page.wait_for_url("**/own_vas")
    evidence = [
        [person.entry[name] for name in ("honeypot", "altcha", "recaptcha")] for person in stored(database)
    ]
    assert evidence == [[False, True, 0.7], [False, False, 0]]
