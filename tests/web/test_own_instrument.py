"""An instrument of one's own never passes for a built-in, even with the same ids and level counts."""

import re

import pytest

from app.analysis.jobs.designing import default_settings
from app.analysis.jobs.prior_sources import prior_choices
from app.analysis.jobs.worker import Worker
from app.errors import InputError
from app.fieldwork import drafts
from app.fieldwork.editing import find_study, publish
from app.fieldwork.launch import steps_without_design
from app.fieldwork.simulation import simulate
from app.health.instrument import Instrument
from app.health.library import builtin_instrument, published_for, published_value_set
from app.store import designs, rounds
from app.survey.study_templates import from_template, template_design, template_names
from app.web.staff.design_offers import design_offers
from tests.support.participant import Participant
from tests.support.studies import give_design, random_design, study_of

EQ_5D = re.compile(r"EQ-?5D|EuroQol|England", re.IGNORECASE)
ENGLAND = "eq-5d-5l/england"


def instrument_of(counts, **more):
    dimensions = [
        {"id": name, "name": f"Area {name}", "levels": [f"{name} grade {n}" for n in range(count)]}
        for name, count in counts.items()
    ]
    return Instrument.model_validate({"id": "mine", "name": "Mine", "dimensions": dimensions} | more)


FIVE = dict.fromkeys(("MO", "SC", "UA", "PD", "AD"), 5)
LOOKALIKE, LABELLED = instrument_of(FIVE, own=True), instrument_of(FIVE)
GRID = {"dimension": ["Sleep", "Sight", ""], "levels.0": ["a", "b", "c"], "levels.1": ["d", "e", ""]}


def copy_of(database, slug):
    return drafts.working_copy(database, find_study(database, slug))


def test_only_labels_for_a_built_in_keep_its_sets_priors_and_designs(database):
    england = published_value_set(ENGLAND)
    for kept in (LABELLED, Instrument.from_structure(FIVE)):
        assert england.on(kept).worst == england.worst
        assert from_template("opuf", kept).ending.reference_set == ENGLAND
        assert template_design(from_template("triplet", kept))
    with pytest.raises(InputError, match="not for Mine"):
        england.on(LOOKALIKE)
    assert published_for(LOOKALIKE) == {}
    assert from_template("opuf", LOOKALIKE).ending.reference_set is None
    assert template_design(study := from_template("triplet", LOOKALIKE)) is None
    assert list(prior_choices(database, publish(database, study))) == ["neutral"]
    with pytest.raises(ValueError, match="not for Mine"):
        study_of({"type": "dead_search", "value_set": ENGLAND}, instrument=LOOKALIKE)
    with pytest.raises(InputError, match="not this study's instrument"):
        from_template("opuf", LOOKALIKE, ending={"reference_set": ENGLAND})


def test_what_counts_as_the_same_own_instrument():
    assert LOOKALIKE.same_as(LABELLED)
    assert LOOKALIKE.same_as(Instrument.from_structure(FIVE))
    builtin = builtin_instrument("eq-5d-5l")
    unreworded = builtin.model_copy(update={"own": True, "stand_in": False})
    assert not unreworded.same_as(builtin)
    assert not unreworded.same_as(LOOKALIKE)


@pytest.mark.parametrize("template", ["opuf", "triplet"])
def test_nobody_sees_the_eq_5d_in_a_study_on_a_lookalike(template, add_study, database, client, admin):
    study = from_template(template, LOOKALIKE, slug="mine", quality=[])
    if study.choice_step:
        give_design(database, publish(database, study), blocks=4, tasks=8)
    version = add_study(study)
    person = Participant(client, database, "mine")
    while person.screen.page:
        assert not EQ_5D.search(person.screen.text), person.screen.page
        person.answer()
    assert not EQ_5D.search(person.screen.text)
    list(simulate(database, version, 30, seed=1))
    tails = ["?people=simulated", "/calculator?people=simulated", "/fieldwork", "/study.yaml", "/build"]
    for address in [
        *(f"/studies/mine{tail}" for tail in tails + ["/designs"] * bool(study.choice_step)),
        "/compare?a=/studies/mine%3Fpeople=simulated",
    ]:
        page = admin.get(address)
        assert page.status_code == 200, address
        assert not EQ_5D.search(page.text), address
    refused = admin.get(f"/compare?a=/studies/mine%3Fpeople=simulated&b=/library/published/{ENGLAND}")
    assert "not for" in refused.text


@pytest.mark.parametrize("counts", [(3, 3), (2, 6, 3, 9, 4, 2, 5), (5,) * 14], ids=str)
@pytest.mark.parametrize("template", template_names())
def test_every_template_can_be_answered_on_any_instrument(template, counts, add_study, database, client):
    instrument = instrument_of({f"d{chr(97 + n)}": count for n, count in enumerate(counts)}, own=True)
    study = from_template(template, instrument, slug="mine", quality=[], eligibility=[])
    for step in study.choice_steps:
        default_settings(step, instrument).check(instrument, step.kind)
    if study.designed_steps:
        give_design(database, publish(database, study), blocks=1, tasks=3)
    add_study(study)
    person = Participant(client, database, "mine")
    person.play()
    assert person.visit.participant.status == "complete"


def test_a_new_study_gets_its_link_and_ids_from_its_words(admin, database):
    fields = GRID | {"title": "Qualité de vie", "template": "blank", "instrument": "own", "name": "Rest"}
    assert admin.submit("/new-study", fields).url.path == "/studies/qualite-de-vie/build"
    made = find_study(database, "qualite-de-vie").study.instrument
    assert (made.own, made.parameters) == (True, ("sleep2", "sleep3", "sight2"))
    assert "Rest, of Qualité de vie" in admin.get("/new-study").text
    admin.submit("/new-study", fields, instrument="study:qualite-de-vie")
    assert find_study(database, "qualite-de-vie-2").study.instrument == made
    refused = admin.submit("/new-study", fields | {"levels.0": ["typed", "", "c"]})
    assert refused.status_code == 422
    assert "‘Sleep’ has no level 2" in refused.text
    assert ">typed<" in refused.text


def test_a_stored_study_says_in_one_step_that_it_is_another_instrument(admin, database, add_study, client):
    relabelled = LABELLED.model_copy(update={"id": "eq-5d-5l", "name": "EQ-5D-5L"})
    add_study(from_template("opuf", relabelled, slug="old"))
    assert "England" in Participant(client, database, "old").play().screen.text
    assert "Is this the EQ-5D-5L?" in admin.get("/studies/old/build/instrument").text
    revision = copy_of(database, "old").revision
    admin.submit("/studies/old/build/instrument/change", do="declare", own_name="Mine", revision=revision)
    study = type(from_template("opuf")).model_validate(copy_of(database, "old").definition)
    assert study.instrument.dimensions == relabelled.dimensions
    publish(database, study)
    assert not EQ_5D.search(Participant(client, database, "old", seed=1).play().screen.text)


def test_a_stale_grid_is_kept_on_screen_and_not_saved(admin, database):
    publish(database, from_template("blank", LOOKALIKE))
    fields = GRID | {"name": "First", "revision": copy_of(database, "blank").revision}
    assert admin.submit("/studies/blank/build/instrument", fields, do="autosave").json()["faults"] == []
    late = admin.submit("/studies/blank/build/instrument", fields, name="Second")
    assert (late.status_code, 'value="Second"' in late.text) == (409, True)
    assert copy_of(database, "blank").definition["instrument"]["name"] == "First"
    assert find_study(database, "blank").study.instrument == LOOKALIKE


def test_a_design_is_generated_for_a_step_that_is_only_in_the_working_copy(admin, database):
    version = publish(database, from_template("blank", instrument_of({"a": 3, "b": 2, "c": 3}, own=True)))
    copy = drafts.edit(
        database,
        version,
        copy_of(database, "blank").revision,
        "someone",
        "Added pairs",
        lambda study: study["steps"].append({"type": "pairs"}),
    )
    assert "Generate the design" in admin.get("/studies/blank/build/instrument").text
    assert admin.submit("/studies/blank/designs/offer", step="pairs").url.path.startswith("/jobs/")
    assert Worker(database).run_one()
    assert design_offers(database, version, copy.definition) == []
    published = publish(database, type(version.study).model_validate(copy.definition))
    with database.read() as transaction:
        assert steps_without_design(transaction, published) == []


def test_a_ready_design_gives_way_once_the_instrument_is_ones_own(admin, database, monkeypatch):
    monkeypatch.setattr(
        "app.methods.design_search.search", lambda on, kind, *_: random_design(on, kind, 2, 15, seed=1)
    )
    publish(database, from_template("triplet", slug="mine"))
    version = publish(database, from_template("triplet", LOOKALIKE, slug="mine"))
    assert "made for another instrument" in admin.get("/studies/mine/build/instrument").text
    admin.submit("/studies/mine/designs/offer", step="triplets")
    assert Worker(database).run_one()
    with database.read() as transaction:
        _, generated = designs.of_study(transaction, version.study_id)
        assert {one.design_id for one in rounds.of_study(transaction, version.study_id)} == {generated.id}
