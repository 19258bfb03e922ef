"""The fit of a table of time trade-off values, alone or with pairs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.analysis.models.tto.answers import Answers, read_answers
from app.analysis.models.tto.options import TtoOptions, model_name
from app.analysis.models.tto.pair_checks import PairChecks
from app.analysis.models.tto.side_by_side import Candidate, side_by_side
from app.analysis.sample.subgroup_fits import Members, SubgroupFits, fit_subgroups
from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.health.value_set import ValueSet
from app.methods.tto import Specification, TtoEstimate, Values, fit_tto
from app.methods.tto_checks import Growth, Misfit, misfit, spread_growth, weak_levels
from app.methods.tto_people import Habits, InterviewerEffect, habits, interviewer_effect
from app.methods.tto_prediction import StateMeans, state_means
from app.tables.table import Table

_ANCHOR_INSTEAD = (
    "If only a few states were valued, use them to anchor coefficients from pairs instead: choose ‘Time "
    "trade-off values, to anchor a saved set’, or the method tto_anchor."
)


@dataclass(frozen=True, eq=False)
class TtoFit:
    options: TtoOptions
    answers: Answers
    estimate: TtoEstimate
    value_set: ValueSet
    subgroups: SubgroupFits | None
    pairs: PairChecks | None
    means: StateMeans
    misfit: Misfit | None
    growth: Growth | None
    habits: Habits
    interviewers: InterviewerEffect | None
    weak_levels: dict[str, float]

    @property
    def values(self) -> Values:
        return self.answers.values

    @property
    def specification(self) -> Specification:
        return self.estimate.specification

    @property
    def name(self) -> str:
        return model_name(self.specification, self.pairs is not None)

    @property
    def at_floor(self) -> int:
        return int((self.values.value <= self.values.floors(self.answers.floor)).sum())

    @cached_property
    def censored_twin(self) -> TtoEstimate | None:
        """The Tobit, for a model that ignores values at the floor."""
        if self.specification.censored or not self.at_floor:
            return None
        twin = replace(self.specification, model="random_tobit" if self.specification.random else "tobit")
        try:
            return fit_tto(self.values, twin, self.answers.pairs, self.answers.weights, self.estimate)
        except TooLittleData:
            return None

    @cached_property
    def candidates(self) -> list[Candidate]:
        """Costly: many models, each refitted for every fold of states."""
        return side_by_side(self.answers, self.estimate)


def _value_set(estimate: TtoEstimate, seed: int) -> ValueSet:
    return ValueSet(estimate.instrument, estimate.coefficients).with_covariance(estimate.covariance, seed)


def _estimate(answers: Answers, specification: Specification) -> TtoEstimate:
    values = answers.values
    try:
        return fit_tto(values, specification, answers.pairs, answers.weights)
    except TooLittleData as reason:
        few = len(np.unique(values.states, axis=0)) < len(values.instrument.parameters)
        if not few or "anchor" in str(reason):
            raise
        raise TooLittleData(f"{reason} {_ANCHOR_INSTEAD}") from None


def fit_values(
    table: Table, instrument: Instrument, options: TtoOptions, pairs: Table | None = None
) -> TtoFit:
    answers = read_answers(table, instrument, options, pairs)
    values, choices = answers.values, answers.pairs
    specification = Specification(options.model, options.sigma, options.form, floor=answers.floor)
    estimate = _estimate(answers, specification)
    value_set = _value_set(estimate, options.seed)

    def of_subgroup(who: Members, seed: int) -> ValueSet:
        weights = dict.fromkeys([*values.respondents, *(choices.respondents if choices else ())], 0.0)
        weights.update(zip(answers.respondents, (answers.sample.weights * who).tolist(), strict=True))
        return _value_set(fit_tto(values, specification, choices, weights, estimate), seed)

    weights = answers.weights_of(values.respondents)
    return TtoFit(
        options=options,
        answers=answers,
        estimate=estimate,
        value_set=value_set,
        subgroups=fit_subgroups(answers.sample, value_set, of_subgroup),
        pairs=PairChecks(answers, choices, estimate, options.seed) if choices else None,
        means=state_means(values, estimate, answers.weights),
        misfit=misfit(values, estimate, weights),
        growth=spread_growth(values, estimate),
        habits=habits(values, estimate),
        interviewers=interviewer_effect(values, estimate, answers.interviewers),
        weak_levels=weak_levels(values, estimate, choices),
    )
