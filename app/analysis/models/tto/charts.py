"""The pictures of time trade-off values and of their fit."""

from typing import TYPE_CHECKING

import numpy as np

from app.analysis.report.drawing import ACCENT, MUTED
from app.analysis.report.result import Chart
from app.health.states import Floats
from app.health.value_set import Z_95
from app.methods.tto_prediction import StateMeans

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEP = 0.05
_MOST_BARS = 150


def values_chart(value: Floats, floor: float) -> Chart:
    def draw(figure: "Figure") -> None:
        steps, counts = np.unique((value / _STEP).round(), return_counts=True)
        axes = figure.subplots()
        axes.bar(steps * _STEP, 100 * counts / len(value), 0.8 * _STEP, color=ACCENT)
        axes.set(xlabel="Value (1 full health, 0 dead)", ylabel="Per cent of values")
        axes.set_xlim(floor - _STEP, 1 + _STEP)

    caption = (
        f"The {len(value):,} fitted values, unweighted and to the nearest {_STEP}. Tall bars at round "
        "values suggest that people stopped the search early."
    )
    return Chart("values", "Values that people gave", caption, draw, (7.5, 3.6))


def means_chart(means: StateMeans) -> Chart:
    has_bars = len(means.states) <= _MOST_BARS

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.axline((1, 1), slope=1, color=MUTED, linewidth=1)
        if has_bars:
            low, high = means.observed - Z_95 * means.se, means.observed + Z_95 * means.se
            axes.vlines(means.predicted, low, high, color=ACCENT, alpha=0.35, linewidth=1)
        axes.plot(means.predicted, means.observed, "o", color=ACCENT, markersize=4)
        axes.set(xlabel="Mean that the model expects", ylabel="Observed mean")

    bars = ", with its 95% interval" if has_bars else ""
    caption = (
        f"One dot for each of the {len(means.states):,} states{bars}. "
        "Where the model fits, they scatter evenly about the line."
    )
    return Chart("means", "Observed against predicted means", caption, draw, (6, 4.5))
