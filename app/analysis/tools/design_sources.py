"""Priors and designs from a file, a table, a published set or another program's output."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from app.errors import InputError
from app.health.instrument import Instrument
from app.health.library import published_value_set
from app.health.value_set import ValueSet
from app.methods.design import Priors
from app.methods.design_states import AnyDesign
from app.tables import foreign_designs
from app.tables.designs import PRIOR_COLUMNS, read_any_design, read_priors
from app.tables.documents import validated
from app.tables.reader import read_table
from app.tables.sheet import Sheet, csv_chunks
from app.tables.source import Source
from app.tables.table import Table


def load_priors(source: ValueSet | Table | Path | str | None, instrument: Instrument, timed: bool) -> Priors:
    if source is None:
        return Priors.neutral(instrument, timed)
    if isinstance(source, str) and not Path(source).expanduser().exists() and not Path(source).suffix:
        source = published_value_set(source)
    if isinstance(source, ValueSet):
        return Priors.from_value_set(source.on(instrument), timed)
    table = source if isinstance(source, Table) else read_table(source, PRIOR_COLUMNS)
    return read_priors(table, instrument, timed)


def _opened(source: Table | Path | str) -> Table | foreign_designs.Foreign:
    if not isinstance(source, Table):
        return foreign_designs.open_design(Source.read(source))
    if "state_a" in source or "state" in source:
        return source
    text = "".join(csv_chunks(Sheet.of(source)))
    return foreign_designs.open_design(Source(source.name, text.encode()))


def as_flag(name: str, value: str) -> str:
    # With an equals sign, a value such as -1,0,1 is not taken for a flag.
    return f"--{name}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"


def as_argument(name: str, value: str) -> str:
    return f"{name}={value!r}"


def load_design(
    source: Table | Path | str,
    instrument: Instrument,
    columns: Mapping[str, str] | None = None,
    levels: Sequence[str] = (),
    years: Mapping[str, str] | None = None,
    *,
    notes: list[str],
    ignore: Sequence[str] = (),
    spell: Callable[[str, str], str] = as_flag,
) -> AnyDesign:
    """`notes` gains what was assumed, such as the meaning of each code, which also explains a failure.

    `spell` writes an option and its value as this caller's users would type them.
    """
    opened = _opened(source)
    notes += opened.notes
    if isinstance(opened, Table):
        return read_any_design(opened, instrument)
    suggested = foreign_designs.suggest(opened, instrument, dict(columns or {}), ignore).model_dump()
    if levels:
        suggested["levels"] = {d.id: levels[: len(d.levels)] for d in instrument.dimensions}
    if years:
        suggested["years"] = years
    coding = validated(foreign_designs.Coding, suggested)
    durations = [f"{code}={duration:g}" for code, duration in coding.years.items()]
    for target, attribute in coding.columns.items():
        meaning = ", ".join(durations if target == foreign_designs.YEARS else coding.levels[target])
        matched = f"{target} is {opened.program}'s '{attribute}'"
        notes.append(f"{matched}, coded {meaning}" if meaning else matched)
    notes += [f"{opened.program}'s '{attribute}' was left out" for attribute in coding.ignored]
    if opened.nameless and len(columns or {}) < len(coding.columns):
        taken = spell("columns", ",".join(f"{target}={name}" for target, name in coding.columns.items()))
        notes.append(
            f"The attributes have no names, so they were taken in order. To change that, edit {taken}"
        )
    try:
        return foreign_designs.convert(opened, instrument, coding)
    except foreign_designs.Unsettled as question:
        given = "".join(f"{target}={name}," for target, name in (columns or {}).items())
        advice = (
            f"{when}, give {spell(name, given + value if name == 'columns' else value)}"
            for when, name, value in question.options
        )
        raise InputError(". ".join((str(question), *advice))) from None
