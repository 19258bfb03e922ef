"""The tables and charts of methods compared in the same people."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from app.analysis.methods_compared.fit import Compared, Contender, Interval
from app.analysis.methods_compared.prediction import Score, order_scores, value_scores
from app.analysis.report.result import Block, Facts, Grid, Prose, Section, between, fixed, share
from app.analysis.report.value_set_views import decrement_chart
from app.analysis.tools.compare.sections import bland_altman
from app.health.states import Floats
from app.health.value_set import ValueSet

SCALES = {True: "QALY", False: "Worst state at 0"}
KEY_QALY, KEY_RESCALED = "Key states on the QALY scale", "Key states with the worst state at 0"
SHARES = "Each dimension's share of the worst state"
_RESCALED = (
    "Every set is rescaled so that full health is 1 and the worst state 0. These are not QALY weights."
)
_INTERVALS = "In brackets are 95% intervals."
_PAIRED = "These 95% intervals allow for the people being the same."
Figures = dict[str, dict[str, Interval]]


def _with_differences(columns: Mapping[str, Mapping[str, Floats]]) -> Figures:
    every = dict(columns)
    for (first, one), (second, other) in combinations(columns.items(), 2):
        every[f"{first} minus {second}"] = {row: one[row] - other[row] for row in one}
    return {name: {row: Interval.of(found) for row, found in rows.items()} for name, rows in every.items()}


def figures(fit: Compared) -> dict[str, Figures]:
    """By table, then by method or difference, then by figure."""
    tables = {
        KEY_QALY: {one.title: one.key_values(True) for one in fit.contenders if one.anchored},
        KEY_RESCALED: {one.title: one.key_values(False) for one in fit.contenders},
        SHARES: {one.title: one.shares for one in fit.contenders},
    }
    return {title: _with_differences(columns) for title, columns in tables.items() if columns}


def _cell(found: Interval | None, digits: int = 3) -> str:
    if found is None:
        return ""
    return f"{fixed(found.estimate, digits)} ({between(found.low, found.high, digits) or 'no interval'})"


def _grid(title: str, columns: Figures, note: str) -> Grid:
    names = list(next(iter(columns.values())))
    rows = [(name, *(_cell(column[name]) for column in columns.values())) for name in names]
    return Grid(title, ("", *columns), rows, note)


def _grids(title: str, columns: Figures, methods: int, note: str) -> Iterator[Grid]:
    """The methods, and then their differences, three at a time so that they fit a printed page."""
    named = list(columns.items())
    for heading, part, hint in (
        (title, named[:methods], note),
        (f"{title}: differences", named[methods:], _PAIRED),
    ):
        for start in range(0, len(part), 3):
            yield _grid(heading, dict(part[start : start + 3]), hint)


def _rescaled(one: Contender) -> ValueSet:
    found = one.on_scale(False)
    value_set = ValueSet(one.instrument, found[0], name=one.title)
    return value_set.with_draws(found[1:]) if one.rescales else value_set


def _noise(sd: float) -> str:
    return "Too imprecise" if np.isnan(sd) else fixed(sd)


def _sets(fit: Compared, tables: Mapping[str, Figures]) -> Iterator[Block]:
    if latent := [one.title for one in fit.contenders if not one.anchored]:
        yield Prose(
            f"These give no position for dead, so they are not on the QALY scale: {', '.join(latent)}."
        )
    if KEY_QALY in tables:
        yield from _grids(KEY_QALY, tables[KEY_QALY], len(fit.contenders) - len(latent), _INTERVALS)
    yield from _grids(KEY_RESCALED, tables[KEY_RESCALED], len(fit.contenders), _RESCALED)
    sets = [_rescaled(one) for one in fit.contenders]
    yield replace(decrement_chart(sets, unit="Decrement, with the worst state at 0"), caption=_RESCALED)


def _agreement(fit: Compared) -> Iterator[Block]:
    rows = [
        (a.name, SCALES[a.qaly], _cell(a.mean), between(*a.limits), fixed(a.sd), _noise(a.sd_from_noise))
        for a in fit.agreements
    ]
    header = ("Methods", "Scale", "Mean difference", "95% limits", "SD", "SD from noise alone")
    note = (
        "The limits describe the differences between states, and include sampling error. The last column is "
        "the SD that this error would typically give two methods that agree."
    )
    yield Grid("Differences over all states", header, rows, note, text_columns=2)
    for number, one in enumerate(fit.agreements, start=1):
        chart = bland_altman(one.values, (one.limits[0], one.mean.estimate, one.limits[1]))
        yield replace(chart, name=f"bland-altman-{number}", title=f"{one.name} (scale: {SCALES[one.qaly]})")


def _scores(title: str, measure: str, scores: Iterable[Score], note: str) -> Iterator[Block]:
    rows = [
        (s.answers, s.predictor, f"{s.answer_count:,}", _cell(s.score), _cell(s.against_own)) for s in scores
    ]
    if rows:
        header = ("Answers to", "Predicted by", "Number", measure, "Minus their own method's")
        yield Grid(title, header, rows, note, text_columns=2)


def _prediction(fit: Compared) -> Iterator[Block]:
    yield Prose("A group's set is always fitted without the person whose answers it predicts.")
    note = (
        "Guessing scores 0.5. The answers are choices between lives of equal length, the order of a person's "
        "values or ranked states, and for OPUF the order of the swing weights. Answers that are ties, and "
        "states of which one dominates the other, are left out."
    )
    yield from _scores("Which of two states is better", "Share right", order_scores(fit.contenders), note)
    note = "Lower is better. Predictions are kept within the values that the task can record."
    yield from _scores("Single values", "Mean absolute error", value_scores(fit.contenders), note)


def _minutes(seconds: float) -> str:
    return fixed(seconds / 60, 1)


def _burden(fit: Compared) -> Iterator[Block]:
    rows = []
    for one in fit.burdens:
        low, median, high = (
            np.percentile(one.seconds, [25, 50, 75]) / 60 if len(one.seconds) else [np.nan] * 3
        )
        time = (fixed(median, 1), between(low, high, 1))
        rows.append((one.method, f"{one.began:,}", share(one.stopped, one.began), *time))
    note = (
        "Before any exclusion. Those who stopped include anyone who is answering now. Times are of those who "
        "finished the survey, with tutorials and practice."
    )
    header = ("Method", "Reached it", "Stopped in it", "Median minutes", "Quartiles")
    yield Grid("Time and drop-out", header, rows, note)
    flags = [(b.method, rule, share(n, len(b.seconds))) for b in fit.burdens for rule, n in b.flags.items()]
    if flags:
        note = "Of those who finished. A rule that covers two methods is listed under both."
        yield Grid("Flags", ("Method", "Rule", "People flagged"), flags, note, text_columns=2)


def _order(fit: Compared) -> Iterator[Block]:
    rows = [
        (
            one.method,
            SCALES[one.qaly],
            " and ".join(f"{count:,}" for count in one.people),
            " and ".join(map(_minutes, one.seconds)),
            _cell(one.difference) or "Too few people",
        )
        for one in fit.order_effects
    ]
    header = ("Method", "Scale", "People", "Median minutes", "Mean of all states, first minus later")
    note = (
        "First means first among the methods whose order was random. The two groups are different people, so "
        "a group that happens to value health lower can show in several rows at once."
    )
    if rows:
        yield Grid("Those who met a method first, and later", header, rows, note, text_columns=2)


def compared_sections(fit: Compared) -> list[Section]:
    tables = figures(fit)
    counts = {"Finished": fit.finished, **fit.dropped, "Compared": fit.people}
    orders = [(one.title, ", ".join(one.order)) for one in fit.contenders]
    note = "Where the intervals of two dimensions below are close, their order may be chance."
    order = Grid("From most to least important", ("Method", "Order"), orders, note, text_columns=2)
    return [
        Section("People", [Facts([(name, f"{count:,}") for name, count in counts.items()])]),
        Section("Value sets", list(_sets(fit, tables))),
        Section("Order of dimensions", [order, *_grids(SHARES, tables[SHARES], len(orders), _INTERVALS)]),
        Section("Agreement (Bland–Altman)", list(_agreement(fit))),
        Section("Predicting each other's answers", list(_prediction(fit))),
        Section("Time, drop-out and flags", list(_burden(fit))),
        Section("Effect of order", list(_order(fit))),
    ]
