"""Drop-Down, the DCE with dead and the search on a latent set, from the survey to an anchored set."""

import html
import re
from urllib.parse import urlencode

import numpy as np
import pytest

from app.fieldwork.simulation import simulate
from app.survey.person import Person
from app.survey.study_templates import from_template
from tests.support.participant import Participant
from tests.support.rankings import CS_BASE, TRUTH
from tests.support.staff import bearer, upload
from tests.support.studies import give_design, study_of


def patient(client, database, state):
    levels = {f"level_{d}": level for d, level in zip(CS_BASE.dimension_ids, state, strict=True)}
    return Participant(client, database, "test").play(until="drop_down", own_health=levels)


def rows(admin):
    return [(row["state"], row["rank"]) for row in admin.get("/studies/test/downloads/ranks.json").json()]


def test_drops_become_a_ranking_and_the_server_refuses_a_repeat(add_study, client, database, admin):
    add_study(study_of({"type": "own_health", "per_page": 5}, {"type": "drop_down"}, instrument="cs-base"))
    person = patient(client, database, "311111111121")
    for picks in ({}, {"pick_1": "MOB", "pick_2": "MOB"}, {"pick_1": "VIS"}):
        assert person.screen.submit(picks).status == 422
    person.answer({"pick_1": "SEL", "pick_2": "MOB", "pick_3": "MOB"})
    assert patient(client, database, "1" * 12).screen.page is None
    assert rows(admin) == [("311111111111", 1), ("211111111121", 2), ("311111111121", 3), ("1" * 12, 1)]


def test_repeats_are_a_setting_and_a_changed_state_asks_again(add_study, client, database, admin):
    add_study(
        study_of(
            {"type": "own_health"},
            {"type": "drop_down", "repeats": True},
            {"type": "own_vas"},
            instrument="cs-base",
        )
    )
    person = patient(client, database, "311111111111")
    person.answer({"pick_1": "MOB", "pick_2": "MOB"})
    person.open("own_health")
    assert person.answer(level_MOB=4).page == "drop_down"
    person.play()
    assert len(rows(admin)) >= 2


@pytest.mark.parametrize(
    ("choices", "ranks"), [("A A dead", [1, 3, 2]), ("B dead dead", [3, 2, 1]), ("A dead B", [None] * 3)]
)
def test_three_choices_become_a_ranking_unless_cyclic(choices, ranks, add_study, client, database, admin):
    give_design(
        database,
        add_study(study_of({"type": "dead_pairs"}, quality=[{"type": "cycles", "action": "note"}])),
        tasks=1,
    )
    person = Participant(client, database, "test").play(until="dead_pairs.1ab")
    for choice in choices.split():
        person.answer({"choice": choice})
    assert [rank for _, rank in rows(admin)] == ranks
    assert admin.get("/studies/test/downloads/answers.json").json()[0]["flag_cycles"] == (ranks[0] is None)


@pytest.mark.parametrize("dead", [0.02, 0.3, 0.6])
def test_the_search_finds_dead_on_a_latent_set(dead, add_study, client, database, admin):
    lines = [
        f"{name}, {value}" for name, value in zip(CS_BASE.parameters, 100 * TRUTH.coefficients, strict=True)
    ]
    add_study(study_of({"type": "dead_search", "coefficients": lines}, instrument="cs-base"))
    person = Person(CS_BASE, (), (), 1, np.random.default_rng(0))
    vars(person)["value_set"] = type(TRUTH)(CS_BASE, TRUTH.coefficients / (1 - dead))
    Participant(client, database, "test", person).play()
    query = urlencode({"latent": "/library/published/cs-base/us", "dead": "/studies/test"})
    found = admin.get(f"/api/v1/anchor?{query}", headers=bearer(admin)).json()
    assert found["division_value"] == pytest.approx(dead - 1, abs=1.07 / 64 + 0.003)


@pytest.fixture
def both(add_study, database, admin):
    for template, people in (("dropdown", 80), ("population", 60)):
        list(simulate(database, add_study(from_template(template)), people, seed=1))
    admin.headers.update(bearer(admin))


@pytest.mark.parametrize("strategy", ["division", "dead_coefficient", "logistic", "joint"])
def test_two_studies_make_one_value_set(strategy, both, admin, qalibrate, tmp_path):
    given = {"latent": "/studies/dropdown-demo", "dead": "/studies/population-demo", "strategy": strategy}
    query = urlencode(given | {"resamples": 100, "window_low": 0.3, "window_high": 0.7})
    page = admin.get(f"/anchor?{query}")
    assert page.status_code == 200 and "Simulated people" in page.text
    assert ("The effect of the prior" in page.text) == (strategy != "joint")
    for chart in re.findall(r'src="(/anchor/charts[^"]+)"', html.unescape(page.text)):
        assert admin.get(chart).status_code == 200
    assert "States that people reported" in admin.get(f"/anchor/charts/density.svg?{query}").text
    (tmp_path / "a.zip").write_bytes(admin.get(f"/anchor/archive.zip?{query}").content)
    assert qalibrate("reproduce", tmp_path / "a.zip", "--json").json["worst"] == pytest.approx(-0.15, abs=0.2)


@pytest.mark.parametrize("slug", ["dropdown-demo", "population-demo"])
def test_export_then_fit_equals_the_page(slug, both, admin, qalibrate, tmp_path):
    page = admin.get(f"/api/v1/studies/{slug}").json()
    assert ("cyclic" in page["excluded"]) == (slug == "population-demo")
    assert admin.get(f"/studies/{slug}?by=gender").status_code == 200
    for kind in ("csv", "xlsx", "dta", "sav", "json"):
        (tmp_path / f"a.{kind}").write_bytes(
            content := admin.get(f"/studies/{slug}/downloads/ranks.{kind}").content
        )
        offline = qalibrate("fit", "ranks", tmp_path / f"a.{kind}", "--instrument", "cs-base", "--json").json
        assert offline == {name: page[name] for name in offline}, kind
    assert "Rank-ordered logit" in upload(admin, content, "ranks", "cs-base").text


def test_an_uploaded_table_of_counts_anchors_a_set(admin):
    counts = (
        b"State;Shown;Worse than dead\n444 444 444 443;40;21\n344 444 444 444;40;19\n222 222 222 222;40;2"
    )
    assert "States worse than dead" in upload(admin, counts, "dead", "cs-base").text
    assert (
        "Latent value of dead"
        in admin.get("/anchor?latent=/library/published/cs-base/us&dead=/uploads/1").text
    )
    assert (
        "other levels" in admin.get("/anchor?latent=/library/published/eq-5d-5l/england&dead=/uploads/1").text
    )


@pytest.mark.slow
def test_the_anchoring_page_keeps_the_range_and_names_what_it_ignores(both, admin):
    given = {"latent": "/studies/dropdown-demo", "dead": "/studies/population-demo?by=gender"}
    query = urlencode(given | {"strategy": "logistic"})
    found = admin.get(f"/api/v1/anchor?{query}").json()
    assert found["coefficients"]["MOB2"]["low"] is None and len(found["common_step_range"]["sets"]) == 5
    assert any("did not use these options: by (gender)" in warning for warning in found["warnings"])
    for once in (
        "The common step was varied",
        "DROP-DOWN ANSWERS ALONE",
        "The instrument was",
        "rank-ordered",
    ):
        assert found["methods"].count(once) == 1, once
    rows = admin.get(f"/anchor/downloads/range.json?{query}").json()
    assert rows[0]["As fitted"] == pytest.approx(found["coefficients"]["MOB2"]["estimate"])
