"""The page of results and its menus, on simulated choices from two arms."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from app.tables.sheet import Sheet, csv_chunks
from benchmarks.validity.choice_studies import choice_study
from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.staff import sign_in, upload


@pytest.mark.parametrize(("device", "script"), [(PHONE, True), (DESKTOP, False)], ids=["phone", "no-script"])
def test_a_condition_and_targets_are_chosen_from_menus(device, script, open_page, live, admin):
    table = choice_study(1, people=120, second_class=0.5, arms=True).table
    ages = [str(18 + person % 60) for person in table.distinct("respondent")[1]]
    content = "".join(csv_chunks(Sheet.of(replace(table, columns=table.columns | {"age": ages}))))
    address = upload(admin, content.encode(), "triplets", "eq-5d-3l").url.path
    page = open_page(device, java_script_enabled=script)

    def press(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name, exact=True).click()

    def unfold():
        expect(page.locator("#where-1")).to_be_visible(visible=device is DESKTOP)
        if device is PHONE:
            page.get_by_label("Show filters and options").check()

    def check():
        if script:
            assert_accessible(page)

    sign_in(page, live)
    page.goto(live + address)
    expect(page.get_by_role("heading", name="A value set for each arm")).to_be_visible()
    check()
    unfold()
    press("Add a condition", "link")
    page.get_by_label("Column").select_option("age")
    if not script:
        press("Show its values")
    page.get_by_label("Test").select_option(label="is at least")
    page.get_by_label("Value", exact=True).select_option("20")
    press("Add the condition")

    unfold()
    press("Weight to a population", "link")
    page.get_by_label("Column").select_option("age")
    press("Show its levels")
    for field, share in zip(page.locator(".shares input").all(), ("30", "30", "40"), strict=True):
        field.fill(share)
    if not script:
        press("Add up")
    expect(page.locator("#sum")).to_have_text("100%")
    check()
    press("Use these shares")
    press("first", "link")
    expect(page.locator("#who")).to_contain_text("age is at least 20; arm is first")
    expect(page.locator("#who")).to_contain_text("Raked to age")
    press("Models", "link")
    expect(page.get_by_role("heading", name="Mixed logit", exact=True)).to_be_visible()
    check()
