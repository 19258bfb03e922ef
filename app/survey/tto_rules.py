"""The four flags of a time trade-off interview. Each waits until its part of the interview is over."""

from typing import Annotated, Literal

from pydantic import Field

from app.health.instrument import state_code
from app.methods.tto_quality import EXAMPLE_SECONDS, TASK_SECONDS, WORST_STATE_GAP, too_fast, worst_state_flag
from app.survey.context import Context
from app.survey.rule import Action, Rule
from app.survey.tasks.tto import TimeTradeOff
from app.survey.tto_interview import Trail


def _trails(kind: str, context: Context) -> list[Trail]:
    return [trail for step in context.steps(TimeTradeOff) for trail in step.trails(kind, context)]


def _rushed(trails: list[Trail], least_seconds: float) -> bool:
    return bool(trails) and too_fast(sum(trail.seconds for trail in trails), least_seconds)


class _OnTradeOffs(Rule):
    action: Action = "note"
    """Note only counts people, as the protocol does. Flag leaves them out; end also stops their survey."""

    needs = ("tto",)


class TtoLeadTime(_OnTradeOffs):
    """Lead time not explained

    Finds time trade-off interviews whose examples never showed the task for states worse than dead.
    """

    type: Literal["tto_lead_time"] = "tto_lead_time"

    def failed(self, context: Context) -> bool:
        examples = _trails("example", context)
        return bool(examples) and not any(trail.showed_lead_time for trail in examples)


class TtoExampleTime(_OnTradeOffs):
    """Speed on time trade-off examples

    Finds interviews that spent too little time on explaining the task.
    """

    type: Literal["tto_example_time"] = "tto_example_time"
    least_seconds: Annotated[float, Field(ge=0, title="Fewest seconds allowed")] = EXAMPLE_SECONDS
    """For the two examples together."""

    def failed(self, context: Context) -> bool:
        return _rushed(_trails("example", context), self.least_seconds)


class TtoTaskTime(_OnTradeOffs):
    """Speed on time trade-off tasks

    Finds interviews that rushed through the states.
    """

    type: Literal["tto_task_time"] = "tto_task_time"
    least_seconds: Annotated[float, Field(ge=0, title="Fewest seconds allowed")] = TASK_SECONDS
    """For all the states of the block together, without examples and practice. The default is for ten."""

    def failed(self, context: Context) -> bool:
        return _rushed(_trails("state", context), self.least_seconds)


class TtoWorstState(_OnTradeOffs):
    """Worst state valued too high

    Finds people who value the worst state well above another one in the time trade-off.
    """

    type: Literal["tto_worst_state"] = "tto_worst_state"
    least_gap: Annotated[float, Field(gt=0, le=2, title="Gap that fails")] = WORST_STATE_GAP
    """Fails if the worst state is at least this far above the person's lowest value, flagged or not."""

    def failed(self, context: Context) -> bool:
        last = [trail.answers[-1].shown for trail in _trails("state", context) if trail.value is not None]
        worst = state_code(context.instrument.worst)
        return worst_state_flag(
            [shown["value"] for shown in last], [shown["state"] == worst for shown in last], self.least_gap
        )
