"""Each method's command: read the files, analyse, write and print. These commands need no database."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any

import typer

from app.analysis.entry import MAIN_TABLE, Method
from app.analysis.methods import METHODS
from app.analysis.report.result import Result
from app.analysis.run import analyse, input_names, mapping_of
from app.analysis.tools.output_files import check_outputs
from app.cli.common import print_warnings, progress_bar, report, save_download
from app.cli.mapping_flags import as_options, take_mapping
from app.cli.method_flags import parameters
from app.tables.mapping.questions import Unsettled
from app.tables.mapping.saved import check_mapping_path, save_mapping
from app.tables.sheet import Sheet, csv_chunks


def _take_inputs(method: Method, values: dict[str, Any]) -> dict[str, Any]:
    """Removes them from a command's values."""
    inputs = {MAIN_TABLE: values.pop(method.command.table_argument)}
    if rest := method.command.after_table:
        inputs[MAIN_TABLE], *inputs[rest] = inputs[MAIN_TABLE]
    return inputs | {name: values.pop(name) for name in input_names(method) if name in values}


def _paths(inputs: Mapping[str, Any]) -> Iterable[Path]:
    for given in filter(None, inputs.values()):
        yield from map(Path, given if isinstance(given, list) else [given])


def _print_table(result: Result, sheet: Sheet, column: str, as_json: bool, saved: bool) -> None:
    if as_json:
        place = sheet.header.index(column)
        cells = [row[place] for row in sheet.rows()]
        values = [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]
        print(json.dumps(result.json() | {column: values}))
    elif not saved:
        sys.stdout.writelines(csv_chunks(sheet.with_warnings(), for_excel=False))
    print_warnings(result)


def _run(method: Method, values: dict[str, Any]) -> None:
    command = method.command
    as_json = values.pop("as_json")
    outputs = {output.download: values.pop(output.flag) for output in command.outputs}
    inputs = _take_inputs(method, values)
    check_outputs(outputs.values(), [*_paths(inputs), values.get("instrument"), values["mapping"]])
    model = method.model(values["model"] if method.further_models else None)
    mapping, mapping_path = take_mapping(values), values.pop("save_mapping")
    if mapping_path:
        check_mapping_path(mapping_path)
    try:
        with progress_bar() if model.slow else nullcontext() as progress:
            result = analyse(method.name, inputs, progress=progress, mapping=mapping, **values)
    except Unsettled as unsettled:
        advice = "Run the command again, and add the options of your answer."
        raise unsettled.offering(partial(as_options, table=unsettled.table), advice) from None
    if mapping_path:
        save_mapping(mapping_path, mapping_of(result))
    for download, path in outputs.items():
        save_download(result, download, path)
    if command.added_column:
        table = command.outputs[0].download
        _print_table(
            result, result.downloads[table].sheet, command.added_column, as_json, bool(outputs[table])
        )
    else:
        report(result, as_json)


def method_command(method: Method, positional: Sequence[str] = ()) -> Callable[..., None]:
    """`positional` are the parameters that a caller in Python may give in that order, without their names."""
    by_name = {parameter.name: parameter for parameter in parameters(method)}
    leading = [by_name.pop(name).replace(kind=Parameter.POSITIONAL_OR_KEYWORD) for name in positional]
    signature = Signature([*leading, *by_name.values()])

    def command(*arguments: Any, **keywords: Any) -> None:
        bound = signature.bind(*arguments, **keywords)
        bound.apply_defaults()
        _run(method, dict(bound.arguments))

    command.__name__ = method.name
    command.__doc__ = method.command.summary or method.title
    command.__signature__ = signature  # type: ignore[attr-defined]
    command.__annotations__ = {name: one.annotation for name, one in signature.parameters.items()}
    return command


def add_method_commands(parent: typer.Typer, group: str | None) -> None:
    for method in METHODS.values():
        if method.command.group == group:
            parent.command(method.name)(method_command(method))


cli = typer.Typer(help="Fit a value set or model to a file.", no_args_is_help=True)
add_method_commands(cli, "fit")
