"""How a set from Drop-Down answers alone is shown, latent or anchored: with a range, and no intervals."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Download, Grid, Section, between
from app.analysis.report.value_set_views import variants_grid
from app.health.instrument import state_code
from app.health.states import Floats, example_states
from app.health.value_set import ValueSet
from app.survey.context import Json
from app.tables.sheet import Sheet
from app.tables.state_sheets import draws_sheet

Variants = Mapping[str, ValueSet]

COMMON_STEP = Topic("common-step", Weight.MISLEADING)
"""Drop-Down answers show which problems people mind most, but not how large a typical step between levels is.
Sets with very different values fit them equally well, and more people do not mend that.

Report the range that the warning gives, or fit the answers jointly with pairs or rankings."""

WITHDRAWN = (
    "Intervals are not given for Drop-Down answers alone, since their width would come from the prior."
)
ASSUMPTION = (
    "The size of the common step comes from the prior. Its range assumes that no level is better than the "
    "one before, and does not include sampling error."
)
METHODS_TEXT = (
    " The common step was varied, from where the smallest tenth of the steps are nil to where all steps are "
    "equal. The range of values is reported in place of intervals."
)
_EXPLAINED = (
    "The answers cannot tell these sets apart. A percentage is the share of the worst state's loss that is "
    "spread equally over all steps. The range is no 95% interval, and does not include sampling error."
)


def worst_at_zero(variants: Variants) -> dict[str, ValueSet]:
    return {
        name: ValueSet(variant.instrument, variant.coefficients / (1 - variant.worst))
        for name, variant in variants.items()
    }


def state_ranges(variants: Variants) -> dict[str, tuple[float, float]]:
    """The least and the greatest value of each key state."""
    states = example_states(next(iter(variants.values())).instrument.level_counts)
    values = np.array([variant.values(states) for variant in variants.values()])
    return {state_code(s): (float(v.min()), float(v.max())) for s, v in zip(states, values.T, strict=True)}


def range_warning(variants: Variants, scale: str) -> str:
    spans = [
        f"{state} from {between(*ends)}"
        for state, ends in state_ranges(variants).items()
        if np.ptp(ends) > 1e-9
    ]
    return COMMON_STEP.warning(
        f"The Drop-Down answers fit a range of values equally well{scale}: {'; '.join(spans)}. Report that "
        "range, or fit the answers jointly with pairs or rankings."
    )


def range_section(variants: Variants, note: str) -> Section:
    grid = variants_grid(variants, f"{note} {_EXPLAINED}")
    instrument = next(iter(variants.values())).instrument
    rows = []
    for code, *cells in grid.rows:
        values = [one.value(instrument.parse_state(code)) for one in variants.values()]
        rows.append([code, between(min(values), max(values)), *cells])
    wide = Grid(grid.title, ["State", "Range", *variants], rows, grid.note)
    return Section("The effect of the prior: the range of values", [wide], printed=True, tab="overview")


def range_json(variants: Variants) -> Json:
    return {
        "intervals_withdrawn": WITHDRAWN,
        "common_step_range": {
            "states": {code: {"least": a, "greatest": b} for code, (a, b) in state_ranges(variants).items()},
            "sets": {
                name: dict(zip(one.instrument.parameters, one.coefficients.tolist(), strict=True))
                for name, one in variants.items()
            },
        },
    }


def with_empty_intervals(coefficients: Json) -> Json:
    """Scripts that read these keys still find them."""
    return {name: parts | dict.fromkeys(("low", "high", "se")) for name, parts in coefficients.items()}


def range_downloads(
    downloads: Mapping[str, Download], value_set: ValueSet, variants: Variants, across: Floats
) -> dict[str, Download]:
    """`across` is (B, P). It takes the place of the draws, so that a sensitivity analysis spans the range."""
    columns = np.array([one.coefficients for one in variants.values()]).T.tolist()
    parameters = value_set.instrument.parameters
    sets = Sheet(
        ["parameter", *variants], lambda: ([p, *row] for p, row in zip(parameters, columns, strict=True))
    )
    found = dict(downloads)
    found["value-set"] = replace(found["value-set"], sheet=_with_empty_columns(found["value-set"].sheet))
    title = f"{len(across)} sets spread evenly over the range, for sensitivity analysis"
    found["draws"] = Download(title, draws_sheet(value_set, across))
    found["range"] = Download("The sets that span the range of the common step", sets)
    return found


def _with_empty_columns(sheet: Sheet) -> Sheet:
    """The file keeps the layout of other value sets."""
    return replace(
        sheet,
        header=[*sheet.header[:2], "low", "high", "se", *sheet.header[2:]],
        rows=lambda: ([*row[:2], None, None, None, *row[2:]] for row in sheet.rows()),
    )
