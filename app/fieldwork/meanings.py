"""The guard on meanings: a text that real people have answered changes only once its author says how."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Literal

from app.errors import InputError
from app.store import studies
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.changes import Rewording, rewordings, structural_changes
from app.survey.context import Json
from app.survey.new_columns import with_new_columns
from app.survey.study import Study

Meaning = Literal["same", "new"]
Meanings = Mapping[str, Meaning]
"""The author's decisions, by the key of each rewording."""


class MeaningsUnsettled(InputError):
    """Nothing was published. It can be, with a decision on each of `rewordings`."""

    def __init__(self, message: str, study: Study, previous: Version, found: Sequence[Rewording]) -> None:
        super().__init__(message)
        self.study = study
        self.previous = previous
        self.rewordings = found


def refusals(transaction: Transaction, previous: Version, study: Study) -> list[str]:
    answered = studies.answered_versions(transaction, previous.study_id, simulated=False)
    return list(dict.fromkeys(line for used in answered for line in structural_changes(used.study, study)))


def to_decide(transaction: Transaction, previous: Version, study: Study) -> list[Rewording]:
    """Each text is set beside the last wording that was answered. What is published already is settled."""
    found: dict[tuple[str, ...], Rewording] = {}
    for used in reversed(studies.answered_versions(transaction, previous.study_id, simulated=False)):
        settled = {one.key for one in rewordings(used.study, previous.study)}
        for one in rewordings(used.study, study):
            if one.key not in settled:
                found.setdefault(one.path, one)
    return list(found.values())


def settle(
    transaction: Transaction, previous: Version, study: Study, meanings: Meanings
) -> tuple[Study, Json]:
    """The study with any new columns, and the notes that record the decisions."""
    if refused := refusals(transaction, previous, study):
        opening = "People have answered this study, and their answers would mean something else."
        raise InputError("\n".join([opening, *refused]))
    found = to_decide(transaction, previous, study)
    if undecided := [one for one in found if meanings.get(one.key) not in ("same", "new")]:
        opening = "People have answered these texts. Say of each whether it still means the same."
        raise MeaningsUnsettled("\n".join([opening, *map(str, undecided)]), study, previous, found)
    changed = [one for one in found if meanings[one.key] == "new"]
    if stuck := [f"{one}. {one.way_on}" for one in changed if one.way_on]:
        opening = "These texts cannot take a new meaning, since their answers cannot go to a new column."
        raise MeaningsUnsettled("\n".join([opening, *stuck]), study, previous, found)

    columns = list(dict.fromkeys(column for one in changed for column in one.columns))
    answered = studies.answered_versions(transaction, previous.study_id, simulated=False)
    history = studies.history(transaction, previous.study_id)
    recorded = [pair for entry in history for pair in entry.notes.get("new_columns", {}).items()]
    study, names = with_new_columns(study, columns, [used.study for used in answered], recorded)
    same = []
    for one in (one for one in found if meanings[one.key] == "same"):
        continued = [column for column in one.columns if column not in names]
        if continued or not one.columns:
            same.append(asdict(one) | {"columns": continued})
    return study, {"same_meaning": same, "new_columns": names}
