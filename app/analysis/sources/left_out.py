"""What a result leaves out, in short phrases that each say what they count: ‘16 values (flagged)’."""

from collections.abc import Mapping

from app.analysis.sources.selection import Selection
from app.analysis.sources.study_data import StudyData
from app.analysis.trials.ttd.fit import LEFT_OUT as ASSESSMENTS
from app.methods.opuf_group import EXCLUSIONS as OPUF_PEOPLE
from app.survey.staff_numbers import people
from app.tables.table import Table

_REASONS = {
    "no_answers": ("person", "no answers to use"),
    "no_answers_to_pairs": ("person", "from the pairs only, since they answered none"),
    "nothing_to_rank": ("person", "nothing to rank"),
    "unanswered_choices": ("choice", "unanswered"),
    "cyclic": ("task", "cyclic choices"),
    "unranked": ("task", "no ranks"),
    "single_drop": ("task", "a single drop, which gives no order"),
    "flagged_values": ("value", "flagged on the feedback page"),
    "missing_values": ("row", "no value"),
    "values_of_full_health": ("value", "of full health"),
    **{reason: ("person", why) for reason, why in OPUF_PEOPLE.items()},
    **{reason: ("assessment", why) for reason, why in ASSESSMENTS.items()},
}
"""What each reason in a result's `excluded` counts, and its words."""


def _phrase(count: int, unit: str, why: str) -> str:
    if unit == "person":
        return f"{people(count)} ({why})"
    return f"{count:,} {unit}{'' if count == 1 else 's'} ({why})"


def _count_people(selection: Selection, table: Table) -> int:
    """Or rows, in a table that does not say whose they are."""
    person = _person_column(selection)
    return len(table.distinct(person)[0]) if person in table else len(table)


def _person_column(selection: Selection) -> str:
    return selection.method.person if selection.method else "respondent"


def before_fitting(selection: Selection) -> list[str]:
    dataset, phrases = selection.dataset, []
    everyone = dataset.people()
    if isinstance(dataset, StudyData) and (failed := len(dataset.finishers()) - len(everyone)):
        phrases.append(_phrase(failed, "person", "quality rules, or by hand"))
    if outside := _count_people(selection, everyone) - _count_people(selection, selection.kept):
        unit = "person" if _person_column(selection) in everyone else "row"
        phrases.append(_phrase(outside, unit, "outside the conditions"))
    return phrases


def in_fitting(excluded: Mapping[str, int]) -> list[str]:
    return [
        _phrase(count, *_REASONS[reason]) if reason in _REASONS else f"{reason.replace('_', ' ')}: {count:,}"
        for reason, count in excluded.items()
        if count
    ]
