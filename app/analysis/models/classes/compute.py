"""Fits latent classes, and keeps every number that their result shows."""

from dataclasses import asdict

import numpy as np

from app.analysis.models.classes.options import ClassOptions, checked, most_classes
from app.analysis.models.design_checks import pooled_findings
from app.analysis.report.result import plain
from app.analysis.report.stored_fit import StoredFit
from app.analysis.sample.stored_weighting import blocks_to_store, warnings_to_store
from app.analysis.sample.weighting import Sample
from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats
from app.methods import latent_classes_inference as inference
from app.methods.choice_quality import choice_quality
from app.methods.latent_classes import ClassFit, fit_classes, fit_each_count, predict_classes
from app.methods.logit import Choices
from app.methods.prediction import HeldOut, held_out, person_folds, shares
from app.methods.progress import Progress
from app.survey.context import Json
from app.tables.choices import PAIR_SLOTS, TRIPLET_SLOTS
from app.tables.table import Table, key

FOLDS = 5
_FOLD_STARTS = 5
SMALLEST_GROUP = 10
MOST_GROUPS = 8


def compute(
    table: Table, instrument: Instrument, options: ClassOptions, progress: Progress, *, triplets: bool
) -> StoredFit:
    choices, excluded, sample = checked(table, instrument, options, triplets=triplets)
    most = most_classes(options, len(choices.respondents))

    def tick(classes: int, start: int) -> None:
        if classes > 1 and start % 5 == 0:
            done = (classes - 2 + start / options.starts) / (most - 1)
            progress(0.8 * done, f"{classes} classes, start {start + 1} of {options.starts}")

    fits = fit_each_count(
        choices, most, options.rate, sample.weights, starts=options.starts, seed=options.seed, tick=tick
    )
    fit = fits[-1] if options.classes else min(fits, key=lambda one: one.bic)
    arrays = _estimates(fit)
    unseen = _held_out(choices, len(fit.shares), options, sample.weights, progress)
    chances, (_, chosen, person) = predict_classes(fit, choices)[0], choices.observations
    facts = {
        "triplets": triplets,
        "timed": fit.mixture.timed,
        "excluded": excluded,
        "observations": len(chosen),
        "notes": list(table.notes),
        "counts": [_count(one) for one in fits],
        "rate": fit.rate,
        "rate_se": np.sqrt(fit.covariance[-1, -1]) if fit.mixture.free_rate else None,
        "variation_within": inference.variation_within(fit),
        "pooled": pooled_findings(table, instrument, options.rate, triplets=triplets),
        "side_lean": inference.side_lean(fit, choices),
        "shares": shares(chances, chosen, fit.mixture.kind, sample.weights[person]).to_json(),
        "held_out": unseen and unseen.to_json(),
        "quality": choice_quality(choices, chances).to_json(),
        "weighting": _weighting(sample),
        "profile": _profile(table, sample, fit.point.membership),
    }
    return StoredFit(choices.respondents, plain(facts), arrays)


def _count(fit: ClassFit) -> Json:
    return {
        "classes": len(fit.shares),
        "log_likelihood": fit.log_likelihood,
        "parameters": fit.parameters,
        "bic": fit.bic,
        "entropy": fit.entropy,
        "smallest_share": fit.shares.min(),
        "starts": len(fit.heights),
        "found_by": fit.found_by,
    }


def _estimates(fit: ClassFit) -> dict[str, Floats]:
    terms, scaled = inference.class_terms(fit), inference.has_scale(fit)
    if not scaled.any():
        raise TooLittleData(
            "In no class is a longer life in full health clearly preferred to a shorter one, so there is no "
            "QALY scale. Check how the choices and durations are coded, fit fewer classes, or wait for more "
            "answers."
        )
    sets = [one.over_first() for one in terms] if fit.mixture.timed else terms
    population = inference.averaged(fit, sets, scaled)
    arrays = {
        "shares": fit.shares,
        "share_se": np.sqrt(np.diag(inference.shares_of(fit).covariance(fit))),
        "raw": fit.coefficients,
        "sets": np.array([one.estimate for one in sets]),
        "set_covariances": np.array([one.covariance(fit) for one in sets]),
        "population": population.estimate,
        "population_covariance": population.covariance(fit),
        "has_scale": scaled,
        "unbounded": inference.unbounded(fit),
        "decisiveness": inference.decisiveness(fit),
        "p_of_indifference": inference.p_of_indifference(fit),
        "members": fit.point.membership.sum(axis=0),
        "person_membership": fit.point.membership,
    }
    if fit.mixture.timed and (means := inference.averaged(fit, terms, np.ones(len(terms)))).estimate[0] > 0:
        ratio = means.over_first()
        arrays |= {"ratio": ratio.estimate, "ratio_covariance": ratio.covariance(fit)}
    return arrays


def _held_out(
    choices: Choices, classes: int, options: ClassOptions, weights: Floats, progress: Progress
) -> HeldOut | None:
    """Each fold starts afresh, since the full fit has seen the people who are held out."""
    _, chosen, person = choices.observations
    folds = person_folds(len(weights), FOLDS, options.seed)
    chances, joint = np.empty(len(chosen)), np.empty(len(weights))
    for fold in range(FOLDS):
        progress(0.8 + 0.2 * fold / FOLDS, "Predicting held-out people")
        out, starts = folds == fold, min(options.starts, _FOLD_STARTS)
        try:
            fit = fit_classes(
                choices.of_people(~out), classes, options.rate, weights, starts=starts, seed=options.seed
            )
        except TooLittleData:
            return None
        each, whole = predict_classes(fit, choices)
        chances[out[person]], joint[out] = each[out[person]], whole[out]
    return held_out(chances, chosen, person, weights, joint)


def _weighting(sample: Sample) -> Json:
    """What is said of the weights, since the table is not at hand when the fit is shown."""
    return {
        "json": sample.json,
        "methods": sample.methods,
        "remarks": warnings_to_store(sample),
        "blocks": [[block.kind, asdict(block)] for block in blocks_to_store(sample)],
    }


def _profile(table: Table, sample: Sample, membership: Floats) -> list[Json]:
    """The mean chance of each class in the groups of each column that is constant within people."""
    owner = table.distinct("respondent")[1]
    first = np.unique(owner, return_index=True)[1][owner]
    rows = []
    for column in table.columns:
        if key(column) in PAIR_SLOTS | TRIPLET_SLOTS:
            continue
        places = table.distinct(column)[1]
        groups, group = sample.people.distinct(column)
        if not 1 < len(groups) <= MOST_GROUPS or (places != places[first]).any():
            continue
        labels = table.labels.get(column, {})
        for place, name in sorted(enumerate(groups), key=lambda pair: pair[1]):
            if (members := group == place).sum() >= SMALLEST_GROUP:
                mean = np.average(membership[members], axis=0, weights=sample.weights[members])
                label = labels.get(name, name) or "(blank)"
                rows.append({"column": column, "group": label, "people": members.sum(), "shares": mean})
    return rows
