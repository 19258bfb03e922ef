"""Descriptive tables and charts of answers on a scale. Missing answers are NaN."""

import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from app.analysis.report.drawing import ACCENT, INK, is_narrow
from app.analysis.report.result import Chart, Grid, fixed
from app.health.states import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def summary_grid(
    title: str, first: str, series: Mapping[str, Floats], digits: int = 1, note: str = ""
) -> Grid:
    rows = []
    for name, values in series.items():
        if len(given := known(values)):
            numbers = [given.mean(), given.std(ddof=1) if len(given) > 1 else None]
            numbers += np.percentile(given, [0, 25, 50, 75, 100]).tolist()
            rows.append([name, f"{len(given):,}", *(fixed(number, digits) for number in numbers)])
    return Grid(title, (first, "n", "Mean", "SD", "Min", "Q1", "Median", "Q3", "Max"), rows, note)


def histograms(name: str, title: str, series: Mapping[str, Floats], unit: str) -> Chart:
    """One panel for each series of points from 0 to 100."""
    wide_columns = len(series) if len(series) <= 5 else 4
    narrow_columns = min(len(series), 2)

    def lines(columns: int) -> int:
        return math.ceil(len(series) / columns)

    def draw(figure: "Figure") -> None:
        columns = narrow_columns if is_narrow(figure) else wide_columns
        panels = figure.subplots(lines(columns), columns, sharey=True, squeeze=False).ravel()
        for axes, (label, values) in zip(panels, series.items(), strict=False):
            given = known(values)
            # People favour round numbers, so the bars are centred on them.
            axes.hist(given, np.arange(-5, 106, 10), color=ACCENT, alpha=0.75, rwidth=0.9)
            if len(given):
                axes.axvline(given.mean(), color=INK, linestyle="--", linewidth=1)
            if is_narrow(figure):
                heading = textwrap.fill(label, 36 // columns, max_lines=2, placeholder="…")
            else:
                heading = label if len(label) * columns < 90 else f"{label[: 88 // columns]}…"
            axes.set_title(heading, fontsize=9)
            axes.set_xticks(range(0, 101, 50 if columns > 3 or is_narrow(figure) else 25))
            axes.locator_params(axis="y", integer=True, nbins=5)
        for axes in panels[len(series) :]:
            axes.remove()
        figure.supxlabel(unit, fontsize=9.5)
        figure.supylabel("People", fontsize=9.5)

    size, narrow_height = (7.5, 0.8 + 1.7 * lines(wide_columns)), 0.5 + 1.5 * lines(narrow_columns)
    return Chart(name, title, "A dashed line marks the mean.", draw, size, narrow_height=narrow_height)
