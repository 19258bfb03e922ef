"""From a posted form back to an item's data. What the form does not mention stays as it was."""

import json
import re
from typing import Any

from pydantic import BaseModel

from app.survey.arms import Arm
from app.survey.conditions import Combined, Condition
from app.survey.context import Json
from app.survey.instructions import our_wording
from app.survey.naming import code_from, id_from, is_placeholder
from app.survey.numbers import read_number
from app.web.staff.access import Submission
from app.web.staff.builder.controls_cells import read_cells
from app.web.staff.builder.controls_drawing import number_text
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
from app.web.staff.builder.controls_lines import lines_of, matched
from app.web.staff.builder.controls_place import Place, own_options
from app.web.staff.builder.controls_references import Renaming
from app.web.staff.model_forms import rearrange
from app.web.staff.model_shapes import tag_of, tagged

_MOST_ITEMS = 500


def _number(text: str, before: Any = None) -> Any:
    if isinstance(before, int | float) and text == number_text(before):
        return before
    if (number := read_number(text)) is None:
        return {TYPED: text}
    return int(number) if number.is_integer() else number


class Reader:
    """Reads one form, with its `do` button applied: adding, removing or moving an item."""

    def __init__(self, form: Submission, place: Place) -> None:
        self.form = form
        self.place = place
        self.verb, self.target, self.tag = [*form.get("do").split(":"), "", ""][:3]
        self.refusals: dict[str, str] = {}
        """Names that could not be given, by field."""
        self.renamings: list[Renaming] = []
        self._recoded: dict[str, str] = {}
        """The present code of each option, by the one that the form was drawn with."""

    def item(
        self,
        model: type[BaseModel],
        before: Json,
        prefix: str = "",
        only: tuple[str, ...] = (),
        without: tuple[str, ...] = (),
        siblings: tuple[str, ...] = (),
    ) -> Json:
        data: Json = ({"type": tag_of(model)} if tag_of(model) else {}) | before
        fields = [one for one in fields_of(model, only, without) if self.form.all(prefix + one.name)]
        for field in fields:
            if field.kind == "cells":
                name = prefix + field.name
                data[field.name] = read_cells(
                    self.form,
                    name,
                    data.get("questions", []),
                    before.get("questions", []),
                    before.get(field.name, []),
                )
            elif field.kind != "id":
                old = before.get(field.name, field.default)
                value = self._value(field, model, prefix + field.name, old, before)
                if value != old:
                    data[field.name] = value
        if any(field.kind == "id" for field in fields):
            data["id"] = self._id(model, data, prefix + "id", siblings)
        if model is Condition and before.get("question") not in (None, "", data.get("question")):
            return {"question": data["question"]}  # the tests were about the other question
        return data

    def _value(self, field: ModelField, model: type[BaseModel], name: str, old: Any, owner: Json) -> Any:
        text = self.form.get(name).strip()
        given = [one.strip() for one in self.form.all(name) if one.strip()]
        match field.kind:
            case "switch":
                return bool(given)
            case "number":
                return _number(text, old) if text or not field.shape.optional else None
            case "numbers":
                return [_number(one) for one in self._boxes(name)]
            case "checks":
                if field.picks == "own_options":
                    given = [self._recoded.get(one, one) for one in given]
                kept = [one for one in old or () if one in given]
                return kept + [one for one in given if one not in kept]
            case "choices":
                return self._boxes(name)
            case "lines":
                return self._lines(field, text, list(old or ()), owner)
            case "instrument":
                return old if text == UNCHANGED else text or None
            case "wording":
                return self._wording(tag_of(model), name, old or {})
            case "options":
                return self._options(field, name, old or [], owner)
            case "condition":
                return self._condition(name, old or {})
            case "group":
                return self._group(field, name, old)
            case "list":
                return self._list(field.shape.types, name, old or [])
            case "choice" if field.shape.literals:
                return next((one for one in field.shape.literals if str(one) == text), text or None)
        return None if field.shape.optional and not text else text

    def _boxes(self, name: str) -> list[str]:
        texts = enumerate(text.strip() for text in self.form.all(name))
        return [text for n, text in texts if text and (self.verb, self.target) != ("remove", f"{name}.{n}")]

    def _id(self, model: type[BaseModel], data: Json, name: str, siblings: tuple[str, ...]) -> str:
        default = model.model_fields["id"].default
        old, typed = data.get("id", default if isinstance(default, str) else ""), self.form.get(name).strip()
        if typed and not tag_of(model) and not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", typed):
            # An arm or a quota has no other name, so people write words here.
            typed = id_from(typed, (), stand_in_id(model))
        if typed and typed == old:
            return typed
        # Steps and questions name columns; arms and quotas only have to differ from each other.
        others = (self.place.taken if tag_of(model) else set(siblings)) - {old}
        wording = wording_of(model, data)
        if typed.casefold() in {other.casefold() for other in others}:
            self.refusals[name] = f"‘{typed}’ is already in use, so the name is still ‘{old}’."
            return str(old)
        if not typed and old and (is_placeholder(wording) or old in self.place.published_names):
            return str(old)
        new = typed or id_from(wording, others | self.place.published_names, stand_in_id(model))
        if old and new != old:
            self.renamings.append(Renaming(_referred_to_as(model), {old: new}))
            rows = [row.get("value") for row in data.get("statements", ())]
            self.renamings.append(Renaming("question", {f"{old}_{row}": f"{new}_{row}" for row in rows}))
        return new

    def _lines(self, field: ModelField, text: str, old: list[str], owner: Json) -> list[str]:
        if text == "\n".join(old):
            return old
        lines = lines_of(text)
        if field.name == "points":
            self._follow_points(lines, old, owner)
        return lines

    def _follow_points(self, lines: list[str], old: list[str], owner: Json) -> None:
        """A point's code is its position, so conditions move with the point.

        A condition on a point that is cut names its words, which is an error until they are pasted again.
        """
        moved = {label: line for line, label in matched(lines, old).items()}
        codes = {text: str(n + 1) for n, text in enumerate(lines) if not text.isdecimal()}
        codes |= {str(n + 1): str(moved[n] + 1) if n in moved else text for n, text in enumerate(old)}
        rows = [f"{owner.get('id')}_{row.get('value')}" for row in owner.get("statements", ())]
        self.renamings[:0] = [Renaming("code", codes, name) for name in rows or [owner.get("id", "")]]

    def _wording(self, task_type: str, name: str, old: Json) -> Json:
        """Only what differs from ours is kept, so that ours goes on being translated."""
        wording = dict(old)
        for key, ours in our_wording(task_type).items():
            if self.form.all(f"{name}.{key}"):
                text = self.form.get(f"{name}.{key}").strip()
                wording[key] = text
                if text in ("", ours.text.strip()) or (self.verb, self.target) == ("reset", f"{name}.{key}"):
                    del wording[key]
        return wording

    def _options(self, field: ModelField, name: str, old: list[Any], owner: Json) -> list[Json]:
        drawn = self._options_in(f"{name}.drawn")
        labels = [str(option.get("label", "")) for option in drawn]
        text = self.form.get(name).strip()
        lines = labels if text == "\n".join(labels) else lines_of(text)
        continued = matched(lines, labels)
        stored = {label: code for code, label in own_options({"options": old})}
        options: list[Json] = []
        for line, label in enumerate(lines):
            option: Json = {"label": label, "value": ""}
            if (index := continued.get(line)) is not None:
                option = self.item(field.shape.types[0], drawn[index], f"{name}.{index}.") | {"label": label}
                untouched = option["value"] == drawn[index].get("value")
                if untouched and self._only_held_a_place(drawn[index], label, owner):
                    option["value"] = ""
            options.append(option)
        self._refuse_shared_codes(options, continued, drawn, stored, name)
        # The codes of options that were cut are not reused, since conditions may still name them.
        taken = [str(option.get("value", "")) for option in drawn]
        for option in options:
            if not option["value"]:
                option["value"] = code_from(option["label"], taken + [o["value"] for o in options])
        self._recoded = {drawn[index]["value"]: options[line]["value"] for line, index in continued.items()}
        self._follow_codes(field.name, options, stored, owner)
        return options

    def _options_in(self, name: str) -> list[Json]:
        try:
            drawn = json.loads(self.form.get(name))
        except ValueError:
            return []
        return (
            [{"value": ""} | one for one in drawn if isinstance(one, dict)] if isinstance(drawn, list) else []
        )

    def _only_held_a_place(self, option: Json, label: str, owner: Json) -> bool:
        old = str(option.get("label", ""))
        return is_placeholder(old) and label != old and owner.get("id") not in self.place.published_names

    def _refuse_shared_codes(
        self, options: list[Json], continued: dict[int, int], drawn: list[Json], stored: Json, name: str
    ) -> None:
        """Conditions could not tell two options with one code apart again."""
        codes = [str(option["value"]).casefold() for option in options]
        for line, index in continued.items():
            option, code = options[line], options[line]["value"]
            if code and code != drawn[index]["value"] and codes.count(code.casefold()) > 1:
                option["value"] = stored.get(option["label"], drawn[index]["value"])
                self.refusals[f"{name}.{index}.value"] = (
                    f"‘{code}’ is already in use, so the code is still ‘{option['value']}’."
                )

    def _follow_codes(self, field_name: str, options: list[Json], stored: Json, owner: Json) -> None:
        labels = list(stored)
        continued = matched([option["label"] for option in options], labels)
        still = {option["value"] for option in options}
        pairs = ((stored[labels[index]], options[line]["value"]) for line, index in continued.items())
        codes = {old: new for old, new in pairs if old not in still}
        question = owner.get("id", "")
        if field_name == "statements":
            rows = {f"{question}_{old}": f"{question}_{new}" for old, new in codes.items()}
            self.renamings.append(Renaming("question", rows))
        else:
            self.renamings.append(Renaming("code", codes, question))

    def _group(self, field: ModelField, name: str, old: Json | None) -> Json | None:
        if field.shape.optional and self.target == name:
            return {} if self.verb == "add" else None
        if field.shape.optional and old is None:
            return None
        return self.item(field.shape.types[0], old or {}, f"{name}.")

    def _list(self, models: list[type[BaseModel]], name: str, old: list[Json]) -> list[Json]:
        tags = self.form.all(f"{name}.type")[:_MOST_ITEMS]
        names = [f"{name}.{index}" for index in range(len(tags))]
        siblings = [item.get("id", "all") for item in old]
        items: list[Json] = []
        for index, tag in enumerate(tags):
            before = old[index] if index < len(old) and old[index].get("type", "") == tag else {}
            if Combined in models:
                items.append(self._condition(names[index], before) or {})
            else:
                taken = (*siblings, *(item.get("id", "") for item in items))
                items.append(self.item(tagged(models, tag), before, f"{names[index]}.", siblings=taken))
        if self.target in names:
            rearrange(items, names.index(self.target), self.verb)
        if (self.verb, self.target) == ("add", name):
            items.append({"question": ""} if Combined in models else _new(tagged(models, self.tag), items))
        return [item for item in items if item] if Combined in models else items

    def _condition(self, name: str, old: Json) -> Json | None:
        was_single = not old.keys() & Combined.model_fields
        old_lists = {"all_of": [old]} if old and was_single else old
        drawn = [logic for logic, _ in LOGIC if self.form.all(f"{name}.{logic}")]
        lists = {}
        for logic in drawn:
            # After a change of logic, the rows are stored under the new one until the form is drawn again.
            before = old_lists.get(logic, []) if len(drawn) > 1 else _rows(old_lists)
            lists[logic] = self._list([Condition], f"{name}.{logic}", before)
        rows, logic = _rows(lists), self.form.get(f"{name}.logic") or "all_of"
        if not rows:
            return None
        if logic == MIXED:
            if len(drawn) == 1:  # the mixture has just been asked for, and needs a second list to be one
                lists["one_of" if "all_of" in lists else "all_of"] = [{"question": ""}]
            return _emptied(old) | lists
        if logic == "all_of" and len(rows) == 1 and was_single:
            return rows[0]
        return _emptied(old) | {logic: rows}


def _emptied(condition: Json) -> Json:
    return {logic: [] for logic, _ in LOGIC if logic in condition}


def _rows(lists: Json) -> list[Json]:
    return [row for logic, _ in LOGIC for row in lists.get(logic, ())]


def _new(model: type[BaseModel], others: list[Json]) -> Json:
    item: Json = {"type": tag_of(model)} if tag_of(model) else {}
    if model is Condition:
        item["question"] = ""
    if "id" in model.model_fields:
        name, taken = stand_in_id(model), [other.get("id", "") for other in others]
        if model is Arm and others:
            name = f"arm_{len(others) + 1}"
        item["id"] = id_from("", taken, name)
    return item


def _referred_to_as(model: type[BaseModel]) -> str:
    name = stand_in_id(model)
    return name if name == "question" or not tag_of(model) else "step"
