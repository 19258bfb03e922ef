"""The slow half of the mixed logit: sampling and checking it, down to numbers that can be stored."""

from collections.abc import Callable

from app.analysis.models.design_checks import pooled_findings
from app.analysis.models.mixed.population import averaging_of, population_facts
from app.analysis.report.stored_fit import StoredFit
from app.analysis.sample.weighting import Sample, SampleOptions
from app.health.instrument import Instrument
from app.methods.choice_quality import choice_quality
from app.methods.logit import Choices
from app.methods.mixed_logit import MixedOptions, Posterior, check_mixed, sample
from app.methods.mixed_prediction import held_out_predictions, predict_mixed
from app.methods.prediction import held_out, person_folds, shares
from app.methods.progress import Progress
from app.survey.context import Json
from app.tables.choices import read_choices
from app.tables.table import Table

FOLDS = 5
_SAMPLING = 0.85  # of the progress bar


def _sample_of(table: Table, choices: Choices, options: MixedOptions) -> Sample:
    asked = SampleOptions(by=options.by, weights=options.weights, targets=options.targets, seed=options.seed)
    return Sample.of(table, choices.respondents, asked)


def check_table(table: Table, instrument: Instrument, options: MixedOptions, *, triplets: bool) -> None:
    choices = read_choices(table, instrument, triplets)[0]
    check_mixed(choices, options)
    averaging_of(_sample_of(table, choices, options))


def _part(progress: Progress, start: float, end: float) -> Callable[[float, str], None]:
    return lambda share, message: progress(start + (end - start) * share, message)


def _checks(choices: Choices, posterior: Posterior, options: MixedOptions, progress: Progress) -> Json:
    """Unweighted, since they ask how well the model describes the people who answered."""
    comparisons, chosen, person = choices.observations
    chances = predict_mixed(posterior, choices, options.seed)[0]
    folds = person_folds(len(choices.respondents), FOLDS, options.seed)
    unseen, joint = held_out_predictions(choices, options, folds, progress)
    return {
        "shares": shares(chances, chosen, comparisons.distinct()[1]).to_json(),
        "held_out": held_out(unseen, chosen, person, joint=joint).to_json(),
        "quality": choice_quality(choices, chances).to_json(),
    }


def compute_mixed(
    table: Table, instrument: Instrument, options: MixedOptions, progress: Progress, *, triplets: bool
) -> StoredFit:
    choices, excluded = read_choices(table, instrument, triplets)
    check_mixed(choices, options)
    people = _sample_of(table, choices, options)
    posterior = sample(choices, options, _part(progress, 0, _SAMPLING), averaging_of(people))
    facts = {
        "excluded": excluded,
        "notes": list(table.notes),
        "pooled": pooled_findings(table, instrument, options.rate, triplets=triplets),
        "converged": posterior.converged(options),
        "checks": _checks(choices, posterior, options, _part(progress, _SAMPLING, 1)),
    }
    return StoredFit(choices.respondents, facts | population_facts(people), posterior.to_arrays())
