"""The layouts of pairs and split triplets: one row per task."""

import numpy as np

from app.health.instrument import Instrument
from app.methods.design import DURATION_COLUMNS, Kind
from app.methods.logit import Choices
from app.tables.designs import read_years
from app.tables.table import Indices, Slot, Table

PAIR_COLUMNS = ("respondent", "state_a", "state_b", "choice")
TRIPLET_COLUMNS = ("respondent", "state_a", "state_b", "years", "years_c", "choice_ab", "choice_bc")


_TASK = {"respondent": Slot("Respondent"), "state_a": Slot("State A"), "state_b": Slot("State B")}
# Named so that they are not taken for characteristics of people, as fixed sides would be.
_SIDES = "Sides on screen, left or right"
_LEFT = {"left": 1, "right": -1, "l": 1, "r": -1}
PAIR_SLOTS = _TASK | {
    "choice": Slot("The choice, A or B"),
    "years_a": Slot("Years in state A", False),
    "years_b": Slot("Years in state B", False),
    "task": Slot("The task's number in its block", False),
    "side_a": Slot("The side of A", False, _SIDES),
}
TRIPLET_SLOTS = _TASK | {
    "years": Slot("Years in A and in B"),
    "years_c": Slot("Years in full health (C)"),
    "choice_ab": Slot("The first choice, A or B"),
    "choice_bc": Slot("The second choice, B or C"),
    "task": PAIR_SLOTS["task"],
    "side_a": PAIR_SLOTS["side_a"],
    "side_c": Slot("The side of C", False, _SIDES),
}


def _first_left(table: Table, triplets: bool) -> Indices:
    """(rows, choices in a task). No fit needs the sides, so a cell that names neither is only unknown."""

    def signs(name: str) -> Indices:
        if name not in table:
            return np.zeros(len(table), dtype=np.intp)
        labels = table.labels_of(name)
        found, places = table.convert(name, lambda cell: _LEFT.get(labels.get(cell, cell).casefold(), 0))
        return np.array(found, dtype=np.intp)[places]

    return np.column_stack([signs("side_a"), -signs("side_c")] if triplets else [signs("side_a")])


def check_sides(table: Table, triplets: bool) -> None:
    """For a fit that uses the sides."""
    for name in ("side_a", "side_c") if triplets else ("side_a",):
        if name in table:
            table.codes(name, _LEFT, optional=True)


def read_choices(table: Table, instrument: Instrument, triplets: bool) -> tuple[Choices, dict[str, int]]:
    """Also counts what is left out: people who answered nothing, and unanswered choices."""
    kind: Kind = "timed_pairs" if "years_a" in table or "years_b" in table else "pairs"
    if triplets:
        kind = "triplets"
    table.require(*(TRIPLET_COLUMNS if triplets else PAIR_COLUMNS + DURATION_COLUMNS[kind]))
    options = {"choice_ab": "AB", "choice_bc": "BC"} if triplets else {"choice": "AB"}
    chosen = np.column_stack(
        [table.codes(name, {pair[0]: 1, pair[1]: 0}, optional=True) for name, pair in options.items()]
    )
    if triplets and (empty := (chosen < 0).all(axis=0)).sum() == 1:
        raise table.error("it is empty in every row", column=list(options)[int(empty.argmax())])
    respondents, person = table.groups("respondent")
    a, b = (table.states(name, instrument) for name in ("state_a", "state_b"))
    years = read_years(table, kind)
    if "task" in table:
        keys = np.column_stack([person, table.distinct("task")[1], a, b, years])
        table.refuse_repeats(keys, "task", "task of this respondent")
    if triplets:
        table.refuse(years[:, 1] > years[:, 0], "years_c", "full health must not last longer than A and B")

    keep = (chosen >= 0).any(axis=1)
    answering, person = np.unique(person[keep], return_inverse=True)
    left_out = {
        "no_answers": len(respondents) - len(answering),
        "unanswered_choices": int((chosen < 0).sum()),
    }
    names = [respondents[place] for place in answering.tolist()]
    left = _first_left(table, triplets)[keep]
    choices = Choices(instrument, kind, names, person, a[keep], b[keep], years[keep], chosen[keep], left)
    return choices, {reason: count for reason, count in left_out.items() if count}
