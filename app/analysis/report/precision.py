"""What a larger or smaller sample would do to a value set's precision."""

from typing import TYPE_CHECKING

import numpy as np

from app.analysis.report.drawing import MUTED, is_narrow
from app.analysis.report.result import Block, Chart, Grid, Section, fixed
from app.health.states import sum_terms
from app.health.value_set import Z_95, ValueSet
from app.methods.distances import embed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIZES = (25, 50, 100, 200, 500, 1000, 2000, 5000)
_FEWEST = 10


def precision_sections(value_set: ValueSet, people: int) -> list[Section]:
    if value_set.draws is None or not value_set.anchored or people < _FEWEST:
        return []
    counts = value_set.instrument.level_counts
    errors = {
        "Worst state": sum_terms(counts, value_set.draws, value_set.instrument.worst).std(ddof=1),
        "All states (root mean square)": np.sqrt(embed(counts, value_set.draws).var(axis=0, ddof=1).sum()),
    }
    margins = {name: Z_95 * float(error) * np.sqrt(people) for name, error in errors.items()}  # at one person
    sizes = sorted({*_SIZES, people})

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        x = np.geomspace(sizes[0], sizes[-1])
        for (name, margin), style in zip(margins.items(), ("-", "--"), strict=True):
            (line,) = axes.plot(x, margin / np.sqrt(x), style, label=name)
            axes.plot(people, margin / np.sqrt(people), "o", color=line.get_color())
        axes.axvline(people, color=MUTED, linewidth=0.8, linestyle=":")
        axes.set(xscale="log", xlabel="People", ylabel="Half-width of the 95% interval", ylim=(0, None))
        axes.set_xticks(_SIZES, [f"{size:,}" for size in _SIZES], rotation=90 if is_narrow(figure) else 0)
        axes.minorticks_off()
        if is_narrow(figure):
            figure.legend(loc="outside upper center")
        else:
            axes.legend()

    rows = [
        [
            f"{size:,} (now)" if size == people else f"{size:,}",
            *(f"±{fixed(m / np.sqrt(size))}" for m in margins.values()),
        ]
        for size in sizes
    ]
    caption = "Dots mark this sample. The lines project it, if further people vary as these do."
    blocks: list[Block] = [
        Chart("precision", "Precision against sample size", caption, draw, (7.5, 3.4)),
        Grid("Half-width of the 95% interval", ["People", *margins], rows),
    ]
    return [Section("Precision", blocks, tab="quality")]
