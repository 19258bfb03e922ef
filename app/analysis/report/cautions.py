"""Warnings that know what they are about, so that they can be put in order and explained."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

from app.health.notices import Notice


class Weight(IntEnum):
    """The heaviest sorts first."""

    UNUSABLE = 0
    """The numbers must not be reported."""
    MISLEADING = 1
    """The headline set, or its intervals, may be far from what the reader takes them for."""
    DOUBTFUL = 2
    """A part of the result needs a look."""
    NOTE = 3
    """Something was assumed or left out."""


@dataclass(frozen=True)
class Topic:
    """One kind of warning. Declare it as a constant beside the code that raises it.

    The constant's docstring goes into the manual: a paragraph on what it means and why it matters, then one
    on what to do.
    """

    key: str
    """Lower case with hyphens. Scripts rely on it, so it never changes."""
    weight: Weight

    def __post_init__(self) -> None:
        TOPICS[self.key] = self

    def warning(self, text: str) -> "Caution":
        """`text` says what was found, and then what to do."""
        return Caution(text, self)


class Caution(str):
    """A warning's text. It is a string, since that is what `Result.warnings` has always held."""

    topic: Topic

    def __new__(cls, text: str, topic: Topic) -> Self:
        caution = super().__new__(cls, text)
        caution.topic = topic
        return caution

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.topic)


class Carried(Caution):
    """A warning that came with a value set, from the result that made it."""


TOPICS: dict[str, Topic] = {}

READING = Topic("reading", Weight.DOUBTFUL)
"""Something had to be assumed in reading your file, such as what a column holds or how its values are coded.
A wrong assumption gives wrong numbers that may look plausible.

Check the assumption against your file. [Your own files](own-files.md) shows how to say what is right."""
DO_NOT_REPORT = Topic("do-not-report", Weight.UNUSABLE)
"""The fit failed a check without which its numbers mean nothing. For example, it did not converge, which
means that the search for the estimates never settled.

Do not report or use the figures. Mend the cause that the warning names, often with more answers, a simpler
model or a longer run, and fit again."""
UNUSED_OPTION = Topic("unused-option", Weight.DOUBTFUL)
"""You gave an option that the chosen model cannot use. The result is as it would be without that option, so
it may not be the analysis that you meant.

Remove the option, or choose a model that can use it."""
SIMULATED = Topic("simulated", Weight.MISLEADING)
"""The value set was fitted to answers that a computer made up. It says nothing about what real people prefer.

Use it only to try things out, and call it simulated wherever you show it."""
FROM_SIMULATED = SIMULATED.warning("This set comes from simulated people. Use it only to try things out.")


def topic_of(warning: str) -> Topic:
    """Notes on reading a file arise below this package, as plain strings."""
    return warning.topic if isinstance(warning, Caution) else READING


def notice_of(warning: str) -> Notice:
    topic = topic_of(warning)
    return Notice(str(warning), int(topic.weight), topic.key)


def caution_of(notice: Notice) -> Caution:
    """A topic that this release does not know gives way to a known one, of the same weight if possible."""
    alike = {Weight.UNUSABLE: DO_NOT_REPORT}.get(Weight(notice.weight), READING)
    return TOPICS.get(notice.topic, alike).warning(notice.text)


def by_weight(warnings: Iterable[str]) -> list[str]:
    """Each once, the heaviest first, and otherwise as they came."""
    return sorted(dict.fromkeys(warnings), key=lambda warning: topic_of(warning).weight)


def where_explained(warnings: Iterable[str]) -> str:
    """For output that cannot link to the manual. It is empty if there are no warnings."""
    keys = ", ".join(dict.fromkeys(topic_of(warning).key for warning in by_weight(warnings)))
    return keys and f"Explained in the manual (/manual/warnings.html in the app) under: {keys}."
