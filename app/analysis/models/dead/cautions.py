"""What answers about dead warn of."""

from collections.abc import Iterator

import numpy as np

from app.analysis.models.dead.fit import CODED_BACKWARDS, DeadFit
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import fixed, people
from app.analysis.sample.size import FEW_CLUSTERS
from app.methods.anchoring import Positions, Verdicts
from app.methods.verdict_checks import CLEAR_TREND
from app.tables.other_instrument import Sign

NO_TREND = Topic("no-severity-trend", Weight.MISLEADING)
"""Worse states are not clearly judged worse than dead more often than better ones. People who answer at
random judge every state worse than dead half of the time, so dead then seems to lie among whichever states
were shown. The same is found when the answers are few or coded the wrong way round, when the states are much
alike, or when a table lists only the states with the highest shares.

Check the coding, leave out those who fail the quality rules, and include milder states."""
FEW_ANSWERS = Topic("few-answers-on-dead", Weight.DOUBTFUL)
"""The answers about dead come from few people, or are few themselves. Their shares, their checks of fit
and any set anchored on them would change much in another sample.

Treat the figures as rough until more people have answered."""
SAME_ANSWERS = Topic("same-answers-on-dead", Weight.MISLEADING)
"""Everyone gave the same answers about dead. Real people disagree about severe states, so the states may all
lie far from dead, or the answers may be copies or wrongly coded.

Check the file. If it is right, ask about states nearer to dead."""
OTHER_INSTRUMENT = Topic("other-instrument", Weight.DOUBTFUL)
"""The answers may have been given on another instrument than the one with which they were read. Their file
names other dimensions or rates fewer levels, or none of their states has the instrument's worst level. The
worst state of one instrument is not that of another, so a set that is anchored on such answers is wrong.

Check which instrument people saw. If only the names differ, or the states were all mild, nothing is wrong."""

FEW_VERDICTS = 200
"""For counts, which do not say how many people answered."""


def instrument_warnings(sign: Sign | None) -> list[str]:
    if sign is None:
        return []
    return [
        OTHER_INSTRUMENT.warning(
            f"The answers {'are' if sign.certain else 'may be'} on another instrument: {sign.found}. Check "
            "which one people saw, since their answers can anchor only a set for that one."
        )
    ]


def trend_warnings(trend: float, worse_states: str) -> list[str]:
    """`worse_states` opens the sentence, and says by what measure they are worse."""
    if trend > CLEAR_TREND:
        return []
    if trend < -CLEAR_TREND:
        return [
            NO_TREND.warning(
                f"{worse_states} are judged worse than dead less often (z = {fixed(trend, 1)}), so "
                f"{CODED_BACKWARDS}"
            )
        ]
    return [
        NO_TREND.warning(
            f"{worse_states} are not clearly judged worse than dead more often (z = {fixed(trend, 1)}), so "
            "these verdicts may not show where dead lies. People may have answered at random, or the states "
            "may be too alike or picked by their shares. Check the coding and the quality rules, and include "
            "milder states."
        )
    ]


def dead_warnings(fit: DeadFit) -> list[str]:
    if not len(fit.answers.states):
        nothing = "There are no answers about dead. Check the file, or wait until people have answered."
        return [*fit.notes, FEW_ANSWERS.warning(nothing)]
    warnings = [*fit.notes, *instrument_warnings(fit.other_instrument), *answer_warnings(fit.answers)]
    if fit.checks:
        warnings += trend_warnings(fit.checks.trend, "States with a higher sum of levels")
    return warnings


def answer_warnings(answers: Verdicts | Positions) -> Iterator[str]:
    """Of answers that are few, or all alike."""
    return _position_warnings(answers) if isinstance(answers, Positions) else _verdict_warnings(answers)


def _few(how_many: str, needed: int) -> str:
    return FEW_ANSWERS.warning(
        f"What is said about dead rests on {how_many}; {needed} or more are needed. Treat the figures as "
        "rough until more people have answered."
    )


def _same(found: str) -> str:
    return SAME_ANSWERS.warning(f"{found}. Check that the answers are not copies, or wrongly coded.")


def _verdict_warnings(verdicts: Verdicts) -> Iterator[str]:
    worse, shown, count = verdicts.worse, verdicts.shown, verdicts.tally.people
    if count is None and shown.sum() < FEW_VERDICTS:
        yield _few(f"{shown.sum():.0f} {'verdict' if shown.sum() == 1 else 'verdicts'}", FEW_VERDICTS)
    elif count is not None and count < FEW_CLUSTERS:
        yield _few(people(count), FEW_CLUSTERS)
    if worse.sum() in (0, shown.sum()):
        verdict = "worse" if worse.any() else "better"
        yield _same(f"Every verdict is ‘{verdict} than dead’, so none shows where dead lies")
    elif (shown > 1).all() and ((worse == 0) | (worse == shown)).all():
        yield _same("On every state, everyone gave the same verdict")


def _position_warnings(positions: Positions) -> Iterator[str]:
    count = len(positions.stretch)
    if count < FEW_CLUSTERS:
        yield _few(people(count), FEW_CLUSTERS)
    if count > 1 and len(np.unique(positions.stretch)) == len(np.unique(positions.states, axis=0)) == 1:
        yield _same("Everyone put dead in the same place")
