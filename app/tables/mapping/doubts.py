"""Signs that a file which reads without fault may not hold what the layout takes it to."""

import re
from collections.abc import Iterator

import numpy as np

from app.health.instrument import Instrument
from app.tables.mapping import cells
from app.tables.mapping.levels import level_columns
from app.tables.mapping.quantities import numbers_by_row, numbers_left, quantities
from app.tables.mapping.reading import Reading
from app.tables.mapping.visits import find_visits
from app.tables.mapping.words import level_in_words, number_in


def _ranks_for_weights(reading: Reading) -> Iterator[str]:
    names = next((one.columns for one in quantities(reading) if one.name == "weights"), [])
    distinct = (number for name in names for number in numbers_left(reading, name).values())
    if len(names) < 3 or any(number > len(names) for number in distinct):
        return
    weights = np.array([numbers_by_row(reading, name) for name in names])  # (dimensions, people)
    ranked = (np.arange(1, len(names) + 1) == np.sort(weights, axis=0).T).all(axis=1)
    if ranked.mean() > 0.5:
        yield (
            f"The weights look like ranks: {ranked.sum():,} of {len(ranked):,} people use each of 1 to "
            f"{len(names)} once. They were taken as points, so 1 counts as the least important."
        )


def _another_version(reading: Reading, instrument: Instrument, columns: list[str]) -> Iterator[str]:
    names = cells.own_names(reading.table, columns)
    versions = set(re.findall(r"(?<!\d)([35])l(?![a-z])", names.casefold()))
    if len(versions) == 1 and {int(count) for count in versions} != set(instrument.level_counts):
        yield (
            f"The column names {names} suggest {versions.pop()} levels, but they were read as levels of the "
            f"{instrument.name}. Check that the value set is for this questionnaire."
        )


def _labels_not_understood(
    reading: Reading, instrument: Instrument, columns: dict[str, str]
) -> Iterator[str]:
    doubtful = {}
    for name, column in columns.items():
        labels, dimension = reading.table.labels_of(column), instrument.dimension(name)
        of_levels = {
            code: label
            for code, label in labels.items()
            if 0 < (number_in(code) or 0) <= len(dimension.levels)
        }
        understood = (
            level_in_words(text, dimension, instrument) or number_in(text) for text in of_levels.values()
        )
        if of_levels and name not in reading.mapping.recodes and not any(understood):
            doubtful[column] = of_levels
    if doubtful:
        example = ", ".join(f"{code} = {label}" for code, label in next(iter(doubtful.values())).items())
        yield (
            f"The value labels of {cells.own_names(reading.table, doubtful)} were not understood, so the "
            f"numbers were taken as levels, with 1 the best. Check that this is right: {example}."
        )


def _further_visits(reading: Reading, instrument: Instrument, columns: list[str]) -> Iterator[str]:
    if reading.mapping.visit is not None:
        return
    for visit, own in find_visits(reading, instrument).items():
        unused = [own[name] for name in instrument.dimension_ids if name in own and own[name] not in columns]
        if len(unused) == len(columns):
            yield (
                f"The columns {', '.join(unused)} hold states too, and were not used. To read them instead, "
                f"choose the shape 'visits' and the visit '{visit}'."
            )


def note_doubts(reading: Reading) -> Reading:
    notes = list(_ranks_for_weights(reading))
    instrument, columns = reading.layout.instrument, level_columns(reading)
    if instrument and columns:
        notes += _another_version(reading, instrument, list(columns.values()))
        notes += _labels_not_understood(reading, instrument, columns)
        notes += _further_visits(reading, instrument, list(columns.values()))
    for note in notes:
        reading = cells.noted(reading, note)
    return reading
