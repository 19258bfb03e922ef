"""Media in a real browser."""

from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible
from tests.support.media import PICTURE, SHEET, SOUND, entry, store
from tests.support.staff import sign_in
from tests.support.studies import study_of

RECORD = """async () => {
  const canvas = document.createElement("canvas"), pen = canvas.getContext("2d");
  const recorder = new MediaRecorder(canvas.captureStream(), { mimeType: "video/mp4" });
  const recorded = new Promise((done) => (recorder.ondataavailable = (event) => done(event.data)));
  const started = new Promise((done) => (recorder.onstart = done));
  const drawing = setInterval(() => pen.fillRect(0, 0, 99, 99), 30);
  recorder.start();
  await started;
  for (let frame = 0; frame < 30; frame++) await new Promise(requestAnimationFrame);
  recorder.stop();
  clearInterval(drawing);
  return [...new Uint8Array(await (await recorded).arrayBuffer())];
}"""


def download_sheet(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="participant information sheet").press("Enter")
    return download.value.path().read_bytes()


def test_a_phone_shows_and_plays_everything_from_our_own_server(open_page, live, database, add_study):
    page, asked = open_page(PHONE), []
    files = {"picture": PICTURE, "audio": SOUND, "video": bytes(page.evaluate(RECORD))}
    consent = {"type": "consent", "text": "A test.", "information_sheet": entry(SHEET, "document")}
    information = {"type": "information"} | {kind: entry(content, kind) for kind, content in files.items()}
    store(database, add_study(study_of(steps=[consent, information])), document=SHEET, **files)
    page.on("request", lambda request: asked.append(request.url))

    page.goto(f"{live}/s/test")
    assert download_sheet(page) == SHEET
    assert_accessible(page)
    page.get_by_label("Yes, I agree").check()
    page.get_by_role("button", name="Continue").click()
    page.wait_for_function("() => document.querySelector('.study-picture')?.naturalWidth === 640")
    for kind in ("audio", "video"):
        page.locator(kind).evaluate("player => player.play()")
        page.wait_for_function("kind => document.querySelector(kind).currentTime > 0", arg=kind)
    assert page.locator("audio").evaluate("player => player.seekable.end(0)") == 2
    page.get_by_text("Read the transcript").last.press("Enter")
    assert page.get_by_text("The video in words").is_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Continue").press("Enter")
    page.get_by_role("heading", name="Thank you for taking part").wait_for()
    assert download_sheet(page) == SHEET
    assert [address for address in asked if not address.startswith((live, "data:"))] == []


def test_a_picture_is_chosen_seen_and_removed_in_the_builder(open_page, live, admin, add_study):
    add_study(study_of({"type": "information"}))
    sign_in(page := open_page(), live)
    page.goto(f"{live}/studies/test/build")
    page.locator("#outline [data-sort=step], #outline [data-sort=page]").last.click()
    page.get_by_role("button", name="Add picture").click()
    control = page.locator("[data-upload$=picture]").first
    chooser, previewed = (
        control.locator("[type=file]"),
        page.frame_locator("#stage iframe:visible").locator("img"),
    )

    chooser.set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": SHEET})
    expect(control).to_contain_text("a.png: is not a file of the right kind")
    chooser.set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": PICTURE})
    expect(control.locator("img")).to_have_js_property("naturalWidth", 640)
    page.get_by_label("What the picture shows").fill("A green field")
    expect(previewed).to_have_attribute("alt", "A green field")
    assert_accessible(page)
    control.get_by_role("button", name="Remove").click()
    expect(previewed).to_have_count(0)
    expect(control.locator("img")).to_have_count(0)
