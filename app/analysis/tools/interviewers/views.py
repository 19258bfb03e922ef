"""The interviewers' report as a result."""

from collections import defaultdict
from collections.abc import Iterator

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Download
from app.analysis.report.views import Views
from app.analysis.tools.interviewers.fit import BATCH_SIZE, NOBODY, Control
from app.analysis.tools.interviewers.sections import batch_verdict, control_sections
from app.survey.context import Json
from app.tables.sheet import Sheet

FAILED_BATCH = Topic("failed-batch", Weight.MISLEADING)
"""Time trade-off interviews are checked in batches of ten, and at least four in one of this interviewer's
batches were flagged. They may not follow the protocol, which can change people's values.

Go through the protocol with them again. Nobody is left out for this, so exclude interviews under Participants
if you need to."""

INTERVIEWER_NAMES = Topic("interviewer-names", Weight.DOUBTFUL)
"""Names that differ only in capitals or punctuation are counted as different interviewers. If they are one
person, that person's interviews are split, and a failing batch can go unseen.

List the interviewers in the time trade-off step, so that names are chosen and not typed."""


def _json(control: Control) -> Json:
    return {
        "interviewers": {
            group.name: {
                "interviews": len(group),
                "flagged": group.flagged,
                "batches": [batch_verdict(batch) for batch in group.batches],
            }
            for group in control.interviewers
        }
    }


def _warnings(control: Control) -> list[str]:
    warnings = list(control.notes)
    spellings = defaultdict(list)
    for group in control.interviewers:
        spellings["".join(filter(str.isalnum, group.name.casefold()))].append(f"‘{group.name}’")
        failed = [str(number) for number, batch in enumerate(group.batches, start=1) if batch.fails_as_batch]
        if failed and group.name != NOBODY:
            warnings.append(
                FAILED_BATCH.warning(
                    f"‘{group.name}’ fails {'batch' if len(failed) == 1 else 'batches'} {', '.join(failed)}. "
                    "Go through the protocol with them again. Nobody is left out because of this: to leave "
                    "interviews out, exclude them under Participants."
                )
            )
    for names in spellings.values():
        if len(names) > 1:
            warnings.append(
                INTERVIEWER_NAMES.warning(
                    f"{' and '.join(names)} are counted apart, but may be one interviewer. List the "
                    "interviewers in the time trade-off step, so that names are chosen and not typed."
                )
            )
    return warnings


def _interviews_sheet(control: Control) -> Sheet:
    labels = {
        "respondent": "The participant's number",
        "interviewer": "Who led the interview",
        "batch": "The interviewer's batch, from 1",
        "flags": "The flags that the interview raised",
        "examples_seconds": "Time on the examples",
        "seconds": "Time on the valued states",
        "moves": "Moves in all the valued states",
        "dominance_pairs": "Pairs of their states in which one dominates",
        "inconsistent_pairs": "Those in which the better state got the lower value",
    }

    def rows() -> Iterator[list[object]]:
        for group in control.interviewers:
            for place, one in enumerate(group.interviews):
                flags = "; ".join(title for title, raised in one.flags.items() if raised)
                effort = [one.example_seconds, one.task_seconds, int(one.moves.sum())]
                yield [
                    one.respondent,
                    one.interviewer,
                    place // BATCH_SIZE + 1,
                    flags,
                    *effort,
                    *one.dominance,
                ]

    return Sheet(list(labels), rows, labels)


VIEWS: Views[Control] = Views(
    title=lambda control: "Quality of the interviews",
    json=_json,
    sections=control_sections,
    warnings=_warnings,
    methods_text=lambda control: (
        f"All {len(control.everyone):,} interviews in which the states were valued and the survey ended were "
        "checked, including any that the results leave out. The flags follow Ramos-Goñi et al. (2017)."
    ),
    downloads=lambda control: {"interviews": Download("Each interview", _interviews_sheet(control))},
)
