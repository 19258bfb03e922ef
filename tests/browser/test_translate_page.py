from playwright.sync_api import expect

from app.fieldwork import drafts
from tests.support.browser import DESKTOP, assert_accessible
from tests.support.staff import sign_in
from tests.support.studies import opuf_study


def test_translating_beside_the_preview(open_page, live, admin, add_study, database):
    version = add_study(opuf_study(slug="test").model_copy(update={"title": "Health"}))
    page = open_page(DESKTOP)
    page.on("dialog", lambda dialog: dialog.accept())
    sign_in(page, live)
    page.goto(f"{live}/studies/test/build/translate")
    page.get_by_label("Add a language").select_option(label="German")
    page.get_by_role("button", name="Add", exact=True).press("Enter")
    page.get_by_label("Health", exact=True).fill("Wohlbefinden")
    # A word that the German catalogue lacks, so that only the saved translation can put it in the preview.
    expect(page.frame_locator("#preview").locator("body")).to_contain_text("Wohlbefinden")
    assert_accessible(page)

    page.get_by_text("Qalibrate's texts (").press("Enter")
    progress = page.get_by_label("{percent}% done")
    progress.fill("fertig")
    expect(progress).to_have_attribute("aria-invalid", "true")
    page.reload()
    expect(progress).to_have_value("fertig")
    progress.fill("{percent} fertig")
    expect(page.locator("#saving")).to_have_text("Saved")
    saved = drafts.working_copy(database, version).definition["translations"]["de"]
    assert saved == {"Health": "Wohlbefinden", "{percent}% done": "{percent} fertig"}

    page.get_by_role("radio", name="Missing").check()
    expect(page.get_by_label("Health", exact=True)).to_be_hidden()
    page.get_by_role("radio", name="To check").check()
    expect(page.get_by_text("There are no such texts.")).to_be_visible()
