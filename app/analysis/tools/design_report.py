"""What a design is like, and how large a study on it must be."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Block, Chart, Download, Facts, Grid, Result, Section, fixed, provenance
from app.analysis.report.value_set_views import with_sampling
from app.analysis.tools.design_state_errors import block_grid, errors_grid, expected_errors
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.states import States, representative_states, sum_terms
from app.methods.design import DURATION_COLUMNS, Design, Priors, efficiency, inspect
from app.methods.design_states import StateDesign, inspect_states
from app.model import Frozen, Seed
from app.tables.designs import design_sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ReportOptions(Frozen):
    sample_size: Annotated[int, Field(ge=1, le=10_000_000)] = 1000
    """The number of people for which to give standard errors."""
    seed: Seed = 0


DESIGN_FLAW = Topic("design-flaw", Weight.DOUBTFUL)
"""The design, which is the list of tasks that people are given, can be fielded. Some of its tasks or blocks
tell less than they could, so you may need more people for the same precision.

Read what the warning found, and mend the design or make another before fieldwork."""


def fit_to_field(design: Design) -> Design:
    if errors := inspect(design).errors:
        raise InputError("\n".join(errors))
    return design


def design_report(design: Design, priors: Priors, options: ReportOptions) -> Result:
    warnings = inspect(fit_to_field(design)).warnings
    found, instrument = efficiency(design, priors, options.seed), design.instrument
    if design.kind == "triplets" and not np.isfinite(found.per_block).all():
        warnings.append(
            "Some blocks cannot identify every parameter alone, so the D-error is that of all together."
        )
    errors = dict(zip(design.names[design.timed :], found.standard_errors.tolist(), strict=True))
    states = np.concatenate([design.a, design.b])
    balance = _balance(instrument, states)
    overlap = dict(sorted(Counter((design.a == design.b).sum(axis=1).tolist()).items()))
    durations = {
        name: Counter(column.tolist())
        for name, column in zip(DURATION_COLUMNS[design.kind], design.years.T, strict=True)
    }
    severity, severity_blocks = _severity(design, priors)
    data = provenance("design", options) | {
        "kind": design.kind,
        "blocks": len(design.blocks),
        "tasks": len(design.a),
        "d_error": found.weighted,
        "d_error_combined": found.combined,
        "d_error_by_block": found.per_block,
        "level_balance": balance,
        "overlap": overlap,
        "durations": durations,
        "severity_quintiles": severity,
        "standard_errors": {name: error / options.sample_size**0.5 for name, error in errors.items()},
    }
    facts = [
        ("Weighted D-error", fixed(found.weighted, 4)),
        ("D-error, all blocks", fixed(found.combined, 4)),
    ]
    facts += [("Blocks", str(len(design.blocks))), ("Tasks", str(len(design.a)))]
    facts += [(f"Tasks with {same} dimensions the same", str(count)) for same, count in overlap.items()]
    blocks: list[Block] = [
        Facts(facts),
        _sizing(errors, options.sample_size, design.timed),
        _balance_grid(balance),
    ]
    if durations:
        rows = [
            [f"{t:g}", *(str(c[t]) for c in durations.values())] for t in np.unique(design.years).tolist()
        ]
        blocks.append(Grid("Durations", ["Years", *(f"Tasks, as {name}" for name in durations)], rows))
    download = {"design": Download("The design", design_sheet(design), keeps_layout=True)}
    return Result(
        "Design",
        data,
        [Section("Design report", blocks + severity_blocks, tab="overview")],
        None,
        [*map(DESIGN_FLAW.warning, warnings)],
        download,
    )


def state_design_report(design: StateDesign, options: ReportOptions) -> Result:
    """Raises InputError if the design cannot be fielded."""
    found = inspect_states(design)
    if found.errors:
        raise InputError("\n".join(found.errors))
    distinct = np.unique(design.states, axis=0)
    balance, once = _balance(design.instrument, design.states), _balance(design.instrument, distinct)
    errors, error_grids = expected_errors(design, options.sample_size, options.seed)
    counts = {"blocks": len(design.blocks), "tasks": len(design.states), "states": len(distinct)}
    data = provenance("design", options) | {"kind": design.kind, **counts, "level_balance": balance}
    data |= {"level_balance_distinct": once, **errors}
    balances = [_balance_grid(balance)]
    if once != balance:
        note = "The table above counts a state in every block that holds it."
        balances.append(replace(_balance_grid(once), title="Level balance, each state once", note=note))
    facts = Facts([(name.capitalize(), str(count)) for name, count in counts.items()])
    download = {"design": Download("The design", design_sheet(design), keeps_layout=True)}
    return Result(
        "Design",
        data,
        [Section("Design report", [facts, *error_grids, *balances, block_grid(design)], tab="overview")],
        None,
        [*map(DESIGN_FLAW.warning, found.warnings)],
        download,
    )


def _balance(instrument: Instrument, states: States) -> dict[str, list[int]]:
    return {
        dimension: np.bincount(column, minlength=count + 1)[1:].tolist()
        for dimension, count, column in zip(
            instrument.dimension_ids, instrument.level_counts, states.T, strict=True
        )
    }


def _balance_grid(balance: dict[str, list[int]]) -> Grid:
    most = max(map(len, balance.values()))
    levels = [[name, *map(str, counts), *[""] * (most - len(counts))] for name, counts in balance.items()]
    return Grid("Level balance", ["Dimension", *(f"Level {n}" for n in range(1, most + 1))], levels)


def _sizing(errors: dict[str, float], size: int, timed: bool) -> Grid:
    note = (
        f"On the {'QALY' if timed else 'latent'} scale, for the pooled logit at the priors' means, with one "
        "block per person. People who differ from each other, or choose less firmly, give larger errors."
    )
    return errors_grid("Standard errors to expect", "Parameter", errors, size, note)


def _severity(design: Design, priors: Priors) -> tuple[list[float], list[Block]]:
    counts = design.instrument.level_counts
    terms = priors.mean[1:-1] / priors.mean[0] if design.timed else priors.mean
    shown = design.timed + sum_terms(counts, terms, np.concatenate([design.a, design.b]))
    every = design.timed + sum_terms(counts, terms, representative_states(counts, np.random.default_rng(0)))
    fifths = np.searchsorted(np.percentile(-every, [20, 40, 60, 80]), -shown)
    shares = (np.bincount(fifths, minlength=5) / len(shown)).tolist()

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        bins = np.histogram_bin_edges(every, 24).tolist()
        axes.hist(shown, bins, density=True, alpha=0.75, rwidth=0.9, label="In the design")
        axes.hist(every, bins, density=True, histtype="step", linewidth=1.6, label="All states")
        axes.set(xlabel="Value under the priors", ylabel="Density")
        axes.legend()

    names = ("Mildest fifth", "Second", "Third", "Fourth", "Most severe fifth")
    rows = [(name, f"{share:.0%}") for name, share in zip(names, shares, strict=True)]
    note = (
        f"The design's states run from {fixed(shown.max(), 2)} to {fixed(shown.min(), 2)} under the priors."
    )
    return shares, [
        Grid(
            "Severity coverage",
            ("Of all states", "Share of the design's"),
            rows,
            with_sampling(note, design.instrument),
        ),
        Chart(
            "severity", "Severity of the states", "The design's states beside all states.", draw, (7.5, 3.2)
        ),
    ]
