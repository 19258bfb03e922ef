from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import select, update

from app.errors import InputError
from app.health.distribution import Distribution
from app.health.instrument import Instrument
from app.health.library import builtin_instrument, published_names, published_value_set
from app.health.states import all_states, dummies
from app.health.value_set import ValueSet
from app.methods.design import Priors
from app.store import saved_sets, schema
from app.survey.study import Study
from app.tables.reader import read_table
from app.tables.sheet import csv_chunks
from app.tables.source import Source
from app.tables.value_sets import instrument_from_parameters, read_value_set, value_set_sheet
from tests.support.participant import Participant
from tests.support.studies import opuf_study

UK = published_value_set("eq-5d-3l/uk")


def as_text(value_set):
    return "".join(csv_chunks(value_set_sheet(value_set)))


def from_text(text):
    table = read_table(Source("set.csv", text.encode()))
    return read_value_set(table, instrument_from_parameters(table))


@pytest.mark.parametrize(
    ("term", "times"),
    [
        ("constant", {"11111": 0, "11112": 1, "55555": 1}),
        ("N4", {"33333": 0, "11114": 1, "11155": 1}),
        ("D1", {"11111": 0, "11115": 0, "12315": 2}),
        ("I2", {"11111": 0, "23333": 0, "22231": 2}),
        ("I3_squared", {"11111": 0, "32222": 0, "33314": 4}),
        ("C3_squared", {"22222": 0, "32222": 1, "33314": 9}),
        ("O2", {"11111": 0, "12121": 1, "22222": 1, "12131": 0}),
        ("Z2", {"12121": 0, "13131": 0, "12233": 1}),
        ("Z3", {"22222": 0, "33333": 0, "22231": 3}),
        ("X5", {"33331": 0, "23232": 1}),
        ("A3", {"33332": 0, "33333": 1}),
        ("Num45_squared", {"33333": 0, "11114": 0, "14545": 9}),
        ("MO3*PD2", {"31121": 1, "31131": 0, "21131": 0}),
    ],
)
def test_how_often_a_term_counts(term, times):
    instrument = builtin_instrument("eq-5d-5l")
    value_set = ValueSet(instrument, np.zeros(20), terms={term: -0.5})
    assert {s: (1 - value_set.value(instrument.parse_state(s))) / 0.5 for s in times} == times


@pytest.mark.parametrize(
    ("name", "state", "by_hand"),
    [
        ("eq-5d-3l/uk", "11223", 1 - 0.036 - 0.123 - 0.236 - 0.081 - 0.269),
        ("eq-5d-3l/sweden", "11113", 0.9694 - 0.2077 - 0.0433),
        ("eq-5d-3l/argentina", "12231", 1 - 0.128 - 0.111 - 0.209 - 0.413 + 2 * 0.117 + 4 * 0.01 - 0.005),
        ("eq-5d-3l/australia", "33111", 1 - 0.374 - 0.267 - 0.105 + 0.064),
        ("eq-5d-3l/australia", "12133", 0.154),
        ("eq-5d-5l/canada", "11145", 1.1351 - 0.1042 - 4 * 0.0444 - 5 * 0.0376 - 0.1409 - 0.1277 + 0.0085),
        ("eq-5d-y-3l/indonesia", "21113", 1 - (0.1317 + 0.2016) ** 1.9013),
    ],
)
def test_by_hand(name, state, by_hand):
    value_set = published_value_set(name)
    assert value_set.value(value_set.instrument.parse_state(state)) == pytest.approx(by_hand)


def test_a_changed_set_does_not_keep_the_old_values():
    assert not UK.additive and UK.worst == pytest.approx(-0.594)
    plain = replace(UK, terms={})
    assert plain.additive and plain.worst == pytest.approx(-0.594 + 0.081 + 0.269)


def test_the_distribution_counts_the_terms():
    spread = Distribution.of(UK)
    assert (spread.exact, spread.size, spread.count_below(0)) == (True, 243, 84)


def test_terms_on_an_instrument_too_large_to_list():
    plain = published_value_set("cs-base/us")
    shifted = replace(plain, terms={"constant": -0.5})
    assert shifted.worst == pytest.approx(plain.worst - 0.5)
    spread = Distribution.of(shifted)
    assert not spread.exact
    assert spread.share_below(0) == pytest.approx(Distribution.of(plain).share_below(0.5), abs=0.01)


def test_priors_are_the_nearest_additive_set():
    states = all_states(UK.instrument.level_counts)
    columns = dummies(UK.instrument.level_counts, states)
    # Least squares leaves residuals that no level explains.
    timed = UK.values(states) - 1 - columns @ Priors.from_value_set(UK, timed=True).mean[1:-1]
    assert columns.T @ timed == pytest.approx(0, abs=1e-9)
    untimed = UK.values(states) - columns @ Priors.from_value_set(UK, timed=False).mean / 5
    assert columns.T @ (untimed - untimed.mean()) == pytest.approx(0, abs=1e-9)


def test_every_published_set_survives_its_file():
    for value_set in map(published_value_set, published_names()):
        again = from_text(as_text(value_set))
        assert again.anchored and again.terms == value_set.terms
        assert again.coefficients.tolist() == value_set.coefficients.tolist()


def test_a_download_compares_as_equal(qalibrate, tmp_path):
    (file := tmp_path / "australia.csv").write_text(as_text(published_value_set("eq-5d-3l/australia")))
    result = qalibrate("compare", file, "eq-5d-3l/australia", "--instrument", "eq-5d-3l", "--json").json
    assert result["mean_difference"] == result["sd_difference"] == 0


def test_a_term_is_not_taken_for_a_level():
    instrument = Instrument.from_structure({"N": 3, "I": 2})
    value_set = ValueSet(instrument, np.array([-0.1, -0.2, -0.3]), se=np.ones(3), terms={"N3": -0.4})
    again = from_text(as_text(value_set).replace("term:N3", "Term: n3"))
    assert again.worst == pytest.approx(0.1) and again.se.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("term:N4,-0.1", "'N4' is not a term"),
        ("term:MO2*MO3,0.1", "is not a term"),
        ("term:n3,-0.1", "N3 is also in row 13"),
        ("term:state_11114,0.1", "not a health state"),
        ("term:power,0", "above 0"),
        ("term:D1,", "a number is needed"),
    ],
)
def test_a_bad_term_is_named_with_its_row(row, message):
    with pytest.raises(InputError, match=f"set.csv, row 14, column .*{message}"):
        from_text(as_text(UK) + row)


def test_terms_alone_are_no_value_set():
    with pytest.raises(InputError, match=r"set\.csv"):
        from_text("parameter,estimate\nterm:constant,-0.1\n")


def test_saved_sets_keep_their_terms_and_older_ones_load(admin, database):
    with database.write() as transaction:
        set_id = saved_sets.add(transaction, UK, None, 1)
        assert saved_sets.value_set(transaction, set_id).terms == UK.terms
        content = transaction.execute(select(schema.saved_sets.c.content)).scalar_one()
        del content["about"]["terms"]
        transaction.execute(update(schema.saved_sets).values(content=content))
        assert saved_sets.value_set(transaction, set_id).additive


def test_the_library_explains_the_terms(admin):
    assert "eq-5d-y-3l/indonesia" in admin.get("/library").text
    assert "Added once if any dimension is at level 3" in admin.get("/library/published/eq-5d-3l/uk").text
    assert "Further terms" not in admin.get("/library/published/eq-5d-5l/england").text


def test_participants_see_the_reference_with_its_terms(client, database, add_study):
    add_study(
        Study.model_validate(opuf_study().model_dump() | {"ending": {"reference_set": "eq-5d-5l/australia"}})
    )
    screen = Participant(client, database).play(dead={"choice": "state", "worst_vas": 20}).screen
    assert "<span>−0.30</span>" in screen.text.rpartition("<dt>Australia</dt>")[2]
