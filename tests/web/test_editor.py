import csv
import html
import io
import re

import pytest

from app.errors import InputError
from app.fieldwork.editing import find_study, publish
from app.survey.study import Study
from app.survey.study_templates import from_template, template_names
from app.survey.tasks import TASK_TYPES
from app.web.staff.editor import SECTIONS
from tests.support.crowd import stored
from tests.support.forms import resend
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.studies import opuf_study, study_of

EDIT = "/studies/test/edit"
SEX = {
    "type": "single",
    "id": "sex",
    "text": "Sex?",
    "options": [{"value": "f", "label": "Female"}, {"value": "m", "label": "Male"}],
}
AGE = {"type": "number", "id": "age", "text": "Age?", "minimum": 18, "maximum": 99}


def asking(*questions, **settings):
    return study_of({"type": "questions", "id": "about", "questions": questions}, **settings)


@pytest.mark.parametrize("template", template_names())
def test_every_form_saves_its_part_unchanged_and_every_step_has_a_preview(
    template, admin, add_study, database
):
    study = add_study(from_template(template, slug="test")).study
    for part in [*SECTIONS, "instrument", *(f"step:{step.id}" for step in study.steps)]:
        assert resend(admin, admin.get(f"{EDIT}/{part}")).url.path == EDIT, part
    assert find_study(database, "test").number == 1
    for step in study.steps:
        assert "Preview." in admin.get(f"/studies/test/preview?page={step.id}&arm={study.arms[-1].id}").text
    assert stored(database) == []
    assert all(admin.get(f"{EDIT}/new:{name}:1").status_code == 200 for name in TASK_TYPES)


def test_a_step_with_questions_is_built_and_faults_sit_at_their_fields(admin, add_study, database):
    add_study(study_of({"type": "own_vas"}))
    form = resend(admin, admin.get(f"{EDIT}?add=questions&at=1"), id="pets", do="add:questions:single")
    form = resend(
        admin, form, {"questions.0.id": "1st", "questions.0.text": "Pet?"}, do="add:questions.0.options"
    )
    wrong = resend(admin, form, {"questions.0.options.0.label": "A <cat>"})
    assert wrong.status_code == 422
    assert 'href="#f-questions.0.id">Id: use letters' in wrong.text
    assert "A &lt;cat&gt;" in wrong.text
    resend(admin, wrong, {"questions.0.id": "pet", "questions.0.options.0.value": "cat"})
    version = find_study(database, "test")
    assert [step.id for step in version.study.steps] == ["consent", "pets", "own_vas"]
    admin.submit(EDIT, do="down:pets", base=version.id)
    assert find_study(database, "test").study.steps[2].questions[0].options[0].label == "A <cat>"


@on_both_databases
def test_two_admins_cannot_overwrite_each_other_silently(admin, add_study, database):
    add_study(study_of())
    first, second = (admin.get(f"{EDIT}/basics") for _ in range(2))
    resend(admin, first, title="First")
    warned = resend(admin, second, title="Second")
    assert (warned.status_code, find_study(database, "test").study.title) == (409, "First")
    assert "changed by admin@example.org" in warned.text
    resend(admin, warned)
    assert find_study(database, "test").study.title == "Second"


@pytest.mark.parametrize(
    ("changed", "refusal"),
    [
        (asking(SEX, AGE, title="New"), None),
        (asking(SEX | {"text": "Your sex?"}), "whether it still means the same"),
        (asking(SEX | {"options": [*SEX["options"], "Other"]}), None),
        (
            asking(SEX | {"options": [{"value": "m", "label": "Female"}, {"value": "f", "label": "Male"}]}),
            "would become",
        ),
        (asking(SEX | {"text": "Who does the shopping?"}), "would become"),
        (asking(AGE | {"id": "sex"}), "type would change"),
        (asking(SEX, instrument="eq-5d-3l"), "dimensions or levels"),
        (asking(SEX, arms=[{"who": "a child"}]), "arm 'all'"),
    ],
)
def test_a_live_edit_may_not_change_what_answers_mean(changed, refusal, add_study, client, database):
    add_study(asking(SEX))
    under_way = Participant(client, database, "test").play(until="about")
    if refusal:
        with pytest.raises(InputError, match=refusal):
            publish(database, changed)
    else:
        assert publish(database, changed).number == 2
    assert under_way.play().visit.version.number == 1


def test_from_draft_to_closed(admin, client, database):
    publish(database, asking(SEX))
    assert "not open yet" in client.get("/s/test").text
    assert "stand-in wording" in admin.submit(EDIT, do="state:live").text
    assert admin.submit(EDIT, do="state:live", despite="yes").url.path == "/studies/test/links"
    finishing, stopped = (Participant(client, database, "test").play(until="about") for _ in range(2))
    late = Participant(client, database, "test")
    admin.submit(EDIT, do="state:paused")
    assert "no places" in late.answer().text
    assert "Thank you for taking part" in finishing.play().screen.text
    admin.submit(EDIT, do="state:closed")
    assert "has closed" in stopped.open().text
    assert len(stored(database)) == 2
    assert "From paused to closed" in admin.get("/audit").text


@pytest.mark.parametrize(
    ("study", "fault"),
    [
        (study_of({"type": "pairs"}), "no design"),
        (asking(AGE, quotas=[{"id": "q", "questions": ["age"], "cells": ["0-17 = 5"]}]), "Nobody eligible"),
        (
            asking(AGE, quotas=[{"id": "q", "questions": ["age"], "cells": ["18+ = 5", "30-40 = 2"]}]),
            "Nobody eligible",
        ),
        (
            asking(
                SEX,
                quotas=[{"id": "q", "questions": ["sex"], "cells": ["f = 5", "m = 4"]}],
                arms=[{"rounds": [10]}],
            ),
            "admits 9",
        ),
        (
            asking(
                SEX, quotas=[{"id": "q", "questions": ["sex"], "cells": ["f = 50"]}], arms=[{"rounds": [10]}]
            ),
            "admit 10",
        ),
    ],
)
def test_the_launch_check_stops_what_cannot_work(study, fault, admin, database):
    publish(database, study)
    refused = admin.submit(EDIT, do="state:live", despite="yes")
    assert refused.status_code == 422
    assert fault in refused.text


def test_labels_a_logo_and_a_clone(admin, client, add_study, database):
    add_study(from_template("opuf", slug="test"))
    rows = "".join(f"{d},Area {d},{n},{d} at {n}\n" for d in "ABC" for n in (2, 1, 3))
    form = resend(
        admin,
        admin.get(f"{EDIT}/instrument"),
        do="load",
        files={"file": ("i.csv", "Dimension,Name,Level,Label\n" + rows)},
    )
    resend(admin, form, copyright="© Us")
    resend(
        admin,
        admin.get(f"{EDIT}/basics"),
        files={"logo_file": ("l.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>")},
    )
    assert "sandbox" in client.get("/s/test/logo").headers["content-security-policy"]
    admin.submit(EDIT, do="clone", slug="copy")
    copy = find_study(database, "copy").study
    assert (copy.instrument.dimensions[1].levels, copy.instrument.copyright) == (
        ("B at 1", "B at 2", "B at 3"),
        "© Us",
    )
    assert "not open yet" in client.get("/s/copy").text


def test_a_translated_survey_shows_no_english(admin, client, add_study, database):
    add_study(
        Study.model_validate(
            opuf_study(slug="test", demographics=True).model_dump() | {"languages": ["en", "ar"]}
        )
    )
    assert "not translated into Arabic" in admin.get(EDIT).text
    header, *rows = csv.reader(
        io.StringIO(admin.get("/studies/test/translations/sheet.csv").content.decode("utf-8-sig"))
    )

    def upload(translate):
        sheet = io.StringIO()
        csv.writer(sheet).writerows([header, *([source, translate(source)] for source, _ in rows)])
        return admin.submit("/studies/test/translations", files={"file": ("t.csv", sheet.getvalue())})

    assert "the words in braces must stay" in upload(lambda _: "ع").text
    assert "Nothing is untranslated" in upload(lambda text: "ع" + " ".join(re.findall(r"\{\w+\}", text))).text
    person = Participant(client, database, "test", query="?lang=ar")
    pages = []
    while person.screen.page:
        pages += [person.screen.submit().response.text, person.answer().response.text]
    for page in pages:
        assert 'lang="ar" dir="rtl"' in page
        english = set(re.findall(r"[A-Za-z]{4,}", html.unescape(re.sub(r"<[^>]*>", " ", page))))
        assert english <= {"England", "Devlin", "value", "Health", "Economics"}
    assert 'lang="ar"' in client.get("/s/test/new", headers={"accept-language": "ar-EG,fr;q=0.5"}).text[:60]


def test_a_choice_has_the_builders_words(admin, add_study):
    add_study(asking(SEX))
    assert '<option value="panel">People sent by a panel<' in admin.get("/studies/test/edit/recruitment").text
