"""The checks of fit that every choice model shows."""

import math
from typing import TYPE_CHECKING

import numpy as np

from app.analysis.report.drawing import ACCENT, MUTED
from app.analysis.report.result import Block, Chart, Grid, Prose, fixed
from app.methods.prediction import HeldOut, Shares
from app.survey.context import Json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COIN = math.log(0.5)
SCORES_EXPLAINED = (
    "The hit rate is the share of choices in which the likelier side was chosen. The log score is the mean "
    "logarithm of the chance given to the answers: nearer 0 is better. A coin has a hit rate of 50% and a "
    f"log score of {fixed(COIN)}."
)
SEQUENCES_EXPLAINED = (
    "Each person's answers are scored together, so a model gains if it knows how people differ."
)


def fit_check_blocks(shares: Shares, held_out: HeldOut | None) -> list[Block]:
    """Without `held_out`, it says that there is no such check."""
    missing = Prose("The model could not be fitted without some of its people, so none were held out.")
    return [_held_out_grid(held_out) if held_out else missing, _shares_chart(shares), _shares_grid(shares)]


def fit_check_json(shares: Shares, held_out: HeldOut | None) -> Json:
    """To be merged into a result's JSON."""
    return {"fit_checks": {"shares": shares.to_json(), "held_out": held_out.to_json() if held_out else None}}


def _held_out_grid(found: HeldOut) -> Grid:
    rows = [
        ("Hit rate", f"{found.hit_rate:.1%}", "", "50.0%"),
        ("Log score per choice", fixed(found.log_score), fixed(found.se), fixed(COIN)),
    ]
    note = (
        f"{found.choices:,} choices of {found.people:,} people, each predicted by a fit without that person. "
        f"{SCORES_EXPLAINED}"
    )
    if found.sequences:
        note += f" {SEQUENCES_EXPLAINED}"
    if found.log_score <= COIN:
        note += " This model predicts new people no better than a coin."
    return Grid("Prediction of held-out people", ("Measure", "This model", "SE", "A coin"), rows, note)


def _shares_grid(shares: Shares) -> Grid:
    observed, predicted, answers = map(np.array, (shares.observed, shares.predicted, shares.answers))
    band = np.minimum((predicted * 5).astype(int), 4)
    rows = [
        (
            f"{number / 5:.0%} to {(number + 1) / 5:.0%}",
            f"{answers[band == number].sum():,}",
            *(
                f"{np.average(one[band == number], weights=answers[band == number]):.1%}"
                for one in (predicted, observed)
            ),
        )
        for number in np.unique(band)
    ]
    note = (
        f"The shares are of those who chose the first side. Over the {_points(shares)}, observed and "
        f"predicted shares differ by {100 * shares.mean_gap:.1f} percentage points on average. Sampling "
        f"alone would give about {100 * shares.gap_by_chance:.1f}, and more with weights."
    )
    return Grid("Shares, by predicted chance", ("Chance", "Choices", "Predicted", "Observed"), rows, note)


def _points(shares: Shares) -> str:
    comparisons = f"{shares.comparisons:,} comparisons"
    return f"{len(shares.answers)} bins of {comparisons}" if shares.binned else comparisons


def _shares_chart(shares: Shares) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.plot([0, 100], [0, 100], color=MUTED, linewidth=1)
        axes.scatter(
            np.multiply(shares.predicted, 100),
            np.multiply(shares.observed, 100),
            s=6 + 24 * np.array(shares.answers) / max(shares.answers),
            color=ACCENT,
            alpha=0.6,
            linewidths=0,
        )
        axes.set(
            xlim=(-2, 102),
            ylim=(-2, 102),
            xlabel="Predicted to choose the first side (%)",
            ylabel="Chose the first side (%)",
        )

    caption = (
        f"One dot for each of the {_points(shares)}; larger dots have more answers. "
        "Where the model fits, they scatter evenly about the line."
    )
    return Chart("shares", "Observed against predicted shares", caption, draw, (6, 4.5))
