"""What the comparison needs of each method: who is usable, a fit, refits, and the answers to predict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.analysis.models.choices import views as choice_views
from app.analysis.models.choices.fit import LogitOptions, fit_choices
from app.analysis.models.opuf import views as opuf_views
from app.analysis.models.opuf.fit import OpufOptions, fit_opuf
from app.analysis.models.ranks import views as rank_views
from app.analysis.models.ranks.fit import RankOptions, fit_rankings
from app.analysis.models.tto import views as tto_views
from app.analysis.models.tto.fit import fit_values
from app.analysis.models.tto.options import TtoOptions
from app.analysis.report.result import Result
from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats, States
from app.health.value_set import ValueSet
from app.methods.logit_cells import fit_cells
from app.methods.opuf_group import personal_sets
from app.methods.ranks import DEAD, fit_ranks
from app.methods.tto import Values, fit_tto
from app.tables.choices import read_choices
from app.tables.opuf import read_opuf
from app.tables.ranks import read_rankings
from app.tables.table import Table
from app.tables.tto import read_values

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Preferences(NamedTuple):
    """Each row is a person who put one state above another."""

    person: Indices
    better: States
    worse: States


@dataclass(frozen=True, eq=False)
class Entrant:
    """One method's default model. People are numbered as in `respondents`."""

    value_set: ValueSet
    result: Callable[[], Result]
    respondents: Sequence[str]
    refit: Callable[[Mask], Floats]
    """The (P,) coefficients of some of the people."""
    preferences: Preferences
    values: Values | None = None
    """With the lowest value that each task allowed."""
    personal: Floats | None = None
    """(people, P)"""


def _by_score(person: Indices, states: States, scores: Floats) -> Preferences:
    """Every two of a person's states that they did not score alike."""
    found = [
        (one, other) if scores[one] > scores[other] else (other, one)
        for rows in np.split(np.argsort(person, kind="stable"), np.cumsum(np.bincount(person))[:-1])
        for one, other in combinations(rows.tolist(), 2)
        if scores[one] != scores[other]
    ]
    better, worse = np.array(found, dtype=np.intp).reshape(-1, 2).T
    return Preferences(person[better], states[better], states[worse])


def _opuf(table: Table, instrument: Instrument, seed: int) -> Entrant:
    fit = fit_opuf(table, instrument, OpufOptions(seed=seed))
    personal, usable = fit.used.coefficients, fit.everyone.usable
    # Each state has one dimension at its worst.
    swings = (1 + np.diag(np.array(instrument.level_counts) - 1)).astype(np.int8)
    person = np.arange(len(personal)).repeat(len(swings))
    return Entrant(
        fit.value_set,
        partial(opuf_views.VIEWS.result, fit),
        list(compress(fit.answers.respondents, usable)),
        lambda keep: np.asarray(personal[keep].mean(axis=0)),
        _by_score(person, np.tile(swings, (len(personal), 1)), -fit.answers.weights[usable].ravel()),
        personal=personal,
    )


def _tto(table: Table, instrument: Instrument, seed: int) -> Entrant:
    fit = fit_values(table, instrument, TtoOptions(seed=seed))
    values = fit.values

    def refit(keep: Mask) -> Floats:
        return fit_tto(values.rows(keep[values.person]), fit.specification, start=fit.estimate).coefficients

    preferences = _by_score(values.person, values.states, values.value)
    result = partial(tto_views.VIEWS.result, fit)
    return Entrant(fit.value_set, result, values.respondents, refit, preferences, values=values)


def _choices(table: Table, instrument: Instrument, seed: int, triplets: bool) -> Entrant:
    fit = fit_choices(table, instrument, LogitOptions(seed=seed), triplets=triplets)

    def refit(keep: Mask) -> Floats:
        theta = fit_cells(fit.maximum.cells.of_people(keep), None).estimate.theta
        if fit.timed and theta[0] <= 0:
            raise TooLittleData("Without a few of these people, the choices give no QALY scale.")
        return np.asarray(theta[1:-1] / theta[0]) if fit.timed else theta

    shown, chosen, person = fit.choices.observations
    first = chosen[:, None] == 1
    better, worse = np.where(first, shown.first, shown.second), np.where(first, shown.second, shown.first)
    # A choice between lives of unequal length turns on a discount rate, which other methods do not give.
    alike = np.ones(len(chosen), bool) if shown.years is None else shown.years[:, 0] == shown.years[:, 1]
    preferences = Preferences(person[alike], better[alike], worse[alike])
    result = partial(choice_views.VIEWS.result, fit)
    return Entrant(fit.value_set, result, fit.choices.respondents, refit, preferences)


def _ranks(table: Table, instrument: Instrument, seed: int) -> Entrant:
    fit = fit_rankings(table, instrument, RankOptions(seed=seed))
    if fit.rests_on_prior:
        raise TooLittleData("Drop-Down answers alone do not tell how large the steps are.")
    rankings, size = fit.rankings, len(instrument.parameters)

    def refit(keep: Mask) -> Floats:
        found = fit_ranks(rankings.select(keep[rankings.person]), near=fit.estimate)
        if not fit.value_set.anchored:
            return found.theta[:size]
        if DEAD not in found.names or found.theta[size] >= 0:
            raise TooLittleData("Without a few of these people, the rankings give no QALY scale.")
        return np.asarray(-found.theta[:size] / found.theta[size])

    above = [
        (row, later)
        for row in np.flatnonzero(rankings.beats_rest & ~rankings.dead).tolist()
        for later in range(row + 1, rankings.ends[rankings.ranking[row]] + 1)
        if not rankings.dead[later]
    ]
    better, worse = np.array(above, dtype=np.intp).reshape(-1, 2).T
    person = rankings.person[rankings.ranking[better]]
    preferences = Preferences(person, rankings.states[better], rankings.states[worse])
    result = partial(rank_views.VIEWS.result, fit)
    return Entrant(fit.value_set, result, rankings.respondents, refit, preferences)


ENTRANTS: dict[str, Callable[[Table, Instrument, int], Entrant]] = {
    "opuf": _opuf,
    "tto": _tto,
    "triplets": partial(_choices, triplets=True),
    "pairs": partial(_choices, triplets=False),
    "ranks": _ranks,
}


def usable_people(method: str, table: Table, instrument: Instrument) -> set[str]:
    if method == "opuf":
        answers = read_opuf(table, instrument)
        return set(compress(answers.respondents, personal_sets(answers).usable))
    if method == "tto":
        return set(read_values(table, instrument)[0].respondents)
    if method == "ranks":
        rankings = read_rankings(table, instrument)[0]
        return {rankings.respondents[place] for place in rankings.person[rankings.sizes > 1]}
    return set(read_choices(table, instrument, method == "triplets")[0].respondents)
