from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError

from app.fieldwork.editing import publish
from app.model import Identifier
from app.store import studies
from app.survey.naming import code_from, id_from, taken_names
from app.survey.study import Study
from app.survey.study_templates import from_template, template_names
from app.survey.tasks import TASK_TYPES
from app.web.staff.builder import controls
from app.web.staff.builder.controls_kinds import fields_of
from app.web.staff.model_shapes import is_model, tag_of
from tests.support.controls import QUESTION_TYPES, Settings
from tests.support.forms import resend

RULE_TYPES = next(fields_of(Study, only=("quality",))).shape.types
PETS = [
    {"value": "cat", "label": "A cat"},
    {"value": "dog", "label": "A dog"},
    {"value": "no", "label": "Neither"},
]
HAS_CAT = {"question": "pets", "any_of": ["cat"]}
ADULT = {"question": "age", "at_least": 18.125}
PICTURE = {"file": "a" * 64 + "-2x2.png", "alternative": "A <b>map</b>"}
# What each required field needs, and something other than the default for the harder controls.
SAMPLES = {
    "id": "sample",
    "text": 'Say "when" & <why>',
    "options": PETS,
    "statements": PETS,
    "exclusive": ["no"],
    "picture": PICTURE,
    "questions": [{"type": "text", "id": "why", "text": "Why?"}],
    "site_key": "key",
    "checks": [HAS_CAT],
    "value_set": "eq-5d-5l/england",
    "earliest": "1900-02-01",
    "show_if": {"one_of": [HAS_CAT, ADULT], "none_of": [{"question": "mood", "any_of": ["2", "1"]}]},
}


@pytest.fixture
def study():
    first = [
        {"type": "number", "id": "age", "text": "Age"},
        {"type": "multiple", "id": "pets", "text": "Pets", "options": PETS, "exclusive": ["no"]},
        {"type": "likert", "id": "mood", "text": "Mood", "points": ["Low", "Fair", "High"]},
        {"type": "grid", "id": "likes", "text": "I like", "statements": PETS},
    ]
    second = [
        {"type": "text", "id": "name", "text": "Its name", "show_if": HAS_CAT},
        {"type": "number", "id": "again", "text": "Age again", "repeats": "age"},
        {"type": "text", "id": "cause", "text": "Why?", "show_if": {"question": "mood", "any_of": ["1"]}},
        {"type": "text", "id": "breed", "text": "Breed", "show_if": {"question": "likes_dog", "at_least": 4}},
    ]
    definition = {
        "slug": "study",
        "title": "Pets",
        "instrument": "eq-5d-5l",
        "steps": [
            {"type": "consent", "text": "Hello"},
            {"type": "questions", "id": "one", "questions": first},
            {"type": "questions", "id": "two", "questions": second, "arms": ["b"]},
        ],
        "arms": [{"id": "a", "rounds": [100, 1500]}, {"id": "b"}],
        "eligibility": [ADULT, {"none_of": [HAS_CAT]}],
        "quotas": [
            {"id": "q", "questions": ["age", "pets"], "cells": ["Young: 18-39&dog,cat=5", "40+ & no = 7"]}
        ],
        "languages": ["en", "de", "pt-BR"],
    }
    return Study.model_validate(definition).model_dump(mode="json")


def question(study, page, number):
    return study["steps"][page]["questions"][number]


def faults(form):
    with pytest.raises(ValidationError) as invalid:
        Study.model_validate(form.definition)
    return controls.faults(invalid.value, form.place)


def sample(model):
    given = {name: value for name, value in SAMPLES.items() if name in {one.name for one in fields_of(model)}}
    return model.model_validate(given).model_dump(mode="json")


def assert_comes_back(form):
    before = deepcopy(form.definition)
    assert form.type() == {}
    assert form.definition == before


@pytest.mark.parametrize("model", TASK_TYPES.values(), ids=tag_of)
def test_a_step_comes_back_unchanged(model, study):
    study["steps"].append(sample(model))
    assert_comes_back(Settings(study, "steps", 3))


@pytest.mark.parametrize("model", QUESTION_TYPES, ids=tag_of)
def test_a_question_comes_back_unchanged(model, study):
    study["steps"][2]["questions"].append(sample(model))
    assert_comes_back(Settings(study, "steps", 2, "questions", 4))


def test_every_section_and_rule_comes_back_unchanged(study):
    study["quality"] = [sample(model) for model in RULE_TYPES]
    assert_comes_back(Settings(study))


@pytest.mark.parametrize("name", template_names())
def test_a_template_comes_back_unchanged(name):
    definition = from_template(name).model_dump(mode="json")
    assert_comes_back(Settings(definition))
    for index in range(len(definition["steps"])):
        assert_comes_back(Settings(definition, "steps", index))


def test_no_label_is_a_bare_field_name():
    waiting, bare = [Study, *TASK_TYPES.values()], set()
    while waiting:
        model = waiting.pop()
        for field in fields_of(model):
            # The instrument has a page of its own, and the other is a whole section.
            if model is Study and field.name in ("instrument", "recruitment"):
                waiting += field.shape.types if field.kind == "group" else []
                continue
            unworded = field.shape.literals and not field.shape.setting.labels
            if unworded or not (field.info.title or field.kind == "id"):
                bare.add(f"{model.__name__}.{field.name}")
            waiting += [one for one in field.shape.types if is_model(one) and field.kind != "instrument"]
    assert not bare


@pytest.mark.parametrize("model", [*TASK_TYPES.values(), *QUESTION_TYPES, *RULE_TYPES], ids=tag_of)
def test_a_type_has_a_name_and_a_line_for_the_gallery(model):
    name, blank, line = model.__doc__.split("\n")[:3]
    assert name
    assert not blank
    assert line.strip()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("What is your income?", "income"),
        ("Größe", "grosse"),
        ("Возраст", "vozrast"),
        ("年龄", "nianling"),
        ("Age", "age_2"),
        ("Status", "status_2"),
        ("Consent", "consent_2"),
        ("Weight in kg", "q_weight_kg"),
        ("5 a day?", "q_5_day"),
        ("New question", "question"),
        ("New medicines", "new_medicines"),
        ("???", "question"),
    ],
)
def test_ids_from_wording(text, expected, study):
    assert id_from(text, taken_names(study)) == expected


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text())
def test_any_wording_gives_a_valid_and_free_name(text):
    first = id_from(text, ())
    assert TypeAdapter(Identifier).validate_python(id_from(text, [first.upper()])) != first
    assert code_from(text, [code_from(text, ())]) != code_from(text, ())


def test_an_id_is_made_from_the_first_wording_and_then_stays(study):
    study["steps"][2]["questions"].append({"type": "text", "id": "question", "text": "New question"})
    form = Settings(study, "steps", 2, "questions", 4)
    form.type(text="Your j")
    form.choose(text="Your job")
    form.type(text="What do you do for a living?")
    assert question(study, 2, 4)["id"] == "job"


def test_a_published_id_stays_and_is_not_reused(study):
    study["steps"][2]["questions"].append({"type": "text", "id": "question", "text": "New question"})
    published = deepcopy(study)
    Settings(study, "steps", 2, "questions", 4, published=published).type(text="Job")
    assert question(study, 2, 4)["id"] == "question"
    study["steps"][2]["questions"] = [{"type": "text", "id": "question_2", "text": "New question"}]
    Settings(study, "steps", 2, "questions", 0, published=published).type(text="Breed")
    assert question(study, 2, 0)["id"] == "breed_2"


def test_references_follow_column_names_and_codes(study):
    Settings(study, "steps", 1, "questions", 0).type(id="years")
    form = Settings(study, "steps", 1, "questions", 1)
    form.type({"id": "animals", "options.0.value": "fel"})
    form.type({"options.0.value": "feline", "options.2.value": "none"})
    Settings(study, "steps", 1, "questions", 3).type({"id": "fond", "statements.1.value": "hound"})
    Settings(study, only=("arms",)).type({"arms.1.id": "child"})
    checked = Study.model_validate(study)
    assert checked.questions["name"].show_if.any_of == ("feline",)
    assert checked.questions["again"].repeats == "years"
    assert checked.questions["breed"].show_if.question == "fond_hound"
    assert checked.questions["animals"].exclusive == ("none",)
    assert checked.quotas[0].questions == ("years", "animals")
    assert checked.quotas[0].cells == ("Young: 18-39 & dog, feline = 5", "40+ & none = 7")
    assert checked.steps[2].arms == ("child",)


def test_a_name_in_use_is_refused_and_nothing_follows(study):
    before = deepcopy(study)
    refusals = Settings(study, "steps", 1, "questions", 1).type({"id": "AGE", "options.0.value": "dog"})
    assert set(refusals) == {"id", "options.0.value"}
    assert study == before


@pytest.mark.parametrize(
    ("lines", "codes"),
    [
        ("Neither\nA dog\n\n• A cat", ["no", "dog", "cat"]),
        ("A kitten\nA dog\nNone at all", ["cat", "dog", "no"]),
        ("A dogs\nNeither\nA fish\nA cats", ["dog", "no", "a_fish", "cat"]),
        ("Red\nOther\nBlue", ["red", "other_2", "blue"]),
    ],
)
def test_options_keep_their_codes(lines, codes, study):
    form = Settings(study, "steps", 1, "questions", 1)
    form.type(options="A dog")  # on the way, as when lines are cut to be pasted
    form.type(options=lines)
    assert [option["value"] for option in question(study, 1, 1)["options"]] == codes


def test_a_replaced_option_does_not_inherit_a_condition(study):
    form = Settings(study, "steps", 1, "questions", 1)
    form.type(options="A dog\nNeither\nA rat\nA fish")
    codes = [option["value"] for option in question(study, 1, 1)["options"]]
    assert codes == ["dog", "no", "a_rat", "a_fish"]
    dependent = Settings(study, "steps", 2, "questions", 0)
    assert "no longer available" in dependent.html
    assert faults(dependent) == {"show_if.all_of.0.any_of": "A chosen option is no longer there."}


def test_an_arm_is_named_in_words(study):
    Settings(study, only=("arms",)).type({"arms.1.id": "Young children"})
    assert Study.model_validate(study).steps[2].arms == ("young_children",)


def test_an_added_arm_is_numbered(study):
    Settings(study, only=("arms",)).choose(do="add:arms:")
    assert [arm.id for arm in Study.model_validate(study).arms] == ["a", "b", "arm_3"]


def test_a_condition_moves_with_its_point(study):
    form = Settings(study, "steps", 1, "questions", 2)
    form.type(points="Fair\nHigh")
    assert faults(form)
    form.type(points="High\nFair\nLow")
    assert question(study, 2, 2)["show_if"]["any_of"] == ["3"]


@pytest.mark.parametrize("typed", ["1,500", "1.500", "1.000", "1 50", "1e3", "1_500", "many"])
def test_an_unclear_number_is_an_error_and_is_kept(typed, study):
    form = Settings(study, only=("arms", "allocation"))
    form.choose({"arms.0.rounds": ["100", typed], "allocation.hold_minutes": typed})
    found = faults(form)
    assert set(found) == {"arms.0.rounds", "allocation.hold_minutes"}
    assert all(typed in message for message in found.values())
    assert form.fields["arms.0.rounds"] == ["100", typed, ""]


def test_a_box_holds_one_number(study):
    Settings(study, only=("arms",)).type({"arms.0.rounds": ["1 500", "", "20"]})
    assert study["arms"][0]["rounds"] == [1500, 20]


def test_a_condition_is_built_from_lists(study):
    form = Settings(study, "steps", 2, "questions", 1)
    form.choose(do="add:show_if.all_of:")
    assert faults(form) == {"show_if.all_of.0.question": "This must be filled in."}
    assert 'value="likes_dog"' in form.html
    assert 'value="cause"' not in form.html
    form.choose({"show_if.all_of.0.question": "pets"})
    assert faults(form) == {"show_if.all_of.0": "Choose which answers count."}
    form.choose({"show_if.all_of.0.any_of": ["", "cat"]}, do="add:show_if.all_of:")
    form.choose({"show_if.all_of.1.question": "age"})
    form.choose({"show_if.all_of.1.at_least": "65", "show_if.logic": "none_of"})
    condition = Study.model_validate(study).questions["again"].show_if
    assert condition.holds({"pets": ["dog"], "age": 64})
    assert not condition.holds({"pets": ["dog"], "age": 65})
    assert not condition.holds({"pets": ["cat"], "age": 64})
    form.choose(do="remove:show_if.none_of.0")
    form.choose(do="remove:show_if.none_of.0")
    assert question(study, 2, 1)["show_if"] is None


def test_a_quota_is_built_from_lists(study):
    form = Settings(study, only=("quotas",))
    form.choose(do="add:quotas:")
    form.choose({"quotas.1.questions": "pets"})
    form.choose(do="add:quotas.1.cells:")
    form.type({"quotas.1.cells.0.part0": ["", "cat", "dog"], "quotas.1.cells.0.target": "1,500"})
    assert set(faults(form)) == {"quotas.1"}
    form.type({"quotas.1.cells.0.target": "1500"})
    assert Study.model_validate(study).quotas[1].parsed[0][1:] == ((("cat", "dog"),), 1500)


def test_instructions_are_stored_only_while_they_differ(study):
    study["steps"].append({"type": "own_vas"})
    form = Settings(study, "steps", 3)
    ours = form.fields["wording.instructions"]
    form.choose({"wording.instructions": "Ours"})
    assert study["steps"][3]["wording"] == {"instructions": "Ours"}
    form.choose(do="reset:wording.instructions")
    assert study["steps"][3]["wording"] == {}
    assert form.fields["wording.instructions"] == ours


@pytest.mark.parametrize("part", ["step:one", "step:two", "step:own_vas", "quotas"])
def test_the_released_forms_keep_what_they_cannot_draw(part, study, admin, database):
    study["steps"].append({"type": "own_vas", "wording": {"instructions": "Ours"}, "show_if": HAS_CAT})
    question(study, 2, 0)["show_if"] = SAMPLES["show_if"]
    version = publish(database, Study.model_validate(study), "admin")
    response = resend(admin, admin.get(f"/studies/study/edit/{part}"))
    assert response.status_code == 200
    with database.read() as transaction:
        assert studies.latest(transaction, "study").study == version.study


def test_a_file_can_be_for_any_of_the_studys_languages(study):
    study["languages"] = ["en", "de-CH", "haw"]
    offered = controls.Place(study, ("steps", 0)).choices("languages", {})
    assert offered == [("en", "English"), ("de-CH", "German (Switzerland)"), ("haw", "Hawaiian")]
