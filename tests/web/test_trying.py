import csv
import io
import re
import zipfile
from datetime import timedelta

import pytest

from app.fieldwork.editing import publish
from app.fieldwork.rounds import use_design
from app.store import audit, jobs, participants, rounds, studies
from app.store.participants import Cohort
from app.store.schema import now
from app.survey.study_templates import from_template
from tests.support.participant import Participant, Screen
from tests.support.site import on_both_databases
from tests.support.studies import opuf_study, study_of
from tests.web.test_recruitment import PANEL, STEPS, quota

WOMAN = {"q_age": 30, "q_sex": "f"}


class Trial(Participant):
    """Someone who came by the test link."""

    def __init__(self, client, database, link, slug="test"):
        super().__init__(Entering(client, link), database, slug)
        self.client = client


class Entering:
    def __init__(self, client, link):
        self.client, self.link, self.post = client, link, client.post

    def get(self, address, **options):
        return self.client.get(self.link if address.endswith("/new") else address, **options)


def make_link(admin, slug="test"):
    return re.search(rf"/s/{slug}/test/\w{{32}}", admin.submit(f"/studies/{slug}/test/link").text)[0]


def counted(database, version):
    with database.read() as transaction:
        return participants.count(transaction, Cohort(version.study_id))


def rounds_of(database, version):
    with database.read() as transaction:
        return rounds.of_study(transaction, version.study_id)


def woman(client, database):
    return Participant(client, database, "test").play(about=WOMAN)


def rows(response):
    assert response.status_code == 200, response.text
    return list(csv.DictReader(io.StringIO(response.text.lstrip("\ufeff"))))


@pytest.mark.parametrize("state", ["draft", "closed"])
def test_a_test_run_says_why_it_ended_and_where_it_would_lead(client, database, admin, state):
    study = study_of(
        *STEPS,
        recruitment=PANEL,
        quotas=quota("0+ & m = 0", "0-59 & f = 1", others="screen_out"),
        eligibility=[{"question": "age", "at_least": 18}],
        quality=[{"type": "bot_check", "action": "end", "proof_of_work": False}],
    )
    version = publish(database, study)
    with database.write() as transaction:
        studies.change(transaction, version.study_id, state=state)
    link = make_link(admin) + "?pid=mine"
    for outcome, why, given in [
        ("complete", "every page was answered", {"about": WOMAN}),
        ("complete", "every page was answered", {"about": WOMAN}),  # the first tester took no place
        ("screened_out", "eligibility rule on ‘age’", {"about": WOMAN | {"q_age": 17}}),
        ("screened_out", "no cell of quota ‘q’", {"about": WOMAN | {"q_age": 70}}),
        ("quota_full", "‘0+ & m’ of quota ‘q’", {"about": WOMAN | {"q_sex": "m"}}),
        ("failed_quality", "‘Bot check’", {"consent": {"consent": "yes", "remarks_for_office": "spam"}}),
        ("no_consent", "No consent", {"consent": {"consent": "no"}}),
    ]:
        tester = Trial(client, database, link)
        assert "test-mark" in tester.screen.text
        end = tester.play(**given).screen
        assert end.status == 200 and why in end.text and "test-mark" in end.text
        assert f"<code>https://panel.example/{outcome}?id=TEST</code>" in end.text
    assert not counted(database, version) and not client.cookies


@on_both_databases
def test_testers_count_nowhere_and_go_with_their_link(add_study, client, database, admin):
    version = add_study(study_of(*STEPS, arms=[{"id": "a", "rounds": [1]}], quotas=quota("0+ & f = 1")))
    link = make_link(admin)
    done, waiting = Trial(client, database, link).play(about=WOMAN), Trial(client, database, link)
    assert Trial(client, database, link).answer(entry=None).status == 404
    assert done.visit.participant.status == "complete"
    assert not rounds_of(database, version)[0].closed_at
    with database.read() as transaction:
        assert studies.answered_versions(transaction, version.study_id, simulated=False) == []
        assert participants.count_all(transaction) == {}
        assert participants.completed_since(transaction, Cohort(version.study_id), None, 9) == []
    assert woman(client, database).visit.participant.status == "complete"
    assert Trial(client, database, link).play(until="about").screen.page == "about", "though it is full"

    assert client.get(link[:-1] + "x").status_code == 404
    admin.submit("/studies/test/test/link", do="revoke")
    assert make_link(admin) != link
    for screen in (Screen(client, client.get(link)), done.open(), waiting.answer()):
        assert screen.status == 404 and "revoked" in screen.text
    assert counted(database, version) == {"complete": 1}


@on_both_databases
def test_a_pilot_is_set_aside_and_brought_back(add_study, client, database, admin):
    version = add_study(study_of(*STEPS, arms=[{"id": "a", "rounds": [2]}], quotas=quota("0+ & f = 2")))
    first, second = woman(client, database), woman(client, database)
    assert rounds_of(database, version)[0].closed_at
    for bad in ("", "soon", f"{now() - timedelta(days=1):%Y-%m-%dT%H:%M}"):
        assert "Nothing was set aside" in admin.submit("/studies/test/pilot/aside", before=bad).text
    admin.submit("/studies/test/pilot/aside", before=second.visit.participant.started_at.isoformat())
    assert [one.visit.participant.set_aside for one in (first, second)] == ["pilot", ""]
    assert "Set aside: 2 people" in admin.submit("/studies/test/pilot/aside", whom="all").text
    assert not counted(database, version) and not rounds_of(database, version)[0].closed_at
    assert woman(client, database).visit.participant.status == "complete"
    assert "2 people were set aside as a pilot" in admin.get("/studies/test").text

    download = "/studies/test/pilot/download?file="
    assert [row["age"] for row in rows(admin.get(download + "everyone"))] == ["30", "30"]
    assert len(rows(admin.get(download + "pages"))) == 6
    number = first.visit.participant.id
    assert f"type {number}" in admin.get(f"/studies/test/participants?find={number}").text
    client.post(f"/s/test/p/{first.token}/-withdraw")
    assert len(rows(admin.get(download + "everyone"))) == 1

    admin.submit("/studies/test/pilot/back")
    assert counted(database, version) == {"complete": 2, "withdrawn": 1}
    assert rounds_of(database, version)[0].closed_at
    with database.read() as transaction:
        assert sum(entry.detail.startswith("Pilot") for entry in audit.latest(transaction, 20)) == 3


def test_a_tester_gets_a_block_of_the_design(add_study, client, database, admin):
    slug = add_study(from_template("triplet")).study.slug
    tester = Trial(client, database, make_link(admin, slug), slug)
    tester.answer()
    assert tester.visit.context.placement.tasks and tester.visit.participant.round_id is None


def test_the_fit_to_a_pilot_is_dropped_with_it(add_study, client, database, admin):
    settings = {"arms": [{"id": "a", "rounds": [1, 1]}], "allocation": {"next_design": "approve"}}
    version = add_study(study_of({"type": "triplets"}, **settings))

    def fits():
        with database.read() as transaction:
            return [job.state for job in jobs.listed(transaction, kind="next_round")]

    Participant(client, database, "test").play()
    assert fits() == ["queued"]
    with database.write() as transaction:
        first, second = rounds.of_study(transaction, version.study_id)
        use_design(transaction, version, first.design_id, second.id)
    admin.submit("/studies/test/pilot/aside", whom="all")
    first, second = rounds_of(database, version)
    assert (first.closed_at, second.opened_at, second.design_id, fits()) == (None, None, None, ["cancelled"])
    assert Participant(client, database, "test").play().visit.participant.round == 1
    assert fits() == ["queued", "cancelled"]


def test_results_say_that_a_pilot_is_left_out(add_study, client, database, admin):
    add_study(opuf_study())
    Participant(client, database).play()
    admin.submit("/studies/opuf-demo/pilot/aside", whom="all")
    assert "1 person were set aside as a pilot" in admin.get("/studies/opuf-demo").text
    Trial(client, database, make_link(admin, "opuf-demo"), "opuf-demo").play()
    kept = [Participant(client, database, seed=seed).play().visit.participant.id for seed in (1, 2)]
    assert "1 person were set aside as a pilot" in admin.get("/studies/opuf-demo").text
    everyone = rows(admin.get("/studies/opuf-demo/downloads/everyone.csv"))
    assert [int(row["respondent"]) for row in everyone] == kept


def test_downloading_everything_leaves_the_pilot_out_of_the_results(add_study, client, database, admin):
    add_study(opuf_study())
    tried = Participant(client, database).play().visit.participant.id
    admin.submit("/studies/opuf-demo/pilot/aside", whom="all")
    kept = [Participant(client, database, seed=1).play().visit.participant.id]
    with zipfile.ZipFile(io.BytesIO(admin.get("/studies/opuf-demo/manage/everything.zip").content)) as files:
        of_pilot = csv.DictReader(io.StringIO(files.read("pilot/answers.csv").decode("utf-8-sig")))
        assert [int(row["respondent"]) for row in of_pilot] == [tried]
    kept.append(Participant(client, database, seed=2).play().visit.participant.id)
    personal = rows(admin.get("/studies/opuf-demo/downloads/personal-sets.csv"))
    assert [int(row["respondent"]) for row in personal] == kept


def test_deleting_a_study_counts_its_pilot(add_study, client, database, admin):
    add_study(study_of({"type": "own_vas"}))
    Participant(client, database, "test").play()
    admin.submit("/studies/test/pilot/aside", whom="all")
    Participant(client, database, "test").play()
    admin.submit("/studies/test/manage/archive", do="archive")
    assert "the answers of 2 people" in admin.get("/studies/test/manage").text
    admin.submit("/studies/test/manage/delete", confirm="test")
    with database.read() as transaction:
        assert audit.latest(transaction, 1, action="delete")[0].detail.endswith("participants: 2")
