"""One group or id in two Unicode forms or letter cases."""

import unicodedata
from collections import Counter

from app.tables.mapping import cells
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.table import key
from app.tables.text import folded

_IDS = ("respondent", "patient")
_MOST_GROUPS = 50  # a column with more different texts is free text


def _variants(reading: Reading, name: str, held: list[str]) -> dict[str, str]:
    """The commonest spelling for each cell that has several."""
    forms = Counter(map(folded, held))
    if len(forms) == len(held):
        return {}
    counts, usual = Counter(reading.table.cells(name)), dict[str, str]()
    for cell in sorted(held, key=lambda cell: -counts[cell]):
        usual.setdefault(folded(cell), unicodedata.normalize("NFC", cell))
    return {cell: usual[folded(cell)] for cell in held if forms[folded(cell)] > 1}


def _read_ids(reading: Reading, name: str) -> Reading:
    if not (variants := _variants(reading, name, cells.undecided(reading, name))):
        return reading
    answers = [
        Answer("The same person", cells.recoding({name: variants})),
        Answer("Different people", cells.recoding({name: {cell: cell for cell in variants}})),
    ]
    text = (
        f"Ids in {cells.own_name(reading.table, name)} differ only in letter case or Unicode form: "
        f"{cells.quoted(sorted(variants, key=folded))}. Are those that look alike the same person?"
    )
    return reading.asking(Question(text, answers))


def read_spellings(reading: Reading) -> Reading:
    if reading.layout.name == "score":  # it neither groups rows nor knows people
        return reading
    slots = set(map(key, (*reading.layout.slots, *reading.layout.columns)))
    for name, column in reading.table.columns.items():
        if key(name) in _IDS and key(name) in slots:
            reading = _read_ids(reading, name)
        elif key(name) not in slots and len(set(column[:1000])) <= _MOST_GROUPS:
            held = cells.undecided(reading, name)
            if len(held) <= _MOST_GROUPS and (variants := _variants(reading, name, held)):
                reading = reading.settled(cells.recoding({name: variants}))
    return reading
