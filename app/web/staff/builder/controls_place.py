"""Where an item stands in a study, and so what its settings can be picked from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from app.health.library import InstrumentOrName, published_for
from app.survey.context import Json
from app.survey.languages import english_name, listed_languages
from app.survey.naming import taken_names
from app.survey.questions import AnyQuestion

Path = tuple[str | int, ...]
Choices = list[tuple[str, str]]
"""Values, each with its words."""

_QUESTION: TypeAdapter[Any] = TypeAdapter(AnyQuestion)
_INSTRUMENT: TypeAdapter[Any] = TypeAdapter(InstrumentOrName)


class Asked(NamedTuple):
    """A question, or a row of a grid."""

    id: str
    type: str
    text: str
    choices: Choices


def own_options(question: Json) -> Choices:
    options = (o if isinstance(o, dict) else {"value": o, "label": o} for o in question.get("options", ()))
    return [(str(option.get("value", "")), str(option.get("label", ""))) for option in options]


def _asked(data: Json) -> Iterator[Asked]:
    try:
        question = _QUESTION.validate_python(data | {"show_if": None})
    except ValidationError:
        # A half-finished question can be picked all the same.
        yield Asked(data.get("id", ""), data.get("type", ""), data.get("text", ""), own_options(data))
        return
    for item in question.items:
        yield Asked(item.id, item.type, item.text, list(item.labels.items()))


@dataclass
class Place:
    definition: Json
    """The whole working copy, which may be half-finished."""
    path: Path = ()
    """Leads to the item, as ('steps', 2, 'questions', 0) does; empty for the study itself."""
    published: Json = field(default_factory=dict)
    """The live version. Its ids stay as they are, and are not given to anything new."""

    @property
    def item(self) -> Json:
        found: Any = self.definition
        for part in self.path:
            found = found[part]
        return dict(found)

    @cached_property
    def taken(self) -> set[str]:
        return taken_names(self.definition)

    @cached_property
    def published_names(self) -> set[str]:
        if not self.published:
            return set()
        named = (*self.published.get("arms", ()), *self.published.get("quotas", ()))
        return taken_names(self.published) | {one.get("id", "") for one in named}

    @cached_property
    def _positioned(self) -> list[tuple[Path, Asked]]:
        return [
            ((page, number), asked)
            for page, step in enumerate(self.definition.get("steps", ()))
            for number, question in enumerate(step.get("questions", ()))
            for asked in _asked(question)
        ]

    @property
    def questions(self) -> list[Asked]:
        return [asked for _, asked in self._positioned]

    @property
    def earlier_questions(self) -> list[Asked]:
        """For the study's own settings, such as eligibility, that is all of them."""
        if self.path[:1] != ("steps",):
            return self.questions
        return [asked for position, asked in self._positioned if position < self.path[1::2]]

    def question(self, question_id: object) -> Asked | None:
        return next((asked for asked in self.questions if asked.id == question_id), None)

    def choices(self, picks: str, owner: Json) -> Choices:
        """The list that `Setting.picks` names. `owner` holds the field."""
        match picks:
            case "earlier_questions":
                # A question can only repeat one of its own type.
                earlier = [q for q in self.earlier_questions if owner.get("type", q.type) == q.type]
                return _told_apart([(asked.id, asked.text) for asked in earlier])
            case "questions":
                return _told_apart([(asked.id, asked.text) for asked in self.questions])
            case "their_options":
                asked = self.question(owner.get("question"))
                return asked.choices if asked else []
            case "own_options":
                return own_options(owner)
            case "arms":
                arms = self.definition.get("arms") or [{}]
                return [(name, name.replace("_", " ")) for name in (arm.get("id", "all") for arm in arms)]
            case "steps":
                steps = (step for step in self.definition.get("steps", ()) if "id" in step)
                return _told_apart([(step["id"], step.get("title", "")) for step in steps])
            case "languages":
                # Something that belongs to a language is for one of the study's.
                codes = self.definition.get("languages", ()) if self.path else listed_languages()
                return [(code, english_name(code)) for code in codes]
            case "published_sets":
                return self._published_sets()
        raise ValueError(f"there is no list '{picks}' to pick from")

    def _published_sets(self) -> Choices:
        try:
            instrument = _INSTRUMENT.validate_python(self.definition.get("instrument"))
        except ValidationError:
            return []
        return [(name, one.name) for name, one in published_for(instrument).items()]


def _told_apart(choices: Choices) -> Choices:
    texts = [text for _, text in choices]
    return [(name, text if text and texts.count(text) == 1 else f"{text} ({name})") for name, text in choices]
