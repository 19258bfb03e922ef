"""How well states' latent values, or their sums of levels, predict which are judged worse than dead."""

import numpy as np
from scipy.special import expit, log_expit

from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats
from app.methods.anchoring import Verdicts
from app.methods.likelihood import Evaluation, maximise
from app.methods.prediction import HeldOut, Shares, held_out, person_folds, shares
from app.methods.rank_checks import FEWEST_PEOPLE, FOLDS
from app.methods.ranks import Flags

CLEAR_TREND = 2.33
"""The z that random verdicts pass once in a hundred samples."""


def worse_than_dead(values: Floats, tally: Floats) -> Floats:
    """(S,) chances on the logistic curve that is fitted to (S,) latent values and a tally of verdicts."""
    x = np.column_stack([np.ones(len(values)), (values - values.mean()) / (values.std() or 1)])
    worse, better = tally.reshape(2, -1)

    def evaluate(theta: Floats) -> Evaluation:
        chance, shown = expit(x @ theta), worse + better
        height = float(worse @ log_expit(x @ theta) + better @ log_expit(-x @ theta))
        return Evaluation(
            height, x * (worse - shown * chance)[:, None], x.T * shown * chance * (1 - chance) @ x
        )

    return np.asarray(expit(x @ maximise(evaluate, np.zeros(2), ("dead", "latent value"))[0]))


def check_verdicts(verdicts: Verdicts, values: Floats, seed: int) -> tuple[Shares, HeldOut | None] | None:
    """None if there is no curve. Bare counts do not say who answered, so nobody can be held out."""
    tally, size = verdicts.tally, len(values)
    try:
        curve = worse_than_dead(values, tally.counts)
    except TooLittleData:
        return None
    said = np.arange(2 * size) if tally.said is None else tally.said
    state, chosen = said % size, (said < size).astype(np.intp)
    fitted = shares(curve[state], chosen, state, times=tally.counts if tally.said is None else None)
    if tally.person is None:
        return fitted, None
    fold, chances = person_folds(tally.people or 0, FOLDS, seed)[tally.person], np.zeros(len(said))
    for number in np.unique(fold):
        rest = np.bincount(said[fold != number], minlength=2 * size).astype(float)
        try:
            chances[fold == number] = worse_than_dead(values, rest)[state[fold == number]]
        except TooLittleData:
            return fitted, None
    return fitted, held_out(chances, chosen, tally.person)


def severity_trend(verdicts: Verdicts, values: Floats) -> float:
    """Cochran and Armitage's z: above 0 if states of lower (S,) values are judged worse than dead more often.

    It needs no curve, so it holds under separation too. Where people are known, the variance is the larger of
    the binomial and the clustered one, since the latter is 0 for people who all answer alike.
    """
    tally, shown, size = verdicts.tally, verdicts.shown, len(values)
    if not 0 < verdicts.worse.sum() < shown.sum() or np.allclose(values, values[0]):
        return 0.0
    severity, worse = np.average(values, weights=shown) - values, verdicts.worse.sum() / shown.sum()
    variance = worse * (1 - worse) * (shown @ severity**2)
    if tally.person is not None and tally.said is not None and tally.people != 1:
        scores = np.bincount(tally.person, severity[tally.said % size] * ((tally.said < size) - worse))
        variance = max(variance, len(scores) * scores.var(ddof=1))
    return float(verdicts.worse @ severity / np.sqrt(variance))


def rare_levels(verdicts: Verdicts, instrument: Instrument) -> list[str]:
    """The levels, the best included, that few people set against dead. In bare counts, few verdicts."""
    tally = verdicts.tally

    def people_shown(states: Flags) -> float:
        if tally.person is None or tally.said is None:
            return float(verdicts.shown[states].sum())
        return int(np.count_nonzero(np.bincount(tally.person[np.tile(states, 2)[tally.said]])))

    dimensions = zip(instrument.dimension_ids, instrument.level_counts, verdicts.states.T, strict=True)
    return [
        f"{name}{level}"
        for name, count, levels in dimensions
        for level in range(1, count + 1)
        if people_shown(levels == level) < FEWEST_PEOPLE
    ]
