"""People with known preferences, who see only the pages, get their own function back."""

import io
import re
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.analysis.live.feedback import Profile, example_states
from app.fieldwork.simulation import simulate
from app.health.instrument import Instrument
from app.health.states import representative_states
from app.survey.person import Person, draw_person
from tests.support.instruments import INSTRUMENTS
from tests.support.participant import Participant
from tests.support.studies import opuf_study

_slugs = (f"study-{number}" for number in count())


@st.composite
def people(draw, instrument):
    weights = [100] + [draw(st.integers(10, 100)) for _ in instrument.dimensions[1:]]
    middles = [
        tuple(sorted(draw(st.lists(st.integers(1, 99), min_size=n - 2, max_size=n - 2)), reverse=True))
        for n in instrument.level_counts
    ]
    ratings = tuple(middles[:1] * len(middles) if instrument.level_names else middles)
    span = draw(st.floats(0.05, 0.99) | st.floats(1.01, 3))
    return Person(instrument, tuple(draw(st.permutations(weights))), ratings, span, np.random.default_rng(0))


def read_states(screen, instrument):
    """The states on a page, from their words."""
    labels = re.findall(r'class="level-label">([^<]+)<', screen.text)
    size = len(instrument.dimensions)
    return [
        tuple(d.levels.index(label) + 1 for d, label in zip(instrument.dimensions, labels[at:], strict=False))
        for at in range(0, len(labels), size)
    ]


def take(client, database, add_study, person, **step_settings):
    study = add_study(opuf_study(person.instrument, slug=next(_slugs), **step_settings)).study
    participant = Participant(client, database, study.slug, person).play(until="validation.1")
    while page := participant.screen.page:
        values = [person.value(state) for state in read_states(participant.screen, person.instrument)]
        if page.startswith("validation"):
            left, right = re.findall(r'name="choice" value="(\w)"', participant.screen.text)
            participant.answer({"choice": left if values[0] > values[1] else right})
        elif page[-1].isdigit():
            participant.answer({"choice": "state" if values[0] > 0 else "dead"})
        else:
            participant.answer()
    assert participant.screen.status == 200
    return participant


@pytest.mark.parametrize("shape", ["5x5", "5x3", "7x5", "mixed", "12x4"])
@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_a_noiseless_person_gets_their_own_function_back(shape, client, database, add_study, data):
    instrument = INSTRUMENTS[shape]
    person = data.draw(people(instrument))
    context = take(client, database, add_study, person, dead={"by_value": False}).visit.context
    found, truth = Profile.of_person(context).coefficients, person.value_set.coefficients
    ratio = found.sum() / truth.sum()
    assert found == pytest.approx(ratio * truth)

    if person.utility_range < 1:
        assert ratio * person.utility_range == pytest.approx(person.utility_range, abs=0.005 + 1e-9)
    else:
        # The search halves the states five times and takes the middle: at most 1/64 of them lie between.
        states = representative_states(instrument.level_counts, np.random.default_rng(context.seed))
        values = person.value_set.values(states)
        low, high = sorted([0, 1 - 1 / ratio])
        assert ((values > low + 1e-9) & (values < high - 1e-9)).sum() <= len(states) / 64 + 1
    record = context.study.step("validation").record(context)
    assert {record[f"validation_{number}_hit"] for number in (1, 2, 3)} <= {1, None}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "dead", "expected"),
    [
        ("5x5", {}, [-0.01, -0.05, -0.10]),
        ("12x4", {}, [-0.01, -0.05, -0.10]),
        ("5x5", {"by_value": False}, [-0.214] * 3),  # all at this person's 49th worst state
    ],
)
def test_the_search_by_value_tells_worst_states_just_below_dead_apart(
    shape, dead, expected, admin, client, database, add_study, qalibrate, tmp_path
):
    instrument = INSTRUMENTS[shape]
    person = draw_person(instrument, np.random.default_rng(0))
    if shape == "5x5":  # the paper's worked example
        person = replace(person, weights=(100, 60, 45, 80, 70), ratings=((90, 50, 30),) * 5)
    add_study(opuf_study(instrument, dead=dead))
    for span in (1.01, 1.05, 1.10):
        Participant(client, database, person=replace(person, utility_range=span)).play()
    (tmp_path / "a.csv").write_bytes(admin.get("/studies/opuf-demo/downloads/answers.csv").content)
    assert qalibrate("fit", "opuf", tmp_path / "a.csv", "--personal", tmp_path / "p.csv").code == 0
    offline = pd.read_csv(tmp_path / "p.csv").worst.tolist()
    online = pd.read_csv(io.BytesIO(admin.get("/studies/opuf-demo/downloads/personal-sets.csv").content))
    assert online.worst.tolist() == offline == pytest.approx(expected, abs=0.02)
    assert len(set(offline)) == len(set(expected))


@pytest.mark.parametrize("span", [0.4, 1.6, 4.0])
def test_the_two_sided_vas_recovers_the_range(span, client, database, add_study):
    person = replace(draw_person(INSTRUMENTS["5x5"], np.random.default_rng(1)), utility_range=span)
    context = take(client, database, add_study, person, dead={"method": "vas"}).visit.context
    assert [page.part for page in context.answers if page.step == "dead"] == [
        "1",
        "dead_vas" if span > 1 else "worst_vas",
    ]
    assert Profile.of_person(context).coefficients == pytest.approx(person.value_set.coefficients, rel=0.02)


@pytest.mark.parametrize("shape", INSTRUMENTS)
@pytest.mark.parametrize(
    ("rating", "weight", "choice"), [(100, 0, "dead"), (0, 0, "state"), (50, 100, "dead")]
)
def test_extreme_answers_reach_the_results(shape, rating, weight, choice, client, database, add_study):
    instrument = INSTRUMENTS[shape]
    add_study(opuf_study(instrument))
    participant = Participant(client, database).play(
        levels={f"level_{level}": rating for level in range(2, 9)},
        weights={f"weight_{dimension}": weight for dimension in instrument.dimension_ids},
        dead={"choice": choice, "worst_vas": 100},
    )
    assert "Your results" in participant.screen.text
    assert not re.search(r"\b(nan|inf)\b", participant.screen.text)
    assert sum(page.step == "dead" for page in participant.visit.context.answers) <= 6


def test_questions_about_death_can_be_declined_only_where_the_study_says_so(client, database, add_study):
    add_study(opuf_study())
    assert Participant(client, database).play(until="dead.1").answer({"declined": "yes"}).status == 422
    add_study(opuf_study(dead={"can_decline": True}))
    participant = Participant(client, database).play(until="dead.3", dead={"choice": "dead"})
    assert "cannot put numbers" in participant.answer({"declined": "yes"}).text
    context = participant.visit.context
    side = ("left", "right")[context.answer("dead", "1").shown["sides"].index("dead")]
    assert context.study.step("dead").record(context) == {"dead_declined": "yes", "dead_side": side}


def test_levels_can_be_rated_per_dimension(client, database, add_study):
    add_study(opuf_study(levels={"scale": "per_dimension"}))
    participant = Participant(client, database).play(until="levels.PD")
    assert "Nagging pain" in participant.screen.text
    participant.answer(level_2=9, level_3=8, level_4=7)
    context = participant.play().visit.context
    assert context.study.step("levels").record(context)["rating_PD_3"] == 8


def results(screen):
    return re.findall(r"<dt>(\w+)</dt>.*?<span>([^<]+)</span>", screen.text, flags=re.DOTALL)


def test_the_results_page_adds_the_group_at_ten_real_people(client, database, add_study):
    list(simulate(database, add_study(opuf_study()), 10, seed=1))
    answers = {
        "levels": {"level_2": 90, "level_3": 50, "level_4": 30},
        "dead": {"choice": "state", "worst_vas": 20},
    }
    screens = [Participant(client, database, seed=n).play(**answers).screen for n in range(9)]
    assert {voice for voice, _ in results(screens[-1])} == {"You", "England"}

    answers["dead"]["worst_vas"] = 80
    tenth = results(Participant(client, database).play(**answers).screen)
    # 22222 loses a tenth of the range: 0.2 for this person, (9 × 0.8 + 0.2) / 10 for the group.
    assert tenth[-12:-9] == [("You", "0.98"), ("Group", "0.93"), ("England", "0.70")]
    assert tenth[-3:] == [("You", "0.80"), ("Group", "0.26"), ("England", "−0.29")]


def test_example_states_run_from_mild_to_worst():
    assert example_states(INSTRUMENTS["5x5"].level_counts) == [(level,) * 5 for level in (2, 3, 4, 5)]
    for instrument in (INSTRUMENTS["5x3"], INSTRUMENTS["mixed"], INSTRUMENTS["12x4"]):
        states = example_states(instrument.level_counts)
        assert len(set(states)) == 4 and states[-1] == instrument.worst


def test_markup_in_a_study_stays_text(client, database, add_study):
    hostile = "<script>x</script>\"'{0}{{ 7*7 }}"
    dimensions = [{"id": d, "name": hostile, "levels": [f"{hostile}{n}" for n in range(3)]} for d in "AB"]
    instrument = Instrument(dimensions=dimensions, copyright=hostile)
    add_study(
        opuf_study(instrument, consent={"text": f"{hostile} [x](javascript:alert(1)) ![x](//other/x.png)"})
    )
    participant = Participant(client, database)
    while True:
        raw = participant.screen.response.text
        assert hostile in participant.screen.text
        assert "<script>x" not in raw and 'href="javascript' not in raw and "<img" not in raw
        if not participant.screen.page:
            break
        participant.answer()
