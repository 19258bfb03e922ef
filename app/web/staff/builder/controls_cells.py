"""A quota's cells, which are stored as lines such as `18-39 & female = 120`, as groups that are picked."""

import re
from dataclasses import dataclass
from itertools import zip_longest
from typing import Self

from app.survey.quota_checks import doubt_about
from app.web.staff.access import Submission
from app.web.staff.builder.controls_place import Place
from app.web.staff.model_forms import Control

_HINT = "Someone counts in the first group that fits."
_TYPED_HINTS = {"number": "Such as 18-39 or 60+. A comma separates one range from the next."}
_TEXT_HINT = "Separate several with commas. SW* is anything that begins with SW."


def _alternatives(text: str) -> list[str]:
    """A comma that may belong to a number stays as it was typed, so that it can be asked about."""
    among_ranges = re.search(r"\d\s*[-–+]", text)
    separator = r"(?<!\d),|,(?!\d)" if among_ranges or doubt_about(text) else ","
    return [one.strip() for one in re.split(separator, text) if one.strip()]


@dataclass
class WrittenCell:
    """Unlike `quotas.Cell`, it may be half-finished."""

    name: str
    parts: list[list[str]]
    """Alternatives for each question."""
    target: str

    @classmethod
    def of(cls, line: str) -> Self:
        name, _, rest = line.partition(":") if ":" in line else ("", "", line)
        patterns, _, target = rest.partition("=")
        return cls(name.strip(), [_alternatives(part) for part in patterns.split("&")], target.strip())

    @property
    def line(self) -> str:
        name = f"{self.name}: " if self.name else ""
        return f"{name}{' & '.join(', '.join(part) for part in self.parts)} = {self.target}".strip()


def _answers(name: str, question: str, chosen: list[str], place: Place) -> Control:
    asked = place.question(question)
    if asked and asked.choices and asked.type not in ("number", "text", "date"):
        known = dict(asked.choices)
        chosen = [code for one in chosen for code in one.split(",")]
        options = asked.choices + [(one, one) for one in chosen if one not in known]
        return Control("checks", name, asked.text, value=chosen, options=options)
    hint = doubt_about(", ".join(chosen)) or _TYPED_HINTS.get(asked.type if asked else "", _TEXT_HINT)
    return Control("text", name, asked.text if asked else question, hint, ", ".join(chosen))


def fill_cells(control: Control, questions: list[str], place: Place) -> None:
    control.hint = _HINT
    control.options = [("", "Group")]
    for index, line in enumerate(control.value or ()):
        cell, name = WrittenCell.of(line), f"{control.name}.{index}"
        children = [
            _answers(f"{name}.part{position}", question, chosen or [], place)
            for position, (question, chosen) in enumerate(
                zip_longest(questions, cell.parts[: len(questions)])
            )
        ]
        children.append(Control("number", f"{name}.target", "People wanted", value=cell.target))
        children.append(Control("text", f"{name}.name", "Name of the group", value=cell.name, rare=True))
        control.children.append(Control("group", name, "Group", children=children))


def read_cells(
    form: Submission, name: str, questions: list[str], drawn: list[str], old: list[str]
) -> list[str]:
    """`drawn` are the questions that the form has parts for; `questions` may just have changed."""
    lines = []
    for index in range(len(form.all(f"{name}.type"))):
        row = f"{name}.{index}"
        if form.get("do") == f"remove:{row}":
            continue
        given = {q: _alternatives(", ".join(form.all(f"{row}.part{n}"))) for n, q in enumerate(drawn)}
        parts = [given.get(question, []) for question in questions]
        cell = WrittenCell(form.get(f"{row}.name").strip(), parts, form.get(f"{row}.target").strip())
        # A cell's places are counted under its name, which is its own spelling unless it has another.
        if index < len(old) and _is_same(cell, before := WrittenCell.of(old[index])):
            lines.append(f"{old[index].removesuffix(before.target)}{cell.target}")
        else:
            lines.append(cell.line)
    if form.get("do") == f"add:{name}:":
        lines.append(WrittenCell("", [[] for _ in questions], "").line)
    return lines


def _is_same(one: WrittenCell, other: WrittenCell) -> bool:
    """Whether they take in the same people under the same name."""
    return one.name == other.name and list(map(set, one.parts)) == list(map(set, other.parts))
