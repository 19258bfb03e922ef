"""How a value set's values are spread over all states, exactly, without listing millions of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from app.health.states import ENUMERATION_LIMIT, Floats, all_states, level_table, representative_states
from app.health.value_set import ValueSet

_LARGEST_HALF = 2_000_000
_TIE = 1e-9  # a sum that is 0 on paper is not below 0


@dataclass(frozen=True, eq=False)
class Distribution:
    """Every state's value is one of `first` plus one of `second`, both sorted."""

    first: Floats
    second: Floats
    exact: bool = True

    @classmethod
    def of(cls, value_set: ValueSet) -> Self:
        counts = value_set.instrument.level_counts
        if value_set.instrument.state_count <= ENUMERATION_LIMIT:
            return cls(np.zeros(1), np.sort(value_set.values(all_states(counts))))
        halves = [np.ones(1), np.zeros(1)]
        for count, terms in zip(counts, level_table(counts, value_set.coefficients), strict=True):
            halves.sort(key=len)
            # Terms tie the dimensions together, so such a set cannot be split into halves.
            if len(halves[0]) * count > _LARGEST_HALF or not value_set.additive:
                sample = representative_states(counts, np.random.default_rng(0))
                return cls(np.zeros(1), np.sort(value_set.values(sample)), exact=False)
            halves[0] = np.add.outer(halves[0], terms[1 : count + 1]).ravel()
        return cls(np.sort(halves[0]), np.sort(halves[1]))

    @property
    def size(self) -> int:
        return len(self.first) * len(self.second)

    def count_below(self, value: float) -> int:
        return int(np.searchsorted(self.second, value - _TIE - self.first).sum())

    def share_below(self, value: float) -> float:
        return self.count_below(value) / self.size

    def edges(self, bins: int) -> Floats:
        return np.linspace(
            self.first[0] + self.second[0], self.first[-1] + self.second[-1] + 2 * _TIE, bins + 1
        )

    def histogram(self, edges: ArrayLike) -> Floats:
        return np.diff([float(self.count_below(edge)) for edge in np.asarray(edges)])
