from collections import Counter

from sqlalchemy import func, select

from app.analysis.live.monitoring import funnel
from app.analysis.sources.study_data import StudyData
from app.fieldwork.editing import publish
from app.fieldwork.simulation import simulate
from app.store import participants
from app.store.schema import answers
from app.survey.study import Study
from app.survey.study_templates import from_template
from tests.support.participant import Participant
from tests.support.site import on_both_databases
from tests.support.studies import opuf_study, study_of

RULES = [{"type": name} for name in ("speed", "traffic_lights", "consistency", "flatlining", "alternating")]


def removed(database, version, simulated=True):
    data = StudyData(database, version, simulated)
    with database.read() as transaction:
        rows = funnel(data, participants.count(transaction, data.cohort))
    assert rows[-1][1] == len(data.people())
    return {name.removeprefix("Passed: "): gone for name, _, gone in rows if gone}


def test_careless_people_land_in_their_rows_and_a_new_threshold_reaches_everyone(add_study, database, admin):
    version = add_study(from_template("triplet", quality=RULES, eligibility=[]))
    people = [person for _, person in simulate(database, version, 40, seed=2, careless=0.6)]
    habits = Counter(person.habit for person in people)
    expected = {
        "Speed on choice tasks": habits["speeder"],
        "Inverse traffic lights": habits["inattentive"],
        "Repeated questions": habits["inconsistent"],
        "Flatlining": habits["flatliner"],
        "Alternating choices": habits["alternator"],
    }
    assert min(expected.values()) > 1
    assert removed(database, version) == expected
    lenient = publish(
        database, from_template("triplet", quality=[{"type": "speed", "least_seconds": 1}], eligibility=[])
    )
    assert removed(database, lenient) == {}
    assert "Flags by device" in admin.get("/studies/triplet-demo/fieldwork?people=simulated").text


def test_a_rule_ends_the_survey_but_deletes_nothing(add_study, client, database, admin):
    def study(**rule):
        return Study.model_validate(
            opuf_study().model_dump() | {"quality": [{"type": "opuf_speed", "action": "end", **rule}]}
        )

    version = add_study(study())
    assert "did not pass" in Participant(client, database).play().screen.text
    assert removed(database, version, False) == {"Speed on OPUF tasks": 1}
    assert "Everyone who finished is excluded" in admin.get("/studies/opuf-demo").text
    assert "People used" in admin.get("/studies/opuf-demo?ignore=opuf_speed").text
    assert removed(database, publish(database, study(least_seconds=0)), False) == {}


def test_validation_misses(add_study, client, database):
    rules = {"quality": [{"type": "validation_misses", "most_misses": 0}]}
    version = add_study(Study.model_validate(opuf_study().model_dump() | rules))
    Participant(client, database).play()
    contrary = Participant(client, database).play(until="validation.1")
    contrary.answer(choice="A" if contrary.fields()["choice"] == "B" else "B")
    contrary.play()
    assert removed(database, version, False) == {"OPUF validation misses": 1}


@on_both_databases
def test_exclusion_withdrawal_and_erasure(add_study, client, database, admin):
    version = add_study(study_of({"type": "own_vas"}, recruitment={"access": "panel", "parameters": ["pid"]}))
    people = [Participant(client, database, "test", query=f"?pid=p{n}").play() for n in range(4)]

    def respondents(name="answers"):
        return [
            line.split(",")[0]
            for line in admin.get(f"/studies/test/downloads/{name}.csv").text.splitlines()[1:]
        ]

    assert respondents() == ["1", "2", "3", "4"]
    assert admin.submit("/studies/test/participants/1", reason=" ").status_code == 422
    admin.submit("/studies/test/participants/1", reason="A test run")
    assert "You have withdrawn" in client.post(f"/s/test/p/{people[1].token}/-withdraw").text
    assert "To erase their answers for good, type 3" in admin.get("/studies/test/participants?find=p2").text
    assert admin.submit("/studies/test/participants/3", do="erase", confirm="4").status_code == 422
    admin.submit("/studies/test/participants/3", do="erase", confirm="3")
    assert (respondents(), respondents("everyone")) == (["4"], ["1", "4"])
    assert removed(database, version, False) == {"Did not withdraw": 2, "Not excluded by hand": 1}
    with database.read() as transaction:
        assert transaction.scalar(select(func.count()).select_from(answers)) == 6
        assert participants.by_id(transaction, 1, 3).entry == {}
    erased = client.get("/s/test?pid=p2").text
    assert "Your answers are no longer used" in erased and "You have withdrawn" not in erased
    assert all(word in admin.get("/audit").text for word in ("erasure", "withdrawal", "exclusion", "export"))
    assert "A test run" not in admin.get("/audit").text


def test_a_repeated_number_may_differ_by_exactly_the_tolerance(add_study, client, database):
    height = {"type": "number", "text": "Your height in metres", "decimals": True}
    study = study_of(
        {"type": "questions", "id": "about", "questions": [height | {"id": "height"}]},
        {"type": "questions", "id": "more", "questions": [height | {"id": "again", "repeats": "height"}]},
        quality=[{"type": "consistency", "tolerance": 0.1}],
    )
    version = add_study(study)
    for again in ("1.8", "1.6", "1.81"):
        Participant(client, database, "test").play(about={"q_height": "1.7"}, more={"q_again": again})
    assert StudyData(database, version).finishers().cells("flag_consistency") == ["0", "0", "1"]
