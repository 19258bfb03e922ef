"""The settings of the builder's selected item, derived from its model so that a new type needs no form.

A field is named by its path within the item, such as `show_if.all_of.0.question`. Reading gives raw data for
the model to check, and keeps whatever was typed.
"""

from typing import Any

from pydantic import BaseModel

from app.survey.context import Json
from app.web.staff.access import Submission
from app.web.staff.builder.controls_drawing import draw
from app.web.staff.builder.controls_faults import faults
from app.web.staff.builder.controls_place import Place
from app.web.staff.builder.controls_reading import Reader
from app.web.staff.builder.controls_references import follow
from app.web.staff.model_forms import Control

__all__ = ["Control", "Place", "apply", "faults", "read", "settings"]


def settings(
    model: type[BaseModel],
    data: Json,
    place: Place,
    only: tuple[str, ...] = (),
    without: tuple[str, ...] = (),
) -> list[Control]:
    return draw(model, data, place, only=only, without=without)


def read(
    model: type[BaseModel],
    form: Submission,
    before: Json,
    place: Place,
    only: tuple[str, ...] = (),
    without: tuple[str, ...] = (),
) -> Json:
    """The item as the form has it. References to it are left alone."""
    return Reader(form, place).item(model, before, only=only, without=without)


def apply(
    model: type[BaseModel],
    form: Submission,
    place: Place,
    only: tuple[str, ...] = (),
    without: tuple[str, ...] = (),
) -> dict[str, str]:
    """Reads the form into the place's definition, with references following. Gives the names it refused."""
    reader = Reader(form, place)
    data = reader.item(model, place.item, only=only, without=without)
    item: Any = place.definition
    for part in place.path:
        item = item[part]
    item.update(data)
    follow(place.definition, reader.renamings)
    return reader.refusals
