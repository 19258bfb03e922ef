"""Time trade-off values, the choice of model, and both files as the likelihood takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.health.states import Floats, States, dummies
from app.methods.logit import Choices

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Model = Literal["tobit", "ols", "random", "random_tobit"]
Sigma = Literal["constant", "linear"]
Form = Literal["additive", "multiplicative"]


@dataclass(frozen=True, eq=False)
class Values:
    """One row per valued state."""

    instrument: Instrument
    respondents: Sequence[str]
    person: Indices  # (n,) places in `respondents`
    states: States  # (n, D)
    value: Floats  # (n,)
    floor: Floats | None = None
    """(n,) the lowest value that each task allowed, in place of the specification's."""

    def rows(self, keep: Mask) -> "Values":
        """Only some rows; everyone keeps their place."""
        floor = None if self.floor is None else self.floor[keep]
        return replace(
            self, person=self.person[keep], states=self.states[keep], value=self.value[keep], floor=floor
        )

    def floors(self, usual: float) -> Floats:
        return np.full(len(self.value), float(usual)) if self.floor is None else self.floor


@dataclass(frozen=True)
class Specification:
    model: Model = "tobit"
    sigma: Sigma = "constant"
    form: Form = "additive"
    intercept: bool = False
    """A decrement for every state but full health."""
    floor: float = -1.0

    def __post_init__(self) -> None:
        for name, known in (("model", Model), ("sigma", Sigma), ("form", Form)):
            if (given := getattr(self, name)) not in get_args(known):
                raise InputError(f"The {name} must be one of {', '.join(get_args(known))}, not '{given}'.")
        if not self.floor < 1:
            raise InputError(f"The floor must be below 1, the value of full health, not {self.floor}.")

    @property
    def censored(self) -> bool:
        return self.model in ("tobit", "random_tobit")

    @property
    def random(self) -> bool:
        return self.model in ("random", "random_tobit")


@dataclass(frozen=True, eq=False)
class Answers:
    """Both files, with G people numbered across them. B is the number of levels' terms and the intercept."""

    x: Floats  # (n, B)
    y: Floats  # (n,) disutilities; where censored, that of the floor
    censored: Mask  # (n,)
    person: Indices  # (n,)
    contrast: Floats  # (m, B): state B less state A
    chose_a: Floats  # (m,)
    chooser: Indices  # (m,)
    weights: Floats  # (G,), with a mean of 1


def terms(instrument: Instrument, states: ArrayLike) -> Floats:
    """(n, P + 1): the levels, then the intercept's column."""
    levels = dummies(instrument.level_counts, states)
    return np.column_stack([levels, levels.any(axis=1)])


def weights_of(names: Sequence[str], person: Indices, weights: Mapping[str, float] | None) -> Floats:
    """(n,) the weight of each row's respondent."""
    if weights is None:
        return np.ones(len(person))
    found = np.zeros(len(names))
    for place in np.unique(person):
        found[place] = weights.get(names[place], np.nan)
        if not 0 <= found[place] < np.inf:
            raise InputError(f"Respondent {names[place]} needs a weight that is a number, 0 or more.")
    return found[person]


def _chosen(instrument: Instrument, pairs: Choices | None) -> tuple[Floats, Floats, Indices]:
    if pairs is None:
        return np.zeros((0, len(instrument.parameters) + 1)), np.zeros(0), np.zeros(0, np.intp)
    if pairs.kind != "pairs":
        raise InputError("The hybrid model takes pairs without durations, and these choices have durations.")
    if pairs.instrument.parameters != instrument.parameters:
        raise InputError("The values and the pairs are on different instruments, so they cannot be pooled.")
    shown, chosen, person = pairs.observations
    return terms(instrument, shown.second) - terms(instrument, shown.first), chosen.astype(float), person


def gather(
    values: Values, specification: Specification, pairs: Choices | None, weights: Mapping[str, float] | None
) -> Answers:
    """People are matched across the files by their ids. Those with a weight of 0 are left out."""
    values = values.rows(weights_of(values.respondents, values.person, weights) > 0)
    floor = values.floors(specification.floor)
    if not len(values.value):
        raise TooLittleData("There are no time trade-off values.")
    if not (np.isfinite(values.value).all() and (floor < 1).all()):
        raise InputError("Every time trade-off value must be a number, and every floor a number below 1.")
    contrast, chose_a, chooser = _chosen(values.instrument, pairs)
    choosers = () if pairs is None else pairs.respondents
    kept = weights_of(choosers, chooser, weights) > 0
    if pairs is not None and not kept.any():
        raise TooLittleData("There are no answered pairs for the hybrid model. Fit the values alone.")

    names, places = np.unique(np.array([*values.respondents, *choosers], dtype=object), return_inverse=True)
    rows = places[np.concatenate([values.person, len(values.respondents) + chooser[kept]])]
    present, person = np.unique(rows, return_inverse=True)
    if len(present) < 2:
        raise TooLittleData("Errors are clustered by respondent, so at least two respondents are needed.")
    weight = weights_of(names.tolist(), present, weights)
    censored = (values.value <= floor + 1e-9) & specification.censored
    return Answers(
        x=terms(values.instrument, values.states),
        y=1 - np.where(censored, floor, values.value),
        censored=censored,
        person=person[: len(censored)],
        contrast=contrast[kept],
        chose_a=chose_a[kept],
        chooser=person[len(censored) :],
        weights=weight / weight.mean(),
    )
