"""The differences between two studies, field by field and in words."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from app import shortening
from app.model import Setting
from app.survey.arms import Arm
from app.survey.default_texts import holds_words
from app.survey.languages import english_name
from app.survey.study import Study
from app.survey.task import Task

_TRANSLATION_FIELDS = ("translations", "translations_to_check")
_LANGUAGE_LISTS = (("languages",), ("reviewed_languages",))


class Difference(NamedTuple):
    kind: Literal["changed", "added", "removed", "reordered"]
    path: tuple[str, ...]
    """Fields by name, and items by id, code or position."""
    labels: tuple[str, ...]
    """The same place in people's words."""
    before: Any
    after: Any
    field: FieldInfo | None = None
    """The setting that holds the values, unless they are whole items of a list."""

    @property
    def is_wording(self) -> bool:
        return _is_wording(self.field)


def _is_wording(field: FieldInfo | None) -> bool:
    return field is not None and holds_words(field)


def _label(name: str, field: FieldInfo) -> str:
    return field.title or name.replace("_", " ").capitalize()


def _choice_labels(annotation: Any) -> dict[str, str]:
    if isinstance(annotation, Setting):
        return dict(annotation.labels)
    return {value: label for part in get_args(annotation) for value, label in _choice_labels(part).items()}


def _as_offered(value: str, field: FieldInfo | None) -> str:
    """A choice in the words of its menu. Any other text stays as it is."""
    notes = [*field.metadata, field.annotation] if field else []
    return next((labels[value] for labels in map(_choice_labels, notes) if value in labels), value)


def _key(item: BaseModel) -> str | None:
    return next((getattr(item, name) for name in ("id", "value", "type") if hasattr(item, name)), None)


def shortened(text: str, most: int = 80) -> str:
    """On one line."""
    return shortening.shortened(" ".join(text.split()), most)


def name_of(item: BaseModel) -> str:
    """What an admin would call a step, a question, an option or an arm."""
    names = ("title",) if isinstance(item, Task) else ("label", "name", "text", "title", "id", "question")
    if isinstance(item, Arm):
        return f"arm {item.id}"
    if words := next(filter(None, (getattr(item, name, "") for name in names)), ""):
        return shortened(str(words), 60)
    return (type(item).__doc__ or type(item).__name__).strip().split("\n")[0]


def differences(
    old: BaseModel, new: BaseModel, path: tuple[str, ...] = (), labels: tuple[str, ...] = ()
) -> Iterator[Difference]:
    """Between two models of one type."""
    for name, field in type(new).model_fields.items():
        place = (*labels, _label(name, field))
        yield from _between(getattr(old, name), getattr(new, name), (*path, name), place, field)


def _between(
    old: Any, new: Any, path: tuple[str, ...], labels: tuple[str, ...], field: FieldInfo | None
) -> Iterator[Difference]:
    if old == new:
        return
    if isinstance(old, BaseModel) and type(old) is type(new):
        yield from differences(old, new, path, labels)
    elif isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            place = (*labels, shortened(key) if " " in key else key.replace("_", " "))
            yield from _between(old.get(key, ""), new.get(key, ""), (*path, key), place, field)
    elif isinstance(old, tuple) and isinstance(new, tuple) and _are_keyed(old) and _are_keyed(new):
        yield from _between_items(old, new, path, labels)
    elif isinstance(old, tuple) and isinstance(new, tuple) and _go_by_position(old, new, field):
        for number, (before, after) in enumerate(zip(old, new, strict=True), start=1):
            place = (*labels, f"number {number}")
            yield from _between(before, after, (*path, str(number)), place, field)
    else:
        yield Difference("changed", path, labels, old, new, field)


def _are_keyed(items: Sequence[Any]) -> bool:
    return all(isinstance(item, BaseModel) and _key(item) for item in items)


def _go_by_position(old: Sequence[Any], new: Sequence[Any], field: FieldInfo | None) -> bool:
    return len(old) == len(new) and (_is_wording(field) or isinstance(old[0], BaseModel))


def _between_items(
    old: Sequence[BaseModel], new: Sequence[BaseModel], path: tuple[str, ...], labels: tuple[str, ...]
) -> Iterator[Difference]:
    before = {str(_key(item)): item for item in old}
    after = {str(_key(item)): item for item in new}
    for key, item in before.items():
        if key not in after:
            yield Difference("removed", (*path, key), labels, item, None)
    for key, item in after.items():
        if key in before:
            # An item's name says enough without that of its list.
            yield from _between(before[key], item, (*path, key), (*labels[:-1], f"‘{name_of(item)}’"), None)
        else:
            yield Difference("added", (*path, key), labels, None, item)
    if [key for key in before if key in after] != [key for key in after if key in before]:
        yield Difference("reordered", path, labels, old, new)


def _model_in_words(model: BaseModel) -> str:
    """Its settings, without those that are as they come."""
    fields = type(model).model_fields
    parts = [
        f"{_label(name, fields[name])}: {in_words(getattr(model, name), fields[name])}"
        for name in model.model_dump(exclude_defaults=True)
    ]
    if parts:
        return f"({shortened('; '.join(parts), 300)})"
    return f"‘{name_of(model)}’" if _key(model) else "the usual settings"


def in_words(value: Any, field: FieldInfo | None = None) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return f"{value:,.12g}"
    if isinstance(value, BaseModel):
        return _model_in_words(value)
    if isinstance(value, str):
        value = _as_offered(value, field)
    if not value:
        return "nothing"
    if isinstance(value, dict):
        parts = (f"{name.replace('_', ' ')} {in_words(part)}" for name, part in value.items())
        return f"({shortened(', '.join(parts), 200)})"
    if isinstance(value, tuple | list):
        return shortened(", ".join(in_words(item, field) for item in value), 400)
    return f"‘{shortened(str(value), 500)}’"


def sides_in_words(difference: Difference) -> tuple[str, str]:
    """What is at its place before, and after."""

    def side(value: Any) -> str:
        if difference.kind == "reordered":
            return ", ".join(f"‘{name_of(item)}’" for item in value)
        if difference.kind != "changed" and value is not None:
            return f"‘{name_of(value)}’"
        if difference.path in _LANGUAGE_LISTS:
            return in_words([english_name(code) for code in value])
        if difference.path == ("logo",) and value:
            return "a picture"
        return in_words(value, difference.field)

    return side(difference.before), side(difference.after)


def _sentence(difference: Difference) -> str:
    place = " / ".join(difference.labels)
    before, after = sides_in_words(difference)
    if difference.kind == "added":
        return f"{place}: added {after}"
    if difference.kind == "removed":
        return f"{place}: removed {before}"
    if difference.kind == "reordered":
        return f"{place}: the order is now {after}"
    return f"{place}: changed" if before == after else f"{place}: {before} becomes {after}"


def changes_in_words(old: Study, new: Study) -> list[str]:
    lines = [_sentence(one) for one in differences(old, new) if one.path[0] not in _TRANSLATION_FIELDS]
    for language in old.translations | new.translations:
        before, after = old.translations.get(language, {}), new.translations.get(language, {})
        place = f"Translations ({english_name(language)})"
        if added := len(after.keys() - before.keys()):
            lines.append(f"{place}: {added} added")
        if removed := len(before.keys() - after.keys()):
            lines.append(f"{place}: {removed} removed")
        for source, text in before.items():
            if after.get(source, text) != text:
                lines.append(f"{place}: {in_words(text)} becomes {in_words(after[source])}")
    if old.translations_to_check != new.translations_to_check:
        lines.append("The list of translations to check has changed")
    return lines
