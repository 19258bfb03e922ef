"""Runs a method on files or tables, with no database. Commands and Python functions both call `analyse`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from app.analysis.entry import MAIN_TABLE, Inputs, Method, Model, TableInput, ValueSetInput
from app.analysis.layouts import input_layout, method_layout, table_name
from app.analysis.methods import METHODS
from app.analysis.report.carrying import with_origin
from app.analysis.report.cautions import UNUSED_OPTION
from app.analysis.report.result import Result
from app.analysis.sample.filters import Filter, limited_to, matching, untested
from app.analysis.sample.same_people import of_same_people
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.library import published_value_set
from app.health.value_set import ValueSet
from app.methods.progress import Progress
from app.tables import value_sets
from app.tables.documents import load_instrument, validated
from app.tables.mapping.model import FileMapping
from app.tables.mapping.questions import Unsettled
from app.tables.mapping.reading import Layout
from app.tables.mapping.saved import Mappings
from app.tables.mapping.stages import read_layout
from app.tables.reader import read_table
from app.tables.set_draws import with_draws_from
from app.tables.table import Table

TableLike = Table | Path | str
ValueSetLike = ValueSet | TableLike


def _table(given: TableLike, columns: Collection[str]) -> Table:
    return given if isinstance(given, Table) else read_table(given, columns)


def _name(given: ValueSetLike) -> str:
    return given.name if isinstance(given, Table | ValueSet) else str(given)


def read_rows(file: TableLike, columns: Collection[str], where: Sequence[str] | None) -> Table:
    """Of a file that is in its layout already."""
    table = _table(file, columns)
    filters = [Filter.parse(condition) for condition in where or ()]
    if not filters:
        return table
    kept = table.select(matching(table, filters))
    if not len(kept):
        raise InputError(f"{_name(file)}: no row meets {' and '.join(map(str, filters))}")
    return replace(kept, notes=(*kept.notes, *untested(table, filters)))


def rows_kept(every: Table, kept: Table, person: str) -> str:
    """A sentence on how many the conditions left out."""
    if person and person in every:
        before, after = len(every.distinct(person)[0]), len(kept.distinct(person)[0])
        if before > after or len(every) == len(kept):
            return f"That left out {before - after:,} of {before:,} people."
    return f"That left out {len(every) - len(kept):,} of {len(every):,} rows."


class MappedReader:
    """Brings each table of one analysis to its layout, and keeps the mappings that this took."""

    def __init__(self, given: Mappings) -> None:
        self._given = given
        self.used: dict[str, FileMapping] = {}
        self.further: list[Table] = []
        """The tables besides the main one."""
        self.notes: list[str] = []
        """On the further tables. The main table's notes reach the result through the method."""

    def read(self, name: str, file: TableLike, layout: Layout) -> Table:
        try:
            reading = read_layout(file, layout, self._given.of(name))
        except Unsettled as unsettled:
            unsettled.table = name
            raise
        self.used[name] = reading.mapping
        if name != MAIN_TABLE:
            self.further.append(reading.table)
        if name != MAIN_TABLE and reading.mapping.said():
            self.notes += [f"{reading.table.name}: {note}" for note in reading.table.notes]
        return reading.table

    def check_all_used(self) -> None:
        if unused := [name for name in self._given.further if name not in self.used]:
            raise InputError(f"the mapping is also for a table '{unused[0]}', which was not given")


def load_value_set(name: ValueSetLike, instrument: Instrument | None) -> ValueSet:
    """A published set, a file or a table. Without an instrument, the parameters define it."""
    if isinstance(name, str) and not Path(name).expanduser().exists() and not Path(name).suffix:
        name = published_value_set(name)
    if isinstance(name, ValueSet):
        return name.on(instrument) if instrument else name
    table = _table(name, value_sets.COLUMNS)
    return value_sets.read_value_set(table, instrument or value_sets.instrument_from_parameters(table))


def input_names(method: Method) -> list[str]:
    draws = [one.draws_name for one in method.inputs if isinstance(one, ValueSetInput) and one.with_draws]
    return [MAIN_TABLE, *(one.name for one in method.inputs), *draws]


def read_inputs(
    method: Method,
    given: Mapping[str, Any],
    instrument: Instrument | None,
    where: Sequence[str] = (),
    reader: MappedReader | None = None,
) -> Inputs:
    """All but the main table. Without a reader, the tables are in their layouts already."""
    inputs: dict[str, Table | list[Table] | ValueSet] = {}
    for one in method.inputs:
        if one.name not in given:
            continue
        if isinstance(one, TableInput):
            inputs[one.name] = _read_tables(one, given[one.name], where, instrument, reader)
            continue
        value_set = load_value_set(given[one.name], instrument)
        if one.draws_name in given:
            draws = _table(given[one.draws_name], value_set.instrument.parameters)
            value_set = with_draws_from(draws, value_set)
        inputs[one.name] = value_set
    return inputs


def _read_tables(
    wanted: TableInput,
    given: Any,
    where: Sequence[str],
    instrument: Instrument | None,
    reader: MappedReader | None,
) -> Table | list[Table]:
    files = given if isinstance(given, list | tuple) else [given]
    if len(files) != 1 and not wanted.repeated:
        raise InputError(f"{wanted.name}: give one table")
    if reader:
        layout = input_layout(wanted, instrument)
        files = [
            reader.read(table_name(wanted.name, n), file, layout) for n, file in enumerate(files, start=1)
        ]
    tables = [read_rows(file, wanted.slots, where if wanted.filtered else None) for file in files]
    return tables if wanted.repeated else tables[0]


def _for_same_people(method: Method, inputs: Inputs, main: Table, where: Sequence[str]) -> Inputs:
    narrowed, filters = dict(inputs), [*map(Filter.parse, where)]
    for one in method.inputs:
        if (
            isinstance(one, TableInput)
            and one.same_people
            and isinstance(table := inputs.get(one.name), Table)
        ):
            narrowed[one.name] = of_same_people(table, main, filters, method.person, one.name)
    return narrowed


def _flags(names: Sequence[str]) -> str:
    *others, last = [f"--{name.replace('_', '-')}" for name in names]
    return f"{', '.join(others)} and {last}" if others else last


def _with_ranges_split(method: Method, options: Mapping[str, Any]) -> dict[str, Any]:
    settings = dict(options)
    for name, ends in method.command.ranges.items():
        if name in settings:
            values = settings.pop(name)
            if isinstance(values, str) or not isinstance(values, Collection) or len(values) != len(ends):
                raise InputError(f"{name}: give two values, the lower first")
            settings.update(zip(ends, values, strict=True))
    return settings


def _takers(method: Method, options: Collection[str]) -> str:
    """The models that have all these options."""
    *others, last = [n for n, one in method.models.items() if {*options} <= one.options.model_fields.keys()]
    return f"{', '.join(others)} or {last}" if others else last


def _for_model(method: Method, model: Model, settings: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Takes out the options of other models, with a warning for each that was set.

    Those of the default model are refused instead, since they say who counts and how much.
    """
    own = dict(settings)
    warnings: list[str] = []
    for other in method.models.values():
        fields = {n: f for n, f in other.options.model_fields.items() if n not in model.options.model_fields}
        given = {name: own.pop(name) for name in fields if name in own}
        changed = [name for name, value in given.items() if value not in ("", fields[name].default)]
        if changed and other.name == method.default_model:
            verb = "is" if len(changed) == 1 else "are"
            advice = "; for a subgroup, use --where" if "by" in changed else ""
            raise InputError(f"{_flags(changed)} {verb} for --model {_takers(method, changed)}{advice}")
        if changed:
            text = f"Ignored without --model {other.name}: {_flags(changed)}."
            warnings.append(UNUSED_OPTION.warning(text))
    return own, warnings


def with_mapping(result: Result, mapping: FileMapping | None) -> Result:
    """The JSON has a mapping only if one was needed."""
    said = mapping.said() if mapping else {}
    return replace(result, data=result.data | {"mapping": said}) if said else result


def mapping_of(result: Result) -> Mappings:
    return Mappings.model_validate(result.data.get("mapping", {}))


def analyse(
    method: str,
    inputs: Mapping[str, ValueSetLike | Sequence[TableLike] | None],
    /,
    *,
    instrument: Instrument | Path | str | None = None,
    where: Sequence[str] | str | None = None,
    progress: Progress | None = None,
    mapping: FileMapping | None = None,
    **options: Any,
) -> Result:
    """`inputs` has the main table as `data`. An input or option that is None counts as not given."""
    if method not in METHODS:
        raise InputError(f"there is no method '{method}'; choose {', '.join(METHODS)}")
    entry = METHODS[method]
    given: dict[str, Any] = {name: value for name, value in inputs.items() if value is not None}
    if unknown := [name for name in given if name not in input_names(entry)]:
        raise InputError(f"{unknown[0]}: {method} reads only {', '.join(input_names(entry))}")
    required = [MAIN_TABLE, *(one.name for one in entry.inputs if one.required)]
    if missing := [name for name in required if name not in given]:
        raise InputError(f"{missing[0]}: is required")
    if entry.needs_instrument and not instrument:
        raise InputError("instrument: name the one that the states are on, such as eq-5d-5l")

    settings = _with_ranges_split(entry, {name: one for name, one in options.items() if one is not None})
    model = entry.model(settings.pop("model", None) if entry.further_models else None)
    settings, warnings = _for_model(entry, model, settings)
    # An option with an input's name records where that input came from.
    settings |= {name: _name(one) for name, one in given.items() if name in model.options.model_fields}
    checked = validated(model.options, settings)

    if not isinstance(instrument, Instrument):
        instrument = load_instrument(str(instrument)) if instrument else None
    conditions = [where] if isinstance(where, str) else list(where or ())
    reader = MappedReader(Mappings().updated(mapping or FileMapping()))
    further = read_inputs(entry, given, instrument, conditions, reader)
    reader.check_all_used()
    layout = method_layout(entry, instrument, further)
    every = reader.read(MAIN_TABLE, given[MAIN_TABLE], layout)
    table = read_rows(every, (), conditions)
    further = _for_same_people(entry, further, every, conditions)
    # The order of BLAS's sums depends on its threads, and a Python session must give the command's figures.
    with threadpool_limits(1):
        result = entry.result(table, instrument, checked, further, model.name, progress)
    result = with_origin(result, [table, *reader.further])
    result = replace(result, warnings=[*result.warnings, *reader.notes, *warnings])
    if conditions:
        limits = f"{limited_to(map(Filter.parse, conditions))} {rows_kept(every, table, entry.person)}"
        result = replace(result, methods=f"{limits} {result.methods}".strip())
    return with_mapping(result, Mappings.by_table(reader.used))
