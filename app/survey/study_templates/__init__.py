"""Ready-made studies to start from."""

from pathlib import Path
from typing import Any

import yaml

from app.errors import InputError
from app.health.instrument import Instrument
from app.methods.design_states import AnyDesign, DesignKind
from app.survey.designed_task import DesignedTask
from app.survey.study import Study, without_unfitting_reference
from app.tables.designs import read_any_design
from app.tables.documents import validated
from app.tables.reader import read_table

_FOLDER = Path(__file__).parent

TEMPLATES = {
    "opuf": "OPUF: personal utility functions",
    "triplet": "Split triplets with duration",
    "dropdown": "Patients: own health and Drop-Down",
    "population": "General population: pairs with dead",
    "tto": "Time trade-off and pairs, self-completed",
    "tto-interviewer": "Time trade-off and pairs, led by an interviewer",
    "compared": "Methods compared: OPUF, time trade-off and pairs in random order",
}
_DEMOS = ("opuf", "triplet", "dropdown", "population", "tto")
"""The others have no task of their own to show, and each demo lengthens the first start."""
_READY: dict[str, dict[tuple[str, DesignKind], str]] = {
    "triplet": {("triplets", "triplets"): "triplet-design.csv"},
    "population": {("dead_pairs", "pairs"): "population-design.csv"},
    # docs/designs.md gives the commands that made these two.
    "tto": {("tto", "states"): "tto-design.csv", ("pairs", "pairs"): "tto-pairs-design.csv"},
}
"""Each template's designs, by the type of step and its kind of design. The template's main task is first."""
READY_DESIGN = "The template's own"
"""The name under which a template's design is stored."""
BLANK = "blank"
"""A consent page alone. It can be started from like a template, but has no demo."""


def template_names() -> list[str]:
    return list(TEMPLATES)


def demo_slugs() -> list[str]:
    return [f"{name}-demo" for name in _DEMOS]


def template_design(study: Study, step: DesignedTask | None = None) -> AnyDesign | None:
    """A ready design for a step, by default the first that needs one.

    A template's designs serve every study that has its instrument and its main task. So the few pairs that
    go with a time trade-off are not given to a study that rests on pairs alone.
    """
    if (step := step or next(iter(study.designed_steps), None)) is None:
        return None
    tasks = {(one.type, one.kind) for one in (step, *study.designed_steps)}
    for name, files in _READY.items():
        file = files.get((step.type, step.kind))
        if file and next(iter(files)) in tasks and study.instrument.same_as(from_template(name).instrument):
            return read_any_design(read_table(_FOLDER / file), study.instrument)
    return None


def from_template(name: str, instrument: Instrument | None = None, **settings: Any) -> Study:
    """A template's study, on another instrument if one is given, and with top-level settings replaced."""
    if name not in (*template_names(), BLANK):
        raise InputError(f"there is no template '{name}'; choose {', '.join(template_names())}")
    definition = yaml.safe_load((_FOLDER / f"{name}.yaml").read_text(encoding="utf-8"))
    if instrument is not None:
        definition = without_unfitting_reference(definition | {"instrument": instrument})
        if instrument.own:
            # A second instrument is there to be set beside the template's, and needs a licence of its own.
            definition["steps"] = [step for step in definition["steps"] if "instrument" not in step]
    return validated(Study, definition | settings)
