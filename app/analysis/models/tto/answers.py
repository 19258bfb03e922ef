"""The values and pairs that are fitted, and the people who gave them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.models.tto.options import TtoOptions
from app.analysis.sample.weighting import Sample
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats
from app.methods.logit import Choices
from app.methods.tto import Values
from app.tables.choices import read_choices
from app.tables.table import Table
from app.tables.tto import read_values

_DECIMALS = 6  # as values are read


@dataclass(frozen=True, eq=False)
class Answers:
    values: Values
    pairs: Choices | None
    floor: float
    """The lowest value that any of the tasks could record."""
    excluded: dict[str, int]
    notes: Sequence[str]
    pair_notes: Sequence[str]
    sample: Sample
    respondents: Sequence[str]
    """Those of `sample`, in its order."""
    weights: Mapping[str, float] | None
    interviewers: Sequence[str]
    """One for each person with values; empty where there was none."""
    flagged_kept: int

    def weights_of(self, respondents: Sequence[str]) -> Floats:
        return np.array([self.weights[who] if self.weights else 1.0 for who in respondents])

    @property
    def floors(self) -> dict[float, int]:
        """The number of values from tasks with each lowest value."""
        floors, counts = np.unique(self.values.floors(self.floor), return_counts=True)
        return dict(zip(floors.tolist(), counts.tolist(), strict=True))

    @property
    def floor_name(self) -> str:
        return f"{self.floor:g}" if len(self.floors) == 1 else "their task's limit"

    @property
    def in_both(self) -> int:
        return len({*self.values.respondents} & {*self.pairs.respondents}) if self.pairs else 0


def _floor(values: Values, stated: float | None) -> float:
    if values.floor is None:
        return -1.0 if stated is None else round(stated, _DECIMALS)
    floors = np.unique(values.floor).tolist()
    if stated is not None and [round(stated, _DECIMALS)] != floors:
        said = " and ".join(f"{one:g}" for one in floors)
        raise InputError(f"lowest: the column lowest_value says {said}, so leave this option empty")
    return float(floors[0])


def _plain_pairs(table: Table, instrument: Instrument) -> tuple[Choices, dict[str, int]]:
    pairs, excluded = read_choices(table, instrument, triplets=False)
    if pairs.kind != "pairs":
        raise InputError("pairs: the hybrid model takes pairs without durations. Fit the values alone.")
    if not pairs.respondents:
        raise TooLittleData("No pair has been answered. Fit the values alone.")
    return pairs, {name.replace("no_answers", "no_answers_to_pairs"): n for name, n in excluded.items()}


def _with_others(sample: Sample, pairs: Table, others: Sequence[str]) -> Sample:
    """Adds those who answered only pairs, since they need weights too."""
    options = sample.options
    needed = [*filter(None, [options.weights]), *(margin.column for margin in sample.margins)]
    if missing := [name for name in needed if name not in pairs]:
        raise InputError(
            f"pairs: {len(others):,} of their respondents have no values to be fitted, and the pairs have no "
            f"column {missing[0]} to weight them by. Add the column, or remove these people, such as "
            f"'{others[0]}'."
        )
    names = list(dict.fromkeys(["respondent", *needed, *filter(None, [options.by])]))
    first, second = sample.people, pairs.first_rows("respondent", others, needed)
    if options.weights:  # so that a fault is named by its row in the file
        weights = second.numbers(options.weights, optional=True)
        second.refuse(~(weights > 0), options.weights, "a survey weight must be above 0")
    columns = [first.cells(n) + (second.cells(n) if n in second else [""] * len(others)) for n in names]
    labels = {
        name: first.labels[found] for name in names if (found := first.find(name) or "") in first.labels
    }
    people = replace(Table.of_rows(first.name, names, zip(*columns, strict=True)), labels=labels)
    return Sample.of(people, people.groups("respondent")[0], options)


def _interviewers(table: Table, values: Values) -> list[str]:
    if "interviewer" not in table:
        return [""] * len(values.respondents)
    return table.first_rows("respondent", values.respondents).cells("interviewer")


def read_answers(table: Table, instrument: Instrument, options: TtoOptions, pairs: Table | None) -> Answers:
    lowest = -1 if options.lowest is None else round(options.lowest, _DECIMALS)
    values, excluded = read_values(table, instrument, options.keep_flagged, lowest)
    if not values.respondents:
        raise TooLittleData("There are no values to fit.")
    sample, respondents = Sample.of(table, values.respondents, options), list(values.respondents)
    choices = None
    if pairs is not None:
        choices, unanswered = _plain_pairs(pairs, instrument)
        excluded = excluded | unanswered
        known = set(respondents)
        others = [who for who in choices.respondents if who not in known]
        if others and (sample.weighted or (options.by and options.by in pairs)):
            sample = _with_others(sample, pairs, others)
            respondents += others
    flagged = (
        read_values(table, instrument, False, lowest)[1].get("flagged_values", 0)
        if options.keep_flagged
        else 0
    )
    return Answers(
        values=values,
        pairs=choices,
        floor=_floor(values, options.lowest),
        excluded=excluded,
        notes=tuple(table.notes),
        pair_notes=() if pairs is None else tuple(pairs.notes),
        sample=sample,
        respondents=respondents,
        weights=dict(zip(respondents, sample.weights.tolist(), strict=True)) if sample.weighted else None,
        interviewers=_interviewers(table, values),
        flagged_kept=flagged,
    )
