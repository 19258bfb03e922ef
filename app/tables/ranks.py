"""The layout of rankings, one row per state, and the layouts that tell where dead lies."""

from collections import Counter

import numpy as np

from app.health.instrument import Instrument, State
from app.methods.anchoring import Positions, Tally, Verdicts
from app.methods.opuf import utility_range
from app.methods.ranks import DEAD, MOST_ALTERNATIVES, Rankings
from app.tables.choices import read_choices
from app.tables.designs import counting_numbers
from app.tables.opuf import ANCHORS, read_anchors
from app.tables.table import Slot, Table, key, parse_state

COLUMNS = ("respondent", "task", "state", "rank")
SLOTS = {
    "respondent": Slot("Respondent"),
    "task": Slot("The task, if people did several", False),
    "state": Slot("The state, or dead"),
    "rank": Slot("Its rank; 1 is best"),
}
COUNT_COLUMNS = ("state", "shown", "worse_than_dead")
DEAD_COLUMNS = (*COUNT_COLUMNS, *COLUMNS, *ANCHORS)
_SEARCH = "Or each person's own position of dead"
DEAD_SLOTS = {
    "state": Slot("State", False),
    "shown": Slot("Times it was shown", False),
    "worse_than_dead": Slot("Times it was judged worse than dead", False),
    "respondent": Slot("Respondent", False, _SEARCH),
    "dead_state": Slot("The state that equals dead", False, _SEARCH),
    "worst_vas": Slot("The worst state, above dead", False, _SEARCH),
    "dead_vas": Slot("Dead, above the worst state", False, _SEARCH),
}


def read_rankings(table: Table, instrument: Instrument) -> tuple[Rankings, dict[str, int]]:
    """A file of plain pairs is read as rankings of two. Also counts the tasks that are left out."""
    if "rank" not in table and "state_a" in table:
        return _from_pairs(table, instrument)
    table.require("respondent", "state", "rank")
    respondents, person = table.groups("respondent")
    tasks, task = table.groups("task") if "task" in table else ([""], np.zeros_like(person))
    ranking = np.unique(person * (task.max(initial=0) + 1) + task, return_inverse=True)[1]

    def parse(cell: str) -> State:
        return (
            (0,) * len(instrument.dimensions)
            if cell.casefold() in (DEAD, "death")
            else parse_state(cell, instrument)
        )

    parsed, place = table.convert("state", parse)
    different, same = np.unique(np.array(parsed, dtype=np.int8), axis=0, return_inverse=True)
    table.refuse_repeats(ranking * len(different) + same[place], "state", "state of this task")
    states, ranks = different[same[place]], table.numbers("rank", 0, optional=True)

    sizes, ranked = np.bincount(ranking), np.bincount(ranking, ~np.isnan(ranks))
    table.refuse(
        sizes[ranking] > MOST_ALTERNATIVES,
        "state",
        f"a task ranks at most {MOST_ALTERNATIVES} states; is the column task missing?",
    )
    table.refuse(
        np.isnan(ranks) & (ranked[ranking] > 0),
        "rank",
        "a rank is needed here; give those not ranked the same last rank",
    )
    with_dead = np.bincount(ranking, states[:, 0] == 0) > 0
    # A against B, A against dead and B against dead give no ranking when the three choices run in a circle.
    left_out = Counter(np.where(with_dead & (sizes == 3), "cyclic", "unranked")[ranked == 0].tolist())

    order = np.lexsort((ranks, ranking))
    order, sizes = order[~np.isnan(ranks[order])], sizes[ranked > 0]
    ends = np.cumsum(sizes) - 1
    beats_rest = ranks[order] < ranks[order][ends].repeat(sizes)
    tied = np.zeros(len(table), dtype=bool)
    tied[order[1:][beats_rest[:-1] & (np.diff(ranks[order]) == 0)]] = True
    table.refuse(tied, "rank", "two states of this task have rank {cell}; only the last place can be shared")
    answering, owner = np.unique(person[order][ends], return_inverse=True)
    marked = np.array([key(name) in ("0", "drop_down") for name in tasks])[task[order][ends]]
    names = [respondents[n] for n in answering]
    return Rankings(instrument, names, owner, sizes, states[order], beats_rest, marked), dict(left_out)


def _from_pairs(table: Table, instrument: Instrument) -> tuple[Rankings, dict[str, int]]:
    choices, left_out = read_choices(table, instrument, triplets=False)
    if choices.kind != "pairs":
        raise table.error("pairs with durations are no rankings of states; use `fit pairs`")
    pairs = np.stack([choices.a, choices.b], axis=1)
    states = np.where(choices.first_chosen[..., None] == 1, pairs, pairs[:, ::-1]).reshape(-1, pairs.shape[2])
    sizes, first = np.full(len(pairs), 2), np.tile([True, False], len(pairs))
    return Rankings(
        instrument, choices.respondents, choices.person, sizes, states, first, sizes == 0
    ), left_out


def _read_counts(table: Table, instrument: Instrument) -> Verdicts:
    table.require(*COUNT_COLUMNS)
    states = table.states("state", instrument)
    table.refuse_repeats(states, "state", "state")
    shown, worse = (counting_numbers(table, name) for name in COUNT_COLUMNS[1:])
    table.refuse(shown == 0, "shown", "a state must have been shown at least once")
    table.refuse(worse > shown, "worse_than_dead", "{cell} is more than the times that the state was shown")
    return Verdicts(instrument.level_counts, states, Tally(np.r_[worse, shown - worse].astype(float)))


def _read_positions(table: Table, instrument: Instrument) -> tuple[Positions, dict[str, int]]:
    table.refuse_repeats(table.groups("respondent")[1], "respondent", "respondent")
    dead_state, worst_vas, dead_vas = read_anchors(table, instrument)
    searched = dead_state[:, 0] > 0
    with np.errstate(divide="ignore"):
        stretch = 1 / utility_range(np.where(searched, 1.0, np.nan), worst_vas, dead_vas)
    states = np.where(searched[:, None], dead_state, np.array(instrument.worst, np.int8))
    known = ~np.isnan(stretch)
    left_out = {} if known.all() else {"no_anchor": int((~known).sum())}
    return Positions(instrument.level_counts, states[known], stretch[known]), left_out


def read_dead(table: Table, instrument: Instrument) -> tuple[Verdicts | Rankings | Positions, dict[str, int]]:
    """Counts by state, rankings with dead, or each person's position, as the columns say."""
    if "rank" in table:
        return read_rankings(table, instrument)
    if any(name in table for name in ANCHORS):
        return _read_positions(table, instrument)
    return _read_counts(table, instrument), {}
