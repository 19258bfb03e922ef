"""Which of an instrument's dimensions a column's name or label stands for."""

import re
from functools import lru_cache

from app.health.instrument import Instrument
from app.tables.text import name_words

_EQ_5D = {
    "MO": "mo|mb|mob|mobil|mobility|walking(?: about)?",
    "SC": "sc|self ?care|washing(?: or| and)? dressing|looking after myself",
    "UA": "ua|(?:usual ?)?(?:activities|activity|acts?)|usual",
    "PD": "pd|pain(?: or| and)? ?(?:discomfort|disc)|pain|discomfort",
    "AD": "ad|anx(?:iety)?(?: or| and)? ?dep(?:ression)?|anxious(?: or)? depressed|anxiety|anx|depression",
}
# CDISC's test codes (EQ5D0201), and items by number (eq5d_1, eq5d5l_q1).
_NUMBERED_ITEM = re.compile(
    r"eq ?5 ?d(?: ?0[12] ?0| ?[35] ?l(?: ?q| item)? ?|(?: ?q| item)? ?)([1-5])(?![\dl]| l\b)\b"
)
# The questionnaire, with the version and the edition that REDCap's library adds: eq5d_mb_5l_uk_eng.
_QUESTIONNAIRE = re.compile(r"\b(?:eq ?5 ?d(?: ?0[12]\b| ?[35] ?l| ?y\b)?|eq\b|euroqol\b)")
_VERSION = re.compile(r"\b[35] ?l\b(?: [a-z]{2,3} (?:eng?|spa|fre|fra|ger|deu|dut|chi|por|ita)\b)?")


def names_questionnaire(text: str) -> bool:
    return bool(_QUESTIONNAIRE.search(name_words(text)))


def dimension_of(text: str, instrument: Instrument | None = None) -> str | None:
    """The id of the one dimension that the text names. Without an instrument, an EQ-5D's."""
    found = split_dimension(text, instrument)
    return found[0] if found else None


def split_dimension(text: str, instrument: Instrument | None = None) -> tuple[str, str] | None:
    """The dimension, and the words that are left, such as a visit's: `Pre-Op Mobility` gives MO and `pre op`.

    A word alone proves little (`pain_medication`), so callers look for all dimensions with the same rest.
    """
    spellings = _spellings(tuple((d.id, d.name) for d in instrument.dimensions) if instrument else None)
    plain = name_words(text)
    bare = _VERSION.sub(" ", _QUESTIONNAIRE.sub(" ", plain))
    found = [dimension for dimension, pattern in spellings.items() if pattern.search(bare)]
    if len(found) == 1:
        return found[0], " ".join(spellings[found[0]].sub(" ", bare).split())
    if not found and set(spellings) == set(_EQ_5D) and (item := _NUMBERED_ITEM.search(plain)):
        return list(_EQ_5D)[int(item[1]) - 1], " ".join(_NUMBERED_ITEM.sub(" ", plain).split())
    return None


@lru_cache(maxsize=32)
def _spellings(dimensions: tuple[tuple[str, str], ...] | None) -> dict[str, re.Pattern[str]]:
    named = dict(dimensions) if dimensions else {dimension: dimension for dimension in _EQ_5D}
    patterns = {}
    for dimension, name in named.items():
        options = [re.escape(name_words(one) or one) for one in (name, dimension)]
        if set(_EQ_5D) <= set(named) and dimension in _EQ_5D:
            options.insert(0, _EQ_5D[dimension])
        # A digit may follow, as in mo1, unless the id ends in one itself.
        end = r"\b" if dimension[-1].isdigit() else r"(?![^\W\d])"
        patterns[dimension] = re.compile(rf"(?<![^\W\d])(?:{'|'.join(options)}){end}")
    return patterns
