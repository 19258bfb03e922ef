"""What a mixed logit predicts for people whom it has not seen."""

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods.comparisons import Comparisons, softplus
from app.methods.discounting import npv
from app.methods.logit import Choices
from app.methods.mixed_logit import MixedOptions, Posterior, brief_sample, check_mixed, side_by_side
from app.methods.progress import Progress

_BATCH_CELLS = 1_000_000


def _new_people(posterior: Posterior, count: int, seed: int) -> tuple[Floats, Floats]:
    """(count, K) coefficients and (count,) rates, from the unweighted model, with its mean correlations."""
    rng, size = np.random.default_rng(seed), posterior.mean.shape[-1]
    mean = posterior.mean if posterior.sample_mean is None else posterior.sample_mean
    drawn = np.tile(rng.integers(posterior.rate.size, size=count // 2), 2)
    units = rng.standard_normal((count // 2, size)) @ np.linalg.cholesky(posterior.correlation).T
    deviations = posterior.sd.reshape(-1, size)[drawn] * np.vstack([units, -units])
    return mean.reshape(-1, size)[drawn] + deviations, posterior.rate.ravel()[drawn]


def _advantages(comparisons: Comparisons, beta: Floats, rates: Floats) -> Floats:
    """(comparisons, simulated people)."""
    first, second = comparisons.terms
    if comparisons.years is None:
        return (first - second) @ beta.T
    durations, places = comparisons.durations
    present = npv(durations[:, None], rates)
    return np.asarray(first @ beta.T * present[places[:, 0]] - second @ beta.T * present[places[:, 1]])


def predict_mixed(
    posterior: Posterior, choices: Choices, seed: int = 0, draws: int = 2000
) -> tuple[Floats, Floats]:
    """Each observation's chance of the first side, and the log likelihood of each person's whole sequence.

    Both average over `draws` simulated people, so nobody's own answers inform their prediction.
    """
    from scipy import sparse

    every, chosen, person = choices.observations
    comparisons, kind = every.distinct()
    shape = len(choices.respondents), len(comparisons)
    asked = sparse.csr_array((np.ones(len(kind)), (person, kind)), shape)
    lost = sparse.csr_array((1.0 - chosen, (person, kind)), shape)
    beta, rates = _new_people(posterior, draws, seed)
    chances, joint = np.zeros(shape[1]), np.full(shape[0], -np.inf)
    batch = max(_BATCH_CELLS // max(shape), 1)
    for first in range(0, len(beta), batch):
        advantages = _advantages(comparisons, beta[first : first + batch], rates[first : first + batch])
        log_chances = -softplus(-advantages)
        chances += np.exp(log_chances).sum(axis=1)
        heights = np.asarray(asked @ log_chances - lost @ advantages)  # (people, batch)
        top = heights.max(axis=1)
        joint = np.logaddexp(joint, top + np.log(np.exp(heights - top[:, None]).sum(axis=1)))
    return chances[kind] / len(beta), joint - np.log(len(beta))


def held_out_predictions(
    choices: Choices, options: MixedOptions, folds: NDArray[np.intp], progress: Progress
) -> tuple[Floats, Floats]:
    """As `predict_mixed`, with each fold of people predicted by a brief fit to the others."""
    start, person, numbers = check_mixed(choices, options), choices.observations[2], np.unique(folds)

    def predict(fold: int) -> tuple[Floats, Floats]:
        posterior = brief_sample(choices, folds != fold, options, start)
        return predict_mixed(posterior, choices.of_people(folds == fold), options.seed)

    chances, joint = np.empty(len(person)), np.empty(len(folds))
    with side_by_side() as pool:
        for done, (fold, found) in enumerate(zip(numbers, pool.map(predict, numbers), strict=True), start=1):
            chances[folds[person] == fold], joint[folds == fold] = found[0], found[1][folds == fold]
            progress(done / len(numbers), "Predicting people who were held out")
    return chances, joint
