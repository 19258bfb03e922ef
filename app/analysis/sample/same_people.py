"""Conditions on a main table, applied to a further table of the same people."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.analysis.report.cautions import Topic, Weight
from app.analysis.sample.filters import Filter, matching
from app.errors import InputError
from app.tables.table import Table

CONDITIONS_BY_PERSON = Topic("conditions-by-person", Weight.NOTE)
"""Your conditions on whom to analyse also narrowed a further table: by its own columns, or else by the ids of
the people kept. That table's part of the result therefore rests on fewer people too.

Check that this is what you meant, and that an id means the same person in both tables."""


def of_same_people(further: Table, main: Table, filters: Sequence[Filter], person: str, name: str) -> Table:
    """`main` has all its rows. A condition on a column that `further` lacks is tested on a person's there."""
    if not filters:
        return further
    own = [one for one in filters if one.column in further]
    borrowed = [one for one in filters if one not in own]
    keep, sentences = matching(further, own), []
    if own:
        sentences.append(f"The conditions on {_columns(own)} were tested on the {name} too.")
    if borrowed:
        ids, owner = further.groups(person)
        known, places = main.groups(person)
        meeting = {known[place] for place in np.unique(places[matching(main, borrowed)])}
        keep &= np.array([who in meeting for who in ids], dtype=bool)[owner]
        sentences.append(
            f"The {name} have no column {_columns(borrowed)}, so they were kept for those people who meet "
            "the conditions in the main table."
        )
        if strangers := len({*ids} - {*known}):
            sentences.append(f"People who are not in that table ({strangers:,}) were left out.")
    if not keep.any():
        raise InputError(
            f"{name}: no row is left by {' and '.join(map(str, filters))}. {' '.join(sentences)}"
        )
    sentences.append(f"That kept {keep.sum():,} of their {len(keep):,} rows.")
    kept = further.select(keep)
    return replace(kept, notes=(*kept.notes, CONDITIONS_BY_PERSON.warning(" ".join(sentences))))


def _columns(filters: Sequence[Filter]) -> str:
    return " or ".join(dict.fromkeys(one.column for one in filters))
