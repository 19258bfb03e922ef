"""A method's arguments and flags, derived from its entry and its options models."""

from collections.abc import Iterator
from inspect import Parameter
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

from app.analysis.entry import Method, TableInput, ValueSetInput
from app.cli.common import AsJson, By, InstrumentName, OptionalInstrument, Seed, Targets, Weights, Where
from app.cli.mapping_flags import mapping_flags

_SHARED = {"by": By, "weights": Weights, "targets": Targets, "seed": Seed}
_REQUIRED = Parameter.empty


def _parameter(name: str, annotation: Any, default: Any = _REQUIRED) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _flag(
    method: Method, name: str, kind: Any, default: Any, text: str, panel: str | None = None
) -> Parameter:
    for heading, names in method.command.panels.items():
        if name in names:
            panel = heading
    option = typer.Option(help=method.command.help.get(name, text), rich_help_panel=panel)
    return _parameter(name, Annotated[kind | None if default is None else kind, option], default)


def _typed_as(annotation: Any) -> Any:
    """The plain type that a terminal reads. Limits, and lists typed as text, are for the model to check."""
    if get_origin(annotation) is Annotated:
        return _typed_as(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
        return _typed_as(kinds[0]) if len(kinds) == 1 else str
    return annotation if annotation in (bool, int, float) or get_origin(annotation) is Literal else str


def _default(method: Method, name: str) -> Any:
    """None where the models disagree, so that each applies its own."""
    models = [model.options.model_fields for model in method.models.values()]
    first, *others = (fields[name] for fields in models if name in fields)
    if any(other.default != first.default for other in others):
        return None
    if first.is_required():
        return None if method.further_models else _REQUIRED
    default = first.get_default(call_default_factory=True)
    return ",".join(map(str, default)) if isinstance(default, tuple) else default


def _option_flag(method: Method, name: str, field: FieldInfo, panel: str | None) -> Parameter:
    if name in _SHARED and name not in method.command.help:
        return _parameter(name, _SHARED[name], _default(method, name))
    kind = _typed_as(field.annotation)
    return _flag(method, name, kind, _default(method, name), field.description or "", panel)


def _model_flag(method: Method) -> Parameter:
    described = [f"{one.name}: {one.summary or f'{one.title}.'}" for one in method.further_models]
    option = typer.Option(help=" ".join(["The model to fit.", *described]))
    kind: Any = Literal[tuple(method.models)]
    return _parameter("model", Annotated[kind, option], method.default_model)


def _option_flags(method: Method) -> Iterator[Parameter]:
    if method.further_models:
        yield _model_flag(method)
    done = {one.name for one in method.inputs}
    for name, ends in method.command.ranges.items():
        done.update(ends)
        yield _flag(method, name, tuple[float, float], tuple(_default(method, end) for end in ends), "")
    for model in method.models.values():
        panel = None if model.name == method.default_model else model.title
        for name, field in model.options.model_fields.items():
            if name not in done:
                done.add(name)
                yield _option_flag(method, name, field, panel)


def _input_type(wanted: TableInput | ValueSetInput) -> Any:
    if isinstance(wanted, ValueSetInput):
        return str  # a published set's name, or a path
    return list[Path] if wanted.repeated else Path


def _arguments(method: Method) -> Iterator[Parameter]:
    command = method.command
    inputs = {one.name: one for one in method.inputs}
    for name in command.before_table:
        yield _parameter(name, Annotated[_input_type(inputs[name]), typer.Argument(help=inputs[name].help)])
    kind = list[Path] if command.after_table else Path
    yield _parameter(command.table_argument, Annotated[kind, typer.Argument(help=command.table_help)])


def _input_flags(method: Method) -> Iterator[Parameter]:
    for one in method.inputs:
        if one.name not in (*method.command.before_table, method.command.after_table):
            yield _flag(method, one.name, _input_type(one), _REQUIRED if one.required else None, one.help)
        if isinstance(one, ValueSetInput) and one.with_draws:
            yield _flag(
                method, one.draws_name, Path, None, f"Draws of the {one.name} set, for the intervals."
            )
    if method.needs_instrument:
        yield _parameter("instrument", InstrumentName)
    elif method.has_instrument or any(isinstance(one, ValueSetInput) for one in method.inputs):
        yield _parameter("instrument", OptionalInstrument, None)


def _output_flags(method: Method) -> Iterator[Parameter]:
    for output in method.command.outputs:
        spellings = ("--output", "-o") if output.flag == "output" else ()
        option = typer.Option(*spellings, help=output.help)
        yield _parameter(output.flag, Annotated[Path | None, option], None)
    yield _parameter("as_json", AsJson, False)


def parameters(method: Method) -> list[Parameter]:
    return [
        *_arguments(method),
        *_input_flags(method),
        *_option_flags(method),
        _parameter("where", Where, None),
        *_output_flags(method),
        *mapping_flags(method),
    ]
