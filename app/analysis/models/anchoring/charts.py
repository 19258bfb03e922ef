"""Where dead lies on the latent scale, in pictures."""

from typing import TYPE_CHECKING

from app.analysis.report.drawing import ACCENT, COLOURS, INK, add_key
from app.analysis.report.result import Chart
from app.health.states import Floats
from app.methods.anchoring import Verdicts
from app.methods.ranks import Flags

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def verdict_chart(verdicts: Verdicts, values: Floats, used: Flags, dead: float) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        shares = 100 * verdicts.worse / verdicts.shown
        sizes = 6 + 24 * verdicts.shown / verdicts.shown.max()
        axes.scatter(
            values[~used], shares[~used], sizes[~used], ACCENT, alpha=0.45, linewidths=0, label="States"
        )
        axes.scatter(
            values[used],
            shares[used],
            sizes[used] + 8,
            COLOURS[1],
            marker="D",
            linewidths=0,
            label="Severe, in the window",
        )
        axes.axhline(50, color=INK, linewidth=0.8, linestyle=":")
        axes.axvline(dead, color=INK, linewidth=1.2, linestyle="--", label="Dead")
        axes.set(xlabel="Latent value", ylabel="Per cent who judged it worse than dead")
        add_key(figure, axes)

    return Chart(
        "verdicts",
        "Worse than dead, against latent value",
        "One dot per state; larger ones were shown more often.",
        draw,
        narrow_height=4.2,
    )


def position_chart(values: Floats, dead: float) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.hist(values.clip(3 * dead), 30, color=ACCENT, alpha=0.75, rwidth=0.9)
        axes.axvline(dead, color=INK, linestyle="--", label="Median")
        axes.set(xlabel="Latent value of dead", ylabel="People")
        axes.legend()

    caption = "The leftmost bar also holds those beyond three times the median."
    return Chart("positions", "Each person's position of dead", caption, draw, (7.5, 3.4))
