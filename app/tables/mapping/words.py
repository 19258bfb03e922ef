"""What general English words say about a level or about a missing answer."""

import re

from app.health.instrument import Dimension, Instrument
from app.tables.text import folded

_NO_ANSWER = re.compile(
    r"\b(missing|refus\w+|declined?|unknown|skipped|ambiguous|unanswered|(don t|do not) know|prefer not"
    r"|no (answer|response|data)|not (answered|applicable|asked|done|known|stated|sure|available))\b"
)
# The level that a word has among three and among five. None: it is another version's word, or a vague one.
_SEVERITY = {
    r"^(no|none)$|\bno (\w+ )?(problem|difficult|trouble|pain|discomfort|anxi|depress)\w*"
    r"|\bnot (at all|anxious|depressed|worried)": (1, 1),
    r"\b(slight(ly)?|mild(ly)?|a little( bit)?)\b": (None, 2),
    r"\b(some|a bit)\b": (2, None),
    r"\b(moderate(ly)?|medium)\b": (2, 3),
    r"(?<!very )\b(severe(ly)?|serious(ly)?)\b": (None, 4),
    r"\b(a lot|confined|very(?! severe))\b": (3, None),
    r"\b(extreme(ly)?|unable|not able|cannot|impossible|worst|very severe(ly)?)\b": (3, 5),
}


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


def means_missing(label: str) -> bool:
    return bool(_NO_ANSWER.search(words(label)))


def number_in(label: str) -> int | None:
    """Of a label such as `2`, `Level 2` or `2 - slight`, but not `2.5` or `2 or 3`."""
    found = re.fullmatch(r"\(?(?:level:? ?|l)?([0-9])\b\D*", folded(label))
    return int(found[1]) if found else None


def level_in_words(label: str, dimension: Dimension, instrument: Instrument) -> int | None:
    """By the instrument's own labels, or else by a single word of severity."""
    text = re.sub(r"^[0-9] ", "", words(label))
    for own in (dimension.levels, instrument.level_names):
        if text in (spelled := [words(one) for one in own]):
            return spelled.index(text) + 1
    found = [levels for pattern, levels in _SEVERITY.items() if re.search(pattern, text)]
    if len(found) != 1 or (re.search(r"\b(not|no|less|more)\b(?! able)", text) and found[0] != (1, 1)):
        return None
    return {3: found[0][0], 5: found[0][1]}.get(len(dimension.levels), 1 if found[0] == (1, 1) else None)
