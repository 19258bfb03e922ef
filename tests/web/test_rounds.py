from collections import Counter

import pytest

from app.errors import InputError
from app.fieldwork.editing import publish
from app.store import rounds
from app.survey.durations import in_words
from tests.support.crowd import at_once, idle, stored
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.studies import give_design, study_of


@pytest.fixture
def field(add_study, database, client):
    """Fields a short triplet study, and returns a function that brings someone to its first page."""

    def field(blocks=2, tasks=1, **settings):
        field.version = give_design(
            database, add_study(study_of({"type": "triplets"}, **settings)), blocks=blocks, tasks=tasks
        )
        return lambda seed=0: Participant(client, database, "test", seed=seed)

    return field


@on_both_databases
def test_a_rush_fills_each_round_exactly_and_balances_arms_and_blocks(field, database, client):
    arrive = field(blocks=3, arms=[{"id": "a", "rounds": [6, 3]}, {"id": "b", "rounds": [9]}])
    at_once(Participant.play, [arrive(seed) for seed in range(30)])
    people = stored(database)
    assert Counter(p.status for p in people) == {"complete": 18, "quota_full": 12}
    places = Counter((p.arm, p.round, p.block) for p in people if p.status == "complete")
    assert places == {
        (*r, b): n for r, n in {("a", 1): 2, ("a", 2): 1, ("b", 1): 3}.items() for b in (1, 2, 3)
    }
    with database.read() as transaction:
        assert all(one.closed_at for one in rounds.of_study(transaction, field.version.study_id))
    assert "no places" in client.get("/s/test/new").text


@on_both_databases
def test_a_drop_outs_place_and_block_go_to_the_next_and_they_may_finish_late(field, database):
    arrive = field(arms=[{"rounds": [2]}])
    slow, _ = arrive().play(until="triplets.1bc"), arrive().play()
    idle(database, slow)
    substitute = arrive().play()
    assert substitute.visit.participant.block == slow.visit.participant.block
    assert slow.play().visit.participant.status == "complete"
    with database.read() as transaction:
        assert rounds.statuses(transaction, slow.visit.participant.round_id) == {"complete": 2, "late": 1}


def test_arms_run_one_after_another_in_their_own_words(field):
    arms = [{"id": "self", "rounds": [2]}, {"id": "child", "who": "a <child>", "for_whom": "for the child"}]
    arrive = field(arms=arms, allocation={"order": "sequential"})
    pages = [arrive().play(until="triplets.1ab").screen for _ in range(3)]
    assert ["for the child: A or B" in page.text for page in pages] == [False, False, True]
    assert "Imagine a &lt;child&gt; in" in pages[2].response.text


def test_people_finish_on_the_design_they_began_with(field, database):
    arrive = field(arms=[{"rounds": [1, 1]}])
    first = arrive().play(until="triplets.1ab")
    tasks = first.visit.context.placement.tasks
    give_design(database, field.version, seed=9, tasks=1)
    assert arrive().play().visit.participant.design_id != first.play().visit.participant.design_id
    assert first.visit.context.placement.tasks == tasks
    with pytest.raises(InputError, match="has participants"):
        publish(database, study_of({"type": "triplets"}, arms=[{"rounds": [1]}]))


def test_the_export_has_the_reference_layout_and_each_persons_order(field, admin):
    arrive = field(blocks=1, tasks=6)
    people = [arrive(seed).play() for seed in range(3)]
    header, *rows = (
        line.split(",") for line in admin.get("/studies/test/downloads/triplets.csv").text.split()
    )
    assert ",".join(header[:8]) == "\ufeffrespondent,task,state_a,state_b,years,years_c,choice_ab,choice_bc"
    assert len(rows) == 18
    assert len({tuple(row[8] for row in rows[n : n + 6]) for n in (0, 6, 12)}) > 1
    for row in rows[:6]:
        ab, bc = (people[0].visit.context.answer("triplets", row[8] + half) for half in ("ab", "bc"))
        assert row[2:4] + row[6:8] == [
            ab.shown["state_a"],
            bc.shown["state_b"],
            ab.value["choice"],
            bc.value["choice"],
        ]
        assert [float(cell) for cell in row[9:11]] == [ab.seconds, bc.seconds]


def test_durations_are_in_natural_words():
    years = {
        0.25: "3 months",
        1: "1 year",
        15: "15 years",
        1.5: "1 year, 6 months",
        1 / 52: "1 week",
        2.2: "2.2 years",
    }
    assert {value: in_words(value) for value in years} == years
