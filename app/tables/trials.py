"""A trial's assessments, one per row, and survival curves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.health.value_set import ValueSet
from app.methods.qalys import Survival
from app.methods.ttd import DAYS_IN_YEAR, Assessments
from app.tables import reported_states
from app.tables.dates import DateOrder, read_dates
from app.tables.numbers import YES_NO
from app.tables.reported_states import Reported, has_states, read_reported
from app.tables.table import Indices, Slot, Table
from app.tables.time_units import DAYS_IN

_DATED = "Or dates, instead of days"
_DATES = {
    "assessment_date": "Date of the assessment",
    "death_date": "Date of death",
    "last_alive_date": "Date last known alive",
    "start_date": "Date on which follow-up began",
    "progression_date": "Date of progression",
}
SLOTS = {
    "patient": Slot("Patient"),
    "utility": Slot("Utility", False),
    "days_to_death": Slot("Days to death, or to last known alive", False),
    "died": Slot("Died (1) or censored (0)", False),
    "day": Slot("Day of follow-up", False),
    "progressed": Slot("Progressed (1) or not (0)", False),
    **reported_states.SLOTS,
    **{name: Slot(label, False, _DATED) for name, label in _DATES.items()},
}
COLUMNS = tuple(SLOTS)
# Beyond these, a figure is a code for 'missing', such as −9 or 9999-12-31.
_LOWEST_UTILITY, _MOST_YEARS, _UNUSUAL_YEARS = -3, 80, 25
_LONGEST_FIRST = tuple(reversed(DAYS_IN))
SURVIVAL_SLOTS = {"survival": Slot("Share alive")} | {
    unit: Slot(f"Time, if in {unit}", False) for unit in _LONGEST_FIRST
}


class Trial(NamedTuple):
    assessments: Assessments
    """In an order that does not depend on the file's."""
    left_out: dict[str, NDArray[np.bool_]]
    """Rows, by reason."""
    reported: Reported | None
    notes: list[str]


def check_trial(table: Table) -> None:
    table.groups("patient")
    if "utility" not in table and not has_states(table):
        raise table.error("it needs a column utility, or the states")
    if "days_to_death" not in table and not (
        "assessment_date" in table and ("death_date" in table or "last_alive_date" in table)
    ):
        raise table.error(
            "it needs a column days_to_death, or assessment_date with death_date or last_alive_date"
        )


def _of_patient(table: Table, name: str, values: Floats, patient: Indices) -> Floats:
    """A fact about a patient may stand in only one of their rows, but must not differ between them."""
    fact = np.full(patient.max() + 1, np.nan)
    given = np.flatnonzero(~np.isnan(values))[::-1]
    fact[patient[given]] = values[given]
    table.refuse(
        np.abs(values - fact[patient]) > 0, name, "{cell} is not what this patient's earlier row says"
    )
    return fact[patient]


def _patient_maximum(values: Floats, patient: Indices) -> Floats:
    """By row: the largest value in any of that patient's rows."""
    largest = np.full(patient.max() + 1, np.nan)
    np.fmax.at(largest, patient, values)
    return largest[patient]


def _flag(table: Table, name: str, more: dict[str, int]) -> Floats:
    codes = table.codes(name, YES_NO | more, optional=True)
    return np.where(codes < 0, np.nan, codes)


def _patient_dates(table: Table, patient: Indices, order: DateOrder | None) -> dict[str, Floats]:
    """Day numbers by row, for each column of dates that the table has."""
    dates = read_dates(table, [name for name in _DATES if name in table], order)
    for name, values in dates.items():
        if name == "last_alive_date":  # it moves on with each contact
            dates[name] = _patient_maximum(values, patient)
        elif name != "assessment_date":
            dates[name] = _of_patient(table, name, values, patient)
    return dates


def _checked_days(table: Table, days: Floats) -> list[str]:
    """Refuses times that must be codes for missing, and gives a note on those that may be."""
    years = np.abs(days) / DAYS_IN_YEAR
    column = next(name for name in ("days_to_death", "death_date", "last_alive_date") if name in table)
    table.refuse(
        years > _MOST_YEARS,
        column,
        f"death is over {_MOST_YEARS} years away; if this is a code for missing, empty the cell",
    )
    if not (unusual := years > _UNUSUAL_YEARS).any():
        return []
    return [
        f"Death is over {_UNUSUAL_YEARS} years away in {table.name_rows(unusual)}. "
        "Check that this is no code for missing."
    ]


def _utilities(table: Table, value_set: ValueSet | None) -> tuple[Floats, Reported | None]:
    if value_set:
        reported = read_reported(table, value_set.instrument)
        return reported.utilities(value_set), reported
    if "utility" not in table:
        raise table.error("it has states and no utilities, so choose a value set (--value-set)")
    utility = table.numbers("utility", _LOWEST_UTILITY, 1, optional=True)
    if np.isnan(utility).all():
        raise table.error("it is empty in every row", column="utility")
    return utility, None


def _same_day_notes(table: Table, ordered: Assessments) -> list[str]:
    again = np.zeros(len(table), dtype=bool)
    again[ordered.row[1:][(np.diff(ordered.patient) == 0) & (np.diff(ordered.days) == 0)]] = True
    if not again.any():
        return []
    return [
        f"A patient has another assessment on the same day in {table.name_rows(again)}. All are "
        "used; remove any duplicates."
    ]


def read_trial(table: Table, value_set: ValueSet | None, date_order: DateOrder | None) -> Trial:
    check_trial(table)
    ids, patient = table.groups("patient")
    patient = np.argsort(np.argsort(ids))[patient]  # numbered in the order of the ids, not of the rows
    nothing = np.full(len(table), np.nan)
    dated = "days_to_death" not in table
    dates = _patient_dates(table, patient, date_order) if dated else {}
    assessed_on = dates.get("assessment_date", nothing)

    if dated:
        death = dates.get("death_date", nothing)
        died = ~np.isnan(death)
        days = np.where(died, death, dates.get("last_alive_date", nothing)) - assessed_on
    else:
        died = np.ones(len(table), dtype=bool)
        days = table.numbers("days_to_death", optional=True)
    notes = _checked_days(table, days)
    if "died" in table:
        flags = _flag(table, "died", {"dead": 1, "died": 1, "alive": 0, "censored": 0})
        said = _of_patient(table, "died", flags, patient)
        if not dated:
            table.refuse(np.isnan(said), "died", "1 or 0 is needed here")
        died = np.where(np.isnan(said), died, said == 1)
    elif not dated:
        notes.append("There is no column died, so every patient counts as a confirmed death.")

    day = assessed_on - dates.get("start_date", nothing)
    if "day" in table:
        day = table.numbers("day", optional=True)
    if np.isnan(day[~np.isnan(days)]).any():
        day = np.where(np.isnan(day), _patient_maximum(days, patient) - days, day)
        notes.append(
            "Where the day of follow-up is not given, it counts from the patient's first assessment."
        )

    progressed = nothing
    if "progressed" in table:
        progressed = _flag(table, "progressed", {"post": 1, "pre": 0})
    elif "progression_date" in dates:
        progressed = (assessed_on >= dates["progression_date"]).astype(float)

    utility, reported = _utilities(table, value_set)
    left_out = {
        "after_death": (days < 0) & died,
        "after_last_alive": (days < 0) & ~died,
        "no_time_to_death": np.isnan(days),
        "no_utility": np.isnan(utility) & (days >= 0),
    }
    everyone = Assessments(patient, utility, days, died, day, progressed, np.arange(len(table)))
    kept = everyone.select(~np.any(list(left_out.values()), axis=0))
    ordered = kept.select(np.lexsort((kept.progressed, kept.utility, -kept.days, kept.patient)))
    notes += _same_day_notes(table, ordered)
    if reported:
        notes += reported.doubts
    return Trial(ordered, {reason: rows for reason, rows in left_out.items() if rows.any()}, reported, notes)


def read_survival(table: Table) -> Survival:
    """`survival`, as a share or in per cent, and a column of times that is named after its unit."""
    table.require("survival")
    units = {name: size for unit, size in DAYS_IN.items() for name in (unit, unit[:-1]) if name in table}
    if not units:
        raise table.error(f"name the column of times after its unit: {', '.join(_LONGEST_FIRST)}")
    name = min(units, key=units.__getitem__)
    days = table.numbers(name, 0, 110_000 / units[name]) * units[name]
    alive = table.numbers("survival", 0, 100)
    alive = alive / 100 if alive.max() > 1 else alive
    order, rises = np.lexsort((-alive, days)), np.zeros(len(table), dtype=bool)
    rises[order[1:]] = np.diff(alive[order]) > 0
    table.refuse(rises, "survival", "survival rises to {cell} here; give one curve, such as one arm's")
    table.refuse((days == 0) & (alive < 1), "survival", "everyone is alive at time 0, so it cannot be {cell}")
    if alive.min() > 0.99:
        raise table.error("hardly anyone dies on this curve, so it says nothing about time to death")
    return Survival.through(np.r_[0, days[order]], np.r_[1, alive[order]])
