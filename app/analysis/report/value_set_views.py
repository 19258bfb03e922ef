"""How any value set is shown, whichever method made it."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.analysis.report.carrying import carrying
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.drawing import COLOURS, INK, is_narrow
from app.analysis.report.result import (
    Chart,
    Download,
    Facts,
    Grid,
    Prose,
    Result,
    Section,
    between,
    coefficients_json,
    fixed,
)
from app.analysis.report.term_views import term_grid
from app.health.distribution import Distribution
from app.health.instrument import Instrument, state_code
from app.health.states import (
    ENUMERATION_LIMIT,
    SAMPLE_SIZE,
    Floats,
    States,
    example_states,
    representative_states,
    sum_terms,
)
from app.health.value_set import ValueSet
from app.methods.bootstrap import interval
from app.methods.common_step import without_prior_intervals
from app.tables.state_sheets import MOST_STATES, all_states_sheet, draws_sheet
from app.tables.value_sets import value_set_sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DISORDERED = Topic("disordered-levels", Weight.NOTE)
"""A worse level came out better than the one before it, so the set would count some real improvements as
losses. This is common in small samples, and between levels that people hardly tell apart.

Report the levels as they are, or merge them before the set is used."""

_CURVE_STATES = 50
_MOST_CURVES = 200
_NARROW_DIGITS, _NARROW_LETTERS = 28, 24  # that fit side by side under a narrow chart


def intervals(value_set: ValueSet, digits: int = 3) -> list[str]:
    if value_set.low is None or value_set.high is None:
        return [""] * len(value_set.coefficients)
    return [between(low, high, digits) for low, high in zip(value_set.low, value_set.high, strict=True)]


def with_sampling(note: str, instrument: Instrument) -> str:
    """The note of a table that is computed on `representative_states`."""
    if instrument.state_count <= ENUMERATION_LIMIT:
        return note
    return f"{note} Figures for all states are from a random {SAMPLE_SIZE:,} of them."


def legend(instrument: Instrument) -> str:
    names = [f"{d.id} {d.name}" for d in instrument.dimensions if d.name != d.id]
    if not names:
        return "A name is a dimension and its level."
    return f"A name is a dimension and its level: {'; '.join(names)}."


def key_states(value_set: ValueSet) -> Grid:
    states = example_states(value_set.instrument.level_counts)
    columns = {
        "State": [state_code(state) for state in states],
        "Value": [fixed(value_set.value(state)) for state in states],
    }
    if value_set.draws is not None:
        draws = 1 + sum_terms(value_set.instrument.level_counts, value_set.draws, states)
        columns["95% interval"] = [between(low, high) for low, high in zip(*interval(draws), strict=True)]
    rows = list(zip(*columns.values(), strict=True))
    return Grid("Key states", tuple(columns), rows, "One digit per dimension; 1 is its best level.")


def variants_grid(variants: Mapping[str, ValueSet], note: str) -> Grid:
    """Key states, and each state with one dimension at its worst."""
    instrument = next(iter(variants.values())).instrument
    single = 1 + np.diag(np.array(instrument.level_counts) - 1)
    states = [*example_states(instrument.level_counts), *map(tuple, single.tolist())]
    rows = [[state_code(state), *(fixed(one.value(state)) for one in variants.values())] for state in states]
    return Grid("Values of states under each", ["State", *variants], rows, note)


def decrement_chart(sets: Sequence[ValueSet], name: str = "decrements", unit: str = "Decrement") -> Chart:
    instrument = sets[0].instrument
    counts = np.array(instrument.level_counts) - 1
    ends = np.cumsum(counts)
    places = np.arange(ends[-1]) + np.repeat(np.arange(len(counts)), counts)  # a gap between dimensions

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for index, value_set in enumerate(sets):
            x = places + 0.5 * (index - (len(sets) - 1) / 2) / len(sets)
            colour = COLOURS[index % len(COLOURS)]
            marker = "osD^vP"[index % 6]
            for part in np.split(np.arange(ends[-1]), ends[:-1]):
                axes.plot(x[part], value_set.coefficients[part], color=colour, linewidth=1, alpha=0.5)
            if value_set.low is not None and value_set.high is not None:
                axes.vlines(x, value_set.low, value_set.high, color=colour, linewidth=1.3)
            axes.plot(x, value_set.coefficients, marker, color=colour, markersize=4.5, label=value_set.name)
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.set_xticks(places, [parameter[-1] for parameter in instrument.parameters])
        below = axes.secondary_xaxis(0)
        below.set_xticks(places[ends - 1] - (counts - 1) / 2, instrument.dimension_ids)
        below.tick_params(length=0, pad=22)
        if is_narrow(figure) and places[-1] >= _NARROW_DIGITS:
            axes.set_xticks([])
            below.tick_params(pad=4)
            below.set_xlabel("Levels in order, from level 2")
        if is_narrow(figure) and len(counts) * max(map(len, instrument.dimension_ids)) > _NARROW_LETTERS:
            below.tick_params(labelrotation=90)
        below.spines["bottom"].set_visible(False)
        axes.set_ylabel(textwrap.fill(unit, 24) if is_narrow(figure) else unit)
        if len(sets) > 1:
            most_columns, longest = (2, 15) if is_narrow(figure) else (4, 25)
            columns = min(len(sets), most_columns) if max(len(s.name) for s in sets) < longest else 1
            figure.legend(loc="outside upper center", ncols=columns)

    caption = "Each level's distance from level 1, by dimension. Bars are 95% intervals, where there are any."
    if further := [one.name for one in sets if not one.additive]:
        caption += f" The further terms of {' and '.join(further)} are not shown."
    return Chart(name, "Decrements", caption, draw, narrow_height=2.8 + 0.2 * len(sets))


def curves_chart(group: ValueSet, personal: Floats, title: str = "Personal and group values") -> Chart:
    """Figure 3 of Schneider et al., from (n, P) personal coefficients."""
    counts = group.instrument.level_counts
    shown = personal[np.linspace(0, len(personal) - 1, min(len(personal), _MOST_CURVES)).astype(int)]

    def draw(figure: "Figure") -> None:
        states = representative_states(counts, np.random.default_rng(0))
        order = np.argsort(-group.values(states), kind="stable")
        states = states[
            order[np.linspace(0, len(order) - 1, min(_CURVE_STATES, len(order))).round().astype(int)]
        ]
        values = 1 + sum_terms(counts, shown, states)
        axes = figure.subplots()
        axes.plot(values.T, linewidth=0.6, alpha=0.9 if len(shown) == 1 else 0.35)
        axes.axhline(0, color=INK, linewidth=0.8, linestyle="--")
        axes.plot(group.values(states), color=INK, linewidth=2.5, label="Group")
        if is_narrow(figure):
            named, size = np.unique(np.linspace(0, len(states) - 1, 8).round().astype(int)), 9.0
        else:
            named, size = np.arange(len(states)), 6.5
        axes.set_xticks(named, [state_code(state) for state in states[named]], rotation=90, fontsize=size)
        lowest = max(values.min(initial=0), min(-2, group.worst))
        axes.set(ylim=(min(lowest, group.worst, 0) - 0.05, 1.05), xlim=(-0.5, len(states) - 0.5))
        axes.set(ylabel="Value (1 full health, 0 dead)", xlabel="States, from the group's best to its worst")
        if is_narrow(figure):
            axes.set_xlabel("States, the group's best first")
        axes.legend(loc="lower left")

    who = f"{len(shown)} of the {len(personal):,} people" if len(shown) < len(personal) else "each person"
    caption = (
        f"The thick line is the group, and thin lines show {who}. Values below −2 may run off the chart."
    )
    return Chart("curves", title, caption, draw, (7.5, 4.8))


def density_chart(sets: Sequence[ValueSet], reported: States | None = None) -> Chart:
    """Over all states; and, for one set, beside the (n, D) states that people reported."""

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        spreads = [Distribution.of(value_set) for value_set in sets]
        ends = np.concatenate([spread.edges(1) for spread in spreads])
        edges = np.linspace(ends.min(), ends.max() + 1e-6, 41 if spreads[0].size > 1000 else 17)
        for value_set, spread, colour in zip(sets, spreads, COLOURS, strict=False):
            shares = 100 * spread.histogram(edges) / spread.size
            label = "All states" if reported is not None else value_set.name
            axes.stairs(shares, edges, fill=True, alpha=0.25, color=colour)
            axes.stairs(shares, edges, color=colour, linewidth=1.4, label=label)
        if reported is not None:
            shares = 100 * np.histogram(sets[0].values(reported), edges)[0] / len(reported)
            axes.stairs(shares, edges, color=COLOURS[1], linewidth=1.6, label="States that people reported")
        axes.axvline(0, color=INK, linewidth=0.8, linestyle="--")
        axes.set(xlabel="Value (1 full health, 0 dead)", ylabel="Per cent of states")
        if len(sets) > 1 or reported is not None:
            figure.legend(
                loc="outside upper center", ncols=2 if len(sets) == 1 and not is_narrow(figure) else 1
            )

    count = sets[0].instrument.state_count
    return Chart(
        "density",
        "Values of all states",
        f"How the values of the {count:,} states are spread.",
        draw,
        (7.5, 3.6),
    )


def coefficient_grid(value_set: ValueSet, note: str = "") -> Grid:
    columns = {
        "Level": value_set.instrument.parameters,
        "Estimate": tuple(map(fixed, value_set.coefficients)),
    }
    if value_set.se is not None:
        columns["SE"] = tuple(map(fixed, value_set.se))
    if value_set.low is not None:
        columns["95% interval"] = tuple(intervals(value_set))
    title = "Coefficients" if value_set.anchored else "Latent coefficients"
    return Grid(
        title,
        list(columns),
        list(zip(*columns.values(), strict=True)),
        f"{note} {legend(value_set.instrument)}".strip(),
    )


def state_section(value_set: ValueSet, reported: States | None = None) -> Section:
    if not value_set.anchored:
        return Section("Chart", [decrement_chart([value_set], unit="Latent decrement")])
    spread = Distribution.of(value_set)
    share = spread.share_below(0)
    below = f"{spread.count_below(0):,} of {spread.size:,} {'states' if spread.exact else 'sampled states'}"
    facts = Facts([(f"Worse than dead: {below}", "< 0.1%" if 0 < share < 0.0005 else f"{share:.1%}")])
    return Section(
        "Values of states",
        [facts, key_states(value_set), decrement_chart([value_set]), density_chart([value_set], reported)],
    )


def state_sections(value_set: ValueSet, reported: States | None = None) -> list[Section]:
    """The overview has room for one chart, so any further one gets a section of its own."""
    whole = state_section(value_set, reported)
    further = [block for block in whole.blocks if isinstance(block, Chart)][1:]
    first = Section(whole.title, [block for block in whole.blocks if block not in further], tab="overview")
    return [first, Section("Spread of values", further, tab="models")] if further else [first]


def disorder_warnings(value_set: ValueSet) -> list[str]:
    if not (levels := value_set.disordered()):
        return []
    return [
        DISORDERED.warning(
            f"Disordered levels: {', '.join(levels)} came out better than the level before. This is common "
            "in small samples and between levels that people hardly tell apart. Nothing was merged or "
            "constrained. Report them as they are, or merge the levels before the set is used."
        )
    ]


def value_set_downloads(value_set: ValueSet) -> dict[str, Download]:
    files = {"value-set": Download("The value set", value_set_sheet(value_set))}
    if value_set.anchored and (count := value_set.instrument.state_count) <= MOST_STATES:
        files["all-states"] = Download(f"The values of all {count:,} states", all_states_sheet(value_set))
    if value_set.draws is not None:
        title = f"{len(value_set.draws):,} draws, for probabilistic sensitivity analysis"
        files["draws"] = Download(title, draws_sheet(value_set, value_set.draws))
    return files


def value_set_result(value_set: ValueSet) -> Result:
    """For a set from the library."""
    value_set = without_prior_intervals(value_set)
    data = {
        "name": value_set.name,
        "citation": value_set.citation,
        "coefficients": coefficients_json(value_set),
        "terms": dict(value_set.terms),
    }
    about = [Prose(f"{value_set.instrument.name}. {value_set.citation}")]
    grids = [coefficient_grid(value_set), *([] if value_set.additive else [term_grid(value_set)])]
    sections = [Section("Value set", [*about, *grids], tab="overview"), state_section(value_set)]
    if value_set.variants:
        note = "The set hangs on an assumption that its data could not check."
        sections.append(Section("Under other assumptions", [variants_grid(value_set.variants, note)]))
    downloads = value_set_downloads(value_set)
    result = Result(value_set.name, data, sections, value_set, (), downloads, variants=value_set.variants)
    return carrying(result, value_set).with_caveat(value_set.caveat)
