"""Runs any method of the registry, and makes the function of one that has none written out."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from app.analysis.entry import MAIN_TABLE, Method, ValueSetInput
from app.analysis.methods import METHODS
from app.analysis.report.result import plain
from app.analysis.run import analyse, input_names, mapping_of, read_rows
from app.analysis.tools.output_files import check_outputs
from app.tables.frames import FIRST_ROW
from app.tables.mapping.saved import check_mapping_path, save_mapping
from app.tables.table import Table
from qalibrate.arguments import Conditions, Data, as_instrument, as_table, as_value_set
from qalibrate.mappings import answers_as_keywords, as_mapping
from qalibrate.results import Result, ScoreResult


def _input(method: Method, name: str, given: object) -> Any:
    if any(one.name == name and isinstance(one, ValueSetInput) for one in method.inputs):
        return as_value_set(given, name)
    if name == MAIN_TABLE:
        # A column that is added to the user's frame needs every row.
        return as_table(given, name, keep_empty_rows=bool(method.command.added_column))
    if isinstance(given, list | tuple):
        return [as_table(one, f"{name} {number}") for number, one in enumerate(given, start=1)]
    return as_table(given, name)


def _rows_used(data: Data, table: Table, where: Conditions) -> pd.DataFrame | None:
    if not isinstance(data, pd.DataFrame):
        return None
    kept = read_rows(table, (), [where] if isinstance(where, str) else where)
    return data.iloc[[line - FIRST_ROW for line in kept.lines]]


def run(name: str, /, data: Data, **keywords: Any) -> Result:
    """The keywords are the method's further inputs, its output files and its options."""
    method = METHODS[name]
    given = {MAIN_TABLE: data} | {one: keywords.pop(one) for one in input_names(method) if one in keywords}
    outputs = {one.download: keywords.pop(one.flag, None) for one in method.command.outputs}
    listed = [
        one for value in given.values() for one in (value if isinstance(value, list | tuple) else [value])
    ]
    check_outputs(outputs.values(), [*listed, keywords.get("instrument"), keywords.get("mapping")])
    inputs = {one: _input(method, one, value) for one, value in given.items() if value is not None}
    instrument = keywords.pop("instrument", None)
    instrument = instrument and as_instrument(instrument)
    mapping, mapping_path = as_mapping(keywords.pop("mapping", None)), keywords.pop("save_mapping", None)
    if mapping_path:
        check_mapping_path(Path(mapping_path))
    with answers_as_keywords(mapping):
        analysed = analyse(name, inputs, instrument=instrument, mapping=mapping, **plain(keywords))
    if mapping_path:
        save_mapping(Path(mapping_path), mapping_of(analysed))
    if method.command.added_column:
        # Conditions apply after the mapping, so the frame's own cells cannot tell which rows met them.
        is_traceable = not (keywords.get("where") and mapping_of(analysed).said())
        frame = _rows_used(data, inputs[MAIN_TABLE], keywords.get("where")) if is_traceable else None
        result: Result = ScoreResult(analysed, frame, method)
    else:
        result = Result(analysed)
    for table, path in outputs.items():
        if path:
            result.save(table, path)
    return result


def _function(method: Method) -> Callable[..., Result]:
    def function(data: Data, **keywords: Any) -> Result:
        return run(method.name, data, **keywords)

    name = method.name.replace("-", "_")
    function.__name__ = function.__qualname__ = f"fit_{name}" if method.command.group == "fit" else name
    function.__doc__ = (
        f"{method.command.summary or method.title}\n\nIt takes the command's options as keywords."
    )
    return function


def functions() -> dict[str, Callable[..., Result]]:
    return {function.__name__: function for function in map(_function, METHODS.values())}
