"""A study's answers as downloads."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from app.analysis.methods import Method
from app.analysis.report.result import Download
from app.analysis.sources import records
from app.analysis.sources.study_answers import Ids, StudyAnswers
from app.analysis.sources.wave_links import wave_downloads
from app.analysis.sources.wordings import other_wordings, with_wordings
from app.store import answers, participants, studies
from app.survey.branching import NOT_SHOWN
from app.survey.outcome import KEPT
from app.tables.sheet import Sheet
from app.tables.table import Table

_PAGES = {
    "respondent": "The participant's number",
    "simulated": "1 for a simulated person, 0 for a real one",
    "page": "The step, and which of its pages",
    "shown": "What the page showed, as JSON",
    "answer": "What was answered, as JSON",
    "seconds": "Time on this try at the page; the other files add up a page's tries",
    "saved_at": "When it was saved (UTC)",
    "superseded_at": "When a change replaced it; empty if it stands",
}
_TIDY = {
    "respondent": _PAGES["respondent"],
    "simulated": _PAGES["simulated"],
    "variable": "A column of the file with one row per person",
    "number": "Its value, if that is a number",
    "text": "Its value, if that is text",
}


def study_downloads(
    data: StudyAnswers, kept: Callable[[], Table], kept_rows: Sheet | None = None
) -> dict[str, Download]:
    """`kept_rows` are the kept people's answers, where there is a quicker way to them than through `kept`."""

    def filtered(sheet: Callable[[Ids], Sheet]) -> Sheet:
        """The people are looked up only if this sheet is the one that is downloaded."""
        return replace(sheet(()), rows=lambda: sheet(set(map(int, kept().cells("respondent")))).rows())

    with data.database.read() as transaction:
        history = studies.history(transaction, data.version.study_id)
    wide = with_wordings(kept_rows or filtered(partial(data.wide, private=data.private)), history)
    everyone = with_wordings(data.wide(None, KEPT, private=data.private), history)
    files = {
        "answers": Download("Answers, one row per person", wide),
        "tidy": Download("Answers, one row per value", Sheet(list(_TIDY), partial(_tidy, wide), _TIDY)),
    }
    for method in data.methods:
        if data.has_rows(method):
            tasks = filtered(partial(data.long, method, sides=True))
            files[method.name] = Download(f"{method.title}, task by task", tasks)
        elif len(data.history.asking(method.steps)) < len(data.versions) or data.history.leave_out(
            method.steps
        ):
            files[method.name] = Download(f"{method.title}, those who were asked", _asked(data, method, wide))
    whole = {
        "everyone": Download("Everyone who started, unfiltered", everyone),
        "pages": Download(
            "Every saved page with later changes, unfiltered",
            Sheet(list(_PAGES), partial(_pages, data), _PAGES),
        ),
    }
    files |= {name: replace(one, unfiltered=True) for name, one in (whole | wave_downloads(data)).items()}
    books = {name: file.sheet.codebook() for name, file in files.items() if name != "everyone"}
    header = ["file", *books["answers"].header]

    def codebook() -> Iterator[Sequence[object]]:
        yield from ([name, *row] for name, book in books.items() for row in book.rows())
        yield from other_wordings(history, wide.header)

    return files | {"codebook": Download("Codebook", Sheet(header, codebook), unfiltered=True)}


def _asked(data: StudyAnswers, method: Method, wide: Sheet) -> Sheet:
    """A command would take the empty cells of those who were never asked for missing answers."""

    def rows() -> Iterator[Sequence[object]]:
        for row in wide.rows():
            cells = dict(zip(wide.header, row, strict=True))
            if data.history.asked(
                method.steps, int(str(cells["version"])), str(cells.get(NOT_SHOWN.name) or "")
            ):
                yield row

    return replace(wide, rows=rows)


def _tidy(wide: Sheet) -> Iterator[list[object]]:
    for who, simulated, *values in wide.rows():
        for name, value in zip(wide.header[2:], values, strict=True):
            if value is not None and value != "":
                yield [who, simulated, name, *((None, value) if isinstance(value, str) else (value, None))]


def _pages(data: StudyAnswers) -> Iterator[list[object]]:
    columns = (column for version in data.versions for column in version.study.columns)
    hidden = {f"q_{column.name}" for column in columns if column.private and not data.private}
    for ids in records.batches(data.database, data.cohort, KEPT):
        with data.database.read() as transaction:
            saved = answers.log(transaction, ids)
        for who, page, shown, value, *times in saved:
            value = {field: reply for field, reply in value.items() if field not in hidden}
            documents = (json.dumps(part, ensure_ascii=False) for part in (shown, value))
            yield [who, int(data.simulated), page, *documents, *times]


def exclusions(data: StudyAnswers, kept: Table) -> Sheet:
    """Everyone who started and is not in the analysis, with the reasons."""
    used = set(map(int, kept.cells("respondent")))
    rules = [rule for rule in data.rules if rule.type not in data.ignored]

    def rows() -> Iterator[tuple[object, str]]:
        with data.database.read() as transaction:
            others = set(participants.ids(transaction, data.cohort, KEPT)) - used
        for person, version, context in records.contexts(data.database, data.cohort, KEPT, others):
            record = records.record(person, version, context, data.study)
            reasons = [] if record["answered_all"] else [f"Did not finish ({record['status']})"]
            reasons += [rule.why(context) for rule in rules if rule.failed(context)]
            if record["exclusion"] and "manual" not in data.ignored:
                reasons.append(f"By hand: {record['exclusion']}")
            yield record["respondent"], "; ".join(reasons) or "Not in this selection"

    return Sheet(("respondent", "reason"), rows)


def never_asked(data: StudyAnswers, kept: Table) -> Sheet:
    """For each method, those of the kept people who did not get its steps."""
    rows = []
    for method in data.methods:
        unasked = kept.select(~data.were_asked(method.steps, kept))
        for who, version in zip(unasked.cells("respondent"), unasked.cells("version"), strict=True):
            rows.append((int(who), int(version), method.name))
    return Sheet(("respondent", "version", "method"), lambda: rows, size=len(rows))
