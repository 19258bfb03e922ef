"""What is said about how many people a fit rests on, and what was left out of it."""

from typing import NamedTuple

from app.analysis.report.cautions import Topic, Weight
from app.methods.likelihood import Estimate

FEW_PEOPLE = Topic("few-people", Weight.MISLEADING)
"""The intervals allow for each person giving several answers, by a method that needs many people. In a sample
this small they are likely too narrow.

Treat the intervals as rough until more people have answered."""

FEW_CLUSTERS = 50


class Reason(NamedTuple):
    """What was left out and why, in the words that follow a count."""

    one: str
    many: str


REASONS = {
    "not_asked": Reason("person who was never asked", "people who were never asked"),
    "no_answers": Reason("person with no answers to use", "people with no answers to use"),
    "no_answers_to_pairs": Reason(
        "person who answered no pair, from the pairs only", "people who answered no pair, from the pairs only"
    ),
    "nothing_to_rank": Reason(
        "person with nothing to rank, as in full health", "people with nothing to rank, as in full health"
    ),
    "unanswered_choices": Reason("unanswered choice", "unanswered choices"),
    "cyclic": Reason("task with cyclic choices", "tasks with cyclic choices"),
    "unranked": Reason("task without ranks", "tasks without ranks"),
    "single_drop": Reason("single drop, which gives no order", "single drops, which give no order"),
    "flagged_values": Reason("value that its person flagged", "values that people flagged"),
    "missing_values": Reason("row without a value", "rows without a value"),
    "values_of_full_health": Reason("value of full health", "values of full health"),
}
"""By their keys in a result's `excluded`."""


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


def reason_words(reason: str) -> str:
    return REASONS[reason].many if reason in REASONS else reason.replace("_", " ")


def left_out_facts(excluded: dict[str, int]) -> list[tuple[str, str]]:
    return [(f"Left out: {reason_words(reason)}", f"{count:,}") for reason, count in excluded.items()]
