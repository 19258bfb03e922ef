"""Forms derived from Pydantic models, so that a new setting or task type needs no form of its own.

A field is named by its path, such as `questions.0.text`. Reading gives raw data for the model to check.
"""

import json
from dataclasses import dataclass, field
from typing import Any, Literal, cast

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from app.errors import InputError
from app.health.instrument import Instrument
from app.survey.conditions import Combined
from app.survey.context import Json
from app.survey.staff_numbers import plain_number, typed_list
from app.survey.task import Task
from app.tables.documents import causes, plain_message
from app.tables.table import cell_text
from app.web.staff.access import Submission
from app.web.staff.model_shapes import Shape, default_of, hint_of, is_model, shape_of, tag_of, tagged

Kind = Literal[
    "text", "markdown", "date", "number", "switch", "choice", "id", "media", "instrument", "wording",
    "checks", "choices", "numbers", "lines", "options", "condition", "group", "list", "cells", "hidden",
    "kept",
]  # fmt: skip


@dataclass
class Control:
    """One field of a form, here or in the builder, which draws more kinds."""

    kind: Kind
    name: str
    label: str
    hint: str = ""
    value: Any = None
    optional: bool = False
    options: list[tuple[str, str]] = field(default_factory=list)
    """A choice's values, or the kinds of item that a list takes."""
    children: list["Control"] = field(default_factory=list)
    tag: str = ""
    """The `type` of an item, or the kind of media."""
    rare: bool = False
    placeholder: str = ""
    redraws: bool = False
    """Other controls depend on it, so that the form is drawn again when it has changed."""


@dataclass(frozen=True)
class Unread:
    """Numbers to ask about. No model accepts this, whereas it would take the text 1.000 as 1."""

    typed: str
    why: str


def words(name: str) -> str:
    text = name.replace("_", " ")
    return text[:1].upper() + text[1:]


def literal_choices(shape: Shape) -> list[tuple[str, str]]:
    """Each value with its words."""
    labels = dict(shape.setting.labels)
    return [(value, labels.get(value, words(value))) for value in map(str, shape.literals)]


def title_of(model: type[BaseModel]) -> str:
    if generic := model.__pydantic_generic_metadata__["origin"]:
        return str(generic.__doc__)
    return (model.__doc__ or "").split("\n")[0] if "type" in model.model_fields else model.__name__


def _shape(info: FieldInfo) -> tuple[Kind, list[Any], bool]:
    """The kind of control, the types that it holds, and whether it may be left empty."""
    shape = shape_of(info)
    types, first = shape.types, shape.types[0]
    if shape.many:
        return (
            "list" if is_model(first) else "numbers" if first in (int, float) else "lines",
            types,
            shape.optional,
        )
    if is_model(first):
        return "instrument" if first is Instrument else "group", types, shape.optional
    if shape.literals:
        return "choice", shape.literals, shape.optional
    if shape.markdown:
        return "markdown", types, shape.optional
    return "switch" if first is bool else "number" if first in (int, float) else "text", types, shape.optional


def _fields(model: type[BaseModel], only: tuple[str, ...]) -> list[tuple[str, FieldInfo]]:
    """Without what every step has for the builder alone."""
    shared = Task.model_fields.keys() - {"id"} if issubclass(model, Task) else {"type"}
    return [
        (n, info) for n, info in model.model_fields.items() if n not in shared and (not only or n in only)
    ]


def _needs_builder(value: Any) -> bool:
    """These forms cannot draw combined conditions, and carry them along unchanged."""
    items = value if isinstance(value, list) else [value]
    return any(isinstance(item, dict) and item.keys() & Combined.model_fields for item in items)


def controls(
    model: type[BaseModel], data: Json, prefix: str = "", only: tuple[str, ...] = ()
) -> list[Control]:
    found = []
    for name, info in _fields(model, only):
        kind, types, optional = _shape(info)
        value, hint = data.get(name, default_of(info)), hint_of(info)
        control = Control(kind, prefix + name, info.title or words(name), hint, value, optional)
        if _needs_builder(value):
            control.kind, control.value = "kept", json.dumps(value)
        elif isinstance(value, Unread):
            control.value = value.typed
        elif kind == "group":
            control.children = (
                [] if optional and value is None else controls(types[0], value or {}, f"{control.name}.")
            )
        elif kind == "list":
            control.options = [(tag_of(item), title_of(item)) for item in types]
            for index, item in enumerate(value or ()):
                chosen, path = tagged(types, item.get("type")), f"{control.name}.{index}"
                inner = controls(chosen, item, f"{path}.")
                control.children.append(
                    Control("group", path, title_of(chosen), children=inner, tag=tag_of(chosen))
                )
        elif kind == "choice":
            control.options = literal_choices(shape_of(info))
            if optional:
                control.options.insert(0, ("", "Not set"))
        elif kind in ("numbers", "lines") and not isinstance(value, str):
            control.value = (", " if kind == "numbers" else "\n").join(map(cell_text, value or ()))
        elif kind in ("number", "text", "markdown"):
            control.value = cell_text(value)
        found.append(control)
    return found


def read(
    model: type[BaseModel], form: Submission, before: Json, prefix: str = "", only: tuple[str, ...] = ()
) -> Json:
    """What the form says, with its `do` button applied: adding, removing or moving an item."""
    data: Json = {"type": tag_of(model)} if tag_of(model) else {}
    if issubclass(model, Task):
        data = {name: before[name] for name in Task.model_fields if name in before} | data
    verb, target, tag = [*form.get("do").split(":"), "", ""][:3]
    for name, info in _fields(model, only):
        (kind, types, optional), path = _shape(info), prefix + name
        text, action = form.get(path).strip(), verb if target == path else ""
        if kept := form.get(f"{path}.kept"):
            data[name] = _kept(kept)
        elif kind == "group":
            if not optional or (text and action != "remove"):
                data[name] = read(types[0], form, before.get(name) or {}, f"{path}.")
            else:
                data[name] = {} if action == "add" else None
        elif kind == "list":
            places = [f"{path}.{index}" for index in range(min(len(form.all(path)), 500))]
            items = [
                read(tagged(types, t), form, {}, f"{p}.")
                for p, t in zip(places, form.all(path), strict=False)
            ]
            if target in places:
                rearrange(items, places.index(target), verb)
            data[name] = items + ([{"type": tag} if tag else {}] if action == "add" else [])
        elif kind == "instrument":
            data[name] = before.get(name) if text == "(unchanged)" else text or None
        elif kind == "switch":
            data[name] = bool(text)
        elif kind == "numbers" or (kind == "number" and text):
            data[name] = _numbers(text, many=kind == "numbers")
        elif kind == "lines":
            data[name] = [line.strip() for line in text.split("\n") if line.strip()]
        else:
            data[name] = None if optional and not text else text
    return data


def _numbers(text: str, many: bool) -> list[str] | str | Unread:
    try:
        return typed_list(text) if many else plain_number(text)
    except InputError as error:
        return Unread(text, str(error))


def _kept(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        raise InputError("The form was damaged on its way. Reload the page.") from None


def rearrange(items: list[Any], index: int, verb: str) -> None:
    if verb in ("remove", "up", "down"):
        item = items.pop(index)
        if verb != "remove":
            items.insert(max(index - 1, 0) if verb == "up" else index + 1, item)


def faults(invalid: ValidationError, data: Any, inside: tuple[int | str, ...] = ()) -> dict[str, str]:
    """Messages by field name; those that belong to no field of the part `inside` have the name ''."""
    found: dict[str, str] = {}
    for fault in causes(invalid):
        place, here, path = fault["loc"], data, []
        for part in place[len(inside) :] if place[: len(inside)] == inside else ():
            # Pydantic puts an item's type into the path, and that is no field.
            if (isinstance(here, dict) and part in here) or (
                isinstance(here, list) and isinstance(part, int)
            ):
                here = cast(Any, here)[part]
                path.append(str(part))
        while path and path[-1].isdigit() and not isinstance(here, dict):
            path.pop()
        empty = here in ("", None, []) and bool(path)
        message = here.why if isinstance(here, Unread) else plain_message(fault)
        found.setdefault(".".join(path), "this must be filled in" if empty else message)
    return found
