"""Who answered, their own health, and how long they took; with tests between arms. Never weighted."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from app.analysis.report.result import Block, Facts, Grid, LazyBlocks, Prose, Section, fixed, p_value, share
from app.analysis.report.summaries import histograms, known, summary_grid
from app.analysis.sample.arm_sets import arms_of
from app.analysis.sample.filters import (
    MOST_GROUPS,
    group_name,
    groups,
    has_too_many_values,
    matching,
    numeric,
)
from app.errors import InputError
from app.health.instrument import Instrument
from app.methods.contingency import chi_square
from app.shortening import first_few
from app.survey.task import Column
from app.tables.table import Table, whole

Members = NDArray[np.bool_]

_NOTE = (
    "Pearson's chi-square between arms, without continuity correction; † marks expected counts too small "
    "for it."
)


def describe_people(
    people: Table, columns: Sequence[Column], own_health: Mapping[str, Instrument]
) -> list[Section]:
    """`people` has one row each; `own_health` names its columns of states. Computed when first read."""
    readable = cache(lambda: _readable(people, columns))
    scales = [column for column in columns if column.kind == "own_vas"]
    traits = [column for column in columns if column.name not in ("arm", "block", *own_health)]
    sections = [Section("The sample", LazyBlocks(lambda: _sample(*readable(), traits)), tab="sample")]
    if own_health or scales:
        health = LazyBlocks(lambda: list(_health(readable()[0], scales, own_health)))
        sections.append(Section("Own health", health, tab="sample"))
    if "seconds" in people:
        sections.append(Section("Time taken", LazyBlocks(lambda: list(_times(readable()[0]))), tab="quality"))
    return sections


def _sample(people: Table, unread: Sequence[Prose], columns: Sequence[Column]) -> list[Block]:
    columns = [column for column in columns if column.name in people]
    arms = {name: matching(people, filters) for name, filters in arms_of(people).items()}
    grids = (
        _crossed(title, people, [c for c in columns if c.kind == kind], arms)
        for title, kind in (("Characteristics", ""), ("Ratings", "rating"))
    )
    count = Facts([("People", f"{len(people):,}")])
    return [count, *(grid for grid in grids if grid.rows), *_too_varied(people, columns), *unread]


def _too_varied(people: Table, columns: Sequence[Column]) -> list[Prose]:
    uncoded = (column for column in columns if column.kind in ("", "rating") and not column.codes)
    names = first_few((column.label for column in uncoded if has_too_many_values(people, column.name)), 10)
    return [Prose(f"Not described, with more than {MOST_GROUPS} different values: {names}.")] if names else []


def _health(people: Table, columns: Sequence[Column], states: Mapping[str, Instrument]) -> Iterator[Block]:
    for column, instrument in states.items():
        yield from _own_health(people, column, instrument)
    scales = {c.label: numeric(people, c.name) for c in columns if c.name in people}
    if scales := {name: values for name, values in scales.items() if len(known(values))}:
        yield histograms("own-health", "Own health on the scale", scales, "Rating")
        yield summary_grid("Own health, from 0 to 100", "Scale", scales)


def _readable(people: Table, columns: Sequence[Column]) -> tuple[Table, list[Prose]]:
    """Without the columns whose numbers have two readings, so that these do not stop a fit."""
    if people.decimal_mark:
        return people, []
    times = [name for name in people.columns if name.lower().startswith("seconds")]
    errors = {}
    for name in (*(column.name for column in columns if not column.codes), *times):
        try:
            if name in people:
                numeric(people, name)
        except InputError as error:
            errors[people.find(name)] = Prose(f"Not described: {error}.")
    kept = {name: cells for name, cells in people.columns.items() if name not in errors}
    return replace(people, columns=kept), list(errors.values())


def categories_of(people: Table, column: Column) -> dict[str, Members]:
    cells, places = people.distinct(column.name)
    chosen = [whole(cell).split("|") if cell else [] for cell in cells]
    given = {code for codes in chosen for code in codes}
    if column.codes or len(given) <= 7:
        codes = [*column.codes, *sorted(given - set(column.codes), key=lambda code: (len(code), code))]
        labels = Counter(column.codes.get(code, code) for code in codes)

        def distinct_label(code: str) -> str:
            label = column.codes.get(code, code)
            return label if labels[label] == 1 else code

        found = {
            distinct_label(code): np.array([code in choice for choice in chosen])[places]
            for code in codes
            if code in given or len(codes) <= MOST_GROUPS
        }
    else:
        found = {group_name(one): matching(people, one) for one in groups(people, column.name)}
    return found if given and (column.codes or len(found) > 1) else {}


def _crossed(title: str, people: Table, columns: Sequence[Column], arms: dict[str, Members]) -> Grid:
    """Tables 3 and 4 of Yu et al."""
    sides = arms | {"All": np.ones(len(people), dtype=bool)}
    test_header = ["χ² (df)", "p"] if arms else []
    no_test = [""] * len(test_header)
    headings = []
    rows: list[list[str]] = []
    for column in columns:
        if not (categories := categories_of(people, column)):
            continue
        memberships = np.sum(list(categories.values()), axis=0)
        counts = np.array([[(who & side).sum() for side in sides.values()] for who in categories.values()])
        # Someone who chose several options would be counted several times.
        test_cells = _test_cells(counts[:, :-1]) if arms and memberships.max() == 1 else None
        headings.append(len(rows))
        rows.append([column.label, *[""] * len(sides), *(test_cells or no_test)])
        asked = [int((side & (memberships > 0)).sum()) for side in sides.values()]
        rows += [
            [name, *map(share, line, asked), *no_test] for name, line in zip(categories, counts, strict=True)
        ]
        if column.codes:
            continue
        numbers = numeric(people, column.name)
        if len(set(known(numbers))) > 7:
            given = (known(numbers[side]) for side in sides.values())
            means = [f"{fixed(g.mean(), 1)} ({fixed(g.std(ddof=1), 1)})" if len(g) > 1 else "" for g in given]
            rows.append(["Mean (SD)", *means, *no_test])
    header = ["", *(f"{name} ({side.sum():,})" for name, side in sides.items()), *test_header]
    note = "Shares are of those who answered. "
    if arms:
        note += _NOTE
    return Grid(title, header, rows, note, headings=headings)


def _test_cells(counts: NDArray[np.int64]) -> list[str] | None:
    """From (categories, arms) counts. None if they allow no test."""
    test = chi_square(counts)
    if not test:
        return None
    mark = " †" if test.sparse else ""
    return [f"{test.statistic:.1f} ({test.df})", p_value(test.p) + mark]


def _own_health(people: Table, column: str, instrument: Instrument) -> Iterator[Block]:
    with suppress(InputError):  # an upload's column of this name may hold something else
        states = people.states(column, instrument, optional=True)
        if len(states := states[states[:, 0] > 0]):
            yield Facts(
                [
                    (
                        f"In full health on the {instrument.name}",
                        share((states == 1).all(axis=1).sum(), len(states)),
                    )
                ]
            )
            levels = range(1, max(instrument.level_counts) + 1)
            rows = [
                [
                    d.name,
                    *(share((given == n).sum(), len(given)) if n <= len(d.levels) else "" for n in levels),
                ]
                for d, given in zip(instrument.dimensions, states.T, strict=True)
            ]
            yield Grid(
                f"Levels on the {instrument.name}", ["Dimension", *(f"Level {n}" for n in levels)], rows
            )


def _times(people: Table) -> Iterator[Block]:
    steps = (name for name in people.columns if name.lower().startswith("seconds_"))
    series = {name[8:].replace("_", " ").capitalize(): numeric(people, name) for name in steps}
    if "Dead scale" in series:
        series["Dead-VAS, within Dead"] = series.pop("Dead scale")
    if "seconds" in people and len(known(total := numeric(people, "seconds"))):
        yield Facts(
            [
                ("Mean, in minutes", fixed(known(total).mean() / 60, 1)),
                ("Median", fixed(np.nanmedian(total) / 60, 1)),
            ]
        )
        yield summary_grid("Seconds by step", "Step", series | {"Total": total}, 0)
