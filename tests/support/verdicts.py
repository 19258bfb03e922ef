"""Verdicts on dead from rankings, predicted by statsmodels as an independent check."""

import numpy as np

from app.methods.prediction import person_folds
from app.tables.ranks import read_rankings
from benchmarks.validity.rank_studies import INSTRUMENT


def held_out_verdicts(table, predictor):
    """Each verdict, and its chance from a logit on `predictor(state)` that is fitted without its fold."""
    import statsmodels.api as sm

    rows = list(zip(*table.columns.values(), strict=True))
    dead = {row[:2]: row[3] for row in rows if row[2] == "dead"}
    states = [row for row in rows if row[2] != "dead"]
    worse = np.array([row[3] > dead[row[:2]] for row in states])
    x = sm.add_constant([predictor(INSTRUMENT.parse_state(row[2])) for row in states])
    ids = list(read_rankings(table, INSTRUMENT)[0].respondents)
    fold, chances = person_folds(len(ids), 5, 0)[[ids.index(row[0]) for row in states]], np.zeros(len(x))
    for out in (fold == number for number in range(5)):
        chances[out] = sm.Logit(worse[~out], x[~out]).fit(disp=0).predict(x[out])
    return worse, chances
