"""A study and its follow-up as two waves: who was invited, who returned, and the answers of those usable."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from app.analysis.sample.arms import POOLED_ARMS
from app.analysis.sources.study_data import StudyData
from app.analysis.tools.retest.fit import COMPARED_METHODS
from app.analysis.tools.retest.waves import Invited, Outcome, Wave, Waves
from app.errors import InputError, TooLittleData
from app.store import participants, waves
from app.store.participants import Participant
from app.survey.outcome import FINISHED, KEPT, Status
from app.tables.table import Table

_ENDINGS: dict[str, str] = {
    Status.NO_CONSENT: "Did not consent",
    Status.QUOTA_FULL: "A quota was full",
    Status.SCREENED_OUT: "Screened out",
}


def read_waves(first: StudyData, second: StudyData, moment: datetime) -> Waves:
    """As they stand at that moment. With an arm chosen in `first`, only its people."""
    instrument, other = first.study.instrument, second.study.instrument
    if (instrument.parameters, instrument.level_counts) != (other.parameters, other.level_counts):
        raise InputError("The two waves have different dimensions or levels, so they cannot be compared.")
    finishers = first.finishers()
    at_first = finishers.select(np.array(finishers.cells("status"), dtype=str) == Status.COMPLETE.value)
    if not len(at_first):
        raise TooLittleData("Nobody has completed the first wave yet.")
    invited = list(_invited(first, second, at_first, moment))
    usable = [one for one in invited if one.outcome == Outcome.USABLE]
    before = _wave(first, {one.respondent: one.respondent for one in usable})
    after = _wave(second, {one.second_respondent: one.respondent for one in usable})
    repeated = before.tables.keys() & after.tables.keys()
    described = set(first.characteristics()) - {"block"}
    return Waves(
        title=first.title,
        instrument=instrument,
        first=replace(before, tables={name: before.tables[name] for name in repeated}),
        second=replace(after, tables={name: after.tables[name] for name in repeated}),
        invited=invited,
        at_first=at_first,
        characteristics=[column for column in first.columns if column.name in described],
        notes=list(dict.fromkeys(_notes(first, second, before, after))),
    )


def _invited(first: StudyData, second: StudyData, at_first: Table, moment: datetime) -> Iterator[Invited]:
    follow_up = second.study.follow_up
    assert follow_up is not None
    left_out = {"First wave": _reasons(first), "Second wave": _reasons(second)}
    with first.database.read() as transaction:
        links = waves.first_wave_ids(transaction, second.version.study_id)
        earlier = participants.by_ids(transaction, list(map(int, at_first.cells("respondent"))))
        later = participants.by_ids(transaction, participants.ids(transaction, second.cohort, KEPT))
    by_number = {str(person.id): person for person in earlier}
    again = {str(links[person.id]): person for person in later if person.id in links}

    def returned(person: Participant, back: Participant) -> Invited:
        reasons = [
            f"{wave}: {by_person[str(one.id)]}"
            for (wave, by_person), one in zip(left_out.items(), (person, back), strict=True)
            if by_person[str(one.id)]
        ]
        days = (back.updated_at - person.updated_at).total_seconds() / 86_400
        outcome = Outcome.LEFT_OUT if reasons else Outcome.USABLE
        return Invited(str(person.id), outcome, str(back.id), ". ".join(reasons), days)

    for number in at_first.cells("respondent"):
        person, back = by_number[number], again.get(number)
        opens, closes = follow_up.window(person.updated_at)
        if back and back.status in FINISHED and str(back.id) in left_out["Second wave"]:
            yield returned(person, back)
        elif back:
            yield Invited(number, Outcome.UNFINISHED, str(back.id), _ENDINGS.get(back.status, ""))
        elif moment < opens:
            yield Invited(number, Outcome.NOT_YET_DUE)
        else:
            yield Invited(number, Outcome.DUE if moment < closes else Outcome.MISSED)


def _reasons(data: StudyData) -> dict[str, str]:
    """Why each finisher is not in the wave's own results; empty for those who are."""
    table, usable = data.finishers(), set(data.people().cells("respondent"))
    reasons = {}
    for row, number in enumerate(table.cells("respondent")):
        failed = [rule.title for rule in data.rules if table.cells(f"flag_{rule.type}")[row] == "1"]
        if table.cells("exclusion")[row]:
            failed.append("excluded by hand")
        reasons[number] = "" if number in usable else "; ".join(failed) or "did not answer everything"
    return reasons


def _wave(data: StudyData, first_numbers: Mapping[str, str]) -> Wave:
    """`first_numbers` gives each person's first-wave number by their number in this wave."""
    everyone = data.people()
    kept = everyone.select(np.isin(everyone.cells("respondent"), list(first_numbers)))

    def renumbered(table: Table) -> Table:
        numbers = [first_numbers[number] for number in table.cells("respondent")]
        order = sorted(range(len(numbers)), key=lambda row: int(numbers[row]))
        in_order = replace(table, columns={**table.columns, "respondent": numbers}).take(order)
        return replace(in_order, lines=table.lines, origin=None)

    tables = {
        method.name: renumbered(data.table(method, kept))
        for method in data.methods
        if method.name in COMPARED_METHODS and data.not_asked(method, kept) < len(kept)
    }
    return Wave(people=renumbered(kept), tables=tables)


def _notes(first: StudyData, second: StudyData, before: Wave, after: Wave) -> Iterator[str]:
    arms: Sequence[str] = sorted(set(before.people.cells("arm")))
    if len(arms) > 1:
        found = f"The arms {', '.join(arms)} are pooled. Differences between arms can raise an ICC."
        yield POOLED_ARMS.warning(f"{found} Choose one arm at a time.")
    if first.arm:
        yield f"The analysis is limited to the arm {first.arm}."
    for name in COMPARED_METHODS:
        if name in before.tables and name in after.tables:
            yield from (f"First wave: {note}" for note in before.tables[name].notes)
            yield from (f"Second wave: {note}" for note in after.tables[name].notes)
    for method in second.methods:
        if method in first.methods and method.name not in COMPARED_METHODS:
            yield f"Both waves have answers for ‘{method.title}’, which this report does not compare."
    earlier = {step.id: step.model_dump() for step in first.study.steps}
    for step in second.study.steps:
        if step.type in ("consent", "information", "questions") or step.id not in earlier:
            continue
        settings = step.model_dump()
        if changed := [name for name, value in settings.items() if earlier[step.id].get(name) != value]:
            yield f"The step ‘{step.id}’ differs between the waves in its settings: {', '.join(changed)}."
