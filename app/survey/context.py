"""All that a task may know about a participant."""

import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from app.health.instrument import Instrument
from app.survey.arms import Arm, Block, Placement
from app.survey.outcome import Status
from app.survey.recruitment import Recruitment

Json = dict[str, Any]
T = TypeVar("T")


class Page(NamedTuple):
    """A step, and which of its pages. A step with one page has the empty part."""

    step: str
    part: str = ""

    def __str__(self) -> str:
        return f"{self.step}.{self.part}" if self.part else self.step

    @classmethod
    @lru_cache(maxsize=4096)
    def parse(cls, name: str) -> "Page":
        step, _, part = name.partition(".")
        return cls(step, part)


class Answer(NamedTuple):
    shown: Json
    value: Json
    seconds: float = 0.0
    """Time on the page, with that of its superseded answers."""
    id: int = 0
    """The stored row, or 0 before it is stored."""


class Unanswered(LookupError):
    """A page was asked for that builds on an answer which is not there."""


class StepView(Protocol):
    """What the flow needs of a step. `Task` describes these members."""

    @property
    def id(self) -> str: ...
    @property
    def type(self) -> str: ...
    @property
    def describes_people(self) -> bool: ...
    def parts(self, context: "Context") -> Iterable[str]: ...
    def page_count(self, context: "Context") -> int: ...
    def pages_done(self, earlier: Sequence[str], part: str, context: "Context") -> int: ...
    def show(self, part: str, context: "Context") -> Json: ...
    def outcome(self, value: Json) -> Status | None: ...
    def record(self, context: "Context") -> Json: ...


class ConditionView(Protocol):
    def holds(self, replies: Mapping[str, Any], /) -> bool: ...
    def verdict(self, replies: Mapping[str, Any], /) -> bool | None: ...


class BranchingView(Protocol):
    def of_arm(self, context: "Context") -> Sequence[StepView]: ...
    def of_person(self, context: "Context") -> Iterable[StepView]: ...


class StudyView(Protocol):
    """What a task may know of its study. `Study` is made of tasks, so they cannot name it."""

    @property
    def instrument(self) -> Instrument: ...
    @property
    def steps(self) -> Sequence[StepView]: ...
    @property
    def designed_steps(self) -> Sequence[StepView]: ...
    @property
    def branching(self) -> BranchingView | None: ...
    @property
    def arms(self) -> Sequence[Arm]: ...
    @property
    def eligibility(self) -> Sequence[ConditionView]: ...
    @property
    def quality(self) -> Sequence[object]: ...
    @property
    def recruitment(self) -> Recruitment: ...
    @property
    def translations(self) -> Mapping[str, dict[str, str]]: ...
    @property
    def languages(self) -> Sequence[str]: ...
    @property
    def side_names(self) -> Mapping[str, str]: ...
    def has(self, task_type: type[Any]) -> bool: ...


@dataclass(frozen=True)
class Context:
    study: StudyView
    seed: int
    answers: Mapping[Page, Answer]
    """The answers that stand, without the superseded ones."""
    placement: Placement = Placement()  # noqa: RUF009
    ended: Status | None = None
    """Set once the survey is over for them, which may be for a reason that no answer shows."""
    entry: Json = field(default_factory=dict)
    """What was known at the door: language, device, link parameters, and evidence on bots."""
    further_blocks: Mapping[str, Block] = field(default_factory=dict)
    """By step id, for each designed step but the first, whose block is in `placement`."""
    memo: dict[object, Any] = field(default_factory=dict, init=False, compare=False)
    """What a task has worked out from these answers, and is asked for many times."""

    @property
    def arm(self) -> Arm:
        return next((arm for arm in self.study.arms if arm.id == self.placement.arm), self.study.arms[0])

    @property
    def instrument(self) -> Instrument:
        return self.study.instrument

    @property
    def language(self) -> str:
        return str(self.entry.get("language") or self.study.languages[0])

    def find(self, step: str, part: str = "") -> Answer | None:
        return self.answers.get(Page(step, part))

    def answer(self, step: str, part: str = "") -> Answer:
        if (answer := self.find(step, part)) is None:
            raise Unanswered(str(Page(step, part)))
        return answer

    def steps(self, task_type: type[T]) -> Iterator[T]:
        return (step for step in self.study.steps if isinstance(step, task_type))

    def step(self, task_type: type[T]) -> T:
        return next(self.steps(task_type))

    def rng(self, purpose: str) -> np.random.Generator:
        return chance(self.seed, purpose)


def chance(seed: int, purpose: str) -> np.random.Generator:
    """The same chance for the same person and purpose, on every server and at every visit."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
