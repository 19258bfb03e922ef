"""A method's named inputs as the tables of an archive, and running an archive's recipe."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count, takewhile

from app.analysis.entry import MAIN_TABLE, Inputs, Method, TableInput, ValueSetInput
from app.analysis.layouts import table_name
from app.analysis.methods import METHODS
from app.analysis.report.carrying import with_origin
from app.analysis.report.result import Result
from app.analysis.run import input_names, read_inputs
from app.analysis.sources.archive import Recipe
from app.analysis.sources.not_asked import with_not_asked
from app.errors import InputError
from app.health.value_set import ValueSet
from app.methods.progress import Progress
from app.tables.documents import validated
from app.tables.state_sheets import draws_sheet
from app.tables.table import Table
from app.tables.value_sets import value_set_table


def input_tables(method: Method, inputs: Inputs) -> dict[str, Table]:
    """By their names in an archive."""
    tables = {}
    for wanted in method.inputs:
        given = inputs.get(wanted.name, [])
        if not isinstance(given, ValueSet):
            for number, table in enumerate(given if isinstance(given, list) else [given], start=1):
                tables[table_name(wanted.name, number)] = table
            continue
        tables[table_name(wanted.name)] = value_set_table(given)
        if isinstance(wanted, ValueSetInput) and wanted.with_draws and given.draws is not None:
            tables[table_name(wanted.draws_name)] = draws_sheet(given, given.draws).table("draws")
    return tables


def anchoring_tables(latent: ValueSet) -> dict[str, Table]:
    return input_tables(METHODS["anchor"], {"latent": latent})


def _archived_inputs(method: Method, tables: Mapping[str, Table]) -> dict[str, Table | list[Table]]:
    found: dict[str, Table | list[Table]] = {
        name: tables[table_name(name)] for name in input_names(method) if table_name(name) in tables
    }
    for wanted in method.inputs:
        if isinstance(wanted, TableInput) and wanted.repeated and wanted.name in found:
            stems = (table_name(wanted.name, number) for number in count(1))
            found[wanted.name] = [tables[stem] for stem in takewhile(lambda stem: stem in tables, stems)]
    return found


def reproduce(recipe: Recipe, progress: Progress) -> Result:
    manifest = recipe.manifest
    name, _, model_name = manifest.method.partition("/")
    method = METHODS.get(name)
    if method is None or (model_name and model_name not in method.models):
        raise InputError(
            f"this release has no method '{manifest.method}'; "
            f"the archive is from Qalibrate {manifest.version}"
        )
    if method.needs_instrument and manifest.instrument is None:
        raise InputError("the archive's manifest names no instrument")
    options = validated(method.model(model_name).options, manifest.options)
    inputs = read_inputs(method, _archived_inputs(method, recipe.tables), manifest.instrument)
    result = method.result(
        recipe.tables[MAIN_TABLE], manifest.instrument, options, inputs, model_name, progress
    )
    if manifest.mapping:
        result = replace(result, data=result.data | {"mapping": manifest.mapping})
    return with_not_asked(with_origin(result, recipe.tables.values()), manifest.not_asked)
