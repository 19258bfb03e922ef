"""Turns a chart into SVG or PNG. Matplotlib is loaded on first use."""

import io
import threading
import warnings
from typing import Any, Literal

from app.analysis.report.result import Chart
from app.cache_folders import prepare_matplotlib

Picture = Literal["svg", "png"]

INK, MUTED, ACCENT = "#1f1b2e", "#77728a", "#53309b"
# After Okabe and Ito: told apart with any common colour blindness.
COLOURS = (ACCENT, "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")

STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.parse_math": False,  # a label with dollar signs is text
    "text.color": INK,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#e9e7f0",
    "legend.frameon": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "svg.hashsalt": "qalibrate",  # the same chart gives the same bytes
}
_one_at_a_time = threading.Lock()  # Matplotlib's settings are global


def draw(chart: Chart, picture: Picture) -> bytes:
    prepare_matplotlib()
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    buffer = io.BytesIO()
    with (
        _one_at_a_time,
        rc_context(STYLE),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=chart.size, layout="constrained")
        chart.draw(figure)
        if chart.stamp:
            band = 0.25 / chart.size[1]  # kept free below the chart
            figure.set_layout_engine("constrained", rect=(0, band, 1, 1 - band))
            figure.text(0.5, band / 4, chart.stamp, color="#b3261e", fontweight="bold", ha="center")
        figure.savefig(buffer, format=picture, dpi=300, metadata={"Date": None} if picture == "svg" else None)
    return buffer.getvalue()
