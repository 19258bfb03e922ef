"""The layout of time trade-off: one row for each state that a person valued."""

import numpy as np

from app.health.instrument import Instrument
from app.methods.tto import Values
from app.tables.numbers import YES_NO
from app.tables.table import Slot, Table

COLUMNS = ("respondent", "state", "value")
_INTERVIEW = "About the interview"
SLOTS = {
    "respondent": Slot("Respondent"),
    "state": Slot("State"),
    "value": Slot("Its value, from −1 to 1"),
    "flagged": Slot("Flagged by the respondent, 1 or 0", False),
    "lowest_value": Slot("The task's lowest value, if not −1", False, _INTERVIEW),
    "task": Slot("The task's number", False, _INTERVIEW),
    "position": Slot("The task's place in the interview", False, _INTERVIEW),
    "seconds_task": Slot("Seconds for the task", False, _INTERVIEW),
    "moves": Slot("Moves in the task", False, _INTERVIEW),
}
_DECIMALS = 6  # a value that was saved in single precision must still be at the floor


def read_values(
    table: Table, instrument: Instrument, keep_flagged: bool = False, lowest: float = -1
) -> tuple[Values, dict[str, int]]:
    """Also counts what is left out: rows without a value, flagged values, and people with nothing left.

    `lowest` is the lowest value that the task allows, where no column `lowest_value` says so.
    """
    table.require(*COLUMNS)
    respondents, person = table.groups("respondent")
    value = table.numbers("value", optional=True).round(_DECIMALS)
    floor = table.numbers("lowest_value", high=0).round(_DECIMALS) if "lowest_value" in table else None
    least = f"{lowest:g}" if floor is None else "this row's lowest_value"
    outside = (value > 1) | (value < (round(lowest, _DECIMALS) if floor is None else floor))
    table.refuse(outside, "value", f"it must be from {least} to 1, not {{cell}}")
    answered = ~np.isnan(value)
    states = table.states("state", instrument, optional=True)
    table.refuse(answered & (states[:, 0] == 0), "state", "a state is needed here")
    task = table.distinct("task")[1] if "task" in table else np.zeros_like(person)
    keys = np.column_stack([person, task, states])
    table.select(answered).refuse_repeats(keys[answered], "state", "respondent's value for this state")

    flagged = np.zeros(len(table), dtype=bool)
    if "flagged" in table and not keep_flagged:
        flagged = answered & (table.codes("flagged", YES_NO, optional=True) == 1)
    keep = answered & ~flagged
    answering, person = np.unique(person[keep], return_inverse=True)
    left_out = {
        "no_answers": len(respondents) - len(answering),
        "missing_values": int((~answered).sum()),
        "flagged_values": int(flagged.sum()),
    }
    names = [respondents[place] for place in answering]
    values = Values(
        instrument, names, person, states[keep], value[keep], None if floor is None else floor[keep]
    )
    return values, {reason: count for reason, count in left_out.items() if count}
