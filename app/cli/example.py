"""`qalibrate example`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import warn_of_ending
from app.errors import InputError
from app.tables.sheet import csv_chunks


def example(
    name: Annotated[str | None, typer.Argument(help="Such as pairs. Without it, all are listed.")] = None,
    people: Annotated[int | None, typer.Option(help="How many are simulated.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Fixes all chance.")] = 0,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the table there: .csv, .xlsx, .dta, .sav or .json."),
    ] = None,
) -> None:
    """Print simulated data as CSV, in one of the layouts that the other commands read."""
    from app.analysis.tools.examples.catalogue import EXAMPLES, example_sheet, save_example

    if name is None:
        if output:
            raise InputError(f"name the example to write: {', '.join(EXAMPLES)}")
        print("Simulated examples")
        width = max(map(len, EXAMPLES))
        for known, entry in EXAMPLES.items():
            print(f"  {known:<{width}}  {entry.about}")
        return
    sheet = example_sheet(name, people, seed)
    if output is None:
        sys.stdout.writelines(csv_chunks(sheet, for_excel=False))
    else:
        save_example(output, sheet)
        warn_of_ending(output)
    print("These data are simulated.", file=sys.stderr)
