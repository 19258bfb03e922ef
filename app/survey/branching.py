"""Which steps a person gets, and in what order: conditions, arms, and groups in random order."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import factorial, prod

import numpy as np

from app.survey.arms import Arm
from app.survey.conditions import Reply
from app.survey.context import Context, Json
from app.survey.task import Column, Task
from app.survey.tasks.drop_down import DropDown
from app.survey.tasks.own_health import OwnHealth
from app.survey.tasks.questions import Questions

NOT_SHOWN = Column("steps_not_shown", "The steps that their arm or answers left out, separated by spaces")
GROUP_ORDER = Column("group_order", "The order of their groups of steps, each named by its first step")

# With more orders than this, few studies would get through one deal of them.
_MOST_DEALT = 720

Group = tuple[Task, ...]


def needed_types(task_type: type[Task]) -> tuple[str, ...]:
    """The types of step that must come before one of this type."""
    return ("own_health",) if issubclass(task_type, DropDown) else task_type.requires


def _prerequisites(step: Task, earlier: Sequence[Task]) -> Sequence[Task]:
    if isinstance(step, DropDown):
        return [one for one in earlier if isinstance(one, OwnHealth) and one.instrument is None][:1]
    return [one for one in earlier if one.type in step.requires]


class Branching:
    def __init__(self, steps: Sequence[Task]) -> None:
        self.steps = steps
        self.prerequisites = {step.id: _prerequisites(step, steps[:n]) for n, step in enumerate(steps)}
        # A stretch is either fixed steps, which make one group, or the groups that change places.
        self.stretches: list[list[Group]] = [
            [tuple(group) for _, group in groupby(stretch, lambda step: step.random_group)]
            for _, stretch in groupby(steps, lambda step: bool(step.random_group))
        ]
        self.random_groups = [group for groups in self.stretches for group in groups if group[0].random_group]
        self.order_count = prod(factorial(len(groups)) for groups in self.stretches)
        self.leaves_out = any(step.show_if or step.arms for step in steps)

    def check(self, arms: Sequence[Arm]) -> None:
        first = self.steps[0]
        if first.show_if or first.arms or first.random_group:
            raise ValueError("everyone starts with consent, so it takes no condition, arms or random group")
        self._check_groups()
        arm_ids = [arm.id for arm in arms]
        for step in self.steps:
            if unknown := [arm for arm in step.arms if arm not in arm_ids]:
                raise ValueError(f"step '{step.id}': it is for the arm '{unknown[0]}', which does not exist")
            if not any(self.is_for(step, arm) for arm in arm_ids):
                raise ValueError(f"step '{step.id}': no arm gets both it and the steps that it builds on")

    def _check_groups(self) -> None:
        seen = set()
        for groups in self.stretches:
            for first, *_ in groups:
                if (name := first.random_group) and name in seen:
                    raise ValueError(
                        f"step '{first.id}': the steps of random group {name} must stand together"
                    )
                seen.add(name)
        for group, *others in self.stretches:
            if group[0].random_group and not others:
                raise ValueError(
                    f"step '{group[0].id}': random group {group[0].random_group} has no other group "
                    "directly before or after it to change places with"
                )

    def always_before(self, step: Task) -> tuple[Task, ...]:
        """The steps that come earlier in every order."""
        earlier: list[Task] = []
        for groups in self.stretches:
            for group in groups:
                if step in group:
                    return (*earlier, *group[: group.index(step)])
            earlier += [one for group in groups for one in group]
        raise LookupError(step.id)

    def is_for(self, step: Task, arm: str) -> bool:
        return (not step.arms or arm in step.arms) and all(
            self.is_for(one, arm) for one in self.prerequisites[step.id]
        )

    def may_leave_out(self, step: Task) -> bool:
        return bool(step.show_if or step.arms) or any(map(self.may_leave_out, self.prerequisites[step.id]))

    def _groups(self, seed: int) -> Iterator[Group]:
        """The seed's remainder by `order_count` numbers the orders, each once."""
        for groups in self.stretches:
            left = list(groups)
            while left:
                seed, place = divmod(seed, len(left))
                yield left.pop(place)

    def step_order(self, seed: int) -> list[str]:
        return [step.id for group in self._groups(seed) for step in group]

    def _groups_of(self, context: Context) -> Iterator[Group]:
        """In a follow-up with the same tasks, in the order that the person had in the first wave."""
        if not (earlier := context.entry.get("step_order")):
            return self._groups(context.seed)

        def position(group: Group) -> int:
            return min((earlier.index(step.id) for step in group if step.id in earlier), default=len(earlier))

        return (group for groups in self.stretches for group in sorted(groups, key=position))

    def balanced_seed(self, seed: int, turn: int, deck: Sequence[int]) -> int:
        """A seed near this one, such that each `order_count` successive turns from 0 get every order once.

        Each deal is shuffled anew, so that the order is not tied to blocks, which also take turns.
        """
        if self.order_count > _MOST_DEALT:
            return seed
        deal, place = divmod(turn, self.order_count)
        order = int(np.random.default_rng([*deck, deal]).permutation(self.order_count)[place])
        # Going down keeps the seed within what the database holds.
        return max(seed // self.order_count - 1, 0) * self.order_count + order

    def of_arm(self, context: Context) -> list[Task]:
        """In the person's order, whatever they answer."""
        arm = context.arm.id
        return [step for group in self._groups_of(context) for step in group if self.is_for(step, arm)]

    def of_person(self, context: Context) -> Iterator[Task]:
        """Those that they get, or may still get. Each step's answers are read only after it was yielded."""
        got: set[str] = set()
        # A question that is missing here has yet to be settled. None is one that was not asked.
        replies: dict[str, Reply] = {}
        waiting, arm = False, context.arm.id
        for step in (step for group in self._groups_of(context) for step in group):
            shown = (
                (not step.arms or arm in step.arms)
                and all(one.id in got for one in self.prerequisites[step.id])
                and not (step.show_if and step.show_if.verdict(replies) is False)
            )
            if shown:
                got.add(step.id)
                yield step
            if isinstance(step, Questions):
                if not shown:
                    replies |= dict.fromkeys(step.replies(context))
                elif context.find(step.id) or not (waiting or step.parts(context)):
                    replies |= step.replies(context)
                else:
                    waiting = True

    @property
    def columns(self) -> list[Column]:
        order = [GROUP_ORDER] if self.order_count > 1 else []
        return [*order, NOT_SHOWN] if self.leaves_out else order

    def record(self, context: Context) -> Json:
        got = {step.id for step in self.of_person(context)}
        values = {
            GROUP_ORDER.name: [first.id for first, *_ in self._groups_of(context) if first.random_group],
            NOT_SHOWN.name: [step.id for step in self.steps if step.id not in got],
        }
        return {column.name: " ".join(values[column.name]) for column in self.columns}
