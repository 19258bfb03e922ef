"""A study on one's own instrument, from the New study page to its results, without typing an id."""

import csv
import re

from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE
from tests.support.builder import Builder
from tests.support.hands import Touch, simulated
from tests.support.media import picture
from tests.support.staff import sign_in

DIMENSIONS = ("Sleep", "Energy", "Mood", "Memory", "Hearing", "Friends", "Appetite")
PASTED = "\n".join(f"{name}\t{name} is good\t{name} is fair\t{name} is poor" for name in DIMENSIONS)
# Its names, its dimensions, its number of states, and a state of five digits.
EQ_5D = re.compile(r"EQ.?5D|EuroQol|Devlin|Mobility|Getting around|\b3[,.]?125\b|(?<![\w.,])[1-5]{5}\b", re.I)


def follow(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def create(page):
    follow(page, "New study", "link")
    page.get_by_label("Title").fill("Seven areas")
    page.get_by_role("combobox", name="Instrument").select_option(label="My own instrument")
    page.get_by_label("Name of the instrument").fill("Wellbeing")
    page.get_by_label("Paste from Excel or Word").fill(PASTED)
    page.get_by_role("button", name="Read what I pasted").click()
    page.get_by_role("button", name="Each row is a dimension").click()
    expect(page.get_by_label("Name of dimension 7")).to_have_value("Appetite")
    follow(page, "Create the study")


def build(page):
    builder = Builder(page)

    def write(label, text):
        page.get_by_role("textbox", name=re.compile(f"^{label}")).last.fill(text)
        builder.settle()

    def add(kind):
        page.get_by_role("button", name="Add", exact=True).click()
        builder.press(kind)

    for title in ("Beliefs and experience", "Education and work", "About you"):
        builder.select(title)
        builder.press("Delete")
    builder.select("Information and consent")
    add("Single choice")
    write("Question", "Do you have a pet?")
    write("Options", "Yes\nNo")
    add("Grid of statements")
    write("Question", "How is life?")
    write("Statements", "Calm\nBusy")
    builder.select("New page")
    write("Heading", "At home")
    add("Information page")
    write("Heading", "Animals")
    builder.press("Add picture")
    file = {"name": "dog.png", "mimeType": "image/png", "buffer": picture()}
    page.locator('#settings [type="file"]').first.set_input_files(file)
    expect(page.get_by_alt_text("The chosen picture")).to_be_visible()
    write("What the picture shows", "A dog")
    page.get_by_text("More settings").last.click()
    builder.press("Add condition")
    page.get_by_role("combobox", name="Question").select_option(label="Do you have a pet?")
    page.get_by_role("checkbox", name="Yes").check()
    expect(builder.preview.get_by_alt_text("A dog")).to_be_visible()
    builder.select("Arms")
    builder.press("Add arm")
    write("Whose health people imagine", "a child")
    write("For whom they choose", "for the child")


def translate(page):
    follow(page, "Languages", "link")
    page.get_by_label("Add a language").select_option(label="German")
    follow(page, "Add")
    page.get_by_label("Do you have a pet?", exact=True).fill("Haben Sie ein Haustier?")
    expect(page.frame_locator("#preview").locator("body")).to_contain_text("Haben Sie ein Haustier?")


def complete(phone, database):
    """Gives the words of every page."""
    hands, answer, read = Touch(phone), simulated(phone, database), []
    hands.check = lambda moment: read.append(phone.locator("body").text_content())
    hands.ready()
    hands.press(phone.get_by_text("Ja, ich willige"))
    hands.go_on()
    for question, option in (("Haben Sie ein Haustier?", "No"), ("Busy", "Stimme zu")):
        phone.get_by_role("group", name=question).get_by_role("radio", name=option).check()
    phone.get_by_role("group", name="Calm").get_by_role("radio", name="Stimme nicht zu").check()
    hands.go_on()
    assert hands.name.startswith("own_health")
    hands.go_on("role=link[name='Zurück']")
    phone.get_by_role("radio", name="Yes").check()
    hands.go_on()
    expect(phone.get_by_alt_text("A dog")).to_have_js_property("naturalWidth", 640)
    hands.run(answer)
    expect(phone.locator("html")).to_have_attribute("lang", "de")
    return read


def test_a_study_is_built_published_and_completed_in_german(open_page, live, admin, database):
    page = open_page(DESKTOP)
    sign_in(page, live)
    create(page)
    build(page)
    translate(page)
    follow(page, "publish", "link")
    expect(page.get_by_text("Did you mean this?")).to_have_count(0)
    follow(page, "Publish version")
    page.get_by_label("Launch despite these warnings").check()
    follow(page, "Launch")

    phone = open_page(PHONE, locale="de-DE")
    phone.goto(f"{live}/s/seven-areas")
    read = complete(phone, database)
    assert "Appetite" in read[-1]

    follow(page, "Results", "link")
    expect(page.locator("main")).to_contain_text("Appetite")
    read.append(page.locator("main").inner_text())
    assert [found for words in read for found in EQ_5D.findall(words)] == []

    follow(page, "Downloads", "link")
    with page.expect_download() as download:
        page.locator('a[href*="answers.csv"]').click()
    (row,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    expected = {"status": "complete", "language": "de", "pet": "yes", "life_calm": "2", "life_busy": "4"}
    assert {name: row[name] for name in expected} == expected
    weights = [float(row[f"weight_{name.lower()}"]) for name in DIMENSIONS]
    assert max(weights) == 100
