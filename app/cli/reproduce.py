"""`qalibrate reproduce`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import AsJson, Output, check_outputs, progress_bar, report
from app.tables.source import Source


def reproduce(
    archive: Annotated[Path, typer.Argument(help="A reproducibility archive from a page of results.")],
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Compute an archive's result again, and fail if any number differs from the recorded one."""
    from app.analysis.sources import reproduction
    from app.analysis.sources.archive import TOLERANCE, read_archive, verify
    from app.analysis.sources.monte_carlo import other_draws

    check_outputs(archive, output)
    recipe, recorded = read_archive(Source.read(archive))
    with progress_bar() as progress:
        result = reproduction.reproduce(recipe, progress)
    report(result, as_json, output)
    found = result.json()
    notice = verify(recorded, found, recipe.manifest.version)
    if not other_draws(recorded, found):
        ending = f", with one exception. {notice}" if notice else "."
        notice = f"Every figure equals the archive's, to {TOLERANCE:g}{ending}"
    print(notice, file=sys.stderr)
