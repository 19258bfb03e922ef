"""Options and output that the commands share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from app.analysis.report.cautions import by_weight, where_explained
from app.analysis.report.result import Facts, Grid, Prose, Result
from app.analysis.run import load_value_set as load_value_set
from app.analysis.run import read_rows as read_rows
from app.analysis.tools import output_files
from app.cli.setup_errors import check_data_folder, database_problem
from app.errors import InputError
from app.methods.progress import COMPILING, when_compiling
from app.settings import Settings
from app.tables.sheet import Sheet
from app.tables.writers import ending_warning, save_sheet

if TYPE_CHECKING:
    from app.store.database import Database

_INSTRUMENT = typer.Option(help="A built-in instrument, such as eq-5d-5l, or a YAML file.")

File = Annotated[Path, typer.Argument(help="CSV, TSV, Excel, Stata or SPSS.")]
InstrumentName = Annotated[str, _INSTRUMENT]
OptionalInstrument = Annotated[str | None, _INSTRUMENT]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Seed = Annotated[int, typer.Option(min=0, help="Fixes all chance.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Also write the value set: .csv, .xlsx, .dta, .sav or .json."),
]
Personal = Annotated[Path | None, typer.Option(help="Also write each person's value set.")]
Draws = Annotated[Path | None, typer.Option(help="Also write the draws, for sensitivity analysis.")]
By = Annotated[str | None, typer.Option(help="A column whose groups get their own sets.")]
Weights = Annotated[str | None, typer.Option(help="A column of survey weights.")]
Targets = Annotated[
    str | None,
    typer.Option(help="Rake to shares such as 'gender: female=51, male=49; age: 18-39=40, 40+=60'."),
]
Where = Annotated[list[str] | None, typer.Option(help="Keep rows such as arm=self or 'age>=40'. Repeatable.")]


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def print_warnings(result: Result) -> None:
    """The heaviest first."""
    for warning in by_weight(result.warnings):
        warn(warning)
    if result.warnings:
        print(where_explained(result.warnings), file=sys.stderr)


def print_grid(grid: Grid) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(grid.header):
        table.add_column(name, justify="left" if index < grid.text_columns else "right", overflow="fold")
    for row in grid.rows:
        table.add_row(*row)
    print(f"\n{grid.title}")
    # Piped output is never squeezed, so that no number is split over two lines.
    Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200).print(
        table
    )
    if grid.note:
        print(grid.note)


def warn_of_ending(path: Path) -> None:
    if warning := ending_warning(path):
        warn(warning)


def write_sheet(path: Path, sheet: Sheet) -> None:
    save_sheet(path.expanduser(), sheet)
    warn_of_ending(path)


def save_download(result: Result, name: str, path: Path | None) -> None:
    if path is None:
        return
    if name not in result.downloads:
        raise InputError(f"{path}: this analysis gives no {name.replace('-', ' ')}")
    write_sheet(path, result.downloads[name].sheet)


def report(
    result: Result,
    as_json: bool,
    output: Path | None = None,
    personal: Path | None = None,
    draws: Path | None = None,
) -> None:
    for name, path in {"value-set": output, "personal-sets": personal, "draws": draws}.items():
        save_download(result, name, path)
    if as_json:
        print(json.dumps(result.json(), indent=2))
    else:
        print(result.title)
        for block in (block for section in result.summary for block in section.blocks):
            if isinstance(block, Grid):
                print_grid(block)
            elif isinstance(block, Facts):
                print("\n".join(f"  {label}: {value}" for label, value in block.items))
            elif isinstance(block, Prose):
                print(block.text)
        if result.assumptions:
            print("\nAssumptions that these data cannot check")
            print("\n".join(f"  {assumption}" for assumption in result.assumptions))
        if result.methods:
            print(f"\nMethods\n{result.methods}")
    print_warnings(result)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Starting", total=1)
        with when_compiling(lambda: print(COMPILING, file=sys.stderr)):
            yield lambda share, message: bar.update(task, completed=share, description=message)


def check_outputs(source: Path, *outputs: Path | None) -> None:
    """For a command that reads one file."""
    output_files.check_outputs(outputs, [source])


@contextmanager
def open_database(
    settings: Settings | None = None, *, create: bool = True, restoring: bool = False
) -> Iterator["Database"]:
    """The installation's database, in this release's format. Only a restore may make a lost one anew."""
    from app.store import loss
    from app.store.damage import refuse_if_damaged
    from app.store.database import Database
    from app.store.migrate import migrate

    settings = settings or Settings()
    in_file = settings.database.startswith("sqlite:///")
    if in_file:
        check_data_folder(Path(settings.data_place))
        refuse_if_damaged(Path(settings.data_place))
    if not restoring and (left := loss.remains(settings)):
        raise InputError(
            f"the database {settings.data_place} is lost (missing or empty); {loss.advice(left)}"
        )
    if in_file and not Path(settings.data_place).exists():
        if not create:
            raise InputError(
                f"there is no database at {settings.data_place}; run this in the folder where the server "
                "runs, or set QALIBRATE_DATA_DIR"
            )
        print(f"Creating a database at {settings.data_place}", file=sys.stderr)
    database = None
    try:
        database = Database(settings.database)
        migrate(database)
        yield database
    except Exception as error:
        if problem := database_problem(error, settings):
            raise InputError(problem) from None
        raise
    finally:
        if database:
            database.close()
