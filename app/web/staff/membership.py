"""Who is in a value set: the people used and left out, the conditions, and the weights."""

from collections.abc import Iterable
from dataclasses import dataclass

from app.analysis.report.result import Result, people
from app.analysis.sample.filters import Filter
from app.analysis.sample.menus import stated_targets
from app.analysis.sources.selection import Selection, conditions_in_words
from app.analysis.sources.study_data import StudyData
from app.tables.table import Table


@dataclass(frozen=True)
class Membership:
    used: int | None
    left_out: list[tuple[str, int]]
    weights: str
    """Empty if there are none."""
    complete: bool
    """Whether `left_out` has every reason. A stored fit gives the earlier ones in its methods."""

    def in_words(self, conditions: Iterable[Filter]) -> list[tuple[str, str]]:
        left_out = [f"{count:,} ({reason})" for reason, count in self.left_out]
        if not self.complete:
            left_out.append("for any others, see the methods" if left_out else "See the methods")
        return [
            *([] if self.used is None else [("Used", people(self.used))]),
            ("Left out", "; ".join(left_out) or "Nobody"),
            ("Conditions", "; ".join(conditions_in_words(conditions)) or "None"),
            ("Weights", self.weights[:1].upper() + self.weights[1:] or "None"),
        ]


def count_people(selection: Selection, table: Table) -> int:
    person = selection.method.person if selection.method else "respondent"
    return len(table.distinct(person)[0]) if person in table else len(table)


def _before_fitting(selection: Selection) -> list[tuple[str, int]]:
    dataset, found = selection.dataset, []
    if isinstance(dataset, StudyData):
        found.append(("quality rules, or by hand", len(dataset.finishers()) - len(dataset.people())))
    outside = count_people(selection, dataset.people()) - count_people(selection, selection.kept)
    return [*found, ("outside the conditions", outside)]


def _weights(result: Result) -> str:
    """Only those that the fit says it applied."""
    if not (weighting := result.data.get("weighting")):
        return ""
    options, steps = result.data.get("options", {}), []
    if options.get("weights"):
        steps.append(f"from the column {options['weights']}")
    if options.get("targets"):
        steps.append(f"raked to {' and '.join(stated_targets(options['targets']))}")
    if size := weighting.get("effective_size"):
        steps.append(f"effective sample size {size:,.0f}")
    return "; ".join(steps) or "applied"


def membership(result: Result, selection: Selection | None) -> Membership | None:
    """None for a set that is not fitted to one sample, such as a published one."""
    used, excluded = result.data.get("respondents"), result.data.get("excluded")
    if selection is None and used is None:
        return None
    left_out = _before_fitting(selection) if selection else []
    if isinstance(excluded, dict):
        unit = "rows: " if result.data.get("method") == "ttd" else ""
        left_out += [(unit + reason.replace("_", " "), count) for reason, count in excluded.items()]
    counted = [(reason, count) for reason, count in left_out if count]
    return Membership(used, counted, _weights(result), selection is not None and isinstance(excluded, dict))
