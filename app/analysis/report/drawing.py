"""Turns a chart into SVG or PNG. Matplotlib is loaded on first use."""

import io
import threading
import warnings
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

from app.analysis.report.result import Chart
from app.cache_folders import prepare_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

Picture = Literal["svg", "png", "narrow"]
"""`narrow` is a PNG for a phone or a side column: a smaller drawing with the same size of text."""

NARROW = 3.4  # inches
_LEAST_PANEL = 0.7  # inches, each way
_NARROW_DPI = 270  # pages show three dots to a pixel, so a narrow chart is 306 pixels wide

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


def is_narrow(figure: "Figure") -> bool:
    """A chart may then use fewer ticks, or fewer panels in a row."""
    return figure.get_figwidth() <= NARROW


def add_key(figure: "Figure", axes: "Axes") -> None:
    """A narrow panel has no corner free of data, so there the key stands above it."""
    if is_narrow(figure):
        figure.legend(loc="outside upper center")
    else:
        axes.legend()


def _figure(chart: Chart, size: tuple[float, float]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    chart.draw(figure)
    if chart.stamp:
        band = 0.25 / size[1]  # kept free below the chart
        bottom = band
        if label := figure.get_supxlabel():  # the layout would put it at the paper's edge, under the stamp
            figure.supxlabel(label, y=band, fontsize="medium")
            bottom += 0.2 / size[1]
        figure.set_layout_engine("constrained", rect=(0, bottom, 1, 1 - bottom))
        figure.text(0.5, band / 4, chart.stamp, color="#b3261e", fontweight="bold", ha="center")
    return figure


def _ticks_collide(axis: "Axis") -> bool:
    low, high = sorted(axis.get_view_interval())
    ticks = zip(axis.get_majorticklocs(), axis.get_major_ticks(), strict=False)
    labels = [tick.label1 for place, tick in ticks if low <= place <= high]
    boxes = [label.get_window_extent() for label in labels if label.get_visible() and label.get_text()]
    return any(one.overlaps(other) for one, other in pairwise(boxes))


def _is_crowded(figure: "Figure") -> bool:
    """Whether words are cut off or run into each other, or a panel is too small to read."""
    from matplotlib.text import Text

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        figure.draw_without_rendering()
    drawn, paper = figure.get_tightbbox(), figure.bbox_inches.padded(0.02)
    if not (paper.contains(*drawn.min) and paper.contains(*drawn.max)):
        return True
    # A colour bar is meant to be thin.
    panels = [axes for axes in figure.axes if axes.get_visible() and axes.get_label() != "<colorbar>"]
    for panel in panels:
        if min(panel.bbox.size) < _LEAST_PANEL * figure.dpi:
            return True
        for axes in (panel, *panel.child_axes):
            if _ticks_collide(axes.xaxis) or _ticks_collide(axes.yaxis):
                return True
    texts = [child for panel in panels for child in panel.get_children() if isinstance(child, Text)]
    titles = [text.get_window_extent() for text in texts if text.get_text()]
    return any(one.overlaps(other) for one, other in pairwise(titles))


def _narrow_figure(chart: Chart) -> "Figure":
    """The smallest that is not crowded. A page lets a wider one scroll, so its text is never shrunk."""
    width, height = chart.size
    sizes = [(NARROW, chart.narrow_height or min(height, 3)), (NARROW, height), (min(width, 5), height)]
    figures = (_figure(chart, size) for size in dict.fromkeys(sizes))
    return next((figure for figure in figures if not _is_crowded(figure)), None) or _figure(chart, chart.size)


def draw(chart: Chart, picture: Picture) -> bytes:
    prepare_matplotlib()
    from matplotlib import rc_context

    buffer = io.BytesIO()
    with (
        _one_at_a_time,
        rc_context(STYLE),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph")
        if picture == "narrow":
            _narrow_figure(chart).savefig(buffer, format="png", dpi=_NARROW_DPI)
        else:
            metadata = {"Date": None} if picture == "svg" else None
            _figure(chart, chart.size).savefig(buffer, format=picture, dpi=300, metadata=metadata)
    return buffer.getvalue()
