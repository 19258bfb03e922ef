"""Quality rules. A verdict is never stored: it is derived from raw answers whenever it is needed."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from statistics import median
from typing import Annotated, Literal

from pydantic import Field

from app.survey.attention import Attention
from app.survey.bot_rules import BotCheck, Recaptcha
from app.survey.choice_task import ChoiceTask
from app.survey.context import Context, Json
from app.survey.questions import DECLINED
from app.survey.rule import Rule as Rule
from app.survey.rule import Share
from app.survey.tasks.dead_pairs import is_cyclic
from app.survey.tasks.questions import Questions, replies
from app.survey.tasks.traffic_lights import TrafficLights
from app.survey.tasks.validation import Validation
from app.survey.tto_rules import TtoExampleTime, TtoLeadTime, TtoTaskTime, TtoWorstState

_FEWEST_TASKS = 6  # fewer make a pattern by chance too often
_OPUF = ("level_rating", "dimension_ranking", "swing_weights", "position_of_dead")


_Answered = list[tuple[Json, list[str], list[float]]]


def _finished(context: Context) -> Iterator[tuple[ChoiceTask, _Answered]]:
    """Each choice step whose tasks are all answered. Each is judged alone, and failing one is failing."""
    for step in context.study.designed_steps:
        if isinstance(step, ChoiceTask):
            done = step.answered(context)
            if done and len(done) == len(step.tasks(context)):
                yield step, done


def _sequences(context: Context) -> Iterator[list[str]]:
    """The sides chosen in each part of a task, in the order shown. Never choosing dead is no pattern."""
    for step, tasks in _finished(context):
        if len(tasks) >= _FEWEST_TASKS:
            parts = [
                [step.side(choices[index], shown["position"], half, context) for shown, choices, _ in tasks]
                for index, half in enumerate(step.halves)
            ]
            yield from parts[:1] if len(parts) > 2 else parts


class _OnChoices(Rule):
    needs = ("triplets", "pairs", "dead_pairs")


class Speed(_OnChoices):
    """Speed on choice tasks

    Finds people who choose faster than they could read.
    """

    type: Literal["speed"] = "speed"
    least_seconds: Annotated[float, Field(ge=0, title="Fewest seconds allowed")] = 12.5
    """For the median task, with all its parts."""

    def failed(self, context: Context) -> bool:
        return any(
            median(sum(seconds) for *_, seconds in tasks) < self.least_seconds
            for _, tasks in _finished(context)
        )


class Flatlining(_OnChoices):
    """Flatlining

    Finds people who keep choosing the same side of the screen.
    """

    type: Literal["flatlining"] = "flatlining"
    share: Annotated[Share, Field(title="Share of tasks, from 0 to 1")] = 1.0
    """Fails if one side of the screen is chosen at least this often, in either part of the tasks."""

    def failed(self, context: Context) -> bool:
        return any(max(Counter(part).values()) / len(part) >= self.share for part in _sequences(context))


class Alternating(_OnChoices):
    """Alternating choices

    Finds people who choose left and right in turn.
    """

    type: Literal["alternating"] = "alternating"
    share: Annotated[Share, Field(title="Share of tasks, from 0 to 1")] = 1.0
    """Fails if the side changes from one task to the next at least this often."""

    def failed(self, context: Context) -> bool:
        return any(
            sum(a != b for a, b in pairwise(p)) / (len(p) - 1) >= self.share for p in _sequences(context)
        )


class LightsInOrder(Rule):
    """Inverse traffic lights

    Finds people who rate a worse state as high as a better one, or higher.
    """

    type: Literal["traffic_lights"] = "traffic_lights"
    needs = ("traffic_lights",)
    least_gap: Annotated[int, Field(ge=1, le=50, title="Smallest gap")] = 1
    """Points by which green must lie above amber, and amber above red."""

    def failed(self, context: Context) -> bool:
        placed = (step.points(context) for step in context.steps(TrafficLights))
        return any(upper - lower < self.least_gap for points in placed for upper, lower in pairwise(points))


class Consistency(Rule):
    """Repeated questions

    Finds people who answer differently when a question is asked again.
    """

    type: Literal["consistency"] = "consistency"
    needs = ("questions",)
    tolerance: Annotated[float, Field(ge=0, title="Difference allowed")] = 0
    """How far a repeated number, such as an age, may differ."""

    def failed(self, context: Context) -> bool:
        given = replies(context)
        for question in (q for step in context.steps(Questions) for q in step.items if q.repeats):
            first, second = given[str(question.repeats)], given[question.id]
            if isinstance(first, int | float) and isinstance(second, int | float):
                # In binary, 1.8 less 1.7 is a little more than 0.1.
                if abs(Decimal(str(first)) - Decimal(str(second))) > Decimal(str(self.tolerance)):
                    return True
            elif (
                not any(r in (None, DECLINED) for r in (first, second))
                and str(first).casefold() != str(second).casefold()
            ):
                return True
        return False


class OpufSpeed(Rule):
    """Speed on OPUF tasks

    Finds people who rush through the ratings and weights.
    """

    type: Literal["opuf_speed"] = "opuf_speed"
    needs = ("position_of_dead",)
    least_seconds: Annotated[float, Field(ge=0, title="Fewest seconds allowed")] = 45
    """For level rating, ranking, weights and position of dead together."""

    def failed(self, context: Context) -> bool:
        steps = {step.id: step for step in context.study.steps if step.type in _OPUF}
        done = any(step.type == _OPUF[-1] and step.record(context) for step in steps.values())
        return (
            done
            and sum(a.seconds for page, a in context.answers.items() if page.step in steps)
            < self.least_seconds
        )


class ValidationMisses(Rule):
    """OPUF validation misses

    Finds people whose choices go against their own ratings and weights.
    """

    type: Literal["validation_misses"] = "validation_misses"
    needs = ("validation",)
    most_misses: Annotated[int, Field(ge=0, le=2, title="Misses allowed")] = 2

    def failed(self, context: Context) -> bool:
        records = (step.record(context) for step in context.steps(Validation))
        return any(
            sum(v == 0 for name, v in r.items() if name.endswith("_hit")) > self.most_misses for r in records
        )


class Cycles(Rule):
    """Cyclic choices

    Finds people whose choices within a task contradict each other.
    """

    type: Literal["cycles"] = "cycles"
    needs = ("dead_pairs",)
    share: Annotated[Share, Field(title="Share of tasks, from 0 to 1")] = 0.5
    """Fails if at least this share of the tasks run in a circle, such as A over B over dead over A."""

    def failed(self, context: Context) -> bool:
        return any(
            sum(is_cyclic(choices) for _, choices, _ in tasks) / len(tasks) >= self.share
            for _, tasks in _finished(context)
        )


class DropDownSpeed(Rule):
    """Speed on own health and Drop-Down

    Finds people who rush through describing and ranking their own health.
    """

    type: Literal["drop_down_speed"] = "drop_down_speed"
    needs = ("drop_down",)
    least_seconds: Annotated[float, Field(ge=0, title="Fewest seconds allowed")] = 20
    """For the two steps together. It does not apply in full health, where there is nothing to drop."""

    def failed(self, context: Context) -> bool:
        steps = {
            step.id: step.type for step in context.study.steps if step.type in ("own_health", "drop_down")
        }
        times = {page: answer.seconds for page, answer in context.answers.items() if page.step in steps}
        return (
            any(steps[page.step] == "drop_down" for page in times)
            and sum(times.values()) < self.least_seconds
        )


AnyRule = Annotated[
    BotCheck
    | Recaptcha
    | Speed
    | LightsInOrder
    | Consistency
    | Attention
    | Flatlining
    | Alternating
    | OpufSpeed
    | ValidationMisses
    | Cycles
    | DropDownSpeed
    | TtoLeadTime
    | TtoExampleTime
    | TtoTaskTime
    | TtoWorstState,
    Field(discriminator="type"),
]
