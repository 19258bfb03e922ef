"""Each arm's own value set beside the others, with intervals on their differences."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from app.analysis.report.cautions import topic_of
from app.analysis.report.result import Block, Download, Grid, Result, Section, fixed, with_interval
from app.analysis.report.value_set_views import decrement_chart, legend
from app.analysis.sample.filters import Filter, group_name, groups, matching
from app.analysis.sample.subgroup_fits import compared_rows, compared_values, set_difference
from app.health.states import Floats
from app.health.value_set import ValueSet
from app.tables.sheet import Sheet
from app.tables.table import Table


def arms_of(table: Table) -> dict[str, list[Filter]]:
    """The conditions that choose each arm. Empty unless there are several."""
    found = groups(table, "arm") if "arm" in table else []
    return {group_name(one): one for one in found} if len(found) > 1 else {}


def share_people(table: Table, person: str) -> bool:
    """Whether anyone is in more than one arm, as in a file from a crossover study."""
    if person not in table:
        return False
    who = table.distinct(person)[1]
    members = np.concatenate([np.unique(who[matching(table, one)]) for one in arms_of(table).values()])
    return len(np.unique(members)) < len(members)


def difference(first: ValueSet, second: ValueSet, independent: bool = True) -> Floats:
    """Fits that share a seed share their random numbers. Paired in order, their errors would cancel."""
    if first.draws is not None and second.draws is not None:
        rng = np.random.default_rng(0)
        count = min(len(first.draws), len(second.draws))
        first = replace(first, draws=rng.permutation(first.draws)[:count])
        second = replace(second, draws=rng.permutation(second.draws)[:count])
    return set_difference(first, second, independent)


def _by_arm(texts: Mapping[str, list[str]]) -> list[str]:
    """Each text once. One that does not apply to every arm names those to which it does."""
    found: list[str] = []
    for text in dict.fromkeys(text for some in texts.values() for text in some):
        arms = [f"‘{arm}’" for arm, some in texts.items() if text in some]
        prefix = "" if len(arms) == len(texts) else f"Arm {' and '.join(arms)}: "
        found.append(topic_of(text).warning(prefix + text))
    return found


def _note(first: ValueSet, independent: bool, has_intervals: bool) -> str:
    if has_intervals:
        note = "In brackets are 95% intervals, not adjusted for the number of comparisons."
    elif independent:
        note = "These sets have no draws, so their differences have no intervals."
    else:
        note = "Some people are in several arms, so the differences have no intervals."
    if not first.anchored:
        note += " Latent coefficients also differ when one arm answers more consistently."
    return note


def arms_result(results: Mapping[str, Result], independent: bool) -> Result:
    """Of one or more arms' results, each with a value set."""
    sets = {arm: replace(one.value_set, name=arm) for arm, one in results.items() if one.value_set}
    reference, *others = sets
    first = sets[reference]
    shown = compared_rows(first)
    values = [compared_values(one, one.coefficients) for one in sets.values()]
    differences = {(a, b): difference(sets[b], sets[a], independent) for a, b in combinations(sets, 2)}
    header = [*sets, *(f"{other} minus {reference}" for other in others)]
    rows = [
        [name, *(fixed(one[row]) for one in values)]
        + [with_interval(*differences[reference, other][row]) for other in others]
        for row, name in shown
    ]
    levels = len(first.coefficients)
    has_intervals = any(np.isfinite(one[:, 1]).any() for one in differences.values())
    note = _note(first, independent, has_intervals) if others else ""
    title, unit = (
        ("Coefficients", "Decrement") if first.anchored else ("Latent coefficients", "Latent decrement")
    )
    blocks: list[Block] = [
        Grid(title, ["Level", *header], rows[-levels:], f"{note} {legend(first.instrument)}".strip()),
        decrement_chart(list(sets.values()), "arms", unit),
    ]
    if first.anchored:
        blocks.insert(0, Grid("Key states", ["State", *header], rows[:-levels], note))
    listed = [[b, a, name, *one[row].tolist()] for (a, b), one in differences.items() for row, name in shown]
    sheet = Sheet(("arm", "minus", "state_or_level", "difference", "low", "high"), lambda: iter(listed))
    result = Result(
        "A value set for each arm",
        {},
        [Section("A value set for each arm", blocks, tab="overview")],
        warnings=_by_arm({arm: [w for w in one.warnings if w != one.caveat] for arm, one in results.items()}),
        downloads={"arm-differences": Download("Differences between the arms", sheet)} if others else {},
        assumptions=_by_arm({arm: list(one.assumptions) for arm, one in results.items()}),
    )
    return result.with_caveat(next((one.caveat for one in results.values() if one.caveat), ""))
