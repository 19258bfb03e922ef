"""A study as a dataset: who is analysed, and what is said about them.

Pages are computed from the very tables that researchers download.
"""

import copy
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Self

import numpy as np

from app.analysis.methods import Method
from app.analysis.report.cautions import Topic, Weight, topic_of
from app.analysis.report.result import Download, Prose, Section
from app.analysis.sample.description import describe_people
from app.analysis.sources.cache import Cache
from app.analysis.sources.selection import Dataset, Query, Selection
from app.analysis.sources.study_answers import PEOPLE, StudyAnswers
from app.analysis.sources.study_answers import Ids as Ids
from app.analysis.sources.study_files import exclusions, never_asked, study_downloads
from app.analysis.sources.study_versions import version_names
from app.errors import TooLittleData
from app.fieldwork import pilot
from app.health.instrument import Instrument
from app.survey.tasks.own_health import OwnHealth
from app.tables.documents import write_document
from app.tables.sheet import Sheet
from app.tables.table import Table

NEVER_ASKED = Topic("never-asked", Weight.NOTE)
"""Some people were not given this method's steps, for example because of their arm or a condition. The result
stands only for those who were asked.

Check that you meant this, and report the number of people who were asked."""
POOLED_VERSIONS = Topic("pooled-versions", Weight.DOUBTFUL)
"""The study was changed during fieldwork, and people answered versions that differ in the steps analysed
here. If the change affected their answers, the result mixes different things.

Analyse each version alone and compare them. Report the change if you pool them."""
PILOT = Topic("pilot", Weight.NOTE)
"""The answers of a pilot were set aside, so they are in none of these figures.

Report the pilot apart from the main sample."""
_ONE_VERSION = " To see whether that matters, keep one version at a time."

_valid: Cache[Table] = Cache(8)


class StudyData(StudyAnswers, Dataset):
    arm = ""
    """Empty for all arms."""

    @property
    def key(self) -> Hashable:
        return self._stamp, self.ignored, self.arm

    @property
    def query(self) -> Query:
        query = [("people", "simulated" if self.simulated else "real")]
        query += [("ignore", name) for name in self.ignored]
        if self.private:
            query.append(("private", "yes"))
        return query

    def in_arm(self, arm: str) -> Self:
        narrowed = copy.copy(self)
        narrowed.arm = arm
        return narrowed

    def finishers(self) -> Table:
        """Everyone who finished or was stopped by a quality rule, with the verdicts."""
        table = self._finished[PEOPLE]
        if not self.arm:
            return table
        return table.select(np.array([arm == self.arm for arm in table.cells("arm")], dtype=bool))

    @property
    def _valid_cells(self) -> dict[str, str]:
        """What a finisher's row must say for them to be analysed."""
        wanted = {f"flag_{rule.type}": "0" for rule in self.rules if rule.type not in self.ignored}
        wanted["answered_all"] = "1"
        if "manual" not in self.ignored:
            wanted["exclusion"] = ""
        return wanted

    def people(self) -> Table:
        def valid() -> Table:
            table = self.finishers()
            passes = [
                [cell == value for cell in table.cells(name)] for name, value in self._valid_cells.items()
            ]
            return table.select(np.all(passes, axis=0))

        return _valid.get(self.key, valid)

    def why_empty(self) -> str:
        if len(self.finishers()):
            return "Everyone who finished is excluded. See ‘Options’."
        return " ".join(["Nobody has finished yet.", *self._pilot_notes()])

    def _pilot_notes(self) -> list[str]:
        if self.simulated or self.cohort.set_aside:
            return []
        with self.database.read() as transaction:
            note = pilot.note(transaction, self.version.study_id)
        return [PILOT.warning(note)] if note else []

    def not_asked(self, method: Method, kept: Table) -> int:
        return int((~self.were_asked(method.steps, kept)).sum())

    def table(self, method: Method, kept: Table) -> Table:
        """Only of those who were asked. Its notes tell of the others, and of what is pooled."""
        asked = kept.select(self.were_asked(method.steps, kept))
        notes = self._version_notes(method, kept) + self._pilot_notes()
        if len(kept) and not len(asked):
            raise TooLittleData(" ".join(["There are no answers to analyse yet.", *notes]))
        table = self._tasks_of(method, asked) if self.has_rows(method) else asked
        return replace(table, notes=(*table.notes, *notes)) if notes else table

    def _tasks_of(self, method: Method, people: Table) -> Table:
        every = self._finished[method.name]
        row_of = {who: row for row, who in enumerate(people.cells("respondent"))}
        cells, places = every.distinct("respondent")
        owner = np.array([row_of.get(cell, -1) for cell in cells], dtype=np.intp)[places]  # (tasks,)
        tasks = every.select(owner >= 0)
        owner = owner[owner >= 0]
        about = {name: people.coded(name).take(owner) for name in self._person_columns}
        return replace(tasks, columns={**tasks.columns, **about}, origin=None)

    def _version_notes(self, method: Method, kept: Table) -> list[str]:
        seen = set(map(int, kept.distinct("version")[0]))
        asking = self.history.asking(method.steps)
        notes: list[str] = []
        unasked = kept.select(~self.were_asked(method.steps, kept))
        reasons = Counter(
            "because of their arm or their answers"
            if int(number) in asking
            else f"which {version_names(seen - asking)} of the study did not have"
            for number in unasked.cells("version")
        )
        for reason, count in reasons.items():
            who = "1 person was" if count == 1 else f"{count:,} people were"
            found = f"{who} never asked the steps for ‘{method.title}’, {reason}."
            notes.append(NEVER_ASKED.warning(f"{found} That analysis leaves them out."))
        if differences := list(self.history.differences(method.steps, seen & asking)):
            notes.append(
                POOLED_VERSIONS.warning(
                    f"For ‘{method.title}’, answers are pooled from {version_names(seen & asking)} of the "
                    f"study, which differ in {' and in '.join(differences)}.{_ONE_VERSION}"
                )
            )
        return notes

    def downloads(self, selection: Selection) -> dict[str, Download]:
        plain = selection.dataset is self and not (selection.filters or self.arm or self.private)
        return study_downloads(
            self, lambda: selection.kept, self.wide_where(self._valid_cells) if plain else None
        )

    def describe(self, kept: Table) -> list[Section]:
        hidden = {f"flag_{rule.type}" for rule in self.study.quality}
        own_health: dict[str, Instrument] = {}
        for version in self.history.newest_first:
            repeats = (name for name, question in version.study.questions.items() if question.repeats)
            hidden.update(self.history.column_name(version, name) for name in repeats)
        for version, step in self.history.steps():
            if isinstance(step, OwnHealth):
                name = self.history.column_name(version, step.id)
                if name not in own_health:
                    own_health[name] = step.described_on(version.study.instrument)
        shown = set(self.characteristics()) - hidden
        columns = [column for column in self.columns if column.name in shown]
        pilots = [Section("Pilot", [Prose(note)], tab="sample") for note in self._pilot_notes()]
        return [*describe_people(kept, columns, own_health), *pilots]

    def provenance(self, kept: Table) -> str:
        finishers = self.finishers()
        excluding = [rule for rule in self.rules if rule.type not in self.ignored]
        who = "simulated people" if self.simulated else "people"
        sentences = [f"{len(finishers):,} {who} reached the end of the online survey ‘{self.title}’."]
        if left_out := len(finishers) - len(self.people()):
            counts = {rule.title: finishers.cells(f"flag_{rule.type}").count("1") for rule in excluding}
            if "manual" not in self.ignored:
                counts["exclusion by hand"] = sum(map(bool, finishers.cells("exclusion")))
            counts["stopped before the last page"] = finishers.cells("answered_all").count("0")
            checks = "; ".join(f"{title}: {count:,}" for title, count in counts.items() if count)
            overlap = ", some of them on several grounds" if sum(counts.values()) > left_out else ""
            sentences.append(f"The quality checks ({checks}) left out {left_out:,}{overlap}.")
        sentences += self.bot_outcomes.sentences(finishers, (rule.type for rule in excluding))
        return " ".join(sentences + self._pilot_notes())

    def pooling(self, method: Method, kept: Table) -> str:
        asked = kept.select(self.were_asked(method.steps, kept))
        sentences = self._version_notes(method, kept)
        versions = set(map(int, asked.distinct("version")[0]))
        if len(versions) > 1 and not any(topic_of(one) is POOLED_VERSIONS for one in sentences):
            sentences.append(f"Answers are pooled from {version_names(versions)} of the study.")
        rounds = sorted(int(cell) for cell in asked.distinct("round")[0] if cell) if "round" in asked else []
        if len(rounds) > 1:
            sentences.append(f"Answers are pooled from rounds {', '.join(map(str, rounds))}.")
        return " ".join(one.removesuffix(_ONE_VERSION) for one in sentences)

    def records(self, kept: Table) -> dict[str, Sheet | str]:
        files: dict[str, Sheet | str] = {"study.yaml": write_document(self.study)}
        for version in self.versions[:-1]:
            files[f"study-{version.number}.yaml"] = write_document(version.study)
        files["exclusions.csv"] = exclusions(self, kept)
        unasked = never_asked(self, kept)
        if unasked.size:
            files["not-asked.csv"] = unasked
        return files
