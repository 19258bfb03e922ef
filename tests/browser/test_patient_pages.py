import pytest
from playwright.sync_api import expect

from app.survey.study_templates import from_template
from tests.support.browser import DESKTOP, PHONE
from tests.support.crowd import stored
from tests.support.hands import Keyboard, NoScript, Touch, simulated


@pytest.mark.parametrize(("hands", "device"), [(Touch, PHONE), (Keyboard, DESKTOP), (NoScript, PHONE)])
def test_the_patients_demo_is_completed(hands, device, open_page, live, database, add_study):
    add_study(from_template("dropdown", quality=[]))
    page = open_page(device, java_script_enabled=hands is not NoScript)
    page.goto(f"{live}/s/dropdown-demo")
    person, answer = hands(page), simulated(page, database)
    person.run(answer, until="drop_down")
    if hands is not NoScript:
        first = page.locator(".drop").first
        before = first.inner_text()
        person.press(first)
        expect(first).to_contain_text("Choice 1. Was:")
        expect(first).to_have_attribute("aria-disabled", "true")
        person.press(page.locator(".undo"))
        assert first.inner_text() == before and page.input_value("#pick_1") == ""
    person.run(answer)
    assert [one.status for one in stored(database)] == ["complete"]


def test_the_population_demo_is_completed_on_a_phone(open_page, live, database, add_study):
    add_study(from_template("population"))
    page = open_page(PHONE)
    page.goto(f"{live}/s/population-demo")
    Touch(page).run(simulated(page, database))
    assert [one.status for one in stored(database)] == ["complete"]
