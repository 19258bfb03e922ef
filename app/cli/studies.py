"""`qalibrate study` and `qalibrate simulate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.analysis.report.result import Grid
from app.cli.common import OptionalInstrument, Seed, open_database, print_grid, warn, write_sheet
from app.errors import InputError
from app.settings import Settings
from app.tables.documents import load_instrument, write_document
from app.tables.sheet import Sheet, check_writable
from app.tables.source import Source

if TYPE_CHECKING:
    from app.fieldwork.meanings import Meanings, MeaningsUnsettled

cli = typer.Typer(help="Make, import and export studies.", no_args_is_help=True)

Slug = Annotated[str, typer.Argument(help="The name in the study's address, /s/<slug>.")]


@cli.command()
def new(
    slug: Slug,
    template: Annotated[str, typer.Option(help="The template to start from.")] = "opuf",
    instrument: OptionalInstrument = None,
) -> None:
    """Print a template as YAML, to edit and import."""
    from app.survey.study_templates import from_template

    described = load_instrument(instrument) if instrument else None
    print(write_document(from_template(template, described, slug=slug)), end="")


@cli.command()
def rebuild(slug: Slug) -> None:
    """Derive a study's stored rows again from its raw answers, which are not changed."""
    from app.analysis.jobs.deriving import rebuild_study
    from app.fieldwork.editing import find_study

    with open_database(create=False) as database:
        rebuild_study(database, find_study(database, slug).study_id)
    print(f"Rebuilt the derived rows of {slug}")


@cli.command("import")
def import_study(
    file: Annotated[Path, typer.Argument(help="A study as YAML, or as a ZIP with its media.")],
    launch: Annotated[bool, typer.Option(help="Also open it to participants, despite any warnings.")] = False,
    same_meaning: Annotated[
        bool, typer.Option("--same-meaning", help="Reworded texts that people have answered mean the same.")
    ] = False,
    new_meaning: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="This column's new wording means something else. Repeatable."),
    ] = None,
) -> None:
    """Add a study as a draft, or a new version of the one with the same slug."""
    from app.fieldwork.editing import publish
    from app.fieldwork.meanings import MeaningsUnsettled
    from app.fieldwork.packages import read_study

    study, files = read_study(Source.read(file))
    with open_database() as database:
        try:
            version = publish(database, study, files=files)
        except MeaningsUnsettled as unsettled:
            meanings = _flagged(unsettled, same_meaning, set(new_meaning or ()))
            version = publish(database, study, base=unsettled.previous.id, meanings=meanings, files=files)
            for one in unsettled.rewordings:
                print(f"{one} ({meanings[one.key]} meaning)")
        else:
            if new_meaning:
                warn("--new-meaning did nothing, since no text that people have answered is reworded")
    print(f"The study at /s/{study.slug} is at version {version.number}")
    if version.number > 1:
        print("A study with this link name was there already, and now follows this file. See its History.")
    if launch:
        state(study.slug, "live")


def _flagged(unsettled: "MeaningsUnsettled", same: bool, new: set[str]) -> "Meanings":
    """The decisions that the flags stand for. A misspelt column must not pass for ‘the same’."""
    changed = [one for one in unsettled.rewordings if one.columns and new >= set(one.columns)]
    if unknown := new.difference(*(one.columns for one in changed)):
        opening = f"--new-meaning {min(unknown)} does not cover all the columns of any reworded text."
    elif not same and len(changed) < len(unsettled.rewordings):
        opening = "People have answered these texts, so nothing was imported."
    else:
        return {one.key: "new" if one in changed else "same" for one in unsettled.rewordings}
    lines = [f"{one}. {one.way_on or 'Columns: ' + ', '.join(one.columns)}" for one in unsettled.rewordings]
    advice = "Add --new-meaning COLUMN for each that means something else, and --same-meaning for the rest."
    raise InputError("\n".join([opening, *lines, advice]))


@cli.command()
def state(slug: Slug, to: Literal["live", "paused", "closed"]) -> None:
    """Launch, pause or close a study."""
    from app.fieldwork.editing import COMMAND_LINE, find_study, set_state
    from app.fieldwork.launch import launch_check

    with open_database(create=False) as database:
        version = find_study(database, slug)
        set_state(database, Settings(), version, to, COMMAND_LINE, despite_warnings=True)
        with database.read() as transaction:
            for warning in launch_check(transaction, Settings(), version).warnings if to == "live" else ():
                warn(warning)
    print(f"The study is {to}")


@cli.command()
def export(
    slug: Slug,
    package: Annotated[
        Path | None, typer.Option(help="Write it here instead, as a ZIP with its media.")
    ] = None,
) -> None:
    """Print a study as YAML."""
    from app.fieldwork import packages
    from app.fieldwork.editing import find_study

    if package:
        check_writable(package)
    with open_database(create=False) as database:
        version = find_study(database, slug)
        if package:
            package.write_bytes(packages.package(database, version))
            return
    for warning in packages.yaml_warnings(version.study):
        warn(warning)
    print(write_document(version.study), end="")


@cli.command("list")
def list_studies() -> None:
    """List the studies."""
    from app.store import participants, studies

    with open_database(create=False) as database, database.read() as transaction:
        rows = []
        for version in studies.all_latest(transaction):
            real, simulated = (
                participants.count(transaction, participants.Cohort(version.study_id, s))
                for s in (False, True)
            )
            about = (
                version.study.slug,
                version.study.title,
                studies.facts(transaction, version.study_id).state,
            )
            rows.append((*about, *map(str, (version.number, real["complete"], simulated.total()))))
    print_grid(
        Grid("Studies", ("Slug", "Title", "State", "Version", "Completed", "Simulated"), rows, text_columns=3)
    )


def simulate(
    slug: Slug = "opuf-demo",
    people: Annotated[int, typer.Option("--people", "-n", min=1, help="How many.")] = 100,
    noise: Annotated[float, typer.Option(min=0, max=10, help="0 is exact; 1 is about as people are.")] = 1.0,
    careless: Annotated[
        float, typer.Option(min=0, max=1, help="The share who speed, flatline and so on.")
    ] = 0,
    seed: Seed = 0,
    replace: Annotated[bool, typer.Option(help="Remove the study's simulated people first.")] = False,
    truth: Annotated[Path | None, typer.Option(help="Write their true value sets there.")] = None,
) -> None:
    """Play people with known preferences through a study. They are kept apart from real ones."""
    from app.analysis.jobs.deriving import derive_study
    from app.fieldwork import simulation
    from app.fieldwork.demos import install_demos
    from app.fieldwork.editing import find_study
    from app.survey.study_templates import demo_slugs

    if truth:
        check_writable(truth)
    with open_database() as database:
        if slug in demo_slugs():
            install_demos(database, [slug])
        version = find_study(database, slug)
        if replace:
            simulation.remove_simulated(database, version)
        played = simulation.simulate(database, version, people, seed, noise, careless)
        with typer.progressbar(played, people, label="Simulating", file=sys.stderr) as progress:
            rows = [[number, *person.value_set.coefficients.tolist()] for number, person in progress]
        derive_study(database, version.study_id)
    if truth:
        write_sheet(truth, Sheet(["respondent", *version.study.instrument.parameters], lambda: rows))
    print(f"Added {len(rows):,} simulated people to {slug}")
