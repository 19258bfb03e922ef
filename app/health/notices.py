"""What must be said wherever a value set or a table of results goes, in a form that files can hold."""

import re
from collections.abc import Iterable
from typing import NamedTuple

GRADES = ("Do not report", "May mislead", "Check", "Note", "Assumption")
"""By weight. The first four are those of warnings."""
NOTE, ASSUMPTION = 3, 4

_SEPARATOR = " || "
_WRITTEN = re.compile(rf"({'|'.join(GRADES)})(?: \(([a-z0-9-]+)\))?: (.*)", re.DOTALL)
# Any other character would bring a byte-order mark into a file that scripts read.
_PLAIN = str.maketrans({"‘": "'", "’": "'", "“": '"', "”": '"', "−": "-", "–": "-", "…": "...", "×": "x"})


class Notice(NamedTuple):
    """A warning, or an assumption, which has no topic."""

    text: str
    weight: int = ASSUMPTION
    topic: str = ""

    @property
    def heading(self) -> str:
        return f"{GRADES[self.weight]} ({self.topic})" if self.topic else GRADES[self.weight]

    def __str__(self) -> str:
        return f"{self.heading}: {self.text}"


def as_cell(notices: Iterable[Notice]) -> str:
    lines = (" ".join(str(one).replace("||", "|").split()) for one in notices)
    return _SEPARATOR.join(lines).translate(_PLAIN)


def from_cell(cell: str) -> tuple[Notice, ...]:
    """Text that someone else wrote there is kept as a doubtful point."""

    def read(part: str) -> Notice:
        found = _WRITTEN.fullmatch(part)
        return Notice(found[3], GRADES.index(found[1]), found[2] or "") if found else Notice(part, NOTE - 1)

    return tuple(read(part.strip()) for part in cell.split(_SEPARATOR) if part.strip())
