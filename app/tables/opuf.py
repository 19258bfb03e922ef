"""The OPUF layout: one row per respondent, with weights, ratings and an anchor."""

import re

import numpy as np
from pydantic import ValidationError

from app.health.instrument import Instrument
from app.health.library import builtin_instrument, instrument_names
from app.health.states import Floats, States
from app.methods.opuf_group import Answers
from app.shortening import first_few
from app.tables.documents import causes, describe
from app.tables.table import Slot, Table, key

ANCHORS = ("dead_state", "worst_vas", "dead_vas")
COLUMNS = ("respondent", "rating_2", *ANCHORS)


def slots(instrument: Instrument) -> dict[str, Slot]:
    apart = "Ratings, if each dimension had its own scale"
    return {
        "respondent": Slot("Respondent"),
        **{f"weight_{d.id}": Slot(f"Weight of {d.id}") for d in instrument.dimensions},
        **{
            f"rating_{n}": Slot(f"Rating of level {n}", False) for n in range(2, max(instrument.level_counts))
        },
        "dead_state": Slot("The state that equals dead", False),
        "worst_vas": Slot("The worst state, above dead", False),
        "dead_vas": Slot("Dead, above the worst state", False),
        **{
            f"rating_{d.id}_{n}": Slot(f"Rating of {d.id}{n}", False, apart)
            for d in instrument.dimensions
            for n in range(2, len(d.levels))
        },
        **{f"rank_{d.id}": Slot(f"Rank of {d.id}", False, "Ranks") for d in instrument.dimensions},
    }


def read_opuf(table: Table, instrument: Instrument) -> Answers:
    weight_columns = [f"weight_{dimension}" for dimension in instrument.dimension_ids]
    table.require("respondent", *weight_columns)
    respondents, places = table.groups("respondent")
    table.refuse_repeats(places, "respondent", "respondent")
    anchors = read_anchors(table, instrument)
    weights = np.column_stack([table.numbers(name, 0, optional=True) for name in weight_columns])
    return Answers(instrument, respondents, weights, _ratings(table, instrument), *anchors)


def read_anchors(table: Table, instrument: Instrument) -> tuple[States, Floats, Floats]:
    if not any(name in table for name in ANCHORS):
        raise table.error(f"one of the columns {', '.join(ANCHORS)} is needed")
    dead_state = np.zeros((len(table), len(instrument.dimensions)), dtype=np.int8)
    if "dead_state" in table:
        dead_state = table.states("dead_state", instrument, optional=True)
    worst_vas, dead_vas = (
        table.numbers(name, 0, 100, optional=True) if name in table else np.full(len(table), np.nan)
        for name in ANCHORS[1:]
    )
    filled = np.column_stack([dead_state[:, 0] > 0, ~np.isnan(worst_vas), ~np.isnan(dead_vas)])
    if len(twice := np.flatnonzero(filled.sum(axis=1) > 1)):
        names = [name for name, given in zip(ANCHORS, filled[twice[0]], strict=True) if given]
        raise table.error(f"only one of {' and '.join(names)} may be filled", twice[0], names[-1])
    return dead_state, worst_vas, dead_vas


def _ratings(table: Table, instrument: Instrument) -> Floats:
    read: dict[str, Floats] = {}
    columns = []
    for dimension, count in zip(instrument.dimension_ids, instrument.level_counts, strict=True):
        for level in range(2, count):
            names = [name for name in (f"rating_{dimension}_{level}", f"rating_{level}") if name in table]
            if not names:
                raise table.error(f"there is no column rating_{level} or rating_{dimension}_{level}")
            read |= {name: table.numbers(name, 0, 100, optional=True) for name in names if name not in read}
            # A study whose scale setting changed has both kinds of column, and each person filled one.
            columns.append(np.where(np.isnan(read[names[0]]), read[names[-1]], read[names[0]]))
        columns.append(np.zeros(len(table)))
        worst = [f"rating_{dimension}_{count}"]
        if count == max(instrument.level_counts):
            worst.append(f"rating_{count}")
        for name in filter(table.__contains__, worst):
            message = f"level {count} is this instrument's worst, so its rating is 0, not {{cell}}"
            table.refuse(table.numbers(name, optional=True) > 0, name, message)
    return np.column_stack(columns)


def weighted_names(table: Table) -> list[str]:
    """The name in each column `weight_<name>`."""
    found = (re.fullmatch(r"weight[\s_.\-]+(\w+)", name, re.IGNORECASE) for name in table.columns)
    return [match[1] for match in found if match]


def instrument_from_columns(table: Table) -> Instrument:
    """The dimensions are those with a weight, and each has one level more than its last rated one."""
    dimensions = weighted_names(table)
    if len(dimensions) < 2:
        raise table.error(
            f"each dimension needs a column weight_<dimension>; found {first_few(table.columns, 30)}"
        )

    def last_rated(prefix: str) -> int:
        levels = (re.fullmatch(rf"{re.escape(key(prefix))}_(\d)", key(name)) for name in table.columns)
        return max((int(match[1]) for match in levels if match), default=0)

    counts = {d: max(last_rated(f"rating_{d}") or last_rated("rating"), 1) + 1 for d in dimensions}
    return instrument_of_shape(table, counts)


def instrument_of_shape(table: Table, counts: dict[str, int]) -> Instrument:
    shape = [(dimension.upper(), count) for dimension, count in counts.items()]
    for known in map(builtin_instrument, instrument_names()):
        known_shape = list(zip(known.dimension_ids, known.level_counts, strict=True))
        # A state's digits keep the instrument's order when a user sorts the columns. Qalibrate's own
        # downloads, which have the column `simulated`, are in their instrument's order already.
        if shape == known_shape or (set(shape) == set(known_shape) and "simulated" not in table):
            return Instrument.from_structure(dict(known_shape))
    try:
        return Instrument.from_structure(counts)
    except ValidationError as invalid:
        raise table.error(f"its columns make no instrument: {describe(causes(invalid)[0])}") from None
