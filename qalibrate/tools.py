"""Value sets put to use, archives computed again, and simulated data to try things on."""

import os
import warnings
from pathlib import Path
from typing import cast

import pandas as pd

from app.analysis import run as analyses
from app.analysis.tools import compare as comparing
from app.analysis.tools.examples.catalogue import example_sheet, save_example
from app.analysis.tools.output_files import check_outputs
from app.health.library import published_names
from app.tables.documents import validated
from app.tables.frames import sheet_frame
from app.tables.source import Source
from qalibrate.arguments import (
    Conditions,
    Data,
    FilePath,
    InstrumentLike,
    SetLike,
    as_instrument,
    as_value_set,
)
from qalibrate.mappings import MappingLike
from qalibrate.registry import run
from qalibrate.results import QalibrateWarning, Result, ScoreResult, ValueSet, warn_of_ending


def load_value_set(source: SetLike, *, instrument: InstrumentLike | None = None) -> ValueSet:
    """A published set such as `eq-5d-5l/england`, or a file or frame of parameter and estimate."""
    described = as_instrument(instrument) if instrument else None
    return ValueSet(analyses.load_value_set(as_value_set(source, "value set"), described))


def published_value_sets() -> list[str]:
    """The names of the sets that are built in."""
    return published_names()


def score(
    data: Data,
    *,
    value_set: SetLike,
    instrument: InstrumentLike | None = None,
    where: Conditions = None,
    output: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> ScoreResult:
    """Gives each row a utility. It needs a column state, or one for each dimension."""
    return cast(ScoreResult, run("score", **locals()))


def compare(
    first: SetLike, second: SetLike, *, instrument: InstrumentLike | None = None, seed: int = 0
) -> Result:
    """Key states, the share worse than dead, and Bland–Altman agreement: first minus second."""
    described = as_instrument(instrument) if instrument else None
    first_set = analyses.load_value_set(as_value_set(first, "first"), described)
    second_set = analyses.load_value_set(as_value_set(second, "second"), described)
    return Result(
        comparing.compare(first_set, second_set, validated(comparing.CompareOptions, {"seed": seed}))
    )


def reproduce(archive: FilePath, *, output: FilePath | None = None) -> Result:
    """Computes an archive's result again. Raises `InputError` if any figure differs from the recorded one.

    A mixed logit whose draws differ from the archive's is compared within Monte Carlo error, with a warning.
    """
    from app.analysis.sources import reproduction
    from app.analysis.sources.archive import read_archive, verify

    check_outputs([output], [archive])
    recipe, recorded = read_archive(Source.read(os.fspath(archive)))
    result = Result(reproduction.reproduce(recipe, lambda share, message: None))
    if notice := verify(recorded, result.to_dict(), recipe.manifest.version):
        warnings.warn(notice, QalibrateWarning, stacklevel=2)
    if output:
        result.save("value-set", output)
    return result


def example(
    name: str, *, people: int | None = None, seed: int = 0, output: FilePath | None = None
) -> pd.DataFrame:
    """Simulated data in one of the layouts, such as `opuf`, `pairs`, `triplets`, `ranks` or `trial`."""
    sheet = example_sheet(name, people, seed)
    if output:
        save_example(Path(output).expanduser(), sheet)
        warn_of_ending(Path(output))
    return sheet_frame(sheet)
