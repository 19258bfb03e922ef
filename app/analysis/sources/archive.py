"""The reproducibility archive: all that made a result, from which `qalibrate reproduce` makes it again."""

import io
import json
import math
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field, ValidationError

from app import __version__
from app.analysis.report.result import Result
from app.analysis.sources.monte_carlo import monte_carlo_notice, other_draws, within_error
from app.errors import InputError
from app.health.instrument import Instrument
from app.model import Frozen
from app.survey.context import Json
from app.tables.formats import check_unzipped_size
from app.tables.reader import read_table
from app.tables.sheet import Sheet
from app.tables.source import Source
from app.tables.table import Conventions, Table
from app.tables.writers import chunks

TOLERANCE = 1e-6
_WITHDRAWN = "intervals_withdrawn"

_README = """All that made one result of Qalibrate {version}. To compute it again and compare:

    qalibrate reproduce ARCHIVE.zip

manifest.json   the method, its options and seed, the instrument, the version and the conditions on people;
                and the mapping by which an uploaded file became data.csv, if it needed one
data.csv        the rows that were analysed, in the layout of `qalibrate fit`
other .csv      the further tables and value sets that the method read, as the manifest lists them
result.json     the numbers that they gave
study.yaml      for a study: its definition, with earlier versions that people saw in study-N.yaml
exclusions.csv  for a study: who was left out before the analysis, and why
"""


class Manifest(Frozen):
    format: Literal[1] = 1
    version: str = __version__
    name: str
    method: str
    options: Json
    instrument: Instrument | None
    where: tuple[str, ...] = ()
    not_asked: int = Field(default=0, exclude_if=lambda count: not count)
    """People whose version of the study lacked the method's steps, and who so have no rows."""
    mapping: Json = Field(default_factory=dict, exclude_if=lambda mapping: not mapping)
    """How the researcher's files became the tables. It is a record, and is not applied again."""
    tables: dict[str, Conventions] = {}  # noqa: RUF012


@dataclass(frozen=True, eq=False)
class Recipe:
    manifest: Manifest
    tables: Mapping[str, Table]
    """What the method reads; `data` is the main one."""
    records: Mapping[str, Sheet | str] = field(default_factory=dict)
    """By file name: what a reader needs to know, and the method does not."""


def archive_chunks(recipe: Recipe, result: Result) -> Iterator[bytes]:
    tables = {name: table.conventions for name, table in recipe.tables.items()}
    files: dict[str, Sheet | str] = {
        "README.txt": _README.format(version=__version__),
        "manifest.json": recipe.manifest.model_copy(update={"tables": tables}).model_dump_json(indent=2),
        "result.json": json.dumps(result.json(), indent=2),
        **{f"{name}.csv": Sheet.of(table) for name, table in recipe.tables.items()},
        **recipe.records,
    }
    with tempfile.TemporaryFile() as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                with archive.open(name, "w") as member:
                    member.writelines(
                        [content.encode()] if isinstance(content, str) else chunks(content, "csv")
                    )
        file.seek(0)
        while chunk := file.read(1 << 18):
            yield chunk


def read_archive(source: Source) -> tuple[Recipe, Json]:
    """Also gives the result that was recorded."""
    try:
        check_unzipped_size(source)
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            # Unpacking and zipping again puts the files in a folder.
            folder = min(n for n in archive.namelist() if n.rpartition("/")[2] == "manifest.json")[:-13]
            manifest = Manifest.model_validate_json(archive.read(f"{folder}manifest.json"))
            tables = {
                name: read_table(Source(f"{name}.csv", archive.read(f"{folder}{name}.csv"))).following(
                    conventions
                )
                for name, conventions in manifest.tables.items()
            }
            return Recipe(manifest, {"data": tables["data"]} | tables), dict(
                json.loads(archive.read(f"{folder}result.json"))
            )
    except InputError:
        raise
    except ValidationError:
        raise InputError(f"{source.name}: its manifest is damaged, or from a newer Qalibrate") from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, RuntimeError):
        raise InputError(f"{source.name}: is not a whole Qalibrate archive") from None


def _interval_paths(recorded: Any, found: Any, path: str = "") -> Iterator[str]:
    if isinstance(recorded, dict) and isinstance(found, dict):
        for name in recorded.keys() & found.keys():
            if name in ("low", "high", "se") and found[name] is None and isinstance(recorded[name], float):
                yield f"{path}{name}"
            else:
                yield from _interval_paths(recorded[name], found[name], f"{path}{name}.")
    elif isinstance(recorded, list) and isinstance(found, list):
        for index, pair in enumerate(zip(recorded, found, strict=False)):
            yield from _interval_paths(*pair, f"{path}{index}.")


def withdrawn(recorded: Json, found: Json) -> set[str]:
    """The paths of interval ends and errors that an older release gave, and that this one declines to give.

    The result computed now decides this, so nothing written into a record can exempt its other figures.
    """
    if _WITHDRAWN not in found or _WITHDRAWN in recorded:
        return set()
    return set(_interval_paths(recorded, found))


def withdrawal_notice(recorded: Json, found: Json) -> str:
    """Empty if every recorded figure was compared."""
    if not (paths := withdrawn(recorded, found)):
        return ""
    return (
        f"{len(paths):,} standard errors and ends of intervals in the archive are withdrawn, and were not "
        f"compared. {found[_WITHDRAWN]} Do not report them."
    )


def differences(recorded: Any, found: Any, path: str = "") -> Iterator[str]:
    """Where a recorded figure is not what was found, apart from withdrawn intervals."""
    whole = not path and isinstance(recorded, dict) and isinstance(found, dict)
    exempt = withdrawn(recorded, found) if whole else set()
    return (
        line for line in _differences(recorded, found, path) if line.partition(": recorded ")[0] not in exempt
    )


def verify(recorded: Json, found: Json, version: str) -> str:
    """Raises if the results differ. Else says in what way they agree, unless that is in every figure.

    `version` is that of the release which made the record.
    """
    sampled = other_draws(recorded, found)
    if changed := list(differences(within_error(recorded, found) if sampled else recorded, found)):
        how = " by more than Monte Carlo error" if sampled else ""
        versions = f"made by Qalibrate {version}; this is {__version__}"
        heading = f"{len(changed):,} figures differ from the archive's{how} ({versions}):"
        raise InputError("\n".join([heading, *changed[:8]]))
    return monte_carlo_notice(recorded, found) if sampled else withdrawal_notice(recorded, found)


def _differences(recorded: Any, found: Any, path: str = "") -> Iterator[str]:
    """Where a recorded number or entry is not what was found. What a later version adds does not count."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        for name in recorded:
            if path or name not in ("version", "warnings", "warning_topics", "assumptions", "mapping"):
                yield from _differences(recorded[name], found.get(name), f"{path}.{name}".lstrip("."))
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        for index, pair in enumerate(zip(recorded, found, strict=True)):
            yield from _differences(*pair, f"{path}.{index}")
    elif isinstance(recorded, int | float) and isinstance(found, int | float):
        if not math.isclose(recorded, found, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
            yield f"{path}: recorded {recorded}, now {found}"
    elif recorded != found:
        yield f"{path}: recorded {str(recorded)[:60]}, now {str(found)[:60]}"
