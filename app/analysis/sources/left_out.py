"""What a result leaves out, in short phrases that each say what they count: ‘2 tasks without ranks’."""

from collections.abc import Mapping

from app.analysis.sample.size import REASONS, reason_words
from app.analysis.sources.selection import Selection
from app.analysis.sources.study_data import StudyData
from app.analysis.trials.ttd.fit import LEFT_OUT as ASSESSMENTS
from app.methods.opuf_group import EXCLUSIONS as OPUF_PEOPLE
from app.survey.staff_numbers import people
from app.tables.table import Table


def _counted(count: int, unit: str) -> str:
    if unit == "person":
        return people(count)
    return f"{count:,} {unit}{'' if count == 1 else 's'}"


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
        phrases.append(f"{people(failed)} (quality rules, or by hand)")
    if outside := _count_people(selection, everyone) - _count_people(selection, selection.kept):
        unit = "person" if _person_column(selection) in everyone else "row"
        phrases.append(f"{_counted(outside, unit)} (outside the conditions)")
    return phrases


def _phrase(reason: str, count: int) -> str:
    if reason in REASONS:
        return f"{count:,} {REASONS[reason].one if count == 1 else REASONS[reason].many}"
    if reason in OPUF_PEOPLE:
        return f"{people(count)} ({OPUF_PEOPLE[reason]})"
    if reason in ASSESSMENTS:
        return f"{_counted(count, 'assessment')} {ASSESSMENTS[reason]}"
    return f"{reason_words(reason)}: {count:,}"


def in_fitting(excluded: Mapping[str, int]) -> list[str]:
    return [_phrase(reason, count) for reason, count in excluded.items() if count]
