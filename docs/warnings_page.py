"""Writes warnings.md from the docstring under each `Topic`."""

import ast
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import app
from app.analysis.report.cautions import Weight
from app.health.notices import GRADES

PATH = Path(__file__).with_name("warnings.md")

_OPENING = """# Warnings explained

Qalibrate warns you when a result may not mean what it seems to. Each warning has a grade, which says how
serious it is, and a topic, such as `few-people`, under which it is explained here. In the app, follow the
link in the warning. The command and Python name the topics after the warnings, and JSON results list them
under `warning_topics`.

A result without warnings has passed the checks that its data allow. It still rests on the assumptions
listed with it."""

_GRADES = {
    Weight.UNUSABLE: "With one of these warnings, the numbers must not be reported or used.",
    Weight.MISLEADING: "With one of these warnings, the main result or its intervals may be far from what a "
    "reader takes them for. Act on it, or report it beside the result.",
    Weight.DOUBTFUL: "With one of these warnings, a part of the result needs a look before you rely on it.",
    Weight.NOTE: "These say that something was assumed or left out. Most belong in your paper's methods.",
}


class Explanation(NamedTuple):
    key: str
    weight: Weight
    paragraphs: list[str]
    """What it means and why it matters, and then what to do."""


def explanations():
    """Python drops the docstring of a constant, so it is read from the source."""
    for path in Path(app.__file__).parent.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for statement, following in pairwise(ast.parse(source).body if "Topic(" in source else []):
            match statement, following:
                case (
                    ast.Assign(
                        value=ast.Call(ast.Name("Topic"), [ast.Constant(key), ast.Attribute(_, weight)])
                    ),
                    ast.Expr(ast.Constant(str(text))),
                ):
                    yield Explanation(key, Weight[weight], text.strip().split("\n\n"))


def warnings_page():
    parts = [_OPENING]
    found = sorted(explanations())
    for weight in Weight:
        parts += [f"## Grade: {GRADES[weight]}", _GRADES[weight]]
        for one in found:
            if one.weight == weight:
                *meaning, advice = one.paragraphs
                parts += [f"### {one.key}", *meaning, f"**What to do.** {advice}"]
    parts.append("<!-- Written from the code by `python -m docs.reference`. -->")
    return "\n\n".join(parts) + "\n"
