"""Who is in a value set: the people used and left out, the conditions, and the weights."""

from collections.abc import Iterable
from dataclasses import dataclass

from app.analysis.report.result import Result, people
from app.analysis.sample.filters import Filter
from app.analysis.sample.menus import stated_targets
from app.analysis.sources.left_out import before_fitting, in_fitting
from app.analysis.sources.selection import Selection, conditions_in_words


@dataclass(frozen=True)
class Membership:
    used: int | None
    left_out: list[str]
    """Empty if the method does not count what it leaves out."""
    weights: str
    """Empty if there are none."""

    def in_words(self, conditions: Iterable[Filter]) -> list[tuple[str, str]]:
        rows = {
            "Used": "" if self.used is None else people(self.used),
            "Left out": _as_sentence("; ".join(self.left_out)),
            "Conditions": "; ".join(conditions_in_words(conditions)) or "None",
            "Weights": _as_sentence(self.weights) or "None",
        }
        return [(label, words) for label, words in rows.items() if words]


def _as_sentence(words: str) -> str:
    return words[:1].upper() + words[1:]


def _left_out(result: Result, selection: Selection | None) -> list[str]:
    excluded = result.data.get("excluded")
    by_the_fit = in_fitting(excluded) if isinstance(excluded, dict) else []
    if result.left_out is not None:
        phrases = [*result.left_out, *by_the_fit]
    elif selection:
        phrases = [*before_fitting(selection), *by_the_fit]
    else:
        return [*by_the_fit, "this fit did not record who was left out before it began"]
    return phrases or (["nobody"] if isinstance(excluded, dict) else [])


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
    used = result.data.get("respondents")
    if selection is None and used is None:
        return None
    return Membership(used, _left_out(result, selection), _weights(result))
