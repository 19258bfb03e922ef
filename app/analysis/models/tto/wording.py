"""The methods paragraph of a time trade-off fit."""

from app.analysis.models.tto.fit import TtoFit
from app.analysis.report.result import people
from app.analysis.sample.same_people import CONDITIONS_BY_PERSON
from app.analysis.sample.size import reason_words
from app.analysis.sample.subgroups import subgroup_methods_text


def _answers(fit: TtoFit) -> list[str]:
    values, answers = fit.values, fit.answers
    sentences = [
        f"The analysis used {len(values.value):,} time trade-off values of {len(fit.means.states):,} states "
        f"from {people(len(values.respondents))}."
    ]
    if answers.excluded:
        parts = [f"{reason_words(reason)} ({count:,})" for reason, count in answers.excluded.items()]
        sentences.append(f"It left out {'; '.join(parts)}.")
    if answers.flagged_kept:
        sentences.append(f"Values that respondents flagged as wrong ({answers.flagged_kept:,}) were kept.")
    return sentences


def _model(fit: TtoFit) -> list[str]:
    specification, floor = fit.specification, fit.answers.floor_name
    form = "the sum of a decrement for each dimension's level"
    if specification.form == "multiplicative":
        form = (
            "the sum over dimensions of a dimension's weight times a level's weight (1 for the worst level)"
        )
    spread = "constant" if specification.sigma == "constant" else "linear in the predicted disutility"
    treated = f"censored (Tobit), as {floor} or lower" if specification.censored else "exact"
    sentences = [
        f"The disutility, 1 minus the value, was modelled by maximum likelihood as {form}, without a "
        f"constant, and with normal errors whose standard deviation was {spread}.",
        f"Values at {floor} ({fit.at_floor:,}) were treated as {treated}.",
    ]
    if len(floors := fit.answers.floors) > 1:
        limits = " and ".join(f"{one:g} ({count:,} values)" for one, count in floors.items())
        sentences.append(f"Tasks with different lead times or horizons were pooled, with limits of {limits}.")
    if specification.random:
        quadrature = fit.estimate.quadrature
        how = f", integrated by adaptive quadrature with {quadrature[0]} points" if quadrature else ""
        sentences.append(f"Each person's values shared a normal random intercept{how}.")
    return sentences


def _pairs(fit: TtoFit) -> list[str]:
    if fit.pairs is None:
        return ["No choices between pairs were used."]
    return [
        f"In a hybrid model, the values were pooled with {fit.estimate.choices:,} choices between pairs from "
        f"{people(len(fit.pairs.choices.respondents))}, as a logit with the same decrements times a scale.",
        f"Respondents with the same id in both ({fit.answers.in_both:,}) were taken to be the same people.",
        *(note for note in fit.answers.pair_notes if getattr(note, "topic", None) is CONDITIONS_BY_PERSON),
    ]


def methods_text(fit: TtoFit) -> str:
    errors = (
        "Errors were clustered by respondent, and intervals and draws come from the normal distribution "
        "with that covariance."
    )
    text = " ".join([*_answers(fit), *_model(fit), *_pairs(fit), errors])
    return text + fit.answers.sample.methods + subgroup_methods_text(fit.subgroups)
