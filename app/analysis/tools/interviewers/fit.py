"""The figures of a group of time trade-off interviews, after Ramos-Goñi et al. (2017)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.health.states import Floats, States

BATCH_SIZE = 10
FAILING_SHARE = 0.4
NOBODY = "No interviewer"


@dataclass(frozen=True, eq=False)
class Interview:
    respondent: str
    interviewer: str
    finished_at: str
    flags: Mapping[str, bool]
    """By the rule's title."""
    example_seconds: float
    """NaN where there were no examples."""
    task_seconds: float
    states: States  # (n, D)
    values: Floats  # (n,)
    moves: Floats  # (n,)
    lowest: float = -1.0
    """The lowest value that their task allowed."""

    @property
    def is_flagged(self) -> bool:
        return any(self.flags.values())

    @cached_property
    def dominance(self) -> tuple[int, int]:
        """Pairs of states in which one is plainly better, and those of them in which it got less."""
        difference = self.states[:, None] - self.states[None]  # (n, n, D); a lower level is better
        is_better = (difference <= 0).all(axis=2) & (difference < 0).any(axis=2)
        got_less = self.values[:, None] < self.values[None]
        return int(is_better.sum()), int((is_better & got_less).sum())


@dataclass(frozen=True, eq=False)
class Group:
    """An interviewer's interviews, a batch of them, or everyone's; in the order in which they ended."""

    name: str
    interviews: Sequence[Interview]

    def __len__(self) -> int:
        return len(self.interviews)

    @property
    def flagged(self) -> int:
        return sum(one.is_flagged for one in self.interviews)

    def flagged_by(self, rule: str) -> int:
        return sum(one.flags[rule] for one in self.interviews)

    @cached_property
    def values(self) -> Floats:
        return np.concatenate([one.values for one in self.interviews])

    def count_at(self, value: float) -> int:
        return int(np.isclose(self.values, value).sum())

    @property
    def floors(self) -> list[float]:
        return sorted({one.lowest for one in self.interviews})

    @property
    def round_values(self) -> list[float]:
        """Those that take the fewest moves, and the ends of the scale."""
        middles = [floor / 2 for floor in self.floors]
        return sorted({*self.floors, *middles, 0.0, 0.5, 1.0})

    @property
    def at_round_values(self) -> int:
        return sum(
            int(np.isclose(one.values[:, None], [one.lowest, one.lowest / 2, 0, 0.5, 1]).sum())
            for one in self.interviews
        )

    @property
    def worse_than_dead(self) -> int:
        return int((self.values < 0).sum())

    @property
    def inconsistent_people(self) -> int:
        return sum(one.dominance[1] > 0 for one in self.interviews)

    @property
    def dominance(self) -> tuple[int, int]:
        pairs, reversed_pairs = zip(*(one.dominance for one in self.interviews), strict=True)
        return sum(pairs), sum(reversed_pairs)

    @property
    def median_example_seconds(self) -> float:
        return _median(np.array([one.example_seconds for one in self.interviews]))

    @property
    def median_task_seconds(self) -> float:
        return _median(np.array([one.task_seconds for one in self.interviews]))

    @property
    def median_moves(self) -> float:
        return _median(np.concatenate([one.moves for one in self.interviews]))

    @property
    def batches(self) -> list["Group"]:
        starts = range(0, len(self), BATCH_SIZE)
        return [Group(self.name, self.interviews[start : start + BATCH_SIZE]) for start in starts]

    @property
    def fails_as_batch(self) -> bool:
        """Of a whole batch, so one that is still open fails as soon as nothing can save it."""
        return self.flagged >= FAILING_SHARE * BATCH_SIZE


def _median(numbers: Floats) -> float:
    known = numbers[np.isfinite(numbers)]
    return float(np.median(known)) if len(known) else np.nan


@dataclass(frozen=True, eq=False)
class Control:
    rules: Mapping[str, str]
    """What each flag means, by its title."""
    everyone: Group
    interviewers: Sequence[Group]
    notes: Sequence[str] = ()
    """On versions of the study that are pooled."""


def by_interviewer(interviews: Sequence[Interview], rules: Mapping[str, str]) -> Control:
    ordered = sorted(interviews, key=lambda one: (one.finished_at, int(one.respondent)))
    own: dict[str, list[Interview]] = {}
    for interview in ordered:
        own.setdefault(interview.interviewer or NOBODY, []).append(interview)
    groups = [Group(name, own[name]) for name in sorted(own, key=str.casefold)]
    return Control(rules, Group("Everyone", ordered), groups)
