"""The working copy, the Publish page and History."""

import html

import pytest

from app.fieldwork import drafts
from app.fieldwork.editing import Conflict, find_study, publish
from app.survey.merging import merged
from tests.support.forms import resend
from tests.support.site import on_both_databases
from tests.web.test_editor import AGE, SEX, asking

PUBLISH, HISTORY = "/studies/test/publish", "/studies/test/history"


def change(database, make, who="ann@example.org", merge_as=""):
    version = find_study(database, "test")
    revision = drafts.working_copy(database, version).revision
    return drafts.edit(database, version, revision, who, "An edit", make, merge_as)


def setting(**values):
    return lambda definition: definition.update(values)


def question(index, **values):
    return lambda definition: definition["steps"][1]["questions"][index].update(values)


@on_both_databases
def test_edits_are_undone_and_redone_and_a_stale_one_is_refused(add_study, database):
    version = add_study(asking(SEX))
    stale = change(database, setting(title="A"), merge_as="title")
    change(database, setting(title="AB"), merge_as="title")
    copy = change(database, lambda definition: definition["steps"].pop())
    with pytest.raises(Conflict, match="ann@"):
        drafts.edit(database, version, stale.revision, "bob", "", setting(title="Bob's"))
    copy = drafts.undo(database, version, copy.revision, "ann")
    assert (len(copy.definition["steps"]), copy.definition["title"]) == (2, "AB")
    copy = drafts.undo(database, version, copy.revision, "ann")
    assert (copy.unpublished, copy.can_undo, copy.can_redo) == (False, False, True)
    copy = drafts.redo(database, version, copy.revision, "ann")
    copy = drafts.discard(database, version, copy.revision, "ann")
    assert not copy.unpublished
    assert drafts.undo(database, version, copy.revision, "ann").definition["title"] == "AB"
    assert find_study(database, "test").number == 1


def test_a_half_finished_edit_is_not_published_and_its_fault_links_to_its_place(admin, add_study, database):
    add_study(asking(SEX, AGE))
    change(database, question(1, text=""))
    page = admin.get(PUBLISH)
    assert "/studies/test/build?item=steps.1.questions.1" in page.text
    assert resend(admin, page, do="publish").status_code == 422
    assert find_study(database, "test").number == 1


def test_changes_are_listed_published_and_restored(admin, add_study, database):
    first = add_study(asking(SEX, AGE)).study
    change(database, question(1, maximum=120))
    change(database, lambda definition: definition["steps"][1]["questions"].pop(0))
    page = admin.get(PUBLISH)
    assert "99 becomes 120" in page.text
    assert "removed ‘Sex?’" in page.text
    assert "Everything is published" in resend(admin, page, do="publish").text
    history = admin.get(HISTORY)
    assert all(words in history.text for words in ("by admin@example.org", "Edited by ann@", "becomes 120"))
    restored = resend(admin, history, restore="1")
    assert find_study(database, "test").number == 2
    resend(admin, restored, do="publish")
    assert find_study(database, "test").study.model_dump() == first.model_dump()


def test_settings_are_named_as_the_builder_names_them(admin, add_study, database):
    add_study(asking(SEX))
    mine = {"access": "panel", "parameters": ["open"], "entry_signature": {"encoding": "upper_hex"}}
    change(database, lambda definition: definition["recruitment"].update(mine))
    publish(database, asking(SEX, recruitment={"access": "invitation"}))
    page = html.unescape(admin.get(PUBLISH).text)
    for words in (
        "Who may start: ‘Anyone with the link’ becomes ‘People sent by a panel’",
        "Link parameters to keep: nothing becomes ‘open’",
        "nothing becomes (Encoding: ‘Hexadecimal, capitals’)",
        "Who may start: the working copy has ‘People sent by a panel’, and version 2 has ‘People with a",
    ):
        assert words in page
    change(database, question(0, text=""))
    assert "Changed in both" in admin.get(PUBLISH).text


def test_nobody_publishes_or_restores_over_changes_that_they_have_not_seen(admin, add_study, database):
    add_study(asking(SEX))
    change(database, setting(title="Seen"))
    page, history = admin.get(PUBLISH), admin.get(HISTORY)
    change(database, setting(title="Unseen"), who="bob@example.org")
    assert resend(admin, history, restore="1").status_code == 409
    refused = resend(admin, page, do="publish")
    assert (refused.status_code, find_study(database, "test").number) == (409, 1)
    assert "bob@example.org" in refused.text
    assert "Unseen" in refused.text


@pytest.mark.parametrize(("side", "title"), [("mine", "Mine"), ("theirs", "Theirs")])
def test_a_version_published_meanwhile_is_combined(side, title, admin, add_study, database):
    add_study(asking(SEX))
    change(database, setting(title="Mine"))
    change(database, question(0, hint="As at birth"))
    page = admin.get(PUBLISH)
    publish(database, asking(SEX, AGE, title="Theirs"))
    warned = resend(admin, page, do="publish")
    assert warned.status_code == 409
    assert "the working copy has ‘Mine’, and version 2 has ‘Theirs’" in html.unescape(warned.text)
    resend(admin, resend(admin, warned, do=f"combine:{side}"), do="publish")
    study = find_study(database, "test").study
    assert (study.title, study.questions["sex"].hint, list(study.questions)) == (
        title,
        "As at birth",
        ["sex", "age"],
    )


def test_merging_keeps_a_move_an_addition_and_a_removal():
    def steps(names):
        return {"steps": [{"id": name} for name in names]}

    assert merged(steps("abcd"), steps("acbd"), steps("abxc"), prefer_mine=True) == (steps("acbx"), [])


def test_a_study_is_launched_paused_and_cloned_from_the_publish_page(admin, client, database):
    publish(database, asking(SEX))
    assert admin.submit(PUBLISH, do="state:live").status_code == 422
    assert admin.submit(PUBLISH, do="state:live", despite="yes").url.path == "/studies/test/links"
    assert "Nobody new can start" in admin.submit(PUBLISH, do="state:paused").text
    admin.submit(PUBLISH, do="clone", slug="copy")
    assert list(find_study(database, "copy").study.questions) == ["sex"]


@pytest.mark.parametrize(
    ("edit", "item", "words"),
    [
        (question(0, text=""), "steps.1.questions.0", "Question: This must be filled in."),
        (question(0, options=[]), "steps.1.questions.0", "Options: Give at least 1."),
        (setting(title=""), "basics", "Title: This must be filled in."),
        (setting(arms=[{"who": ""}]), "arms", "Whose health people imagine: This must be filled in."),
        (
            question(0, show_if={"question": "gone", "any_of": ["yes"]}),
            "steps.1.questions.0",
            "Question: This question is gone, or no longer comes earlier.",
        ),
    ],
)
def test_a_fault_is_told_in_the_words_of_the_builder(admin, add_study, database, edit, item, words):
    add_study(asking(SEX))
    change(database, edit)
    line = next(line for line in admin.get(PUBLISH).text.splitlines() if f'?item={item}"' in line)
    assert words in line


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (setting(arms=[{"who": "a child"}]), "People imagine ‘a child’, but choose ‘for yourself’."),
        (setting(arms=[{"for_whom": "for her"}]), "People imagine ‘yourself’, but choose ‘for her’."),
        (question(0, text="New question"), "Participants would read ‘New question’."),
        (question(0, options=["Yes", "Option 2"]), "Participants would read ‘Option 2’."),
        (lambda study: study["steps"][1].update(title="New page"), "Participants would read ‘New page’."),
        (
            question(0, options=[{"value": "no", "label": "No"}, {"value": "no_2", "label": "no"}]),
            "‘No’ is there more than once.",
        ),
    ],
)
def test_a_likely_oversight_is_pointed_out_and_can_be_published(admin, add_study, database, edit, words):
    add_study(asking(SEX))
    change(database, setting(title="Sound", arms=[{"who": "a child", "for_whom": "for the child"}]))
    assert "Did you mean this?" not in admin.get(PUBLISH).text
    change(database, edit)
    page = admin.get(PUBLISH)
    assert words in page.text
    published = resend(admin, page, do="publish")
    assert find_study(database, "test").number == 2
    assert words in published.text


def test_a_clone_is_named_in_words(admin, add_study, database):
    add_study(asking(SEX))
    admin.submit(PUBLISH, do="clone", slug="Zoë's Copy (2)")
    assert find_study(database, "zoes-copy-2").number == 1
    refused = admin.submit(PUBLISH, do="clone", slug="?")
    assert (refused.status_code, "needs letters or digits" in refused.text) == (422, True)
