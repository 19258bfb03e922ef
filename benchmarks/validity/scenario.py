"""A kind of simulated study with a known truth, and what a run of many such studies shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.analysis.report.cautions import Weight, topic_of
from app.analysis.report.result import Result
from app.health.value_set import ValueSet


@dataclass(frozen=True)
class Figure:
    """One quantity that a study reports, with its 95% interval if it prints one."""

    truth: float
    estimate: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Study:
    result: Result
    figures: Mapping[str, Figure]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    method: str
    data: str
    """How the people were simulated, in a few words."""
    run: Callable[[int], Study]
    """Simulates and fits one study from a seed."""
    clean: bool = False
    """The model's assumptions hold, so any warning above a note is a false alarm."""
    topics: Sequence[str] = ()
    """The warnings that name this fault."""
    assumption: str = ""
    """For a fault that the data cannot reveal: words that the result's assumptions must hold."""
    studies: int = 60


def middle_and_worst(truth: ValueSet, found: ValueSet) -> dict[str, Figure]:
    """The values of two states, with intervals from the set's draws."""
    instrument = truth.instrument
    middle = np.array([[(count + 1) // 2 for count in instrument.level_counts]])
    figures = {}
    for name, state in (("middle", middle), ("worst", np.atleast_2d(instrument.worst))):
        terms = np.concatenate(
            [
                np.arange(2, count + 1) == level
                for count, level in zip(instrument.level_counts, state[0], strict=True)
            ]
        )
        start = float(truth.anchored)
        ends = (
            [None, None] if found.draws is None else np.quantile(start + found.draws @ terms, [0.025, 0.975])
        )
        figures[name] = Figure(start + truth.coefficients @ terms, start + found.coefficients @ terms, *ends)
    return figures


def warned(scenario: Scenario, result: Result) -> bool:
    topics = [topic_of(warning) for warning in result.warnings]
    if scenario.topics:
        return any(topic.key in scenario.topics for topic in topics)
    return any(topic.weight < Weight.NOTE for topic in topics)


def measure(scenario: Scenario, studies: int | None = None) -> dict:
    """Bias and coverage are those of the worst figure."""
    errors, covered, warnings, stated = {}, {}, [], []
    for seed in range(studies or scenario.studies):
        study = scenario.run(seed)
        for name, figure in study.figures.items():
            errors.setdefault(name, []).append(figure.estimate - figure.truth)
            if figure.low is not None:
                covered.setdefault(name, []).append(figure.low <= figure.truth <= figure.high)
        warnings.append(warned(scenario, study.result))
        stated.append(bool(scenario.assumption) and scenario.assumption in " ".join(study.result.assumptions))
    most_biased = max(errors, key=lambda name: abs(np.mean(errors[name])))
    coverage = min((float(np.mean(hits)) for hits in covered.values()), default=None)
    warning_share = float(np.mean(warnings))
    if scenario.clean:
        passed = warning_share < 0.1 and (coverage is None or coverage >= 0.8)
    else:
        passed = (coverage is not None and coverage >= 0.8) or warning_share >= 0.9 or all(stated)
    return {
        "method": scenario.method,
        "data": scenario.data,
        "studies": len(warnings),
        "figure": most_biased,
        "bias": float(np.mean(errors[most_biased])),
        "coverage": coverage,
        "warned": warning_share,
        "stated": all(stated),
        "passed": passed,
    }
