"""The time trade-off interview: its order, its rows and its rules."""

from dataclasses import replace

import numpy as np
import pytest

from app.fieldwork.rounds import use_design
from app.fieldwork.simulation import play
from app.methods.design_states import StateDesign
from app.store import designs
from app.survey import flow
from app.survey.arms import Placement
from app.survey.context import Answer, Context, Page
from app.survey.forms import Form, Invalid
from app.survey.person import draw_person
from app.survey.tto_interview import MOST_MOVES, PRACTICE, practice_state
from tests.support.instruments import INSTRUMENTS
from tests.support.participant import Participant
from tests.support.studies import study_of

STATES = ("55555", "11211", "23451", "42115", "34244", "15332", "51423", "22534", "43153", "12122")
BLOCK = tuple({"block": 1, "task": task, "state": state} for task, state in enumerate(STATES, 1))
RULES = ("tto_lead_time", "tto_example_time", "tto_task_time", "tto_worst_state")
BARE = {"examples": False, "practice": False}


def begin(tasks=BLOCK, seed=1, entry=None, **settings):
    study = study_of({"type": "tto"} | settings, quality=[{"type": rule} for rule in RULES])
    context = Context(study, seed, {}, Placement("all", 1, 1, tasks), entry=entry or {})
    consent = study.steps[0]
    shown = consent.show("", context)
    consented = {Page(consent.id): Answer(shown, consent.simulate(shown, someone(context), context))}
    return replace(context, answers=consented)


def someone(context, seed=0, noise=0.0):
    return draw_person(context.instrument, np.random.default_rng(seed), noise)


def on_screen(context):
    return context.study.step("tto").show(flow.route(context).current.part, context)


def fill(context, fields, seconds=1.0, page=None):
    step, page = context.study.step("tto"), page or flow.route(context).current
    shown = step.show(page.part, context)
    return flow.with_answer(
        context, page, Answer(shown, step.parse(shown, Form.of(fields), context), seconds)
    )


def moved(context, moves, seconds=1.0):
    if on_screen(context)["kind"] == "opening":
        context = fill(context, {"interviewer": "Ada"})
    for move in moves.split():
        context = fill(context, {"move": move}, seconds)
    return context


def rows(context):
    return list(context.study.step("tto").rows(context))


def failed(context):
    return [rule.type for rule in context.study.quality if rule.failed(context)]


@pytest.mark.slow
def test_a_noiseless_person_gets_their_own_values_back_through_the_pages(add_study, client, database):
    version = add_study(study_of({"type": "tto"}))
    with database.write() as transaction:
        design = StateDesign.from_rows(version.study.instrument, list(BLOCK))
        use_design(transaction, version, designs.add(transaction, version.study_id, "Ten", design, {}, "tto"))
    person = replace(someone(version.study), utility_range=2.3)
    participant = Participant(client, database, "test", person).play(until="tto.s4-2")
    assert participant.open().page == "tto.s4-2", "a reload resumes in the middle of a task"
    visit = participant.play().visit
    assert visit.participant.status == "complete"
    given = {row["state"]: row["value"] for row in rows(visit.context)}
    own = {state: person.value(tuple(map(int, state))) for state in STATES}
    assert given == {state: max(round(20 * value) / 20, -1) for state, value in own.items()}
    assert min(given.values()) == -1 and max(given.values()) > 0


@pytest.mark.parametrize(("horizon", "lead_time"), [(10, 5), (5, 15), (20, 1)])
def test_other_scales_give_values_to_the_half_year_and_say_where_they_end(horizon, lead_time):
    context = begin(horizon=horizon, lead_time=lead_time)
    person = replace(someone(context), utility_range=2.6)
    for row in rows(play(context, person)):
        own = max(person.value(tuple(map(int, row["state"]))), -lead_time / horizon)
        assert row["value"] == pytest.approx(own, abs=0.25 / horizon + 1e-9)
        assert row["lowest_value"] == -lead_time / horizon


def test_the_interview_runs_in_order_and_the_states_in_each_persons_own():
    first, second = (play(context := begin(seed=seed), someone(context)) for seed in (1, 2))
    starts = [page.part for page in first.answers if page.step == "tto" and page.part.endswith("-1")]
    assert starts == [
        f"{kind}{n + 1}-1" for kind, count in zip("eps", (2, 3, 10), strict=True) for n in range(count)
    ]
    orders = [[row["state"] for row in rows(context)] for context in (first, second)]
    assert orders[0] != orders[1] and sorted(orders[0]) == sorted(orders[1]) == sorted(STATES)


@pytest.mark.parametrize(
    ("moves", "about"), [("a b same", "worse"), ("same", "worse"), ("a a a same", "better")]
)
def test_the_second_example_leads_into_the_other_half(moves, about):
    context = moved(begin(mode="self"), f"{moves} a")
    assert on_screen(context)["about"] == about
    shown = on_screen(moved(context, on_screen(context)["suggested"]))
    assert (shown["lead"], shown["suggested"]) == (about == "worse", "")


@pytest.mark.parametrize("instrument", INSTRUMENTS.values(), ids=INSTRUMENTS)
def test_any_instrument_has_practice_states(instrument):
    states = [instrument.parse_state(practice_state(about, instrument)) for about in PRACTICE]
    assert not {instrument.best, instrument.worst} & set(states)
    assert sum(states[0]) <= sum(states[1])


def test_a_row_counts_every_move_and_its_time():
    context = moved(begin(BLOCK[:1], **BARE), "a b b restart a a a back a b same", seconds=2)
    assert rows(fill(context, {"flagged": ["55555"]})) == [
        {"state": "55555", "value": -0.4, "flagged": 1, "seconds_task": 22, "moves": 11}
        | {"task": 1, "position": 1, "lowest_value": -1}
    ]


def test_feedback_ranks_by_value_and_takes_only_its_own_states():
    context = moved(begin(BLOCK[:3], **BARE), "a same  same  a a same")
    assert [(one["value"], one["rank"]) for one in on_screen(context)["ranked"]] == [(1, 1), (0, 2), (0, 2)]
    with pytest.raises(Invalid):
        fill(context, {"flagged": ["33333"]})


@pytest.mark.parametrize("move", ["back", "restart", "c", ""])
def test_a_move_that_is_not_offered_is_refused(move):
    with pytest.raises(Invalid):
        fill(moved(begin(), ""), {"move": move})


def test_a_change_through_the_browsers_back_keeps_the_later_states():
    context = moved(begin(BLOCK[:3], **BARE), "a b b restart a same  a b same  same")
    changed = fill(context, {"move": "a"}, page=Page("tto", "s1-2"))
    assert flow.route(changed).current == Page("tto", "s1-3")
    assert rows(changed) == rows(context)[1:]
    assert [row["value"] for row in rows(moved(changed, "a same"))] == [-0.5, 0.5, 1]
    assert Page("tto", "s1-5") not in changed.answers


def test_a_task_without_indifference_ends_with_no_value_and_is_counted():
    context = moved(begin(BLOCK[:2], **BARE), "a b " * (MOST_MOVES // 2) + "same")
    assert [row["position"] for row in rows(context)] == [2]
    assert context.study.step("tto").record(context)["tto_no_value"] == 1


def test_progress_never_goes_back_however_long_a_task_takes():
    context = moved(begin(BLOCK[:2]), "a b " * 20 + "restart same " + "a back same " * 6)
    way = flow.route(context)
    bar = [flow.progress(context, way, page) for page in way.pages]
    assert way.current.part == "feedback" and bar == sorted(bar) and 90 < bar[-1] < 100


def test_the_interviewer_is_asked_for_unless_the_link_or_the_mode_settles_it():
    step = begin().study.step("tto")
    assert step.record(fill(begin(), {"interviewer": " Ada \n King"})) == {"interviewer": "Ada King"}
    for context in (begin(mode="self"), begin(entry={"interviewer": "Bo"})):
        assert step.record(fill(context, {"interviewer": "Ada"})) == {}
    for context, name in [(begin(), ""), (begin(), "x" * 101), (begin(interviewers=["Bo"]), "Ada")]:
        with pytest.raises(Invalid):
            fill(context, {"interviewer": name})


def test_the_rules_on_the_examples_wait_for_both():
    assert failed(moved(begin(), "same a")) == []
    assert failed(moved(begin(), "same a same", seconds=59)) == ["tto_lead_time", "tto_example_time"]
    assert failed(moved(begin(), "same a a back same", seconds=36)) == []


@pytest.mark.parametrize(
    ("worst", "seconds", "rules"),
    [("a b same", 60, ["tto_worst_state"]), ("a b a same", 50, []), ("a b a same", 49, ["tto_task_time"])],
)
def test_the_rules_on_the_states(worst, seconds, rules):
    context = moved(begin(BLOCK[:2], **BARE), "")
    for _ in range(2):
        assert failed(context) == []
        context = moved(context, worst if on_screen(context)["state"] == "55555" else "a same", seconds)
    assert failed(context) == rules


@pytest.mark.slow
def test_simulated_interviews_mostly_pass_and_speeders_do_not():
    played = [play(context := begin(seed=n), someone(context, n, noise=1)) for n in range(40)]
    assert sum(bool(failed(context)) for context in played) <= 12
    assert len({row["value"] for context in played for row in rows(context)}) > 20
    speeder = replace(someone(context), habit="speeder")
    assert {"tto_example_time", "tto_task_time"} <= set(failed(play(context, speeder)))


def test_the_rules_exclude_nobody_unless_told_to():
    assert [rule.action for rule in begin().study.quality] == ["note"] * len(RULES)
    told = study_of({"type": "tto"}, quality=[{"type": "tto_lead_time", "action": "flag"}])
    assert type(told).model_validate(told.model_dump()).quality[0].action == "flag"
