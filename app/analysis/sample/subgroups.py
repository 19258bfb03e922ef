"""The views of subgroups' value sets. Each is empty where no subgroups were asked for."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import (
    Block,
    Download,
    Grid,
    Result,
    Section,
    coefficients_json,
    fixed,
    with_interval,
)
from app.analysis.report.value_set_views import decrement_chart
from app.analysis.sample.size import FEW_CLUSTERS
from app.analysis.sample.subgroup_fits import (
    Members,
    SubgroupFits,
    compared_rows,
    compared_values,
    fit_subgroups,
)
from app.analysis.sample.weighting import Sample
from app.health.value_set import ValueSet
from app.survey.context import Json
from app.tables.sheet import Sheet


def subgroup_json(subgroups: SubgroupFits | None) -> Json:
    if subgroups is None or not subgroups.comparable:
        return {}
    groups = {
        name: {"respondents": subgroups.members[name].sum(), "coefficients": coefficients_json(value_set)}
        for name, value_set in subgroups.sets.items()
    }
    sheet = _differences_sheet(subgroups)
    differences = [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows()]
    return {"subgroups": {"by": subgroups.column, "groups": groups, "differences": differences}}


def subgroup_sections(subgroups: SubgroupFits | None) -> list[Section]:
    if subgroups is None or not subgroups.comparable:
        return []
    unit = "Decrement" if subgroups.whole.anchored else "Latent decrement"
    blocks: list[Block] = [
        decrement_chart(list(subgroups.sets.values()), "subgroups", unit),
        _side_by_side_grid(subgroups),
        _differences_grid(subgroups),
    ]
    return [Section(f"Subgroups by {subgroups.column}", blocks, printed=True, tab="subgroups")]


NO_SUBGROUP_SET = Topic("subgroup-without-set", Weight.DOUBTFUL)
"""A subgroup has too few answers for a value set of its own, so the comparison of subgroups says nothing
about it.

Merge it with another, or split the people by a column with larger groups."""

SMALL_SUBGROUP = Topic("small-subgroup", Weight.MISLEADING)
"""A subgroup has so few people that its intervals, and those of its differences from others, are too narrow.
A difference can look real when it is chance.

Merge small groups, or do not report their differences."""


def subgroup_warnings(subgroups: SubgroupFits | None) -> list[str]:
    if subgroups is None:
        return []
    column = subgroups.column
    warnings: list[str] = [
        NO_SUBGROUP_SET.warning(f"The subgroup {column} {name} has no set of its own. {reason}")
        for name, reason in subgroups.unfitted.items()
    ]
    if not subgroups.comparable:
        found = f"Fewer than two subgroups of {column} have a set, so there is nothing to compare."
        warnings.append(NO_SUBGROUP_SET.warning(f"{found} Choose a column with larger groups."))
    elif small := [one.name for name, one in subgroups.sets.items() if _is_small(subgroups.members[name])]:
        warnings.append(
            SMALL_SUBGROUP.warning(
                f"Subgroups of {column} with fewer than {FEW_CLUSTERS} people: {', '.join(small)}. Their "
                "intervals are too narrow, so a difference can look real when it is chance. Merge small "
                "groups, or do not report their differences."
            )
        )
    return warnings


def _is_small(members: Members) -> bool:
    return int(members.sum()) < FEW_CLUSTERS


def _has_intervals(subgroups: SubgroupFits) -> bool:
    return any(np.isfinite(found[:, 1:]).any() for found in subgroups.differences.values())


def subgroup_methods_text(subgroups: SubgroupFits | None) -> str:
    """Begins with a space, since it continues a paragraph."""
    if subgroups is None or not subgroups.comparable:
        return ""
    if not _has_intervals(subgroups):
        return f" Subgroups by {subgroups.column} were fitted separately."
    return (
        f" Subgroups by {subgroups.column} were fitted separately, and intervals on their differences come "
        "from the differences of their independent draws."
    )


def subgroup_downloads(subgroups: SubgroupFits | None) -> dict[str, Download]:
    if subgroups is None or not subgroups.comparable:
        return {}
    return {"subgroups": Download("Differences between all subgroups", _differences_sheet(subgroups))}


def with_subgroups(result: Result, sample: Sample, fit: Callable[[Members, int], ValueSet]) -> Result:
    """Adds subgroups to a finished result. `fit` gives the set of some of the people, from a seed."""
    if result.value_set is None or not sample.options.by:
        return result
    subgroups = fit_subgroups(sample, result.value_set, fit)
    return replace(
        result,
        data=result.data | subgroup_json(subgroups),
        sections=[*result.sections[:1], *subgroup_sections(subgroups), *result.sections[1:]],
        warnings=[*result.warnings, *subgroup_warnings(subgroups)],
        downloads={**result.downloads, **subgroup_downloads(subgroups)},
        methods=result.methods + subgroup_methods_text(subgroups),
    )


def _side_by_side_grid(subgroups: SubgroupFits) -> Grid:
    sets = subgroups.sets.values()
    columns = [compared_values(value_set, value_set.coefficients) for value_set in sets]
    rows = [
        (name, *(fixed(column[row]) for column in columns)) for row, name in compared_rows(subgroups.whole)
    ]
    note = "In brackets are each subgroup's people, including any whose answers tell the model nothing."
    return Grid("Side by side", ["", *(value_set.name for value_set in sets)], rows, note)


def _differences_grid(subgroups: SubgroupFits) -> Grid:
    first, *others = subgroups.sets
    rows = [
        (name, *(with_interval(*subgroups.differences[first, other][row]) for other in others))
        for row, name in compared_rows(subgroups.whole)
    ]
    note = "Intervals are 95% and not adjusted for the number of comparisons; overlapping groups get none."
    if not _has_intervals(subgroups):
        note = "These differences have no intervals, so they may be chance."
    if not subgroups.whole.anchored:
        note += " Latent coefficients also differ when one group answers more consistently."
    return Grid("Differences", ["", *(f"{other} minus {first}" for other in others)], rows, note)


def _differences_sheet(subgroups: SubgroupFits) -> Sheet:
    def rows() -> Iterator[list[object]]:
        for (first, second), differences in subgroups.differences.items():
            for row, name in compared_rows(subgroups.whole):
                yield [second, first, name, *differences[row].tolist()]

    return Sheet(("group", "minus", "state_or_level", "difference", "low", "high"), rows)
