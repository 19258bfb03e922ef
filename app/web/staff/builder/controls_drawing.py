"""From an item's data to its controls. `controls_reading` is the way back."""

import json
import re
from typing import Any

from pydantic import BaseModel

from app.health.library import builtin_instrument, instrument_names
from app.survey.conditions import Combined, Condition
from app.survey.context import Json
from app.survey.instructions import our_wording
from app.survey.naming import is_placeholder
from app.survey.numbers import unmistakable
from app.web.staff.builder.controls_cells import fill_cells
from app.web.staff.builder.controls_kinds import (
    LOGIC,
    MIXED,
    TYPED,
    UNCHANGED,
    ModelField,
    fields_of,
    stand_in_id,
    wording_of,
)
from app.web.staff.builder.controls_place import Choices, Place
from app.web.staff.model_forms import Control, literal_choices, title_of
from app.web.staff.model_shapes import tag_of, tagged

_DATE_BOUNDS = ("on_or_after", "on_or_before")
_NUMBER_BOUNDS = ("at_least", "at_most")


def number_text(value: Any) -> str:
    if isinstance(value, dict):
        return str(value.get(TYPED, ""))
    if isinstance(value, int | float):
        return unmistakable(value)
    return value or ""


def draw(
    model: type[BaseModel],
    data: Json,
    place: Place,
    prefix: str = "",
    only: tuple[str, ...] = (),
    without: tuple[str, ...] = (),
) -> list[Control]:
    found = []
    for field in fields_of(model, only, without):
        value = data.get(field.name, field.default)
        control = Control(field.kind, prefix + field.name, field.label, field.hint, value)
        control.rare = field.shape.setting.rare
        control.optional = field.shape.optional
        _fill(control, field, model, data, place)
        if _has_something_to_set(control):
            found.append(control)
    # A base class declares its settings first, but what people came to write belongs at the top.
    return sorted(found, key=_rank) if tag_of(model) else found


def _rank(control: Control) -> int:
    if control.kind in ("condition", "wording", "id"):
        return 3
    if control.kind == "switch":
        return 2
    return 1 if control.kind == "group" or control.name.endswith("hint") else 0


def _has_something_to_set(control: Control) -> bool:
    if control.kind == "choice" and control.optional:
        return len(control.options) > 1
    return control.kind != "checks" or bool(control.options)


def _fill(control: Control, field: ModelField, model: type[BaseModel], data: Json, place: Place) -> None:
    value = control.value
    match field.kind:
        case "text" | "markdown" | "date":
            control.value = "" if value is None else str(value)
        case "number":
            control.value = number_text(value)
        case "numbers":
            control.value = [number_text(number) for number in value or ()]
        case "lines":
            control.value = "\n".join(value or ())
        case "media":
            control.tag = field.picks
        case "id":
            _fill_id(control, model, data, place)
        case "choice":
            control.value = "" if value is None else str(value)
            control.options = _choices(field, data, place, [control.value])
            control.optional = control.optional or field.default == ""
            if (field.shape.optional or not field.default) and "" not in dict(control.options):
                control.options.insert(0, ("", "Choose…" if field.info.is_required() else "None"))
            control.redraws = model is Condition
        case "checks" | "choices":
            control.redraws = field.kind == "choices"
            control.value = [str(one) for one in value or ()]
            control.options = _choices(field, data, place, control.value)
        case "instrument":
            _fill_instrument(control)
        case "wording":
            for key, ours in our_wording(tag_of(model)).items():
                text = (value or {}).get(key) or ours.text
                control.children.append(
                    Control(
                        "markdown", f"{control.name}.{key}", ours.label, value=text, placeholder=ours.text
                    )
                )
        case "options":
            _fill_options(control, field.shape.types[0], place)
        case "cells":
            fill_cells(control, data.get("questions", []), place)
        case "condition":
            _fill_condition(control, place)
        case "group":
            if value is not None or not control.optional:
                control.children = _item(field.shape.types[0], value or {}, place, control.name).children
        case "list":
            _fill_list(control, field.shape.types, place)


def _choices(field: ModelField, owner: Json, place: Place, chosen: list[str]) -> Choices:
    choices = list(place.choices(field.picks, owner)) if field.picks else literal_choices(field.shape)
    # What was chosen stays chosen, so that saving never changes it unseen.
    known = {"", *dict(choices)}
    remark = "" if field.picks in ("languages", "published_sets") else " (no longer available)"
    return choices + [(one, one + remark) for one in chosen if one not in known]


def _fill_id(control: Control, model: type[BaseModel], data: Json, place: Place) -> None:
    """An empty box means that the id follows the wording."""
    name = control.value or ""
    stands_in = re.fullmatch(rf"({stand_in_id(model)}|question|page|new_\w+)(_?\d+)?", name)
    unworded = is_placeholder(wording_of(model, data))
    own = name == model.model_fields["id"].default or name in place.published_names
    control.value = "" if stands_in and unworded and not own else name
    control.placeholder = "Made from the wording"
    control.rare = control.rare or bool(tag_of(model))


def _fill_instrument(control: Control) -> None:
    if isinstance(control.value, dict):
        control.options = [(UNCHANGED, f"{control.value.get('name')}, as it is")]
        control.value = UNCHANGED
    if control.optional:
        control.options.append(("", "The study's own"))
    control.options += [(name, builtin_instrument(name).name) for name in instrument_names()]
    control.value = control.value or ""
    control.kind = "choice"


def _fill_options(control: Control, model: type[BaseModel], place: Place) -> None:
    """The lines, and under them each option as it was drawn, by which the lines keep their codes."""
    options = [o if isinstance(o, dict) else {"value": o, "label": o} for o in control.value or ()]
    control.value = "\n".join(str(option.get("label", "")) for option in options)
    control.tag = json.dumps(options)
    for index, option in enumerate(options):
        name, label = f"{control.name}.{index}", str(option.get("label", ""))
        code = Control("text", f"{name}.value", f"Code for ‘{label}’", value=option.get("value", ""))
        more = draw(model, option, place, f"{name}.", without=("value", "label"))
        for one in more:
            one.label = f"{one.label}: {label}"
        control.children += [code, *more]


def _item(model: type[BaseModel], data: Json, place: Place, name: str) -> Control:
    without = _idle_tests(data, place) if model is Condition else ()
    children = draw(model, data, place, f"{name}.", without=without)
    return Control("group", name, title_of(model), children=children, tag=tag_of(model))


def _idle_tests(condition: Json, place: Place) -> tuple[str, ...]:
    """The bounds that do not suit the condition's question, unless they are filled in."""
    asked = place.question(condition.get("question"))
    kind = asked.type if asked else ""
    suited = {"number": _NUMBER_BOUNDS, "likert": _NUMBER_BOUNDS, "date": _DATE_BOUNDS}.get(kind, ())
    return tuple(n for n in (*_NUMBER_BOUNDS, *_DATE_BOUNDS) if n not in suited and condition.get(n) is None)


def _fill_list(control: Control, models: list[type[BaseModel]], place: Place) -> None:
    items, control.value = control.value or (), None
    if Combined in models:
        control.options = [("", "Requirement")]
        for index, item in enumerate(items):
            child = Control("condition", f"{control.name}.{index}", "Requirement", value=item)
            _fill_condition(child, place)
            control.children.append(child)
        return
    control.options = [(tag_of(model), title_of(model)) for model in models]
    for index, item in enumerate(items):
        control.children.append(
            _item(tagged(models, item.get("type")), item, place, f"{control.name}.{index}")
        )


def _fill_condition(control: Control, place: Place) -> None:
    """One list of conditions and how they combine, or a list for each way if several are used."""
    value = control.value or {}
    if value and not value.keys() & Combined.model_fields:
        value = {"all_of": [value]}
    used = [logic for logic, _ in LOGIC if value.get(logic)]
    mixed = len(used) > 1
    logic = MIXED if mixed else next(iter(used), "all_of")
    if used:
        options = [*LOGIC, (MIXED, "A mixture of these")]
        control.children.append(
            Control("choice", f"{control.name}.logic", "When", value=logic, options=options, redraws=True)
        )
    for name, label in LOGIC:
        if mixed or name == logic:
            rows = Control("list", f"{control.name}.{name}", label if mixed else "", value=value.get(name))
            _fill_list(rows, [Condition], place)
            control.children.append(rows)
    control.value = None
