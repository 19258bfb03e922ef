import pytest
from pydantic import ValidationError

from tests.support.instruments import INSTRUMENTS
from tests.support.studies import study_of


def asking(*questions):
    return {"type": "questions", "id": "about", "questions": questions}


PETS = {"type": "single", "id": "pets", "text": "Pets?", "options": ["cat", "dog"]}
NAME = {"type": "text", "id": "name", "text": "Its name?"}


@pytest.mark.parametrize(
    ("steps", "settings", "message"),
    [
        ([], {"steps": [{"type": "own_vas"}]}, "first step must be of type consent"),
        ([{"type": "own_vas"}] * 2, {}, "two steps have the id 'own_vas'"),
        ([{"type": "swing_weights"}], {}, "needs an earlier step of type dimension_ranking"),
        ([{"type": "level_rating"}, {"type": "level_rating", "id": "again"}], {}, "at most one"),
        ([{"type": "level_rating", "scale": "shared"}], {"instrument": INSTRUMENTS["mixed"]}, "level_names"),
        ([asking(NAME | {"id": "Respondent"})], {}, "'Respondent' would name two columns"),
        ([asking(NAME | {"show_if": {"question": "pets", "any_of": ["cat"]}}, PETS)], {}, "not an earlier"),
        ([asking(PETS, NAME | {"show_if": {"question": "pets", "any_of": ["fish"]}})], {}, "no option.*fish"),
        ([asking(PETS, NAME | {"show_if": {"question": "pets", "at_least": 1}})], {}, "need a number"),
        ([asking(PETS | {"options": ["cat", "Cat"]})], {}, "two options"),
        ([], {"instrument": "eq-5d-9l"}, "no built-in instrument"),
        ([], {"instrument": "eq-5d-3l", "ending": {"reference_set": "eq-5d-5l/england"}}, "is for EQ-5D-5L"),
        ([{"type": "own_vas", "titel": "x"}], {}, "titel"),
    ],
)
def test_a_study_that_cannot_run_is_refused_with_the_reason(steps, settings, message):
    with pytest.raises(ValidationError, match=message):
        study_of(*steps, **settings)
