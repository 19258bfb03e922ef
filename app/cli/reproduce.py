"""`qalibrate reproduce`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from app import __version__
from app.cli.common import AsJson, Output, check_outputs, progress_bar, report
from app.errors import InputError
from app.tables.source import Source


def reproduce(
    archive: Annotated[Path, typer.Argument(help="A reproducibility archive from a page of results.")],
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Compute an archive's result again, and fail if any number differs from the recorded one."""
    from app.analysis.sources import reproduction
    from app.analysis.sources.archive import TOLERANCE, differences, read_archive, withdrawal_notice

    check_outputs(archive, output)
    recipe, recorded = read_archive(Source.read(archive))
    with progress_bar() as progress:
        result = reproduction.reproduce(recipe, progress)
    report(result, as_json, output)
    if changed := list(differences(recorded, result.json())):
        versions = f"made by Qalibrate {recipe.manifest.version}; this is {__version__}"
        raise InputError(
            "\n".join([f"{len(changed):,} figures differ from the archive's ({versions}):", *changed[:8]])
        )
    notice = withdrawal_notice(recorded, result.json())
    ending = f", with one exception. {notice}" if notice else "."
    print(f"Every figure equals the archive's, to {TOLERANCE:g}{ending}", file=sys.stderr)
