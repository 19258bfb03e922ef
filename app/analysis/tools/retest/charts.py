"""The pictures of the test-retest report."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from app.analysis.report.drawing import ACCENT, INK, MUTED, is_narrow
from app.analysis.report.result import Chart
from app.analysis.tools.retest.group_sets import GroupSets
from app.analysis.tools.retest.measures import Measure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def bland_altman(group: str, measures: Sequence[Measure]) -> Chart:
    """One panel for each measure."""
    columns = 2 if len(measures) == 4 else min(len(measures), 3)
    lines = math.ceil(len(measures) / columns)

    def draw(figure: "Figure") -> None:
        down, across = (len(measures), 1) if is_narrow(figure) else (lines, columns)
        letters = 32 if is_narrow(figure) else 96 // columns
        panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
        for axes, one in zip(panels, measures, strict=False):
            change = one.pairs[:, 1] - one.pairs[:, 0]
            axes.scatter(one.pairs.mean(axis=1), change, s=16, alpha=0.5, linewidths=0, color=ACCENT)
            if one.limits:
                axes.axhline(one.limits.mean, color=INK, linewidth=1)
                for limit in (one.limits.low, one.limits.high):
                    axes.axhline(limit, color=MUTED, linestyle="--", linewidth=1)
            axes.set_title(textwrap.fill(one.name, letters, max_lines=2, placeholder="…"), fontsize=9)
            axes.locator_params(nbins=5)
        for axes in panels[len(measures) :]:
            axes.remove()
        figure.supxlabel("Mean of the two waves", fontsize=9.5)
        figure.supylabel("Second minus first", fontsize=9.5)

    return Chart(
        "bland-altman-" + "-".join(re.findall("[a-z]+", group.lower())[:3]),
        f"Bland–Altman plot: {group.lower()}",
        "One dot per person. The solid line is the mean change, and the dashed lines are the 95% limits.",
        draw,
        (7.5, 1.1 + 1.8 * lines),
        narrow_height=0.9 + 1.5 * len(measures),
    )


def change_chart(sets: GroupSets) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        places = range(len(sets.coefficients))
        estimates, lows, highs = zip(*(one.difference for one in sets.coefficients), strict=True)
        names = [one.name for one in sets.coefficients]
        if is_narrow(figure):  # a line for each coefficient
            axes.axvline(0, color=INK, linewidth=1)
            axes.hlines(places, lows, highs, color=ACCENT)
            axes.plot(estimates, places, "o", color=ACCENT, markersize=4)
            axes.set_yticks(places, names)
            axes.set(xlabel="Second minus first", ylim=(len(names) - 0.5, -0.5))
            axes.locator_params(axis="x", nbins=4)
        else:
            axes.axhline(0, color=INK, linewidth=1)
            axes.vlines(places, lows, highs, color=ACCENT)
            axes.plot(places, estimates, "o", color=ACCENT, markersize=4)
            axes.set_xticks(places, names, rotation=90)
            axes.set_ylabel("Second minus first")

    caption = "Each coefficient's change between the waves, with its paired 95% interval."
    name, height = f"change-{sets.method}", 1.2 + 0.18 * len(sets.coefficients)
    return Chart(name, "Change in the coefficients", caption, draw, (7.5, 3.2), narrow_height=height)
