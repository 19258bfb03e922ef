"""The tables and the chart of a set that is anchored on time trade-off values."""

from typing import TYPE_CHECKING

import numpy as np

from app.analysis.models.tto_anchoring.fit import TtoAnchorFit
from app.analysis.report.drawing import COLOURS, INK, add_key
from app.analysis.report.result import Chart, Facts, Grid, Section, between, fixed, with_interval
from app.analysis.report.value_set_views import coefficient_grid, state_section
from app.analysis.sample.size import left_out_facts
from app.health.instrument import state_code
from app.health.states import Floats, example_states, sum_terms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLES = {
    "worst_state": "The worst state's mean",
    "regression": "Regression through full health",
    "regression_intercept": "Regression with an intercept",
}


def span(rows: Floats) -> tuple[float, float]:
    """The 95% interval of a (1 + B,) estimate with its resamples."""
    if np.isnan(rows[1:]).all():
        return np.nan, np.nan
    low, high = np.nanpercentile(rows[1:], [2.5, 97.5])
    return float(low), float(high)


def latent_values(fit: TtoAnchorFit) -> Floats:
    return sum_terms(fit.latent.instrument.level_counts, fit.latent.coefficients, fit.states)


def mean_error(fit: TtoAnchorFit, values: Floats) -> float:
    return float(np.nanmean(np.abs(fit.means[0] - values)))


def _with_span(rows: Floats) -> str:
    return with_interval(rows[0], *span(rows))


def _strategies(fit: TtoAnchorFit) -> Grid:
    states = np.array(example_states(fit.latent.instrument.level_counts))
    columns = [
        [
            _with_span(line.slope),
            _with_span(-line.intercept) if name == "regression_intercept" else "none",
            *map(_with_span, fit.values(states, name).T),
            fixed(mean_error(fit, fit.values(fit.states, name)[0])),
        ]
        for name, line in fit.lines.items()
    ]
    labels = ["Factor", "Constant", *map(state_code, states.tolist()), "Mean absolute error"]
    note = "With 95% intervals. The error is that of the valued states' means, which were used in fitting."
    header = ["", *(TITLES[name] for name in fit.lines)]
    return Grid("Side by side", header, list(zip(labels, *columns, strict=True)), note)


def _states(fit: TtoAnchorFit) -> Grid:
    latent, anchored = latent_values(fit), fit.values(fit.states)[0]
    rows = [
        (
            state_code(fit.states[n].tolist()),
            f"{fit.counts[n]:,.0f}",
            f"{fit.at_floor[n] / fit.counts[n]:.0%}",
            *(fixed(column[n]) for column in (fit.observed, fit.censored, latent, anchored)),
        )
        for n in np.argsort(-latent, kind="stable")
    ]
    header = ("State", "Values", f"At {fit.floor:g}", "Observed mean", "Censored mean", "Latent", "Anchored")
    return Grid("The valued states", header, rows)


def _chart(fit: TtoAnchorFit) -> Chart:
    def draw(figure: "Figure") -> None:
        axes, latent = figure.subplots(), latent_values(fit)
        axes.vlines(latent, *np.array([span(one) for one in fit.means.T]).T, color=INK, linewidth=0.8)
        axes.scatter(latent, fit.means[0], 22, INK, label=f"{fit.options.means.capitalize()} means", zorder=3)
        ends = np.array([fit.latent.worst - 1, 0])
        for (name, line), colour, style in zip(fit.lines.items(), COLOURS, ("-", "--", ":"), strict=False):
            axes.plot(ends, line.values(-ends)[0], style, color=colour, label=TITLES[name])
        axes.set(xlabel="Latent value", ylabel="Time trade-off value")
        add_key(figure, axes)

    caption = "One dot per state, with its 95% interval, and a line for each way of anchoring."
    return Chart("anchors", "Mean values against latent values", caption, draw, narrow_height=3.8)


def tto_anchor_sections(fit: TtoAnchorFit) -> list[Section]:
    value_set = fit.value_set
    worst = fit.values(np.array([value_set.instrument.worst]))[:, 0]
    facts = [
        ("People", f"{len(fit.sample.weights):,}"),
        (f"Worst state ({between(*span(worst), 2)})", fixed(worst[0])),
        *((name.capitalize(), fixed(figure)) for name, figure in value_set.terms.items()),
        *left_out_facts(fit.excluded),
    ]
    return [
        Section(
            TITLES[fit.strategy], [Facts(facts), coefficient_grid(value_set), _chart(fit)], tab="overview"
        ),
        Section("Ways of anchoring", [_strategies(fit)], printed=True, tab="models"),
        state_section(value_set),
        Section("Time trade-off values", [_states(fit)], tab="answers"),
        *fit.sample.sections,
    ]
