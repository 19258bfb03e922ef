"""A stored fit of latent classes, read as value sets and shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.analysis.models.classes.options import ClassOptions
from app.analysis.report.stored_fit import StoredFit
from app.health.instrument import Instrument
from app.health.states import Floats
from app.health.value_set import Z_95, ValueSet
from app.methods.choice_quality import ChoiceQuality
from app.methods.comparisons import FULL_HEALTH, logistic
from app.methods.prediction import HeldOut, Shares
from app.survey.context import Json


@dataclass(frozen=True)
class LatentClass:
    number: int
    share: float
    se: float
    members: float
    """The expected number of people in the sample, unweighted."""
    value_set: ValueSet | None
    """None if the class has no QALY scale."""
    decisiveness: float
    p_of_indifference: float
    unbounded: list[str]

    @property
    def name(self) -> str:
        return f"Class {self.number}"

    @property
    def interval(self) -> tuple[float, float]:
        """Made on the log odds, so that it stays between 0 and 1."""
        if not 0 < self.share < 1:
            return self.share, self.share
        margin = Z_95 * self.se / (self.share * (1 - self.share))
        low, high = logistic(np.log(self.share / (1 - self.share)) + np.array([-margin, margin]))
        return float(low), float(high)


@dataclass(frozen=True, eq=False)
class ClassesFit:
    stored: StoredFit
    instrument: Instrument
    options: ClassOptions

    @property
    def facts(self) -> Json:
        return self.stored.facts

    @property
    def timed(self) -> bool:
        return bool(self.facts["timed"])

    @property
    def terms(self) -> tuple[str, ...]:
        levels = self.instrument.parameters
        return (FULL_HEALTH, *levels) if self.timed else levels

    def _set(self, name: str, estimate: Floats, covariance: Floats, number: int = 0) -> ValueSet:
        value_set = ValueSet(self.instrument, estimate, name=name, anchored=self.timed)
        return value_set.with_covariance(covariance, self.options.seed + number)

    @cached_property
    def value_set(self) -> ValueSet:
        return self._set("", self.stored.arrays["population"], self.stored.arrays["population_covariance"])

    @cached_property
    def ratio_of_means(self) -> ValueSet | None:
        """The population's set as the mixed logit defines it."""
        arrays = self.stored.arrays
        if "ratio" not in arrays or len(self.classes) == 1:
            return None
        return self._set("Ratio of mean coefficients", arrays["ratio"], arrays["ratio_covariance"])

    @cached_property
    def classes(self) -> list[LatentClass]:
        arrays = self.stored.arrays
        return [
            LatentClass(
                number=c + 1,
                share=float(share),
                se=float(arrays["share_se"][c]),
                members=float(arrays["members"][c]),
                value_set=self._set(f"Class {c + 1}", arrays["sets"][c], arrays["set_covariances"][c], c + 1)
                if arrays["has_scale"][c]
                else None,
                decisiveness=float(arrays["decisiveness"][c]),
                p_of_indifference=float(arrays["p_of_indifference"][c]),
                unbounded=[
                    name for name, loose in zip(self.terms, arrays["unbounded"][c], strict=True) if loose
                ],
            )
            for c, share in enumerate(arrays["shares"])
        ]

    @property
    def class_sets(self) -> list[ValueSet]:
        return [one.value_set for one in self.classes if one.value_set]

    @property
    def counts(self) -> list[Json]:
        """A summary of the fit with each number of classes, from 1."""
        return list(self.facts["counts"])

    @property
    def summary(self) -> Json:
        return self.counts[len(self.classes) - 1]

    @property
    def best_by_bic(self) -> int:
        return int(min(self.counts, key=lambda count: count["bic"])["classes"])

    @property
    def rate(self) -> Json:
        rate, se = self.facts["rate"], self.facts["rate_se"]
        if se is None:
            return {"estimate": rate, "fixed": True}
        return {"estimate": rate, "low": rate - Z_95 * se, "high": rate + Z_95 * se, "se": se}

    @property
    def checks(self) -> tuple[Shares, HeldOut | None]:
        unseen = self.facts["held_out"]
        return Shares.from_json(self.facts["shares"]), HeldOut.from_json(unseen) if unseen else None

    @property
    def quality(self) -> ChoiceQuality:
        return ChoiceQuality.from_json(self.facts["quality"])
