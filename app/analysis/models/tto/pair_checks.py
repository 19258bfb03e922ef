"""How the hybrid model suits its pairs, and whether they agree with the values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.analysis.models.tto.answers import Answers
from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.choice_quality import ChoiceQuality, choice_quality
from app.methods.logit import Choices, choice_cells, sides
from app.methods.logit_cells import fit_cells
from app.methods.logit_checks import SideEffect, omitted_side
from app.methods.prediction import HeldOut, Shares, held_out, person_folds, shares
from app.methods.tto import TtoEstimate, fit_tto
from app.methods.tto_agreement import Agreement, agreement
from app.methods.tto_checks import pair_chances

_FOLDS = 5


@dataclass(frozen=True, eq=False)
class PairChecks:
    answers: Answers
    choices: Choices
    estimate: TtoEstimate
    seed: int

    @cached_property
    def chances(self) -> Floats:
        return pair_chances(self.estimate, self.choices)

    @cached_property
    def quality(self) -> ChoiceQuality:
        return choice_quality(self.choices, self.chances)

    @cached_property
    def side(self) -> SideEffect | None:
        """From the pairs alone. None if they cannot tell."""
        cells = choice_cells(self.choices, self.answers.weights_of(self.choices.respondents))
        try:
            return omitted_side(fit_cells(cells, None), sides(self.choices).telling)
        except TooLittleData:
            return None

    @cached_property
    def _tested(self) -> Agreement | str:
        try:
            return agreement(
                self.answers.values, self.estimate.specification, self.choices, self.answers.weights
            )
        except TooLittleData as reason:
            return str(reason)

    @property
    def agreement(self) -> Agreement | None:
        return None if isinstance(self._tested, str) else self._tested

    @property
    def why_untested(self) -> str:
        """Empty if their agreement was tested."""
        if not isinstance(self._tested, str):
            return ""
        return f"It could not be tested whether the values and the pairs agree. {self._tested}"

    @cached_property
    def shares(self) -> Shares:
        comparisons, chosen, person = self.choices.observations
        weights = self.answers.weights_of(self.choices.respondents)[person]
        return shares(self.chances, chosen, comparisons.distinct()[1], weights)

    @cached_property
    def held_out(self) -> HeldOut | None:
        """A held-out person's values are left out of the fit too."""
        values, people = self.answers.values, self.choices.respondents
        _, chosen, person = self.choices.observations
        own = self.answers.weights_of(people)
        others = dict(zip(values.respondents, self.answers.weights_of(values.respondents), strict=True))
        folds, chances = person_folds(len(people), _FOLDS, self.seed), np.empty(len(chosen))
        for fold in np.unique(folds):
            weights = others | dict(zip(people, own * (folds != fold), strict=True))
            try:
                without = fit_tto(values, self.estimate.specification, self.choices, weights, self.estimate)
            except TooLittleData:
                return None
            out = folds[person] == fold
            chances[out] = pair_chances(without, self.choices)[out]
        return held_out(chances, chosen, person, own)
