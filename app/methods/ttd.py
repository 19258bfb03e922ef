"""Utility as a function of time to death (Hatswell et al.)."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import TooLittleData
from app.health.states import Floats
from app.methods.gee import Correlation, Gee, fit_gee, robust_covariance

ModelName = Literal[
    "linear", "log", "inverse_sqrt", "inverse_exp", "square", "quadratic", "two_part", "groups", "progression"
]
Scenario = Literal["all", "deaths", "last_year", "censored"]

DAYS_IN_YEAR = 365.25
FOLDS = 10

_TERMS: dict[str, Callable[[Floats], Floats]] = {
    "TTD": lambda days: days,
    "log(TTD)": np.log,
    "1/√TTD": lambda days: days**-0.5,
    "1/exp(TTD)": lambda days: np.exp(-days),
    "TTD²": np.square,
}
_CONTINUOUS = {
    "linear": ("TTD",),
    "log": ("log(TTD)",),
    "inverse_sqrt": ("1/√TTD",),
    "inverse_exp": ("1/exp(TTD)",),
    "square": ("TTD²",),
    "quadratic": ("TTD", "TTD²"),
}


@dataclass(frozen=True, eq=False)
class Assessments:
    """One entry per assessment."""

    patient: NDArray[np.intp]
    utility: Floats
    days: Floats  # to death, or to the last day known alive
    died: NDArray[np.bool_]
    day: Floats  # since follow-up began
    progressed: Floats  # 1, 0 or NaN
    row: NDArray[np.intp]  # in the table

    @cached_property
    def cluster(self) -> NDArray[np.intp]:
        return np.unique(self.patient, return_inverse=True)[1]

    @property
    def patients(self) -> int:
        return int(self.cluster.max(initial=-1)) + 1

    def select(self, keep: NDArray[np.bool_] | NDArray[np.intp]) -> Self:
        return type(self)(*(getattr(self, field.name)[keep] for field in fields(self)))

    def under(self, scenario: Scenario, cut_days: float, keep_censored: bool) -> Self:
        if scenario != "censored":
            return self.select(
                (self.died | (scenario == "all")) & ((self.days <= 365) | (scenario != "last_year"))
            )
        seen = self.died & (self.day + self.days <= cut_days)
        cut = replace(self, days=np.minimum(self.days, cut_days - self.day), died=seen)
        return cut.select(self.day < cut_days if keep_censored else seen)


class Form(NamedTuple):
    name: ModelName
    shift: float = 0
    """Added to the days in the continuous forms, where some are 0."""
    cuts: tuple[float, ...] = (28, 182, 364)
    """The last day of each group but the last."""
    knot: float | None = None
    """The day before death on which the two-part model begins to fall. Without one, it is estimated."""

    @property
    def terms(self) -> list[str]:
        if self.name == "groups":
            weeks = [f"{cut / 7:g}" for cut in self.cuts]
            inner = [f"Over {low}, up to {high} weeks" for low, high in pairwise(weeks)]
            return [f"Up to {weeks[0]} weeks", *inner, f"Over {weeks[-1]} weeks"] if weeks else ["Any time"]
        named = {"progression": ("Progressed",), "two_part": ("Each day past the knot",)}
        return ["Intercept", *(named | _CONTINUOUS)[self.name]]

    def columns(self, days: Floats, progressed: Floats | None = None) -> Floats:
        if self.name == "groups":
            return np.asarray(np.eye(len(self.cuts) + 1)[np.searchsorted(self.cuts, days)])
        if self.name == "progression":
            if progressed is None:
                raise TooLittleData("The progression model is no function of time to death.")
            terms = [progressed]
        elif self.name == "two_part":
            terms = [np.maximum((self.knot or 0) - days, 0)]
        else:
            terms = [_TERMS[term](days + self.shift) for term in _CONTINUOUS[self.name]]
        return np.column_stack([np.ones(len(days)), *terms])

    def settled(self, data: Assessments) -> Self:
        """With its knot found, and with empty groups merged into a neighbour."""
        if self.name == "groups":
            filled = np.unique(np.searchsorted(self.cuts, data.days))
            return self._replace(cuts=tuple(self.cuts[group] for group in filled[:-1]))
        if self.name == "two_part" and self.knot is None and len(data.days):
            return self._replace(knot=_best_knot(data.days, data.utility))
        return self


def _best_knot(days: Floats, utility: Floats) -> float:
    """By least squares, over every observed day that leaves 5% of the assessments on each side."""
    knots, place = np.unique(days, return_inverse=True)
    # Sums over the assessments up to each knot give every candidate's regression at once.
    count, d, dd, y, dy = (
        np.bincount(place, values).cumsum()
        for values in (
            np.ones(len(days)),
            days,
            days**2,
            utility - utility.mean(),
            days * (utility - utility.mean()),
        )
    )
    spread = knots**2 * count - 2 * knots * d + dd - (knots * count - d) ** 2 / len(days)
    allowed = (
        (count >= 0.05 * len(days)) & (count <= 0.95 * len(days)) & (knots > knots[min(1, len(knots) - 1)])
    )
    return float(knots[np.argmax(np.where(allowed, (knots * y - dy) ** 2 / spread.clip(1e-9), -1))])


@dataclass(frozen=True, eq=False)
class Model:
    form: Form
    fit: Gee
    data: Assessments
    free_knot: bool

    @classmethod
    def of(cls, form: Form, data: Assessments, correlation: Correlation) -> Self:
        if form.name == "progression":
            if np.isnan(data.progressed).all():
                raise TooLittleData("progression is not in the file")
            data = data.select(~np.isnan(data.progressed))
        settled = form.settled(data)
        fit = fit_gee(settled.columns(data.days, data.progressed), data.utility, data.cluster, correlation)
        return cls(settled, fit, data, form.name == "two_part" and form.knot is None)

    @property
    def names(self) -> list[str]:
        return [*self.form.terms, "Knot, in days before death"] if self.free_knot else self.form.terms

    @property
    def estimates(self) -> Floats:
        knot = [self.form.knot or 0] if self.free_knot else []
        return np.asarray(np.r_[self.fit.coefficients, knot])

    def gradient(self, days: Floats, progressed: Floats | None = None) -> Floats:
        """(n, K) of the predictions. An estimated knot is a parameter too, so its uncertainty is carried."""
        columns = self.form.columns(days, progressed)
        return (
            np.column_stack([columns, self.fit.coefficients[1] * (columns[:, 1] > 0)])
            if self.free_knot
            else columns
        )

    @cached_property
    def covariance(self) -> Floats:
        return robust_covariance(
            self.fit, self.gradient(self.data.days, self.data.progressed), self.data.cluster
        )

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def values(self, days: Floats, progressed: Floats | None = None) -> Floats:
        return self.form.columns(days, progressed) @ self.fit.coefficients

    def predict(self, days: ArrayLike) -> tuple[Floats, Floats]:
        """Utilities and their standard errors."""
        gradient = self.gradient(at := np.asarray(days, dtype=float))
        return self.values(at), np.sqrt(np.einsum("ij,jk,ik->i", gradient, self.covariance, gradient).clip(0))

    @property
    def mae(self) -> float:
        return float(np.abs(self.fit.residuals).mean())

    @property
    def dispersion(self) -> float:
        return float(self.fit.residuals @ self.fit.residuals) / max(
            len(self.fit.residuals) - len(self.names), 1
        )

    def qicu(self, dispersion: float) -> float:
        return float(self.fit.residuals @ self.fit.residuals) / max(dispersion, 1e-20) + 2 * len(self.names)


def cross_validated_mae(form: Form, data: Assessments, correlation: Correlation, seed: int) -> float:
    """Whole patients are held out, a tenth at a time. NaN if some fold cannot be fitted."""
    fold = (np.random.default_rng(seed).permutation(data.patients) % FOLDS)[data.cluster]
    errors = []
    for number in np.unique(fold):
        try:
            model = Model.of(form, data.select(fold != number), correlation)
        except TooLittleData:
            return np.nan
        held = data.select(fold == number)
        errors.append(np.abs(held.utility - model.values(held.days, held.progressed)))
    return float(np.concatenate(errors).mean())
