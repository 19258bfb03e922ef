"""What the functions take, and how it becomes what the analyses take."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from app.errors import InputError
from app.health import value_set as health
from app.health.instrument import Instrument
from app.tables.documents import load_instrument
from app.tables.frames import frame_table
from app.tables.table import Table
from qalibrate.results import Result, ValueSet

FilePath: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = pd.DataFrame | FilePath
SetLike: TypeAlias = ValueSet | Result | Data
"""A value set, a result that has one, a published set's name, or a table of parameter and estimate."""
InstrumentLike: TypeAlias = Instrument | FilePath
"""A built-in's name, such as eq-5d-5l, or a YAML file."""
Conditions: TypeAlias = str | Sequence[str] | None
"""Such as `"arm=self"` or `["arm=self", "age>=40"]`."""


def as_table(given: object, name: str, *, keep_empty_rows: bool = False) -> Table | Path | str:
    if isinstance(given, pd.DataFrame):
        label = "data frame" if name == "data" else f"{name} (data frame)"
        return frame_table(given, label, keep_empty_rows=keep_empty_rows)
    if isinstance(given, str):
        return given
    if isinstance(given, os.PathLike):
        return Path(given)
    raise TypeError(f"{name}: give a pandas data frame or a path, not {type(given).__name__}")


def as_value_set(given: object, name: str) -> health.ValueSet | Table | Path | str:
    if isinstance(given, Result):
        given = given.value_set
        if given is None:
            raise InputError(f"{name}: this result has no value set")
    return given._set if isinstance(given, ValueSet) else as_table(given, name)


def as_instrument(given: InstrumentLike) -> Instrument:
    return given if isinstance(given, Instrument) else load_instrument(os.fspath(given))
