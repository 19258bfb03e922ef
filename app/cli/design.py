"""`qalibrate design`. These commands need no database."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from app.analysis.report.result import Result
from app.analysis.tools.design_report import ReportOptions, design_report, state_design_report
from app.analysis.tools.design_sources import as_flag, load_design, load_priors
from app.analysis.tools.output_files import check_outputs
from app.cli.common import AsJson, File, InstrumentName, Seed, progress_bar, report, warn, write_sheet
from app.errors import InputError
from app.health.instrument import Instrument, state_code
from app.methods.design import Design, Kind
from app.methods.design_blocks import BlockSettings, search_blocks
from app.methods.design_settings import DesignSettings
from app.methods.design_states import AnyDesign, StateDesign
from app.survey.durations import in_words
from app.tables.designs import design_sheet
from app.tables.documents import load_instrument, validated

cli = typer.Typer(
    help="Generate, import and check designs of choices or of single states.", no_args_is_help=True
)

PriorSource = Annotated[
    str | None,
    typer.Option(
        help="A file (parameter,mean,sd, or a fitted value set) or a published set. Else even steps."
    ),
]
DesignFile = Annotated[
    Path, typer.Option("--output", "-o", help="Where to write the design: .csv, .xlsx, .dta, .sav or .json.")
]
SampleSize = Annotated[int, typer.Option(help="People for whom to report standard errors.")]


def _generator(kind: Kind, summary: str) -> None:
    @cli.command(kind.replace("_", "-"), help=summary)
    def generate(
        instrument: InstrumentName,
        output: DesignFile,
        priors: PriorSource = None,
        blocks: int = 10,
        tasks: Annotated[int, typer.Option(help="Tasks in each block.")] = 15,
        overlap: Annotated[int, typer.Option(help="Dimensions that are the same in A and B.")] = 2,
        durations: Annotated[str | None, typer.Option(help="Years. By default 0.25,0.5,1,2 … 15.")] = None,
        spread_years: Annotated[bool, typer.Option(help="Spread A's duration evenly in each block.")] = True,
        severe_share: Annotated[float, typer.Option(help="Tasks that use only the two worst levels.")] = 0,
        effort: Annotated[float, typer.Option(help="Multiplies the length of the search.")] = 1,
        sample_size: SampleSize = 1000,
        seed: Seed = 0,
        as_json: AsJson = False,
    ) -> None:
        from app.methods.design_search import search
        from app.survey.staff_numbers import typed_list

        given = {"blocks": blocks, "tasks": tasks, "overlap": overlap, "spread_years": spread_years}
        more = {"severe_share": severe_share, "effort": effort, "seed": seed}
        listed = {"durations": typed_list(durations, largest=100)} if durations else {}
        settings = validated(DesignSettings, given | more | listed)
        options, described = ReportOptions(sample_size=sample_size, seed=seed), load_instrument(instrument)
        beliefs = load_priors(priors, described, kind != "pairs")
        settings.check(described, kind)
        check_outputs([output], [instrument, priors])
        with progress_bar() as progress:
            design = search(described, kind, beliefs, settings, progress)
        write_sheet(output, design_sheet(design))
        result = design_report(design, beliefs, options)
        result.data["options"] |= settings.model_dump() | {"priors": priors}
        report(result, as_json)


_generator("triplets", "A Bayesian D-efficient design of split triplets, for the discounted model.")
_generator("pairs", "A design of plain pairs, without durations.")
_generator("timed_pairs", "A design of pairs in which each state has its own duration.")


@cli.command("tto")
def generate_blocks(
    instrument: InstrumentName,
    output: DesignFile,
    blocks: int = 10,
    tasks: Annotated[int, typer.Option(help="States in each block.")] = 10,
    sample_size: SampleSize = 1000,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Blocks of states for time trade-off, each with the worst state and one of the mildest."""
    settings = validated(BlockSettings, {"blocks": blocks, "tasks": tasks, "seed": seed})
    options = validated(ReportOptions, {"sample_size": sample_size, "seed": seed})
    check_outputs([output], [instrument])
    design = search_blocks(load_instrument(instrument), settings)
    result = state_design_report(design, options)
    result.data["options"] |= settings.model_dump()
    write_sheet(output, design_sheet(design))
    report(result, as_json)


def _pairs(text: str | None, option: str) -> dict[str, str]:
    parts = [part.partition("=") for part in text.split(",")] if text else []
    if not all(equals for _, equals, _ in parts):
        raise InputError(f"{option} takes entries such as a=b, separated by commas")
    return {name.strip(): value.strip() for name, _, value in parts}


def _read(
    file: Path,
    instrument: Instrument,
    columns: str | None,
    levels: str | None,
    years: str | None,
    ignore: str | None = None,
    spell: Callable[[str, str], str] = as_flag,
) -> AnyDesign:
    codes = levels.replace(",", " ").split() if levels else []
    attributes, durations = _pairs(columns, "--columns"), _pairs(years, "--years")
    ignored = [name.strip() for name in ignore.split(",")] if ignore else []
    notes: list[str] = []
    try:
        return load_design(
            file, instrument, attributes, codes, durations, notes=notes, ignore=ignored, spell=spell
        )
    finally:
        for note in notes:
            warn(note)


def _flag_of_import(name: str, value: str) -> str:
    return f"{as_flag(name, value)} to `qalibrate design import`"


def _first_task(design: Design) -> str:
    row = design.rows()[0]
    lines = [f"The first task of block {row['block']}, as participants would read it:"]
    for side, state in (("A", design.a[0]), ("B", design.b[0])):
        years = row.get("years") or row.get(f"years_{side.lower()}")
        lines.append(f"  {side} ({state_code(state)})" + (f", for {in_words(years, 'en')}" if years else ""))
        levels = zip(design.instrument.dimensions, state, strict=True)
        lines += [f"    {dimension.id}: {dimension.levels[level - 1]}" for dimension, level in levels]
    if "years_c" in row:
        lines.append(f"  C, full health for {in_words(row['years_c'], 'en')}")
    return "\n".join(lines) + "\n"


def _report(design: AnyDesign, priors: str | None, options: ReportOptions) -> Result:
    """Raises InputError if the design cannot be fielded."""
    if isinstance(design, StateDesign):
        if priors:
            raise InputError("a design of single states takes no priors; leave out --priors")
        return state_design_report(design, options)
    return design_report(design, load_priors(priors, design.instrument, design.timed), options)


@cli.command("import")
def import_design(
    file: Annotated[Path, typer.Argument(help="Qalibrate's CSV, Ngene's .ngd or Sawtooth's CSV.")],
    instrument: InstrumentName,
    output: DesignFile,
    columns: Annotated[str | None, typer.Option(help="Attributes, such as MO=mob,years=dur.")] = None,
    levels: Annotated[str | None, typer.Option(help="Level codes, best first, such as 4,3,2,1,0.")] = None,
    years: Annotated[str | None, typer.Option(help="Duration codes, such as 1=0.5,2=4,3=10.")] = None,
    priors: PriorSource = None,
    as_json: AsJson = False,
    ignore: Annotated[str | None, typer.Option(help="Attributes to leave out, such as cost.")] = None,
) -> None:
    """Convert and check a design from other software."""
    described = load_instrument(instrument)
    check_outputs([output], [file, instrument, priors])
    design = _read(file, described, columns, levels, years, ignore)
    if isinstance(design, Design) and not as_json:
        print(_first_task(design))
    result = _report(design, priors, ReportOptions())
    write_sheet(output, design_sheet(design))
    report(result, as_json)


@cli.command("report")
def report_design(
    file: File,
    instrument: InstrumentName,
    priors: PriorSource = None,
    sample_size: SampleSize = 1000,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """D-error, balance, coverage, and the standard errors to expect."""
    described = load_instrument(instrument)
    design = _read(file, described, None, None, None, spell=_flag_of_import)
    options = ReportOptions(sample_size=sample_size, seed=seed)
    report(_report(design, priors, options), as_json)
