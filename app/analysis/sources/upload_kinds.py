"""What an uploaded file may hold: a method's main table, or a further table in a layout of its own."""

from app.analysis.entry import Method, TableInput
from app.analysis.methods import METHODS
from app.analysis.report.result import Facts, Prose, Result, Section
from app.model import NoOptions
from app.tables.table import Table


def kinds_for(method: Method, wanted: TableInput) -> tuple[str, ...]:
    """The kinds of upload that can serve as this input."""
    return wanted.layout_of or (f"{method.name}.{wanted.name}",)


def _further_table(method: Method, wanted: TableInput) -> Method:
    """Its page only says where the table is used."""
    title = f"{method.title}: {wanted.label}"

    def describe(table: Table, instrument: object, options: NoOptions) -> Result:
        advice = f"Open an upload of ‘{method.title}’, and choose this file there as ‘{wanted.label}’."
        section = Section("The file", [Facts([("Rows", f"{len(table):,}")]), Prose(advice)], tab="overview")
        return Result(title, {"rows": len(table)}, [section], warnings=table.notes)

    return Method(
        name=kinds_for(method, wanted)[0],
        title=title,
        columns=tuple(wanted.slots),
        options=NoOptions,
        run=describe,
        steps=(),
        slots=lambda instrument: dict(wanted.slots),
        check=lambda table, instrument: len(table),
        person="",
        gives_set=False,
        has_instrument=False,
    )


def upload_kinds() -> dict[str, Method]:
    kinds = {}
    for method in METHODS.values():
        kinds[method.name] = method
        for wanted in method.inputs:
            if isinstance(wanted, TableInput) and not wanted.layout_of:
                further = _further_table(method, wanted)
                kinds[further.name] = further
    return kinds
