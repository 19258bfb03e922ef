"""The sections of an OPUF result."""

from collections.abc import Iterable
from dataclasses import replace

from app.analysis.models.opuf.answers import answer_sections
from app.analysis.models.opuf.distances import FEWEST_PEOPLE
from app.analysis.models.opuf.fit import OpufFit
from app.analysis.models.opuf.heterogeneity import TITLE, distances_sections
from app.analysis.report.precision import precision_sections
from app.analysis.report.result import (
    Facts,
    Grid,
    LazyBlocks,
    Section,
    Tab,
    fixed,
)
from app.analysis.report.value_set_views import (
    curves_chart,
    intervals,
    legend,
    state_section,
)
from app.analysis.sample.subgroups import (
    subgroup_sections,
)
from app.health.instrument import state_code
from app.methods.opuf_group import (
    EXCLUSIONS,
)

_AGGREGATES = {
    "mean": "Mean",
    "median": "Median",
    "group_anchor": "Group anchor",
    "rescaled_median": "Rescaled median",
}


def opuf_sections(fit: OpufFit) -> list[Section]:
    curves = curves_chart(fit.value_set, fit.used.coefficients)
    return [
        Section(
            "Group value set", [_facts(fit), _coefficient_grid(fit), _aggregates_grid(fit)], tab="overview"
        ),
        *_on("subgroups", subgroup_sections(fit.subgroups)),
        Section("Personal and group curves", [curves], tab="overview"),
        *_on("models", [state_section(fit.value_set)]),
        *_on("sample", fit.sample.sections),
        *answer_sections(fit.answers, fit.everyone, fit.checks),
        *_heterogeneity(fit),
        *precision_sections(fit.value_set, len(fit.weights)),
    ]


def _on(tab: Tab, sections: Iterable[Section]) -> list[Section]:
    return [replace(section, tab=tab) for section in sections]


def _heterogeneity(fit: OpufFit) -> list[Section]:
    if len(fit.weights) < FEWEST_PEOPLE:
        return []
    blocks = LazyBlocks(lambda: distances_sections(fit.distances)[0].blocks)
    return [Section(TITLE, blocks, tab="subgroups" if fit.options.by else "models")]


def _facts(fit: OpufFit) -> Facts:
    return Facts(
        [
            ("People used", f"{len(fit.weights):,}"),
            ("Worst state", fixed(fit.value_set.worst)),
            *(
                (f"Left out: {EXCLUSIONS[name]}", f"{count:,}")
                for name, count in fit.everyone.excluded.items()
            ),
            ("Kept, with levels out of order", f"{fit.flagged['disordered_ratings']:,}"),
            ("Kept, with the worst state rated as full health", f"{fit.flagged['zero_range']:,}"),
        ]
    )


def _coefficient_grid(fit: OpufFit) -> Grid:
    value_set = fit.value_set
    options = fit.options
    columns = (value_set.instrument.parameters, value_set.coefficients, intervals(value_set), fit.quantiles)
    rows = [
        (name, fixed(value), span, *map(fixed, row)) for name, value, span, row in zip(*columns, strict=True)
    ]
    header = ("Level", _AGGREGATES[options.aggregate], "95% interval", "Min", "Q1", "Median", "Q3", "Max")
    note = f"Percentile bootstrap of {options.resamples:,} resamples. " if value_set.draws is not None else ""
    return Grid(
        "Coefficients",
        header,
        rows,
        f"{note}Min to Max describe the personal sets, unweighted. {legend(value_set.instrument)}",
    )


def _aggregates_grid(fit: OpufFit) -> Grid:
    sets = [*fit.by_aggregate.values(), fit.rescaled_median]
    rows = [
        (state_code(state), *(fixed(one.value(state)) for one in sets), fixed(median))
        for state, median in fit.median_values.items()
    ]
    header = (
        "State",
        "Mean",
        f"Mean, floored at {fit.compared_floor:g}",
        "Median of each coefficient",
        "Rescaled median",
        "Median of people's values",
    )
    note = (
        "If the means differ much, a few people drive the mean. Medians do not add up, so the last column "
        "is no value set. The rescaled median is a set that ends at the same worst state."
    )
    if fit.options.floor is not None:
        note += " The floor applies to the last two columns too."
    return Grid("Ways to combine people", header, rows, note)
