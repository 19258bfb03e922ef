"""The tables and the chart of the interviewers' report."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.analysis.report.result import Chart, Facts, Grid, Section, fixed, share
from app.analysis.tools.interviewers.fit import BATCH_SIZE, FAILING_SHARE, Control, Group

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 24


def control_sections(control: Control) -> list[Section]:
    everyone = control.everyone
    facts = Facts(
        [
            ("Interviews", f"{len(everyone):,}"),
            ("Flagged", share(everyone.flagged, len(everyone))),
            ("Worse than dead", _percent(everyone.worse_than_dead, len(everyone.values))),
        ]
    )
    groups = [*control.interviewers, everyone] if len(control.interviewers) > 1 else control.interviewers
    return [
        Section("Flags", [facts, _flag_grid(control, groups)]),
        Section("Batches", [_batch_grid(control)]),
        Section("Times and moves", [_effort_grid(groups)]),
        Section(
            "Values", [_value_grid(groups, everyone), _value_chart(groups, everyone), _dominance_grid(groups)]
        ),
    ]


def _percent(count: int, total: int) -> str:
    return f"{count / total:.0%}" if total else ""


def _grid(
    title: str, groups: Sequence[Group], header: Sequence[str], row: Callable[[Group], list[str]], note: str
) -> Grid:
    return Grid(title, ["Interviewer", *header], [[group.name, *row(group)] for group in groups], note)


def _flag_grid(control: Control, groups: Sequence[Group]) -> Grid:
    def row(group: Group) -> list[str]:
        counts = [f"{group.flagged_by(rule):,}" for rule in control.rules]
        return [f"{len(group):,}", share(group.flagged, len(group)), *counts]

    note = " ".join(f"{title}: {meaning}." for title, meaning in control.rules.items())
    return _grid("Flagged interviews", groups, ["Interviews", "Any flag", *control.rules], row, note)


def batch_verdict(batch: Group) -> str:
    if batch.fails_as_batch:
        return "Fails"
    return "Passes" if len(batch) == BATCH_SIZE else "Still open"


def _batch_grid(control: Control) -> Grid:
    rows = [
        [
            batch.name,
            str(number),
            batch_verdict(batch),
            f"{batch.flagged} of {len(batch)}",
            *_effort(batch),
            _percent(batch.worse_than_dead, len(batch.values)),
            _percent(batch.at_round_values, len(batch.values)),
            str(batch.inconsistent_people),
        ]
        for group in control.interviewers
        for number, batch in enumerate(group.batches, start=1)
    ]
    header = ["Interviewer", "Batch", "Verdict", "Flagged", *_EFFORT]
    header += ["Worse than dead", "At round values", "Inconsistent people"]
    note = (
        f"A batch is {BATCH_SIZE} of an interviewer's interviews, in the order in which they ended. It fails "
        f"once {FAILING_SHARE * BATCH_SIZE:.0f} are flagged. "
        "Round values are 1, 0.5, 0, the lowest, and half of it."
    )
    return Grid("Each batch", header, rows, note, text_columns=3)


_EFFORT = ("Minutes on examples", "Minutes on states", "Moves for a state")


def _effort(group: Group) -> list[str]:
    medians = (group.median_example_seconds / 60, group.median_task_seconds / 60, group.median_moves)
    return [fixed(median, 1) for median in medians]


def _effort_grid(groups: Sequence[Group]) -> Grid:
    note = "Moves include steps back and the last answer. Few moves go with round values."
    return _grid("Medians", groups, _EFFORT, _effort, note)


def _value_grid(groups: Sequence[Group], everyone: Group) -> Grid:
    def row(group: Group) -> list[str]:
        total = len(group.values)
        return [
            f"{total:,}",
            fixed(group.values.mean()) if total else "",
            _percent(group.worse_than_dead, total),
            *(_percent(group.count_at(value), total) for value in everyone.round_values),
        ]

    at_round = [f"At {value:.3g}".replace("-", "−") for value in everyone.round_values]
    floors = " or ".join(f"{floor:.3g}" for floor in everyone.floors).replace("-", "−")
    note = f"The lowest possible value is {floors}. Values that people flagged themselves count here too."
    return _grid("Where the values lie", groups, ["Values", "Mean", "Worse than dead", *at_round], row, note)


def _dominance_grid(groups: Sequence[Group]) -> Grid:
    def row(group: Group) -> list[str]:
        pairs, reversed_pairs = group.dominance
        return [share(group.inconsistent_people, len(group)), f"{pairs:,}", share(reversed_pairs, pairs)]

    note = (
        "One state dominates another if it is better on some dimension and worse on none. It is inconsistent "
        "to give it a lower value; an equal value is not counted."
    )
    header = ["People with an inconsistency", "Pairs with dominance", "Inconsistent pairs"]
    return _grid("Inconsistencies with dominance", groups, header, row, note)


def _value_chart(groups: Sequence[Group], everyone: Group) -> Chart:
    largest = sorted(groups, key=len, reverse=True)[:_MOST_PANELS]
    drawn = [group for group in groups if group in largest]
    across = min(len(drawn), 2)
    down = -(-len(drawn) // across)

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
        for axes, group in zip(panels, drawn, strict=False):
            values, counts = np.unique(group.values.round(6), return_counts=True)
            axes.bar(values, 100 * counts / max(counts.sum(), 1), width=0.04)
            axes.set_title(f"{group.name[:28]} ({len(group):,})")
            axes.set_xticks(np.round(everyone.round_values, 2))
            axes.tick_params(labelbottom=True)
        for axes in panels[len(drawn) :]:
            axes.set_visible(False)
        figure.supxlabel("Value", fontsize="medium")
        figure.supylabel("Per cent of values", fontsize="medium")

    caption = "The share of each value, by interviewer. Tall bars at round values suggest shortened tasks."
    if len(drawn) < len(groups):
        caption += f" Only the {_MOST_PANELS} groups with most interviews are drawn."
    return Chart("values", "The distribution of values", caption, draw, (5.5, 0.8 + 1.6 * down))
