"""The models that are compared. Each predicts held-out people, and gives a set from everyone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from app.analysis.models.classes.options import PEOPLE_PER_CLASS
from app.analysis.models.comparison.options import CompareOptions
from app.errors import TooLittleData
from app.health.states import Floats
from app.methods import latent_classes_inference as inference
from app.methods.latent_classes import ClassFit, fit_classes, predict_classes
from app.methods.logit import Choices, fit_logit, predict_logit
from app.methods.mixed_logit import MixedOptions, sample
from app.methods.mixed_prediction import held_out_predictions
from app.methods.progress import Progress

STARTS, STARTS_IN_FOLDS = 10, 4
Folds = NDArray[np.intp]
Predictions = tuple[Floats, Floats]
"""The (n,) chances of the first side, and the (people,) log likelihoods of whole sequences."""


@dataclass(frozen=True, eq=False)
class Outcome:
    parameters: int
    predictions: Predictions
    coefficients: Floats | None
    """(P,) from everyone: latent for plain pairs. None if the fit has no QALY scale."""
    rate: float
    settled: bool = True
    """False if the chains did not converge, or only one start reached the best maximum."""


@dataclass(frozen=True)
class Candidate:
    key: str
    title: str
    run: Callable[[Choices, Folds, Progress], Outcome]


def _by_folds(
    choices: Choices, folds: Folds, predict: Callable[[Choices], Predictions], progress: Progress
) -> Predictions:
    """`predict` is given the others' answers, and predicts everyone's."""
    person, count = choices.observations[2], int(folds.max()) + 1
    chances, joint = np.empty(len(person)), np.empty(len(folds))
    for fold in range(count):
        progress(fold / count, "")
        held = folds == fold
        every_chance, every_joint = predict(choices.of_people(~held))
        chances[held[person]], joint[held] = every_chance[held[person]], every_joint[held]
    return chances, joint


def _logit(rate: float | None, choices: Choices, folds: Folds, progress: Progress) -> Outcome:
    theta = fit_logit(choices, rate).theta
    predictions = _by_folds(
        choices, folds, lambda others: predict_logit(fit_logit(others, rate), choices), progress
    )
    if choices.kind == "pairs":
        return Outcome(len(theta), predictions, theta, 0.0)
    coefficients = theta[1:-1] / theta[0] if theta[0] > 0 else None
    return Outcome(len(theta) - (rate is not None), predictions, coefficients, float(theta[-1]))


def _population(fit: ClassFit) -> Floats | None:
    terms, scaled = inference.class_terms(fit), inference.has_scale(fit)
    if not scaled.any():
        return None
    sets = [one.over_first() for one in terms] if fit.mixture.timed else terms
    return inference.averaged(fit, sets, scaled).estimate


def _classes(
    count: int, options: CompareOptions, choices: Choices, folds: Folds, progress: Progress
) -> Outcome:
    if len(folds) < PEOPLE_PER_CLASS * count:
        raise TooLittleData(f"{count} classes need at least {PEOPLE_PER_CLASS * count} people.")
    if len(choices.observations[1]) < 3 * len(folds):
        raise TooLittleData("Classes need at least three choices a person.")

    def predict(others: Choices) -> Predictions:
        fit = fit_classes(others, count, options.rate, starts=STARTS_IN_FOLDS, seed=options.seed)
        return predict_classes(fit, choices)

    predictions = _by_folds(choices, folds, predict, progress)
    whole = fit_classes(choices, count, options.rate, starts=STARTS, seed=options.seed)
    return Outcome(whole.parameters, predictions, _population(whole), whole.rate, whole.found_by > 1)


def _mixed(options: CompareOptions, choices: Choices, folds: Folds, progress: Progress) -> Outcome:
    # Key states are shown without intervals, so shorter chains serve than for a set that is reported.
    short = MixedOptions(
        rate=options.rate, max_iterations=2000, target_ess=100, target_rhat=1.05, seed=options.seed
    )
    posterior = sample(choices, short, lambda share, message: progress(share / 2, ""))
    predictions = held_out_predictions(
        choices, short, folds, lambda share, message: progress((1 + share) / 2, "")
    )
    size, timed = posterior.mean.shape[-1], choices.kind != "pairs"
    has_scale = not timed or (posterior.mean[..., 0] > 0).all()
    return Outcome(
        parameters=size + size * (size + 1) // 2 + (timed and options.rate is None),
        predictions=predictions,
        coefficients=posterior.coefficients(posterior.mean).mean(axis=(0, 1)) if has_scale else None,
        rate=float(posterior.rate.mean()),
        settled=posterior.converged(short),
    )


def candidates(choices: Choices, options: CompareOptions) -> list[Candidate]:
    """The simplest first."""
    found = [Candidate("logit", "Pooled logit", partial(_logit, options.rate))]
    if choices.kind != "pairs" and options.rate != 0:
        found.insert(0, Candidate("linear_time", "Pooled logit, linear time", partial(_logit, 0.0)))
    for count in range(2, options.max_classes + 1):
        found.append(
            Candidate(f"classes_{count}", f"{count} latent classes", partial(_classes, count, options))
        )
    return [*found, Candidate("mixed", "Mixed logit", partial(_mixed, options))]
