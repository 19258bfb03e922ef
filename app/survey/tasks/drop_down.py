"""Drop-Down (Zhang et al.): on their own state, people pick the problems that hinder them most, in order."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field

from app.health.instrument import Instrument, State, state_code
from app.model import Identifier, Setting
from app.survey.choice_task import RANK_COLUMNS
from app.survey.context import Context, Json
from app.survey.forms import Form, Message
from app.survey.person import Person
from app.survey.task import Column, Task
from app.survey.tasks.own_health import OwnHealth

_SIMULATED_SPREAD = 0.01  # people know what hinders them better than they can weigh imagined states


def _improved(state: State, dimension: int) -> State:
    return (*state[:dimension], state[dimension] - 1, *state[dimension + 1 :])


class DropDown(Task):
    """Drop-Down on own health

    People pick, one after another, which of their own health problems hinders them most.
    """

    type: Literal["drop_down"] = "drop_down"
    id: Identifier = "drop_down"
    once = True

    most_picks: Annotated[int, Field(title="Most picks for each person", ge=1, le=12)] = 5
    repeats: Annotated[bool, Field(title="Allow the same attribute again"), Setting(rare=True)] = False
    """Let people drop one attribute several times. Only its first drop can be analysed."""

    def check(self, instrument: Instrument, earlier: Sequence[Task]) -> None:
        if not any(isinstance(step, OwnHealth) and step.instrument is None for step in earlier):
            raise ValueError("it needs an earlier step of type own_health, on the study's own instrument")

    def _own_health(self, context: Context) -> OwnHealth:
        return next(step for step in context.steps(OwnHealth) if step.instrument is None)

    def parts(self, context: Context) -> Iterable[str]:
        return ("",) if self._own_health(context).state(context) != context.instrument.best else ()

    def _most_drops(self, level: int) -> int:
        """How often an attribute at this level can be picked."""
        return level - 1 if self.repeats else min(level - 1, 1)

    def show(self, part: str, context: Context) -> Json:
        state = self._own_health(context).state(context)
        room = sum(map(self._most_drops, state))
        return {"state": state_code(state), "picks": min(room, self.most_picks)}

    def parse(self, shown: Json, form: Form, context: Context) -> Json:
        levels = dict(zip(context.instrument.dimension_ids, map(int, shown["state"]), strict=True))
        picks: list[str] = []
        for field in (f"pick_{n}" for n in range(1, shown["picks"] + 1)):
            if form.get(field):
                open_to = [d for d, level in levels.items() if picks.count(d) < self._most_drops(level)]
                used_up = Message("You have chosen this problem already. Choose another.")
                picks.append(form.choice(field, open_to, used_up) or "")
        if not picks:
            form.reject("pick_1", Message("Choose the problem that hinders you most."))
        return form.checked({f"pick_{n}": dimension for n, dimension in enumerate(picks, start=1)})

    def columns(self, instrument: Instrument) -> list[Column]:
        return [Column("drops", "The attributes that were dropped, in order and separated by spaces")]

    def record(self, context: Context) -> Json:
        return {"drops": " ".join(self.given(context).values())}

    def row_columns(self) -> dict[str, str]:
        return RANK_COLUMNS

    def rows(self, context: Context) -> Iterator[Json]:
        """Earlier drops rank higher and the own state last. In full health it stands alone."""
        if not (code := (own_health := self._own_health(context)).record(context).get(own_health.id)):
            return
        own, answer = context.instrument.parse_state(code), context.find(self.id)
        if answer or own == context.instrument.best:
            dropped = map(context.instrument.dimension_ids.index, dict.fromkeys(self.given(context).values()))
            for rank, state in enumerate([*(_improved(own, d) for d in dropped), own], start=1):
                yield {
                    "task": 0,
                    "state": state_code(state),
                    "rank": rank,
                    "seconds_task": answer and answer.seconds,
                }

    def simulate(self, shown: Json, person: Person, context: Context) -> Json:
        own = context.instrument.parse_state(shown["state"])
        gains = {
            dimension: person.value(_improved(own, d))
            + person.noise * person.rng.gumbel(scale=_SIMULATED_SPREAD)
            for d, dimension in enumerate(context.instrument.dimension_ids)
            if own[d] > 1
        }
        order = sorted(gains, key=lambda dimension: -gains[dimension])[: shown["picks"]]
        return {f"pick_{n}": dimension for n, dimension in enumerate(order, start=1)}
