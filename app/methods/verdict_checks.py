"""How well a latent set predicts which states people judge worse than dead."""

import numpy as np
from scipy.special import expit, log_expit

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.anchoring import Verdicts
from app.methods.likelihood import Evaluation, maximise
from app.methods.prediction import HeldOut, Shares, held_out, person_folds, shares
from app.methods.rank_checks import FOLDS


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
