"""What every task type promises. A new type is covered once a study here uses it."""

import json
import re

import pytest

from app.survey import flow
from app.survey.context import Page
from app.survey.forms import Form, Invalid
from app.survey.study import Study
from app.survey.study_templates import from_template, template_names
from app.survey.tasks import TASK_TYPES
from tests.support.instruments import INSTRUMENTS
from tests.support.participant import Participant
from tests.support.studies import give_design, opuf_study, study_of

STUDIES = {name: from_template(name) for name in template_names()} | {
    "mixed levels": opuf_study(INSTRUMENTS["mixed"], dead={"method": "vas", "can_decline": True}),
    "search": study_of({"type": "dead_search", "value_set": "eq-5d-5l/england"}),
    "information": study_of({"type": "information"}),
    "pairs": study_of({"type": "pairs"}),
    "self-completed trade-off": study_of({"type": "tto", "mode": "self", "horizon": 5, "practice": False}),
    "timed pairs": study_of({"type": "pairs", "duration": True}),
}
each_study = pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)


def recorded(step, context):
    return [value for row in (step.record(context), *step.rows(context)) for value in row.values()]


def test_every_task_type_is_under_contract():
    assert {step.type for study in STUDIES.values() for step in study.steps} == set(TASK_TYPES)


@each_study
def test_a_definition_survives_storage(study):
    assert Study.model_validate(json.loads(study.model_dump_json())) == study


@each_study
def test_each_page_keeps_the_contract(study, add_study, client, database):
    give_design(database, add_study(study))
    participant = Participant(client, database, study.slug, seed=3)
    bar = []
    while name := participant.screen.page:
        page, context = Page.parse(name), participant.visit.context
        step = study.step(page.step)
        shown = step.show(page.part, context)
        assert json.loads(json.dumps(shown)) == shown == step.show(page.part, context)
        assert not re.search(r"<(input|option)[^>]* (checked|selected)", participant.screen.text), "a default"
        assert participant.screen.text.count("<h1") == 1

        fields = participant.fields()
        assert all(f'name="{field}"' in participant.screen.text for field in fields)
        value = step.parse(shown, Form.of(fields), context)
        assert json.loads(json.dumps(value)) == value
        assert step.parse(shown, Form.of(value), context) == value, "a saved answer refills its form"
        try:
            step.parse(shown, Form(), context)
        except Invalid as invalid:
            returned = participant.screen.submit()
            assert returned.status == 422
            assert all(
                f'href="#{f}"' in returned.text and f'id="{f}"' in returned.text for f in invalid.errors
            )

        bar.append(flow.progress(context, flow.route(context), page))
        for other in study.steps:
            own = {column.name for column in (*other.columns(study.instrument), *study.block_columns)}
            assert set(other.record(context)) <= own | {"interviewer"}
        participant.answer(fields)

    assert participant.visit.participant.status == "complete"
    assert bar == sorted(bar) and bar[0] == 0 and bar[-1] < 100
    cells = [value for step in study.steps for value in recorded(step, participant.visit.context)]
    assert not any(isinstance(cell, bool) for cell in cells), "tables hold 0 and 1, not False and True"
