"""Designs. `priors` is a table of parameter, mean and sd, or any value set; without it, even steps."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from app.analysis.report.result import Result, plain
from app.analysis.tools import design_report as reporting
from app.analysis.tools.design_sources import as_argument, load_design, load_priors
from app.analysis.tools.output_files import check_outputs
from app.errors import InputError
from app.health.value_set import ValueSet
from app.methods.design import Kind
from app.methods.design_blocks import BlockSettings, search_blocks
from app.methods.design_settings import DesignSettings
from app.methods.design_states import AnyDesign, StateDesign
from app.tables.documents import validated
from app.tables.table import Table
from qalibrate.arguments import (
    Data,
    FilePath,
    InstrumentLike,
    SetLike,
    as_instrument,
    as_table,
    as_value_set,
)
from qalibrate.results import DesignResult


def _priors(given: SetLike | None) -> ValueSet | Table | Path | str | None:
    return None if given is None else as_value_set(given, "priors")


def _words(given: Sequence[object] | str) -> list[str]:
    return given.replace(",", " ").split() if isinstance(given, str) else [str(one) for one in given]


def _entries(given: Mapping[Any, object] | str | None, option: str) -> dict[str, str]:
    if not isinstance(given, str):
        return {str(name): str(value) for name, value in (given or {}).items()}
    parts = [part.partition("=") for part in given.split(",")]
    if not all(equals for _, equals, _ in parts):
        raise InputError(f"{option} takes a dictionary, or entries such as a=b, separated by commas")
    return {name.strip(): value.strip() for name, _, value in parts}


def _saved(result: DesignResult, output: FilePath | None) -> DesignResult:
    if output:
        result.save("design", output)
    return result


def _generate(
    kind: Kind,
    *,
    instrument: InstrumentLike,
    priors: SetLike | None,
    durations: Sequence[float] | str | None,
    sample_size: int,
    output: FilePath | None,
    **given: Any,
) -> DesignResult:
    from app.methods.design_search import search  # loads Numba

    if durations is not None:
        given["durations"] = _words(durations)
    settings = validated(DesignSettings, plain(given))
    options = validated(reporting.ReportOptions, {"sample_size": sample_size, "seed": settings.seed})
    described, source = as_instrument(instrument), _priors(priors)
    beliefs = load_priors(source, described, kind != "pairs")
    settings.check(described, kind)
    check_outputs([output], [instrument, priors])
    design = search(described, kind, beliefs, settings, lambda share, message: None)
    result = reporting.design_report(design, beliefs, options)
    named = source.name if isinstance(source, ValueSet | Table) else source and str(source)
    result.data["options"] |= settings.model_dump() | {"priors": named}
    return _saved(DesignResult(result), output)


def design_triplets(
    *,
    instrument: InstrumentLike,
    priors: SetLike | None = None,
    blocks: int = 10,
    tasks: int = 15,
    overlap: int = 2,
    durations: Sequence[float] | str | None = None,
    spread_years: bool = True,
    severe_share: float = 0,
    effort: float = 1,
    sample_size: int = 1000,
    seed: int = 0,
    output: FilePath | None = None,
) -> DesignResult:
    """A Bayesian D-efficient design of split triplets, for the discounted model."""
    return _generate("triplets", **locals())


def design_pairs(
    *,
    instrument: InstrumentLike,
    priors: SetLike | None = None,
    blocks: int = 10,
    tasks: int = 15,
    overlap: int = 2,
    durations: Sequence[float] | str | None = None,
    spread_years: bool = True,
    severe_share: float = 0,
    effort: float = 1,
    sample_size: int = 1000,
    seed: int = 0,
    output: FilePath | None = None,
) -> DesignResult:
    """A design of plain pairs, without durations."""
    return _generate("pairs", **locals())


def design_timed_pairs(
    *,
    instrument: InstrumentLike,
    priors: SetLike | None = None,
    blocks: int = 10,
    tasks: int = 15,
    overlap: int = 2,
    durations: Sequence[float] | str | None = None,
    spread_years: bool = True,
    severe_share: float = 0,
    effort: float = 1,
    sample_size: int = 1000,
    seed: int = 0,
    output: FilePath | None = None,
) -> DesignResult:
    """A design of pairs in which each state has its own duration."""
    return _generate("timed_pairs", **locals())


def design_tto(
    *,
    instrument: InstrumentLike,
    blocks: int = 10,
    tasks: int = 10,
    sample_size: int = 1000,
    seed: int = 0,
    output: FilePath | None = None,
) -> DesignResult:
    """Blocks of states for time trade-off, each with the worst state and one of the mildest."""
    settings = validated(BlockSettings, plain({"blocks": blocks, "tasks": tasks, "seed": seed}))
    options = validated(reporting.ReportOptions, {"sample_size": sample_size, "seed": settings.seed})
    check_outputs([output], [instrument])
    result = reporting.state_design_report(search_blocks(as_instrument(instrument), settings), options)
    result.data["options"] |= settings.model_dump()
    return _saved(DesignResult(result), output)


def _report(design: AnyDesign, priors: SetLike | None, options: reporting.ReportOptions) -> Result:
    if isinstance(design, StateDesign):
        if priors is not None:
            raise InputError("priors: a design of single states takes none")
        return reporting.state_design_report(design, options)
    beliefs = load_priors(_priors(priors), design.instrument, design.timed)
    return reporting.design_report(design, beliefs, options)


def design_import(
    data: Data,
    *,
    instrument: InstrumentLike,
    columns: Mapping[str, str] | str | None = None,
    levels: Sequence[int | str] | str | None = None,
    years: Mapping[Any, float] | str | None = None,
    priors: SetLike | None = None,
    output: FilePath | None = None,
    ignore: Sequence[str] | str | None = None,
) -> DesignResult:
    """Converts and checks a design from Ngene or Sawtooth. The warnings say how its codes were read.

    For example `columns={"MO": "mob"}`, `levels=[4, 3, 2, 1, 0]` (best first) and `years={1: 0.5, 2: 4}`.
    `ignore` names attributes to leave out, such as a cost.
    """
    described = as_instrument(instrument)
    check_outputs([output], [data, instrument, priors])
    coding = _entries(columns, "columns"), _words(levels or ()), _entries(years, "years")
    notes: list[str] = []
    ignored = [name.strip() for name in ignore.split(",")] if isinstance(ignore, str) else ignore or ()
    design = load_design(
        as_table(data, "data"), described, *coding, notes=notes, ignore=ignored, spell=as_argument
    )
    return _saved(DesignResult(_report(design, priors, reporting.ReportOptions()), notes), output)


def design_report(
    data: Data,
    *,
    instrument: InstrumentLike,
    priors: SetLike | None = None,
    sample_size: int = 1000,
    seed: int = 0,
) -> DesignResult:
    """D-error, balance, coverage, and the standard errors to expect."""
    described = as_instrument(instrument)
    options = validated(reporting.ReportOptions, {"sample_size": sample_size, "seed": seed})
    notes: list[str] = []
    design = load_design(as_table(data, "data"), described, notes=notes)
    return DesignResult(_report(design, priors, options), notes)
