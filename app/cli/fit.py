"""`qalibrate fit`: value sets from files. These commands need no database."""

from typing import Annotated, Literal

import typer

from app.cli.common import AsJson, File, OptionalInstrument, Output, Personal, Seed, check_outputs, report
from app.tables.documents import load_instrument
from app.tables.reader import read_table

cli = typer.Typer(help="Fit a value set or model to a file.", no_args_is_help=True)


@cli.command()
def opuf(
    file: File,
    instrument: OptionalInstrument = None,
    floor: Annotated[
        float | None, typer.Option(help="Rescale sets whose worst state lies below this, such as -1.")
    ] = None,
    aggregate: Annotated[
        Literal["mean", "median", "group_anchor"], typer.Option(help="How people are combined.")
    ] = "mean",
    weights: Annotated[str | None, typer.Option(help="A column of survey weights.")] = None,
    resamples: Annotated[int, typer.Option(help="Bootstrap resamples.")] = 10_000,
    seed: Seed = 0,
    output: Output = None,
    personal: Personal = None,
    as_json: AsJson = False,
) -> None:
    """Personal and group value sets from OPUF answers. Without --instrument, the columns define it."""
    from app.analysis.opuf import OpufOptions, opuf_result
    from app.tables.opuf import COLUMNS

    options = OpufOptions(aggregate=aggregate, floor=floor, weights=weights, resamples=resamples, seed=seed)
    check_outputs(file, output, personal)
    described = load_instrument(instrument) if instrument else None
    report(opuf_result(read_table(file, COLUMNS), described, options), as_json, output, personal)
