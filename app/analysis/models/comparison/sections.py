"""The tables and the chart of a comparison of models."""

import textwrap
from typing import TYPE_CHECKING

from app.analysis.models.comparison.comparison import Comparison
from app.analysis.report.drawing import ACCENT, MUTED, is_narrow
from app.analysis.report.fit_checks import SCORES_EXPLAINED, SEQUENCES_EXPLAINED
from app.analysis.report.result import Chart, Facts, Grid, Section, fixed
from app.health.value_set import Z_95

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def comparison_sections(fit: Comparison) -> list[Section]:
    facts = [
        ("People", f"{fit.facts['people']:,}"),
        ("Choices", f"{fit.facts['choices']:,}"),
        ("Predicts best", fit.best["title"]),
        ("Simplest that is not clearly worse", fit.simplest["title"]),
    ]
    blocks = (Facts(facts), _scores_grid(fit), _states_grid(fit), _chart(fit))
    return [Section("Models compared", blocks, tab="overview")]


def _scores_grid(fit: Comparison) -> Grid:
    rows, notes = [], [SCORES_EXPLAINED, SEQUENCES_EXPLAINED, "The standard errors are paired by person."]
    for model in fit.facts["models"]:
        if not model["fitted"]:
            rows.append((model["title"], "not fitted †", "", "", ""))
            notes.append(f"† {model['title']}: {model['reason']}")
            continue
        gap = f"{fixed(model['difference'], 4)} ({fixed(model['difference_se'], 4)})"
        rows.append(
            (
                model["title"],
                str(model["parameters"]),
                f"{model['hit_rate']:.1%}",
                fixed(model["log_score"], 4),
                "best" if model is fit.best else gap,
            )
        )
    header = ("Model", "Parameters", "Hit rate", "Log score", "Against the best (SE)")
    return Grid("Prediction of the same held-out people", header, rows, " ".join(notes))


def _states_grid(fit: Comparison) -> Grid:
    states, timed = list(next(iter(fit.key_states.values()), {})), fit.facts["timed"]
    rows = []
    for model in fit.fitted:
        values = fit.key_states.get(model["model"], {})
        cells = [fixed(values.get(state), 2) or "no scale" for state in states]
        rows.append([model["title"], *cells, *([fixed(model["rate"])] if timed else [])])
    note = "From quick fits to everyone. For a set to report, with its intervals, fit that model by itself."
    if timed:
        note += " Latent classes give the mean of those classes' sets that have a QALY scale."
    else:
        note += " These are not QALY values: each latent set is scaled from 1 to 0 at the worst state."
    header = ["Model", *states, "Discount rate"] if timed else ["Model", *states]
    return Grid("Key states under each model", header, rows, note)


def _chart(fit: Comparison) -> Chart:
    def draw(figure: "Figure") -> None:
        axes, models = figure.subplots(), fit.fitted[::-1]
        titles = [model["title"] for model in models]
        axes.axvline(0, color=MUTED, linewidth=1)
        axes.errorbar(
            [model["difference"] for model in models],
            [textwrap.fill(title, 16) for title in titles] if is_narrow(figure) else titles,
            xerr=[Z_95 * model["difference_se"] for model in models],
            fmt="o",
            color=ACCENT,
        )
        axes.margins(y=0.12)
        axes.set_xlabel("Log score per choice, less the best model's")
        if is_narrow(figure):
            axes.set_xlabel("Log score per choice,\nless the best model's")
            axes.locator_params(axis="x", nbins=3)

    caption = (
        "With 95% intervals. A model whose interval reaches the line is not clearly worse than the best."
    )
    return Chart(
        "models",
        "How well each model predicts",
        caption,
        draw,
        (7.5, 3.2),
        narrow_height=1.2 + 0.55 * len(fit.fitted),
    )
