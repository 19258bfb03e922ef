"""The templates with a time trade-off, and their blocks of states from the browser to the command."""

from itertools import permutations

import pytest

import qalibrate as package
from app.analysis.jobs.worker import Worker
from app.fieldwork.editing import find_study, publish
from app.fieldwork.launch import steps_without_design
from app.fieldwork.simulation import simulate
from app.fieldwork.visits import context_of
from app.methods.design import inspect
from app.methods.design_states import inspect_states
from app.store import answers, designs, participants
from app.survey.study_templates import from_template, template_design
from tests.support.studies import study_of


def lacking(database, slug):
    version = find_study(database, slug)
    with database.read() as transaction:
        return list(steps_without_design(transaction, version))


@pytest.mark.parametrize(
    ("template", "mode"), [("tto", "self"), ("tto-interviewer", "interviewer"), ("compared", "self")]
)
def test_a_study_from_the_gallery_has_a_design_for_each_step(template, mode, admin, database):
    admin.submit("/new-study", {"template": template, "title": "Mine"})
    version = find_study(database, "mine")
    assert version.study.step("tto").mode == mode
    assert [rule.action for rule in version.study.quality if rule.type.startswith("tto_")] == ["note"] * 4
    assert lacking(database, "mine") == []
    with database.read() as transaction:
        stored = designs.of_study(transaction, version.study_id)
    assert {d.step: (len(d.blocks), len(d.tasks)) for d in stored} == {"tto": (10, 100), "pairs": (28, 196)}


def test_the_ready_designs_have_no_flaw():
    study = from_template("tto")
    states, pairs = (template_design(study, step) for step in study.designed_steps)
    for found in (inspect_states(states), inspect(pairs)):
        assert found.errors == found.warnings == []


def test_the_ready_pairs_go_only_with_a_time_trade_off_and_without_durations():
    assert template_design(study_of({"type": "pairs"})) is None
    timed = study_of({"type": "tto"}, {"type": "pairs", "duration": True})
    assert [bool(template_design(timed, step)) for step in timed.designed_steps] == [True, False]


@pytest.mark.slow
def test_six_simulated_people_meet_the_three_methods_in_each_order(database):
    version = publish(database, from_template("compared"))
    numbers, orders = [number for number, _ in simulate(database, version, 6, seed=0)], []
    with database.read() as transaction:
        for number in numbers:
            person = participants.by_id(transaction, version.study_id, number)
            context = context_of(transaction, person, answers.standing(transaction, number))
            assert [len(list(step.rows(context))) for step in version.study.designed_steps] == [10, 7]
            orders.append(tuple(version.study.branching.record(context)["group_order"].split()))
    assert sorted(orders) == sorted(permutations(["levels", "tto", "pairs"]))


@pytest.mark.slow
def test_the_page_the_command_and_python_generate_the_same_blocks(admin, database, qalibrate, tmp_path):
    publish(database, study_of({"type": "tto"}, instrument="eq-5d-3l"))
    address, settings = "/studies/test/designs", {"blocks": 4, "tasks": 7, "seed": 3}
    assert admin.submit(f"{address}/generate", settings | {"tasks": 1}).status_code == 422
    admin.submit(f"{address}/generate", settings)
    assert Worker(database).run_one()
    assert lacking(database, "test") == []

    flags = [f"--{name}={value}" for name, value in settings.items()]
    found = qalibrate("design", "tto", "--instrument", "eq-5d-3l", *flags, "-o", tmp_path / "a.csv", "--json")
    package.design_tto(instrument="eq-5d-3l", output=tmp_path / "b.csv", **settings)
    rows = admin.get(f"{address}/1/design.csv").text.split()[1:]
    assert len(rows) == 28
    assert all((tmp_path / name).read_text().split()[1:] == rows for name in ("a.csv", "b.csv"))
    assert f"{found.json['typical_state_error'] * 10:.4f}" in admin.get(f"{address}/1?sample_size=10").text


@pytest.mark.slow
def test_the_builder_offers_blocks_for_another_instrument(admin, database):
    admin.submit("/new-study", {"template": "tto", "title": "Mine", "instrument": "eq-5d-3l"})
    assert lacking(database, "mine") == ["tto", "pairs"]
    assert "Each block holds the worst state" in admin.get("/studies/mine/build/instrument").text
    admin.submit("/studies/mine/designs/offer", step="tto")
    assert Worker(database).run_one()
    assert lacking(database, "mine") == ["pairs"]
