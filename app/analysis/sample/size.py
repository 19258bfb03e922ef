"""What is said about how many people a fit rests on, and what was left out of it."""

from app.analysis.report.cautions import Topic, Weight
from app.methods.likelihood import Estimate

FEW_PEOPLE = Topic("few-people", Weight.MISLEADING)
"""The intervals allow for each person giving several answers, by a method that needs many people. In a sample
this small they are likely too narrow.

Treat the intervals as rough until more people have answered."""

FEW_CLUSTERS = 50
_REASONS = {
    "cyclic": "tasks with cyclic choices",
    "single_drop": "single drops, which give no order",
    "flagged_values": "values that people flagged",
    "no_answers_to_pairs": "from the pairs, people who answered none",
    "unranked": "tasks without ranks",
    "nothing_to_rank": "people with nothing to rank, as in full health",
}


def few_people_warnings(estimate: Estimate) -> list[str]:
    return few_people_among(estimate.clusters)


def few_people_among(count: int) -> list[str]:
    if count >= FEW_CLUSTERS:
        return []
    return [
        FEW_PEOPLE.warning(
            f"With {count} people, the intervals are likely too narrow; {FEW_CLUSTERS} or more "
            "are needed. Treat them as rough until more have answered."
        )
    ]


def left_out_facts(excluded: dict[str, int]) -> list[tuple[str, str]]:
    return [
        (f"Left out: {_REASONS.get(reason) or reason.replace('_', ' ')}", f"{count:,}")
        for reason, count in excluded.items()
    ]
