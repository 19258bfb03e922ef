"""The tables and charts of two value sets side by side."""

from typing import TYPE_CHECKING

from app.analysis.report.drawing import INK, MUTED
from app.analysis.report.result import Block, Chart, Facts, Grid, Prose, Section, between, fixed
from app.analysis.report.value_set_views import decrement_chart, density_chart
from app.analysis.tools.compare.fit import CompareFit
from app.health.instrument import Instrument, state_code
from app.health.states import Floats, States

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def compare_sections(fit: CompareFit) -> list[Section]:
    facts = [
        ("Mean difference, first minus second", fixed(fit.mean_difference)),
        ("SD of the differences", fixed(fit.sd_difference)),
        ("95% limits of agreement", between(*fit.limits, 2)),
        ("States above the limits", f"{fit.above_limits.sum():,}"),
        ("States below the limits", f"{fit.below_limits.sum():,}"),
    ]
    summary: list[Block] = [Facts(facts), _key_state_grid(fit)]
    for side, outside in (("above", fit.above_limits), ("below", fit.below_limits)):
        if outside.any():
            summary.append(Prose(_describe(fit.sets[0].instrument, fit.states[outside], side)))
    low, high = fit.limits
    agreement = bland_altman(fit.values, (low, fit.mean_difference, high))
    charts = [decrement_chart(fit.sets), density_chart(fit.sets), agreement]
    return [Section("Agreement", summary, tab="overview"), Section("Charts", charts, tab="overview")]


def _key_state_grid(fit: CompareFit) -> Grid:
    rows: list[tuple[str, ...]] = [
        (state, fixed(first), fixed(second), fixed(first - second))
        for state, (first, second) in fit.key_states.items()
    ]
    if fit.sets[0].anchored:
        rows.append(("Worse than dead", *(f"{below:.1%}" for below in fit.shares_below_zero), ""))
    return Grid("Key states", ("State", *(one.name for one in fit.sets), "Difference"), rows)


def _describe(instrument: Instrument, states: States, side: str) -> str:
    """Names the ranges of levels that mark these states out."""
    traits = []
    for dimension, count, levels in zip(
        instrument.dimension_ids, instrument.level_counts, states.T, strict=True
    ):
        spans = [(1, top) for top in range(1, count)] + [(bottom, count) for bottom in range(2, count + 1)]
        shares = {span: float(((levels >= span[0]) & (levels <= span[1])).mean()) for span in spans}
        span = max(spans, key=lambda span: shares[span] - (span[1] - span[0] + 1) / count)
        low, high = span
        if shares[span] - (high - low + 1) / count > 0.25:
            who = "all" if shares[span] == 1 else f"{min(shares[span], 0.99):.0%}"
            traits.append(f"{who} have {dimension} at level {low if low == high else f'{low} to {high}'}")
    examples = ", ".join(state_code(state) for state in states[:: max(len(states) // 3, 1)][:3])
    found = "; ".join(traits) or "no level stands out"
    return f"Of the {len(states):,} states {side} the limits, {found}. Examples: {examples}."


def bland_altman(values: Floats, lines: tuple[float, float, float]) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.scatter(
            values.mean(axis=0), values[0] - values[1], s=5, alpha=0.4, linewidths=0, rasterized=True
        )
        for line, style in zip(lines, ("--", "-", "--"), strict=True):
            axes.axhline(line, color=INK if style == "-" else MUTED, linestyle=style, linewidth=1)
        axes.set(xlabel="Mean of the two values", ylabel="First minus second")

    return Chart(
        "bland-altman",
        "Bland–Altman plot",
        "One dot per state, with the mean difference and the 95% limits.",
        draw,
    )
