"""Columns with two meanings: which alternative was chosen, and whether an event happened."""

import re

from app.tables.mapping import cells
from app.tables.mapping.questions import Answer, Question
from app.tables.mapping.reading import Reading
from app.tables.mapping.words import means_missing, words
from app.tables.numbers import YES_NO
from app.tables.table import whole
from app.tables.text import name_words

_CHOICES = {"choice": "AB", "choice_ab": "AB", "choice_bc": "BC"}
_ALTERNATIVE = re.compile(r"(?:(?:health )?state|option|alternative|alt|life|choice|profile)? ?([abc0-9])")
_NO_CHOICE = re.compile(r"-\d+|[789]|9+[789]")
_YES_NO = {word: str(code) for word, code in YES_NO.items()}
_EVENTS = {
    "died": (
        r"(\d )?(dead|died|death|deceased|event|failure|failed)",
        r"(\d )?((right )?censor\w*|alive|living|survived|no event|not dead|lost to follow up)",
    ),
    "progressed": (
        r"(\d )?(progressed|progression|post( progression)?|event)",
        r"(\d )?(not progressed|no progression|progression free|pre( progression)?|no event|censored)",
    ),
}
_READ_AS_IS = {*_YES_NO, "dead", "died", "alive", "censored", "pre", "post"}


def _texts(reading: Reading, name: str) -> dict[str, str]:
    """What each undecided cell says: its value label, or itself."""
    labels = reading.table.labels_of(name)
    return {cell: labels.get(cell) or cells.plain(cell) for cell in cells.undecided(reading, name)}


def _without_missing(reading: Reading, name: str, texts: dict[str, str]) -> tuple[Reading, dict[str, str]]:
    if missing := {cell: "" for cell, text in texts.items() if means_missing(text)}:
        reading = reading.settled(cells.recoding({name: missing}))
    return reading, {cell: text for cell, text in texts.items() if cell not in missing}


def _ask_if_missing(reading: Reading, name: str, codes: list[str]) -> Reading:
    answers = [
        Answer("Yes, read as missing", cells.recoding({name: dict.fromkeys(codes, "")})),
        Answer("No", cells.recoding({name: {code: code for code in codes}})),
    ]
    text = f"Does {cells.quoted(codes)} in {cells.own_name(reading.table, name)} mean a missing answer?"
    return reading.asking(Question(text, answers))


def _ask_which(reading: Reading, name: str, texts: dict[str, str], meanings: dict[str, str]) -> Reading:
    """`meanings` has words for the layout's two codes. A third value is left to the reader's error."""
    values = sorted({text.casefold(): text for text in texts.values()}.values())
    if len(values) > 2:
        return reading
    answers = []
    for order in (list(meanings), list(meanings)[::-1]):
        codes = dict(zip(map(str.casefold, values), order, strict=False))
        said = " and ".join(f"'{value}' means {meanings[codes[value.casefold()]]}" for value in values)
        changes = {cell: codes[text.casefold()] for cell, text in texts.items()}
        answers.append(Answer(said, cells.recoding({name: changes})))
    text = (
        f"The column {cells.own_name(reading.table, name)} holds {cells.quoted(values)}. "
        f"Which means {' and which '.join(meanings.values())}?"
    )
    return reading.asking(Question(text, answers))


def _read_choice(reading: Reading, name: str, letters: str) -> Reading:
    texts = _texts(reading, name)
    if all({text.upper(), cell.upper()} & set(letters) for cell, text in texts.items()):
        return reading
    reading, texts = _without_missing(reading, name, texts)
    marks = {
        cell: found[1].upper() if (found := _ALTERNATIVE.fullmatch(words(text))) and text[0] != "-" else text
        for cell, text in texts.items()
    }
    held = set(marks.values())
    odd = [
        c for c, mark in marks.items() if _NO_CHOICE.fullmatch(mark) or (mark == "0" and held >= {"1", "2"})
    ]
    if odd and len(held) > 2:
        return _ask_if_missing(reading, name, odd)
    # A is the first alternative, B the second and C the third.
    numbered = {str("ABC".index(letter) + 1): letter for letter in letters}
    if held == set(numbered) or held <= set(letters):
        changes = {cell: numbered.get(mark, mark) for cell, mark in marks.items()}
        return reading.settled(cells.recoding({name: changes})) if changes else reading
    if held & set("ABC"):
        return reading
    return _ask_which(reading, name, texts, {letter: letter for letter in letters})


def _direction(name: str, own_name: str) -> int | None:
    """Whether yes in a column of this name is the event (1) or its absence (−1)."""
    said = set(name_words(own_name).split())
    against = said & {"censored", "cnsr", "alive", "survived", "living", "free"}
    towards = said & {"died", "dead", "death", "deceased", "dthfl", "event", "progressed", "progression"}
    if said & {"not", "no", "censor", "cens", "censoring"} or (against and towards and "free" not in said):
        return None
    return -1 if against else 1 if towards or name == "progressed" else None


def _read_event(reading: Reading, name: str) -> Reading:
    reading, texts = _without_missing(reading, name, _texts(reading, name))
    direction = _direction(name, cells.own_name(reading.table, name))
    worded = {
        cell: code
        for cell, text in texts.items()
        for code, pattern in zip("10", _EVENTS[name], strict=True)
        if re.fullmatch(pattern, words(text))
    }
    flags = {
        cell: _YES_NO.get(text.casefold()) or _YES_NO.get(cells.plain(cell))
        for cell, text in texts.items()
        if cell not in worded
    }
    if odd := [cell for cell in flags if _NO_CHOICE.fullmatch(cells.plain(cell))]:
        return _ask_if_missing(reading, name, odd)
    meanings = {"1": name, "0": "censored" if name == "died" else "not progressed"}
    if None in flags.values():
        mistyped = direction == 1 and "0" in flags.values()
        return reading if mistyped else _ask_which(reading, name, texts, meanings)
    contradicted = any(_YES_NO.get(cell, code) != code for cell, code in worded.items())
    if flags and (direction is None or contradicted):
        return _ask_which(reading, name, texts, meanings)
    codes = worded | {c: str(flag if direction == 1 else 1 - int(str(flag))) for c, flag in flags.items()}
    understood = all(
        (texts[cell].casefold() in _READ_AS_IS and whole(cell) == cells.plain(cell)) or whole(cell) == code
        for cell, code in codes.items()
    )
    if understood and (direction == 1 or not flags):
        return reading
    return reading.settled(cells.recoding({name: codes}))


def _read_flag(reading: Reading) -> Reading:
    reading, texts = _without_missing(reading, "flagged", _texts(reading, "flagged"))
    if all(text.casefold() in _YES_NO for text in texts.values()):
        return reading
    if odd := [cell for cell in texts if _NO_CHOICE.fullmatch(cells.plain(cell))]:
        return _ask_if_missing(reading, "flagged", odd)
    return _ask_which(reading, "flagged", texts, {"1": "flagged", "0": "not flagged"})


def read_binary(reading: Reading) -> Reading:
    if "flagged" in reading.layout.slots and "flagged" in reading.table:
        reading = _read_flag(reading)
    for name in cells.present(reading.table, (*_CHOICES, *_EVENTS)):
        if name in _CHOICES and reading.layout.name in ("pairs", "triplets", "ranks"):
            if name in reading.layout.slots or ("state_a" in reading.table and "rank" not in reading.table):
                reading = _read_choice(reading, name, _CHOICES[name])
        elif name in _EVENTS and name in reading.layout.slots:
            reading = _read_event(reading, name)
    return reading
