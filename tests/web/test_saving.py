"""No accident of browsers, networks or servers loses, duplicates or misfiles an answer."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi.testclient import TestClient

from app.fieldwork import saving
from app.fieldwork.tickets import Ticket
from app.store import answers, participants
from app.store.advancing import advance
from app.store.database import Unavailable
from app.store.participants import Cohort
from app.survey.context import Page
from app.web.main import create_app
from tests.support.participant import Participant, Screen
from tests.support.site import on_both_databases
from tests.support.studies import opuf_study


@pytest.fixture
def version(add_study):
    return add_study(opuf_study(demographics=True))


@pytest.fixture
def person(version, client, database):
    return Participant(client, database)


def history(person, page):
    """Every stored value of a page, and whether it stands."""
    with person.database.read() as transaction:
        log = answers.log(transaction, [person.visit.participant.id])
    return [(row.value, row.superseded_at is None) for row in log if row.page == page]


def counts(database, version):
    with database.read() as transaction:
        return participants.count(transaction, Cohort(version.study_id))


def test_looking_at_a_study_stores_nothing(version, client, database):
    assert client.get("/s/opuf-demo").status_code == client.head("/s/opuf-demo").status_code == 200
    assert counts(database, version) == {}


def test_declining_ends_the_survey_politely(person, version):
    assert "You chose not to take part" in person.answer(consent="no").text
    assert person.open("own_health").page is None
    assert counts(person.database, version) == {"no_consent": 1}


@on_both_databases
def test_simultaneous_copies_of_every_post_are_stored_once(person, version):
    pages = []
    with ThreadPoolExecutor(4) as pool:
        while person.screen.page:
            screen, fields = person.screen, person.fields()
            replies = list(pool.map(screen.submit, [fields] * 4))
            assert {(reply.status, reply.page) for reply in replies} == {(200, replies[0].page)}
            pages.append(screen.page)
            person.screen = replies[0]
    assert [len(history(person, page)) for page in pages] == [1] * len(pages)
    assert counts(person.database, version) == {"complete": 1}


def test_an_untouched_scale_is_not_zero(person):
    person.play(until="own_vas")
    assert person.answer(vas="").status == 422
    assert history(person, "own_vas") == []
    person.answer(vas="0")
    assert history(person, "own_vas") == [({"vas": 0}, True)]
    assert 'name="vas" value="0"' in person.open("own_vas").text


def test_an_invalid_answer_comes_back_with_its_input_and_a_linked_error(person):
    screen = person.play(until="levels").answer(level_2="80", level_3='"><b>', level_4="101")
    assert screen.status == 422
    assert re.findall(r'<a href="#(\w+)">', screen.text) == ["level_3", "level_4"]
    assert 'value="80"' in screen.text and 'value="101"' in screen.text
    assert '"><b>"' not in screen.response.text


def test_levels_out_of_order_are_queried_once_and_then_kept(person):
    disordered = {"level_2": 40, "level_3": 60, "level_4": 10}
    queried = person.play(until="levels").screen.submit(disordered)
    assert "Is this what you meant?" in queried.text and 'value="60"' in queried.text
    assert queried.submit(disordered).page == "ranking"
    assert history(person, "levels") == [(disordered, True)]


def test_a_tied_ranking_is_refused(person):
    screen = person.play(until="ranking").answer(rank_MO=1, rank_SC=1, rank_UA=3, rank_PD=4, rank_AD=5)
    assert screen.status == 422 and "Place 1 is used twice" in screen.text


def test_the_top_weight_is_fixed_and_named(person):
    screen = person.play(until="ranking").answer(rank_MO=2, rank_SC=5, rank_UA=3, rank_PD=1, rank_AD=4)
    assert "You said ‘Unbearable pain’ would be worst" in screen.text
    assert re.findall(r'name="weight_(\w+)"', screen.text) == ["MO", "UA", "AD", "SC"]
    person.answer(weight_PD=5)
    assert history(person, "weights")[0][0]["weight_PD"] == 100


def test_time_on_a_page_includes_its_corrections(person, monkeypatch):
    person.play(until="own_vas")
    clock = iter([1_000_000, 1_004_000, 1_012_500])
    monkeypatch.setattr(saving, "_now_ms", lambda: next(clock, 1_020_000))
    person.open("own_vas").submit(vas="").submit(vas="50")
    assert person.visit.context.answer("own_vas").seconds == 12.5


def test_pages_ahead_can_be_neither_opened_nor_answered(person):
    screen = person.play(until="own_vas").screen
    assert person.open("ranking").page == person.open("nonsense").page == "own_vas"
    forged = person.client.post(screen.action.replace("own_vas", "levels"), data={"ticket": screen.ticket})
    assert Screen(person.client, forged).page == "own_vas"
    assert history(person, "levels") == []


@on_both_databases
def test_going_back_supersedes_the_answer_and_only_what_depended_on_it(person):
    person.play(until="work_and_education", dead={"choice": "dead"})
    person.open("levels")
    assert person.answer(level_2=33, level_3=22, level_4=11).page == "ranking"
    assert [stands for _, stands in history(person, "levels")] == [False, True]
    standing = {str(page) for page in person.visit.context.answers}
    assert standing == {
        "consent",
        "own_health",
        "own_vas",
        "levels",
        "ranking",
        "weights",
        "dead.1",
        "about_you",
    }
    assert history(person, "dead.6") == [({"choice": "dead"}, False)]
    assert person.open().page == "validation.1"


def test_going_back_without_a_change_changes_nothing(person):
    before = person.play(until="dead.1").visit.context.answers
    assert person.open("levels").submit(person.visit.context.answer("levels").value).page == "ranking"
    assert person.visit.context.answers == before


def test_switching_branch_drops_the_other_branch(person):
    person.play(until="about_you", dead={"choice": "dead"}).open("dead.1")
    person.answer({"choice": "state"})
    person.answer({"worst_vas": 20})
    context = person.visit.context
    assert context.study.step("dead").record(context) == {
        "worst_vas": 20,
        "seconds_dead_scale": context.answer("dead", "worst_vas").seconds,
        "dead_side": ("left", "right")[context.answer("dead", "1").shown["sides"].index("dead")],
    }


def test_a_second_tab_cannot_silently_overwrite_the_first(person):
    first, second = person.play(until="own_vas").screen, person.open("own_vas")
    first.submit(vas=60)
    conflict = second.submit(vas=90)
    assert conflict.status == 409 and 'value="90"' in conflict.text
    assert history(person, "own_vas") == [({"vas": 60}, True)]
    conflict.submit(vas=90)
    assert first.submit(vas=60).status == 409, "a late copy of the old post must not undo the change"
    assert history(person, "own_vas") == [({"vas": 60}, False), ({"vas": 90}, True)]


def test_a_choice_is_never_filed_under_states_that_it_did_not_show(person):
    stale = person.play(until="validation.1").screen
    person.open("levels")
    person.answer(level_2=33, level_3=22, level_4=11)
    screen = stale.submit(choice="A")
    assert screen.page == "validation.1" and "out of date" in screen.text
    assert history(person, "validation.1") == []


def test_a_finished_survey_takes_no_more_changes(person):
    old = person.play(until="own_vas").screen
    person.answer(vas=60)
    person.play()
    assert "can no longer be changed" in old.submit(vas=10).text
    assert history(person, "own_vas") == [({"vas": 60}, True)]


def test_two_studies_and_two_people_share_a_browser(person, add_study, client, database):
    add_study(opuf_study(slug="other"))
    everyone = [person, Participant(client, database, "other"), Participant(client, database)]
    for each in everyone:
        each.play(until="own_vas")
    for number, each in enumerate(everyone):
        each.answer(vas=number)
    assert [history(each, "own_vas") for each in everyone] == [[({"vas": n}, True)] for n in range(3)]
    assert everyone[1].token in client.get("/s/other").text
    assert client.get(f"/s/other/p/{person.token}").status_code == 404


def test_the_plain_link_offers_to_resume_or_to_start_afresh(person, client):
    person.play(until="ranking")
    links = re.findall(r'<a class="button[^"]*" href="([^"]+)"', client.get("/s/opuf-demo").text)
    resumed, afresh = (Screen(client, client.get(link)) for link in links)
    assert (resumed.page, resumed.token) == ("ranking", person.token)
    assert afresh.page == "consent" and afresh.token != person.token
    person.play()
    assert person.token not in client.get("/s/opuf-demo").text, "the next person must not see these results"


def test_nothing_depends_on_cookies(person):
    while person.screen.page:
        person.client.cookies.clear()
        person.answer()
    assert person.visit.participant.status == "complete"


@on_both_databases
def test_a_form_from_before_a_restart_is_accepted_after_it(person, settings):
    screen = person.play(until="validation.2").screen
    with TestClient(create_app(settings)) as restarted:
        assert Screen(restarted, screen.response).submit(choice="B").page == "validation.3"
    assert history(person, "validation.2") == [({"choice": "B"}, True)]


def test_a_participant_stays_on_the_version_they_began_with(person, add_study, client, database):
    add_study(opuf_study(own_vas={"title": "New wording"}))
    assert "New wording" not in person.play(until="own_vas").screen.text
    assert "New wording" in Participant(client, database).play(until="own_vas").screen.text


def test_a_failed_save_is_said_stores_nothing_and_can_be_retried(person, monkeypatch):
    def fail(*arguments):
        advance(*arguments)
        raise Unavailable("disk full")

    person.play(until="own_vas")
    with monkeypatch.context() as patch:
        patch.setattr(saving, "advance", fail)
        failed = person.answer(vas=55)
    assert failed.status == 503 and "has not been saved" in failed.text
    assert history(person, "own_vas") == []
    assert (
        failed.submit(dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', failed.text))).page
        == "levels"
    )
    assert history(person, "own_vas") == [({"vas": 55}, True)]


def test_unknown_addresses_get_a_page(version, client):
    assert "no study at this address" in client.get("/s/missing").text
    assert "do not recognise this link" in client.get("/s/opuf-demo/p/cut-off").text
    assert client.post("/s/opuf-demo/p/mine/consent", data={"consent": "yes"}).status_code == 404


def test_a_page_whose_version_is_gone_is_not_an_error(client, database, add_study):
    add_study()
    screen = Participant(client, database).screen
    ticket = Ticket(999, "", 0, 0).seal(
        client.app.state.keeper.installation.key, screen.token, Page("consent")
    )
    assert screen.submit(ticket=ticket).status == 404
