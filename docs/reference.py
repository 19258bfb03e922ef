"""Writes reference.md and warnings.md from the code. Tests check that they are current."""

from pathlib import Path
from typing import Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic_core import PydanticUndefined, to_jsonable_python

from app.cli.main import cli
from app.settings import Settings
from app.survey.study import Study
from docs import warnings_page

PATH = Path(__file__).with_name("reference.md")


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in line) + " |"
        for line in lines
    )


def _default(value):
    if isinstance(value, tuple | list):
        value = (
            ", ".join(map(str, value)) if all(isinstance(one, str | int | float) for one in value) else None
        )
    shown = (
        ""
        if value is None or isinstance(value, dict)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )
    return f"`{shown}`" if 0 < len(shown) < 50 else ""


def _typed_default(parameter):
    """As it is typed after the flag, where several values have spaces between them."""
    default = parameter.default
    if isinstance(default, tuple | list):
        return _default(" ".join(map(str, default)))
    return _default(None if default is False else default)


def _choices(annotation):
    values = get_args(annotation) if get_origin(annotation) is Literal else ()
    return f" One of {', '.join(f'`{value}`' for value in values)}." if values else ""


def _commands(command, name):
    for part, inner in sorted(getattr(command, "commands", {}).items()):
        yield from _commands(inner, f"{name} {part}")
    if not hasattr(command, "commands"):
        rows = [
            (
                f"`{', '.join(p.opts + p.secondary_opts) if p.opts[0].startswith('-') else p.name.upper()}`",
                "required" if p.required else _typed_default(p),
                (p.help or "") + _choices(p.type_descriptor.annotation),
            )
            for p in command.params
            if not p.hidden
        ]
        yield f"### {name}\n\n{command.help}" + (
            f"\n\n{_table(('Option', 'Default', 'Meaning'), rows)}" if rows else ""
        )


def _inside(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _inside(part)


def _fields(model, name=str):
    rows = [
        (
            f"`{name(key)}`",
            "required"
            if field.is_required()
            else _default(None if field.default is PydanticUndefined else to_jsonable_python(field.default)),
            (field.description or "") + _choices(field.annotation),
        )
        for key, field in model.model_fields.items()
        if key != "type"
    ]
    return _table(("Setting", "Default", "Meaning"), rows)


def _models(model, seen):
    seen.add(model)
    tag = model.model_fields.get("type")
    summary = (model.__doc__ or "").split("\n")[0] if tag else ""
    title = f"`type: {tag.default}`" if tag else model.__name__
    yield "\n\n".join(filter(None, (f"### {title}", summary, _fields(model))))
    for field in model.model_fields.values():
        for inner in _inside(field.annotation):
            if inner not in seen:
                yield from _models(inner, seen)


def reference():
    parts = [
        "# Reference\n\nWritten from the code by `python -m docs.reference`.",
        "## Commands",
        *_commands(typer.main.get_command(cli), "qalibrate"),
        "## Settings",
        _fields(Settings, lambda key: f"QALIBRATE_{key.upper()}"),
        "## Study definitions",
        *_models(Study, set()),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PATH.write_text(reference(), encoding="utf-8")
    warnings_page.PATH.write_text(warnings_page.warnings_page(), encoding="utf-8")
