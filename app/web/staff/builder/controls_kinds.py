"""Which control a field gets."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from app.health.instrument import Instrument
from app.survey.conditions import Combined
from app.survey.instructions import our_wording
from app.survey.study import Study
from app.survey.tasks.consent import Consent
from app.web.staff.model_forms import Kind, words
from app.web.staff.model_shapes import Shape, default_of, hint_of, is_model, shape_of, tag_of

MEDIA = ("picture", "audio", "video", "document")
LOGIC = [
    ("all_of", "All of these hold"),
    ("one_of", "Any of these holds"),
    ("none_of", "None of these holds"),
]
MIXED = "mixed"
UNCHANGED = "(unchanged)"
TYPED = "typed"
"""A number that could not be read is kept as {TYPED: text}. As bare text, Pydantic would read 1.000 as 1."""
_ORDERED_PICKS = ("languages", "questions")
# These have pages of their own.
_ELSEWHERE: dict[type[BaseModel], tuple[str, ...]] = {
    Study: ("steps", "translations", "translations_to_check", "reviewed_languages", "logo")
}


@dataclass(frozen=True)
class ModelField:
    name: str
    kind: Kind
    shape: Shape
    picks: str
    info: FieldInfo

    @property
    def label(self) -> str:
        return self.info.title or ("Column name" if self.kind == "id" else words(self.name))

    @property
    def hint(self) -> str:
        return hint_of(self.info)

    @property
    def default(self) -> Any:
        return default_of(self.info)


def _list_kind(shape: Shape, picks: str) -> Kind:
    first = shape.types[0]
    if is_model(first):
        return "options" if {"value", "label"} <= first.model_fields.keys() else "list"
    if picks == "cells":
        return "cells"
    if picks or shape.literals:
        return "choices" if picks in _ORDERED_PICKS else "checks"
    return "numbers" if first in (int, float) else "lines"


def _kind(name: str, shape: Shape, picks: str) -> Kind:
    first = shape.types[0]
    if shape.many:
        return _list_kind(shape, picks)
    if name == "id":
        return "id"
    if get_origin(first) is dict:
        return "wording" if name == "wording" else "hidden"
    if picks in MEDIA:
        return "media"
    if is_model(first):
        return "instrument" if first is Instrument else "condition" if Combined in shape.types else "group"
    if picks == "date":
        return "date"
    if picks or shape.literals:
        return "choice"
    if shape.markdown:
        return "markdown"
    return "switch" if first is bool else "number" if first in (int, float) else "text"


def _is_idle(model: type[BaseModel], name: str) -> bool:
    """Every step inherits these, but not every step can use them."""
    if name in ("wording", "fold_instructions"):
        return not our_wording(tag_of(model))
    return model is Consent and name in ("show_if", "arms", "random_group")


@cache
def _fields(model: type[BaseModel]) -> list[ModelField]:
    found = []
    for name, info in model.model_fields.items():
        if name != "type" and name not in _ELSEWHERE.get(model, ()) and not _is_idle(model, name):
            shape = shape_of(info)
            picks = shape.setting.picks
            found.append(ModelField(name, _kind(name, shape, picks), shape, picks, info))
    return found


def fields_of(
    model: type[BaseModel], only: tuple[str, ...] = (), without: tuple[str, ...] = ()
) -> Iterator[ModelField]:
    for one in _fields(model):
        if one.kind != "hidden" and one.name not in without and (not only or one.name in only):
            yield one


def wording_of(model: type[BaseModel], data: dict[str, Any]) -> str:
    """The words from which an item's id is made; empty while they are still our own."""
    for name in ("title", "text", "who"):
        if info := model.model_fields.get(name):
            text = data.get(name) or ""
            return "" if text == info.default else str(text)
    return " ".join(data.get("questions", ()))


def stand_in_id(model: type[BaseModel]) -> str:
    """What an item is called until it has wording."""
    if "prefer_not_to_say" in model.model_fields:
        return "question"
    return str(model.model_fields["type"].default) if "type" in model.model_fields else model.__name__.lower()
