"""Checks of the people behind time trade-off values: their habits, and their interviewers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.health.states import Floats
from app.methods.tto import TtoEstimate, Values
from app.methods.tto_checks import LEVEL, residuals

FEWEST_VALUES = 5
_NOTABLE_RISING = 0.015  # half of those who answer at random have a rising line
_NOTABLE_SD = 0.02
_TINY = 1e-12


@dataclass(frozen=True)
class Habits:
    people: int
    """Those with enough values, of states that differ, to show a habit."""
    non_traders: int
    flat: int
    """One value throughout, other than 1."""
    rising: int
    """Their values vary, but do not fall as states get worse."""
    rising_expected: float
    rising_p: float

    @property
    def random(self) -> bool:
        notable = self.rising - self.rising_expected >= max(2, _NOTABLE_RISING * self.people)
        return notable and self.rising_p < LEVEL


def habits(values: Values, estimate: TtoEstimate) -> Habits:
    """Each person's values are regressed on those that the model expects."""
    from scipy.special import pdtrc, stdtr

    person = values.person
    count = np.bincount(person)

    def centred(numbers: Floats) -> Floats:
        return np.asarray(numbers - (np.bincount(person, numbers) / count)[person])

    x, y = centred(estimate.observed_mean(values.states, values.floor)), centred(values.value)
    xx, xy, yy = (np.bincount(person, product) for product in (x * x, x * y, y * y))
    examined = (count >= FEWEST_VALUES) & (xx > _TINY)
    flat, never_trades = examined & (yy < _TINY), np.bincount(person, values.value < 1) == 0
    varied = examined & ~flat
    xx, xy, yy, df = xx[varied], xy[varied], yy[varied], count[varied] - 2
    noise = ((yy - xy**2 / xx) / df).clip(_TINY)
    # The chance that a true slope of 1 comes out below 0, with this person's own noise.
    expected, rising = float(stdtr(df, -np.sqrt(xx / noise)).sum()), int((xy <= 0).sum())
    return Habits(
        people=int(examined.sum()),
        non_traders=int((flat & never_trades).sum()),
        flat=int((flat & ~never_trades).sum()),
        rising=rising,
        rising_expected=expected,
        rising_p=float(pdtrc(rising - 1, expected)) if rising else 1.0,
    )


@dataclass(frozen=True)
class InterviewerEffect:
    interviewers: int
    sd: float
    """Of their mean values, less what sampling gives."""
    p: float

    @property
    def found(self) -> bool:
        return self.p < LEVEL and self.sd >= _NOTABLE_SD


def interviewer_effect(
    values: Values, estimate: TtoEstimate, interviewers: Sequence[str]
) -> InterviewerEffect | None:
    """A one-way analysis of variance of people's mean residuals. `interviewers` has a name for each."""
    from scipy.special import fdtrc

    named = np.array([bool(name) for name in interviewers])
    means = (np.bincount(values.person, residuals(values, estimate)) / np.bincount(values.person))[named]
    _, group, size = np.unique(np.array(interviewers)[named], return_inverse=True, return_counts=True)
    groups, people = len(size), len(means)
    if groups < 2 or people <= groups:
        return None
    centres = np.bincount(group, means) / size
    between = float(size @ (centres - means.mean()) ** 2) / (groups - 1)
    within = max(float(((means - centres[group]) ** 2).sum()) / (people - groups), _TINY)
    typical_size = (people - float(size @ size) / people) / (groups - 1)
    sd = (max(between - within, 0) / typical_size) ** 0.5
    return InterviewerEffect(groups, sd, float(fdtrc(groups - 1, people - groups, between / within)))
