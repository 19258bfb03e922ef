from playwright.sync_api import expect

from app.fieldwork import drafts
from app.survey.study import Study
from tests.support.browser import DESKTOP, assert_accessible
from tests.support.staff import sign_in


def test_settings_are_picked_and_typed_without_ids(open_page, live, admin, database, add_study):
    questions = [
        {"type": "multiple", "id": "question", "text": "New question", "options": ["Option 1", "Option 2"]},
        {"type": "text", "id": "name", "text": "Its name"},
    ]
    steps = [{"type": "consent", "text": "Hello"}, {"type": "own_vas"}]
    version = add_study()
    page_of_questions = {"type": "questions", "id": "one", "questions": questions}
    drafts.edit(
        database,
        version,
        drafts.working_copy(database, version).revision,
        "admin",
        "Start again",
        lambda definition: definition.update(steps=[*steps, page_of_questions], quality=[]),
    )
    page = open_page(DESKTOP)
    sign_in(page, live)

    def select(item):
        page.goto(f"{live}/studies/{version.study.slug}/build?item={item}")

    def saved():
        expect(page.locator("#status")).to_have_text("Saved, not yet published")
        assert_accessible(page)

    select("steps.2.questions.0")
    page.get_by_label("Question", exact=True).fill("Your pets")
    page.locator("#f-options").fill("A cat\nA dog\nNeither")
    page.get_by_text("More settings").click()
    expect(page.get_by_label("Column name")).to_have_value("pets")
    page.get_by_role("group", name="Options that exclude the rest").get_by_label("Neither").check()
    saved()

    select("steps.2.questions.1")
    page.get_by_role("button", name="Add condition").press("Enter")
    condition = page.get_by_role("group", name="Condition 1")
    condition.get_by_label("Question").select_option(label="Your pets")
    condition.get_by_label("A dog").check()
    saved()

    select("arms")
    page.get_by_label("Completes in each round 1").fill("100")
    page.get_by_label("Completes in each round 2").fill("1,500")
    expect(page.locator("[data-fault='arms.0.rounds']")).to_contain_text("write 1500 or 1.5")
    assert_accessible(page)
    page.get_by_label("Completes in each round 2").fill("1500")
    expect(page.locator("[data-fault='arms.0.rounds']")).to_be_empty()
    saved()

    study = Study.model_validate(drafts.working_copy(database, version).definition)
    assert study.questions["pets"].exclusive == ("neither",)
    assert study.questions["name"].show_if.any_of == ("a_dog",)
    assert study.arms[0].rounds == (100, 1500)
