"""Studies in which several steps run on designs of their own."""

from collections import Counter
from typing import Literal

import numpy as np
import pytest

from app.analysis.jobs.worker import Worker
from app.errors import InputError
from app.fieldwork.editing import clone, publish, set_state
from app.fieldwork.launch import launch_check
from app.fieldwork.simulation import play, simulate
from app.fieldwork.visits import context_of
from app.store import answers, designs, jobs, rounds, studies
from app.survey.context import Page
from app.survey.designed_task import DesignedTask
from app.survey.person import draw_person
from app.survey.study import Study
from app.survey.study_templates import from_template
from app.survey.task import Column
from app.survey.tasks import Step
from app.tables.designs import design_sheet
from app.tables.writers import chunks
from tests.support.crowd import at_once, stored
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.staff import bearer
from tests.support.studies import give_design, random_design, study_of

PAIRS, TRIPLETS = {"type": "pairs"}, {"type": "triplets"}


def csv_of(design):
    return b"".join(chunks(design_sheet(design), "csv"))


def held(database, version):
    with database.read() as transaction:
        every = rounds.of_study(transaction, version.study_id)
    return [(one.designs(version.study), bool(one.opened_at)) for one in every]


def test_pairs_and_triplets_in_the_same_people_give_both_value_sets(add_study, database, client, admin):
    version = add_study(study_of(PAIRS, TRIPLETS, instrument="eq-5d-3l"))
    for step, blocks, tasks in (("pairs", 6, 8), ("triplets", 4, 9)):
        design = random_design(version.study.instrument, step, blocks, tasks, seed=1)
        page = admin.submit(
            f"/studies/test/designs/import?step={step}", files={"file": ("a.csv", csv_of(design))}
        )
        assert f", for ‘{step}’" in page.text

    people = [person for _, person in simulate(database, version, 240, seed=1)]
    truth = np.mean([person.value_set.coefficients for person in people], axis=0)
    for method in ("pairs", "triplets"):
        fit = client.get(
            f"/api/v1/studies/test?people=simulated&method={method}", headers=bearer(admin)
        ).json()
        found = [fit["coefficients"][name]["estimate"] for name in version.study.instrument.parameters]
        assert np.corrcoef(found, truth)[0, 1] > 0.9
        # Only triplets are on the QALY scale.
        assert (np.abs(found - truth).mean() < 0.04) == (method == "triplets")
    rows = admin.get("/studies/test/downloads/answers.json?people=simulated").json()
    assert set(Counter(row["block"] for row in rows).values()) == {40}
    assert set(Counter(row["block_triplets"] for row in rows).values()) == {60}
    assert len({(row["block"], row["block_triplets"]) for row in rows}) == 24

    person = Participant(client, database, "test")
    assert "Choice 8 of 8" in person.play(until="pairs.8").screen.text
    assert "Task 1 of 9" in person.play(until="triplets.1ab").screen.text
    assert person.play().visit.participant.status == "complete"
    counts = [len(admin.get(f"/studies/test/downloads/{name}.json").json()) for name in ("pairs", "triplets")]
    assert counts == [8, 9]
    assert "Task 1 of 9" in admin.get("/studies/test/preview?page=triplets").text


@on_both_databases
def test_a_rush_balances_each_step_by_itself(add_study, database, client):
    give_design(database, add_study(study_of(PAIRS, TRIPLETS, arms=[{"rounds": [32]}])), blocks=4, tasks=1)
    at_once(lambda one: one.play(until="pairs.1"), [Participant(client, database, "test") for _ in range(36)])
    blocks = [(p.block, p.further_blocks["triplets"][1]) for p in stored(database) if p.status == "started"]
    assert [Counter(step) for step in zip(*blocks, strict=True)] == [dict.fromkeys((1, 2, 3, 4), 8)] * 2
    assert len(set(blocks)) > 4


def test_steps_of_one_kind_keep_their_designs_apart(database, settings, admin):
    population = study_of(PAIRS, {"type": "dead_pairs"}, instrument=from_template("population").instrument)
    version = publish(database, population)
    assert held(database, version) == [({"dead_pairs": 1}, False)]
    with database.read() as transaction:
        [error] = launch_check(transaction, settings, version).errors
    assert "first round of step ‘pairs’" in error
    with pytest.raises(InputError, match="no design for step ‘pairs’"):
        next(simulate(database, version, 1, seed=0))
    assert "Nobody can start" in admin.get("/studies/test/designs?step=pairs").text
    assert "Nobody can start" not in admin.get("/studies/test/designs?step=dead_pairs").text
    assert admin.get("/studies/test/designs?step=other").status_code == 404

    give_design(database, version)
    assert held(database, version) == [({"pairs": 2, "dead_pairs": 3}, True)]
    [(copied, _)] = held(database, clone(database, version, "copy", "me"))
    with database.read() as transaction:
        assert {step: designs.design(transaction, n).step for step, n in copied.items()} == {
            "pairs": "pairs",
            "dead_pairs": "dead_pairs",
        }


def test_a_step_is_added_to_a_live_study_and_another_removed(add_study, database, client, settings):
    first = give_design(database, add_study(study_of(TRIPLETS, instrument="eq-5d-3l")))
    early = Participant(client, database, "test").play(until="triplets.2ab")
    tasks = early.visit.context.placement.tasks
    both = study_of(PAIRS, TRIPLETS, instrument="eq-5d-3l")
    with pytest.raises(InputError, match="Pause the study"):
        publish(database, both)
    set_state(database, settings, first, "paused", "me", despite_warnings=True)
    second = publish(database, both)
    with pytest.raises(InputError, match="step ‘pairs’"):
        set_state(database, settings, second, "live", "me", despite_warnings=True)
    give_design(database, second, tasks=5)
    give_design(database, second, tasks=2)  # nobody has had the pairs, so their design can still change
    set_state(database, settings, second, "live", "me", despite_warnings=True)
    assert held(database, second) == [({"pairs": 4, "triplets": 1}, True)]

    middle = Participant(client, database, "test").play(until="pairs.2")
    assert middle.visit.participant.further_blocks == {"triplets": [1, 3 - early.visit.participant.block]}
    publish(database, study_of(PAIRS, instrument="eq-5d-3l"))
    late = Participant(client, database, "test")
    pages = [Counter(page.step for page in one.play().visit.context.answers) for one in (early, middle, late)]
    assert [(one["pairs"], one["triplets"]) for one in pages] == [(0, 6), (2, 6), (2, 0)]
    assert early.visit.context.placement.tasks == tasks
    assert late.visit.participant.block != middle.visit.participant.block
    with pytest.raises(InputError, match="kind of choice task"):
        publish(database, study_of(PAIRS | {"id": "timed", "duration": True}, instrument="eq-5d-3l"))


def test_a_design_is_generated_for_the_chosen_step(add_study, database, admin):
    version = add_study(study_of(PAIRS, {"type": "dead_pairs"}, instrument="eq-5d-3l"))
    shape = {"blocks": 2, "tasks": 10, "overlap": 1, "severe_share": 0, "effort": 0.05, "seed": 0}
    page = admin.submit("/studies/test/designs/generate?step=dead_pairs", shape, priors="neutral")
    assert page.url.path == "/jobs/1"
    Worker(database).run_one()
    assert held(database, version) == [({"dead_pairs": 1}, False)]
    assert "once the other steps have their designs" in admin.get("/studies/test/designs/1").text


def test_a_renamed_step_keeps_its_design(add_study, database):
    give_design(database, add_study(study_of(PAIRS, TRIPLETS, instrument="eq-5d-3l")))
    version = publish(database, study_of(TRIPLETS, PAIRS | {"id": "plain"}, instrument="eq-5d-3l"))
    assert held(database, version) == [({"plain": 1, "triplets": 2}, True)]


@pytest.mark.parametrize(("duration", "updated"), [(False, ["triplets"]), (True, ["pairs", "triplets"])])
def test_the_next_round_waits_for_each_step_with_durations(duration, updated, add_study, database, client):
    settings = {
        "arms": [{"rounds": [1, 1]}],
        "allocation": {"next_design": "automatic"},
        "instrument": "eq-5d-3l",
    }
    version = give_design(database, add_study(study_of(PAIRS | {"duration": duration}, TRIPLETS, **settings)))
    Participant(client, database, "test").play()
    with database.read() as transaction:
        assert [job.parameters["step"] for job in jobs.listed(transaction)[::-1]] == updated
    for _ in updated:
        assert not held(database, version)[1][1]
        Worker(database).run_one()
    # One person is too few for a fit, so each step keeps its own design.
    assert held(database, version)[1] == ({"pairs": 1, "triplets": 2}, True)


@pytest.mark.parametrize("rushed", [None, "pairs", "triplets"])
def test_the_rules_judge_each_choice_step(rushed, add_study, database, client):
    quality = [{"type": "speed", "least_seconds": 5}, {"type": "flatlining"}]
    version = give_design(database, add_study(study_of(PAIRS, TRIPLETS, quality=quality)), tasks=6)
    context = Participant(client, database, "test").play(until="pairs.1").visit.context
    context = play(context, draw_person(context.instrument, np.random.default_rng(0)))
    for page, answer in context.answers.items():
        if offered := answer.shown.get("offered"):
            hasty = page.step == rushed
            choice = offered[0 if hasty else answer.shown["position"] % 2]
            context.answers[page] = answer._replace(value={"choice": choice}, seconds=1 if hasty else 20)
    assert [rule.failed(context) for rule in version.study.quality] == [bool(rushed)] * 2


class StateRating(DesignedTask):
    type: Literal["state_rating"] = "state_rating"
    id: str = "rated"

    @property
    def kind(self):
        return "states"

    def parts(self, context):
        return [str(n + 1) for n in range(len(self.tasks(context)))]

    def show(self, part, context):
        return self.task_at(int(part), context)

    def parse(self, shown, form, context):
        return {}

    def columns(self, instrument):
        return [Column("rated_pages", "How many states they saw")]

    def record(self, context):
        return super().record(context) | {
            "rated_pages": sum(page.step == self.id for page in context.answers)
        }

    def simulate(self, shown, person, context):
        return {}


class StudyWithStates(Study):
    steps: tuple[Step | StateRating, ...]


STATES = "block,task,state\n2,1,55555\n2,2,12345\n1,1,55555\n1,2,21111\n"


def test_a_design_of_single_states_is_imported_assigned_and_exported(
    add_study, database, client, admin, monkeypatch
):
    monkeypatch.setattr(studies, "Study", StudyWithStates)
    plain = give_design(database, add_study(study_of(PAIRS))).study
    version = add_study(StudyWithStates(**plain.model_dump() | {"steps": (*plain.steps, StateRating())}))

    def send(text, step="rated"):
        return admin.submit(
            f"/studies/test/designs/import?step={step}", files={"file": ("a.csv", text.encode())}
        )

    assert "States in each block" in admin.get("/studies/test/designs?step=rated").text
    assert "design of states, and step ‘pairs’ needs pairs" in send(STATES, "pairs").text
    assert "Block 1 has state 21111 more than once" in send(STATES + "1,3,21111\n").text
    assert send(STATES + "1,3,21116\n").status_code == 422
    assert "cannot be estimated from these states alone" in send(STATES).text
    assert admin.get("/studies/test/designs/2/design.csv").text.split()[1:3] == ["1,1,55555", "1,2,21111"]

    for _ in range(2):
        Participant(client, database, "test").play(until="pairs.1")
    list(simulate(database, version, 2, seed=0))
    seen = []
    with database.read() as transaction:
        for person in stored(database):
            context = context_of(transaction, person, answers.standing(transaction, person.id))
            context = play(context, draw_person(context.instrument, np.random.default_rng(0)))
            states = {context.answers[Page("rated", part)].shown["state"] for part in "12"} - {"55555"}
            seen.append((version.study.step("rated").record(context)["block_rated"], *states))
    assert Counter(seen) == dict.fromkeys([(1, "21111"), (2, "12345")], len(seen) // 2)


def test_the_command_checks_a_design_of_single_states(qalibrate, tmp_path):
    (tmp_path / "a.csv").write_text(STATES)
    found = qalibrate("design", "report", tmp_path / "a.csv", "--instrument", "eq-5d-5l", "--json").json
    assert (found["blocks"], found["states"], found["level_balance"]["MO"]) == (2, 3, [1, 1, 0, 0, 2])


def test_a_designs_report_follows_renamed_dimensions(add_study, database, admin):
    def with_dimensions(*ids):
        return study_of(
            {"type": "pairs"}, instrument={"dimensions": [{"id": one, "levels": 7} for one in ids]}
        )

    version = add_study(with_dimensions("SLEEP", "PAIN", "MOOD"))
    design = random_design(version.study.instrument, "pairs", 4, 8)
    with database.write() as transaction:
        address = f"/studies/test/designs/{designs.add(transaction, version.study_id, 'A', design, {})}"
    assert "SLEEP2" in admin.get(address).text
    publish(database, with_dimensions("PAIN", "MOOD", "REST"))
    assert "REST2" in admin.get(address).text
