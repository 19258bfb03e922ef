"""The differences between two studies, field by field and in words."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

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
    is_wording: bool = False


def _key(item: BaseModel) -> str | None:
    return next((getattr(item, name) for name in ("id", "value", "type") if hasattr(item, name)), None)


def shortened(text: str, most: int = 80) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"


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
    for name, info in type(new).model_fields.items():
        is_wording = holds_words(info)
        label = info.title or name.replace("_", " ").capitalize()
        yield from _between(
            getattr(old, name), getattr(new, name), (*path, name), (*labels, label), is_wording
        )


def _between(
    old: Any, new: Any, path: tuple[str, ...], labels: tuple[str, ...], is_wording: bool
) -> Iterator[Difference]:
    if old == new:
        return
    if isinstance(old, BaseModel) and type(old) is type(new):
        yield from differences(old, new, path, labels)
    elif isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            place = (*labels, shortened(key) if " " in key else key.replace("_", " "))
            yield from _between(old.get(key, ""), new.get(key, ""), (*path, key), place, is_wording)
    elif isinstance(old, tuple) and isinstance(new, tuple) and _are_keyed(old) and _are_keyed(new):
        yield from _between_items(old, new, path, labels)
    elif isinstance(old, tuple) and isinstance(new, tuple) and _go_by_position(old, new, is_wording):
        for number, (before, after) in enumerate(zip(old, new, strict=True), start=1):
            place = (*labels, f"number {number}")
            yield from _between(before, after, (*path, str(number)), place, is_wording)
    else:
        yield Difference("changed", path, labels, old, new, is_wording)


def _are_keyed(items: Sequence[Any]) -> bool:
    return all(isinstance(item, BaseModel) and _key(item) for item in items)


def _go_by_position(old: Sequence[Any], new: Sequence[Any], is_wording: bool) -> bool:
    return len(old) == len(new) and (is_wording or isinstance(old[0], BaseModel))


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
            yield from _between(before[key], item, (*path, key), (*labels[:-1], f"‘{name_of(item)}’"), False)
        else:
            yield Difference("added", (*path, key), labels, None, item)
    if [key for key in before if key in after] != [key for key in after if key in before]:
        yield Difference("reordered", path, labels, old, new)


def in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return f"{value:,.12g}"
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True) or name_of(value)
    if not value:
        return "nothing"
    if isinstance(value, dict):
        parts = (f"{name.replace('_', ' ')} {in_words(part)}" for name, part in value.items())
        return f"({shortened(', '.join(parts), 200)})"
    if isinstance(value, tuple | list):
        return shortened(", ".join(map(in_words, value)), 400)
    return f"‘{shortened(str(value), 500)}’"


def _languages_in_words(codes: Sequence[str]) -> str:
    return in_words([english_name(code) for code in codes])


def _sentence(difference: Difference) -> str:
    place = " / ".join(difference.labels)
    if difference.kind == "added":
        return f"{place}: added ‘{name_of(difference.after)}’"
    if difference.kind == "removed":
        return f"{place}: removed ‘{name_of(difference.before)}’"
    if difference.kind == "reordered":
        return f"{place}: the order is now {', '.join(f'‘{name_of(item)}’' for item in difference.after)}"
    before, after = in_words(difference.before), in_words(difference.after)
    if difference.path in _LANGUAGE_LISTS:
        before, after = _languages_in_words(difference.before), _languages_in_words(difference.after)
    if before == after or difference.path == ("logo",):
        return f"{place}: changed"
    return f"{place}: {before} becomes {after}"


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
