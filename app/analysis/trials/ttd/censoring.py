"""What it does to the curve that a censored patient's last day known alive is taken as their death."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from app.health.states import Floats
from app.methods.gee import influences
from app.methods.ttd import Assessments, Model

NOTABLE_GAP = 0.01
"""A smaller gap matters too if it is over half the standard error, since the intervals then mislead."""
NOTABLE_Z = 2.9
"""Two-sided 1%, for several days whose gaps are closely related."""


@dataclass(frozen=True)
class Gap:
    """The utility at one day, with the censored patients and without them."""

    days: float
    with_censored: float
    confirmed: float
    se: float
    """Of the difference. The two fits share patients, so it is found patient by patient."""
    own_se: float
    """Of the utility with the censored patients."""
    observed: bool
    """The day lies within the assessments of confirmed deaths."""

    @property
    def difference(self) -> float:
        return self.with_censored - self.confirmed

    @property
    def notable(self) -> bool:
        matters = min(NOTABLE_GAP, self.own_se / 2)
        return self.observed and abs(self.difference) > max(matters, NOTABLE_Z * self.se)


@dataclass(frozen=True, eq=False)
class Censoring:
    data: Assessments
    """With the censored patients."""
    with_censored: Model | None
    confirmed: Model | None
    """Either is None if it cannot be fitted."""
    gaps: Sequence[Gap]
    """At the days asked for; empty if there is nothing to compare."""
    largest: Gap | None
    """The largest notable gap, if any."""

    @classmethod
    def of(
        cls, data: Assessments, with_censored: Model | None, confirmed: Model | None, days: Sequence[float]
    ) -> Self:
        if data.died.all() or with_censored is None or confirmed is None:
            return cls(data, with_censored, confirmed, (), None)
        gaps = _gaps(with_censored, confirmed, np.array(days, dtype=float))
        # The curves may part where no prediction was asked for, and the coefficients and QALYs with them.
        typical = np.quantile(confirmed.data.days, [0.05, 0.5, 0.95]).round().clip(1)
        notable = [gap for gap in gaps if gap.notable] or [
            gap for gap in _gaps(with_censored, confirmed, typical) if gap.notable
        ]
        largest = max(notable, key=lambda gap: abs(gap.difference), default=None)
        return cls(data, with_censored, confirmed, gaps, largest)

    @property
    def patients(self) -> int:
        """Those who are censored."""
        return self.data.select(~self.data.died).patients

    @property
    def share(self) -> float:
        return self.patients / self.data.patients

    @property
    def assessments(self) -> int:
        return int((~self.data.died).sum())


def _gaps(with_censored: Model, confirmed: Model, days: Floats) -> list[Gap]:
    everyone = np.union1d(with_censored.data.patient, confirmed.data.patient)
    pulls = np.zeros((len(days), len(everyone)))  # of each patient on each day's difference
    for sign, model in ((1, with_censored), (-1, confirmed)):
        data = model.data
        own = influences(model.fit, model.gradient(data.days), data.cluster)
        pulls[:, np.searchsorted(everyone, np.unique(data.patient))] += sign * model.gradient(days) @ own
    columns = (
        days,
        with_censored.values(days),
        confirmed.values(days),
        np.linalg.norm(pulls, axis=1),
        with_censored.predict(days)[1],
        (days >= confirmed.data.days.min()) & (days <= confirmed.data.days.max()),
    )
    return [Gap(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
