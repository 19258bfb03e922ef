"""How many people answer at random, or always pick one side, beyond what varied preferences explain.

Attentive people are described by a ladder of populations around the fitted set, which differ in how
decided they are and in how much their preferences vary. Coin tossers are then added as one more population.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods.comparisons import Comparisons, softplus
from app.methods.logit import Choices

MOST_CHOICES = 15_000
"""Larger studies are judged from a random sample of their people."""
FEWEST_IN_A_RUN = 8
"""Fewer picks of one side in a row are too common by chance."""
_SCALES = (0.9, 1.15, 1.5, 2.0, 2.8)
_SPREADS = (0.0, 0.2, 0.4, 0.7)
_DRAWS = 96
_EM_STEPS = 200


@dataclass(frozen=True)
class ChoiceQuality:
    people: int
    """Those who were examined."""
    random_share: float
    random_statistic: float
    """Twice the gain in log likelihood from admitting coin tossers."""
    sides_known: bool
    """If they are unknown or fixed, a side is the first or the second alternative of the file."""
    side_people: int
    """Those with enough choices to show a habit."""
    one_sided: int
    one_sided_expected: float

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**stored)


def _parts(comparisons: Comparisons, advantage: Floats) -> Floats:
    """(C, G): the share of the advantage that each dimension gives, after full health's if there is time."""
    x, y = comparisons.terms
    sizes = [count - 1 for count in comparisons.instrument.level_counts]
    if comparisons.years is not None:
        x, y, sizes = x * comparisons.years[:, :1], y * comparisons.years[:, 1:], [1, *sizes]
    terms = (x - y) * np.linalg.lstsq(x - y, advantage)[0]
    return np.asarray(np.add.reduceat(terms, np.cumsum([0, *sizes[:-1]]), axis=1))


@dataclass(frozen=True)
class _Ladder:
    advantage: Floats  # (C,) in the fitted set
    shifts: Floats  # (C, draws) of people who differ from it

    @classmethod
    def around(cls, comparisons: Comparisons, advantage: Floats) -> Self:
        parts, rng = _parts(comparisons, advantage), np.random.default_rng(0)
        noise = rng.standard_normal((parts.shape[1], _DRAWS // 2))
        levels = slice(int(comparisons.years is not None), None)
        # Some mind all ill health.
        noise[levels] = 0.85 * noise[levels] + 0.5 * rng.standard_normal(_DRAWS // 2)
        return cls(advantage, parts @ np.hstack([noise, -noise]))

    def summed(self, counts: Any) -> Self:
        """With a row for each person, from the sparse (people, C) counts of their comparisons."""
        return type(self)(counts @ self.advantage, counts @ self.shifts)

    def rungs(self) -> Iterator[Floats]:
        """The (C, draws) advantages of each rung's people. All at once would take hundreds of megabytes."""
        for scale, spread in product(_SCALES, _SPREADS):
            yield scale * (self.advantage[:, None] + (spread * self.shifts if spread else 0))


def _likelihoods(
    ladder: _Ladder,
    comparison: NDArray[np.intp],
    person: NDArray[np.intp],
    patterns: list[NDArray[np.intp]],
) -> Floats:
    """(patterns, people, rungs): the log chance of each person's answers, for each (n,) pattern of them."""
    from scipy.sparse import csr_array

    def counts(values: NDArray[np.intp]) -> Any:
        return csr_array(
            (values.astype(float), (person, comparison)), (person.max() + 1, len(ladder.advantage))
        )

    asked = counts(np.ones_like(person))
    # Advantages are linear in a rung's scale and spread, so each person's are summed once for all rungs.
    won = [ladder.summed(counts(pattern)).rungs() for pattern in patterns]
    rungs = []
    for advantage, *gained in zip(ladder.rungs(), *won, strict=True):
        each = np.array(gained) - asked @ softplus(advantage)  # (patterns, people, draws)
        top = each.max(axis=2)
        rungs.append(top + np.log(np.exp(each - top[..., None]).mean(axis=2)))
    return np.stack(rungs, axis=2)


def _mixture(log_likelihoods: Floats) -> tuple[Floats, float]:
    """The shares of the columns of (people, populations) by EM, and the log likelihood that they reach."""
    top = log_likelihoods.max(axis=1)
    likelihoods = np.exp(log_likelihoods - top[:, None]).clip(1e-200)
    mix = np.full(likelihoods.shape[1], 1 / likelihoods.shape[1])
    for _ in range(_EM_STEPS):
        mix = mix * ((1 / (likelihoods @ mix)) @ likelihoods) / len(likelihoods)
    return mix, float((top + np.log(likelihoods @ mix)).sum())


def _first_on_left(choices: Choices) -> tuple[NDArray[np.intp], NDArray[np.bool_], bool]:
    """(n,) 1 where the first side was on the left; (n,) where a habit can show; whether sides are known."""
    answered = choices.first_chosen.ravel() >= 0
    if choices.first_left is not None:
        left = choices.first_left.ravel()[answered]
        if {-1, 1} <= set(np.unique(choices.first_left[:, 0]).tolist()):  # A stood on both sides
            return left.clip(0), left != 0, True
    # Always taking the longer life is a preference, so only choices between equal durations count.
    years = choices.observations[0].years
    left = np.ones(answered.sum(), dtype=np.intp)
    return left, (left == 1) if years is None else np.asarray(years[:, 0] == years[:, 1]), False


def choice_quality(choices: Choices, chances: Floats) -> ChoiceQuality:
    """`chances` is (n,): the population's chance of the first side, in the order of the observations."""
    comparisons, chosen, person = choices.observations
    left, telling, sides_known = _first_on_left(choices)
    order = np.random.default_rng(0).permutation(len(choices.respondents))
    kept = order[
        : max(int((np.bincount(person, minlength=len(order))[order].cumsum() <= MOST_CHOICES).sum()), 1)
    ]
    rows = np.isin(person, kept)
    years = None if comparisons.years is None else comparisons.years[rows]
    distinct, comparison = Comparisons(
        comparisons.instrument, comparisons.first[rows], comparisons.second[rows], years
    ).distinct()
    chosen, left, telling = chosen[rows], left[rows], telling[rows]
    person = np.unique(person[rows], return_inverse=True)[1]
    chance = (np.bincount(comparison, chances[rows]) / np.bincount(comparison)).clip(1e-9, 1 - 1e-9)
    ladder = _Ladder.around(distinct, np.log(chance / (1 - chance)))

    attentive = _likelihoods(ladder, comparison, person, [chosen])[0]
    _, without = _mixture(attentive)
    mix, with_coins = _mixture(np.column_stack([attentive, np.log(0.5) * np.bincount(person)]))

    telling = telling & (np.bincount(person, telling)[person] >= FEWEST_IN_A_RUN)
    side_people, one_sided, expected = 0, 0, 0.0
    if telling.any():
        who, left = np.unique(person[telling], return_inverse=True)[1], left[telling]
        asked, went_left = np.bincount(who), np.bincount(who, chosen[telling] == left)
        runs = np.exp(_likelihoods(ladder, comparison[telling], who, [left, 1 - left])).sum(axis=0)
        expected = float((np.column_stack([runs, 2 * 0.5**asked]) @ mix).sum())
        side_people, one_sided = len(asked), int(((went_left == 0) | (went_left == asked)).sum())
    return ChoiceQuality(
        people=len(attentive),
        random_share=float(mix[-1]),
        random_statistic=max(2 * (with_coins - without), 0.0),
        sides_known=sides_known,
        side_people=side_people,
        one_sided=one_sided,
        one_sided_expected=expected,
    )
