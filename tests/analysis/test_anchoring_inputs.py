"""Anchoring takes a set, its draws and another sample's answers, and they must belong together."""

from dataclasses import replace

import numpy as np
import pytest

from app.analysis.report.value_set_views import key_states
from app.analysis.run import analyse
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument, state_code
from app.health.library import builtin_instrument, published_value_set
from app.health.value_set import ValueSet
from app.methods.common_step import MARK, across_range
from app.tables.state_sheets import draws_sheet
from app.tables.table import Table
from app.tables.value_sets import value_set_table

EQ = builtin_instrument("eq-5d-5l")
CS_BASE = builtin_instrument("cs-base")
STATES = np.random.default_rng(0).integers(1, 6, (40, 5))


def latent_on(instrument):
    steps = [-(1 + n / 5) * np.arange(1, count) for n, count in enumerate(instrument.level_counts)]
    return ValueSet(instrument, np.concatenate(steps), name="latent", anchored=False)


def shaped(names, levels=5):
    return Instrument.from_structure(dict.fromkeys(names.split(), levels))


LATENT = latent_on(EQ)
FITTED = LATENT.with_covariance(np.eye(20) * 0.2**2, 0)


def counts(states=STATES, backwards=False):
    values = LATENT.values(states)
    worse = np.rint(100 / (1 + np.exp((values - np.median(values)) / 3))).astype(int)
    rows = {state_code(s): 100 - w if backwards else w for s, w in zip(states, worse, strict=True)}
    return Table.of_rows(
        "counts", ["state", "shown", "worse_than_dead"], [(s, 100, w) for s, w in rows.items()]
    )


def traded(states=STATES[:8]):
    rows = [
        (person, state_code(state), 0.9 + LATENT.value(state) / 30 + person / 1000)
        for person in range(40)
        for state in np.unique(states, axis=0)
    ]
    return Table.of_rows("traded", ["respondent", "state", "value"], rows)


def topics(method, latent, table=None, draws=None, **options):
    if method == "anchor" and table is None:
        table, options = counts(), {"strategy": "logistic"}
    if isinstance(draws, np.ndarray):
        draws = draws_sheet(latent, draws).table("draws")
    inputs = {"data": traded() if table is None else table, "latent": latent, "latent_draws": draws}
    return analyse(method, inputs, resamples=100, **options).json()["warning_topics"]


both_ways = pytest.mark.parametrize("method", ["anchor", "tto_anchor"])


@both_ways
@pytest.mark.parametrize("latent", [LATENT, FITTED], ids=["bare", "with errors"])
@pytest.mark.parametrize(
    "draws", [FITTED.draws * 2, -FITTED.draws, FITTED.draws[:, ::-1], FITTED.draws[:10] / 30]
)
def test_the_draws_of_another_set_are_refused(method, latent, draws):
    with pytest.raises(InputError, match=r"draws: these are not draws of 'latent': \w+ is .* in 95% of the"):
        topics(method, latent, draws=draws)


@both_ways
def test_draws_that_may_be_of_another_fit_are_warned_of(method):
    noise = FITTED.draws - LATENT.coefficients
    assert "foreign-draws" in topics(method, LATENT, draws=FITTED.draws + np.eye(20)[3])
    assert "foreign-draws" in topics(method, FITTED, draws=LATENT.coefficients + noise / 5)
    assert "foreign-draws" in topics(method, replace(FITTED, draws=FITTED.draws * 2))


def test_the_draws_of_an_instrument_with_more_levels_are_refused():
    three = ValueSet(builtin_instrument("eq-5d-3l"), LATENT.coefficients.reshape(5, 4)[:, :2].ravel())
    with pytest.raises(InputError, match="has no level MO4"):
        topics("anchor", three, draws=draws_sheet(LATENT, FITTED.draws).table("draws"))


@both_ways
def test_the_range_of_drop_down_answers_gives_no_intervals(method):
    across = across_range(LATENT)
    marked = draws_sheet(LATENT, across[[50, 3, 90]]).with_column("warning", f"{MARK}: sizes.").table("draws")
    for draws in (marked, across, across.round(2)):
        with pytest.raises(InputError, match="span the range of a set from Drop-Down answers alone"):
            topics(method, LATENT, draws=draws)


@both_ways
def test_true_draws_pass_though_constrained_skewed_or_rounded(method):
    rng, estimates = np.random.default_rng(1), LATENT.coefficients
    for draws in (
        FITTED.draws,
        np.minimum(FITTED.draws, estimates),
        estimates - np.abs(rng.normal(0, 0.3, (500, 20))),
        estimates * rng.lognormal(0, 1, (500, 20)),
        estimates / rng.normal(1, 0.5, (500, 1)),
        np.tile(estimates + 0.005, (50, 1)),
    ):
        assert not {"foreign-draws", "latent-errors"} & {*topics(method, LATENT, draws=draws)}


@pytest.mark.parametrize("latent", [LATENT, FITTED], ids=["bare", "with errors"])
@pytest.mark.parametrize("count", [1, 2, 3, 5, 10])
def test_few_true_draws_are_only_called_few(latent, count):
    for draws in np.split(FITTED.draws[: 5 * count], 5):
        found = topics("anchor", latent, draws=draws)
        assert "latent-errors" in found and "foreign-draws" not in found


def opuf(weights="MO SC UA PD AD", ratings=(80, 50, 20)):
    header = [f"weight_{name}" for name in weights.split()] + [f"rating_{n + 2}" for n in range(len(ratings))]
    rows = [(n, 5 + n, *[60] * len(weights.split()), *ratings) for n in range(40)]
    return Table.of_rows("opuf", ["respondent", "dead_vas", *header], rows)


@pytest.mark.parametrize(
    ("instrument", "table"),
    [
        (CS_BASE, opuf()),
        (CS_BASE, opuf(ratings=())),
        (CS_BASE, opuf("A B C", (60, 30))),
        (builtin_instrument("eq-5d-3l"), opuf()),
        (shaped("A B C D E", 3), opuf()),
        (shaped("A B C D E F"), opuf()),
    ],
)
def test_positions_on_another_instrument_anchor_nothing(instrument, table):
    latent = latent_on(instrument)
    for given, named in ((latent, instrument), (value_set_table(latent), None)):
        with pytest.raises(InputError, match="opuf: these answers are on another instrument than 'latent'"):
            topics("anchor", given, table, instrument=named)
    described = analyse("dead", {"data": table}, instrument=instrument)
    assert "other-instrument" in described.json()["warning_topics"]


@pytest.mark.parametrize(
    ("instrument", "table", "doubtful"),
    [
        (EQ, opuf(), False),
        (EQ, opuf("", ()), False),
        (EQ, opuf("design raked", ()), False),
        (EQ, opuf("ad mo pd sc ua survey", (80, 50, 20, 0)), False),
        (EQ, opuf("mobility selfcare activities pain anxiety"), False),
        (shaped("mobility selfcare activities pain anxiety"), opuf(), False),
        (shaped("A B C D E"), opuf(), True),
        (shaped("MO SC UA PD AD VI"), opuf(), True),
        (EQ, opuf("MO SC UA PD AD VI"), True),
        (EQ, opuf(ratings=(50,)), True),
    ],
)
def test_positions_that_may_be_on_the_instrument_are_used(instrument, table, doubtful):
    assert ("other-instrument" in topics("anchor", latent_on(instrument), table)) == doubtful


def test_states_of_three_levels_are_doubted_on_an_instrument_of_five():
    mild = (STATES + 1) // 2
    assert "other-instrument" in topics("anchor", LATENT, counts(mild), strategy="logistic")
    assert "other-instrument" in topics("tto_anchor", LATENT, traded(mild[:8]))
    assert "other-instrument" not in topics("anchor", LATENT) + topics("tto_anchor", LATENT)


def test_verdicts_that_are_coded_backwards_are_called_so():
    table = counts(backwards=True)
    for strategy in ("logistic", "division"):
        with pytest.raises(TooLittleData, match=r"wrong way round\. Check the coding"):
            topics("anchor", LATENT, table, strategy=strategy, least_level=5)
    assert any("wrong way round" in one for one in analyse("dead", {"data": table}, instrument=EQ).warnings)


def test_a_set_for_another_instrument_is_refused_with_both_and_with_advice():
    with pytest.raises(InputError, match=r"CS-Base \(MOB.*than EQ-5D-5L \(MO.*55555\).*choose another set"):
        latent_on(CS_BASE).on(EQ)


@pytest.mark.parametrize(
    ("instrument", "said"),
    [
        (CS_BASE, "had the dimensions and levels of ‘CS-Base’ (MOB,"),
        (EQ, "had the dimensions and levels of ‘EQ-5D-5L’ and ‘EQ-5D-Y-5L’ (MO,"),
        (builtin_instrument("eq-5d-y-5l"), "was ‘EQ-5D-Y-5L’ (MO,"),
        (shaped("A B C"), "had 3 dimensions (A, B, C)."),
    ],
)
def test_the_methods_say_what_a_sets_file_tells_of_its_instrument(instrument, said):
    inputs = {"data": opuf("", ()), "latent": value_set_table(latent_on(instrument))}
    assert f"The instrument {said}" in analyse("anchor", inputs, resamples=0).methods


def test_key_states_have_a_column_of_intervals_only_if_there_are_any():
    assert key_states(published_value_set("eq-5d-5l/england")).header == ("State", "Value")
    assert key_states(FITTED).header == ("State", "Value", "95% interval")
