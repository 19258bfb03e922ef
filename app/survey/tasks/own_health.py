"""The participant describes their own health on the instrument."""

from typing import Literal

from app.health.instrument import Instrument, State, state_code
from app.health.library import InstrumentOrName
from app.model import Identifier, Text
from app.survey.context import Context, Json
from app.survey.forms import Form, Message
from app.survey.person import Person
from app.survey.task import Column, Task


class OwnHealth(Task):
    """Own health on an instrument"""

    type: Literal["own_health"] = "own_health"
    id: Identifier = "own_health"

    title: Text = "How is your own health at the moment?"
    instrument: InstrumentOrName | None = None
    """A second instrument. Without one, the study's."""

    def described_on(self, instrument: Instrument) -> Instrument:
        return self.instrument or instrument

    def state(self, context: Context) -> State:
        value = context.answer(self.id).value
        return tuple(value[f"level_{d}"] for d in self.described_on(context.instrument).dimension_ids)

    def parse(self, shown: Json, form: Form, context: Context) -> Json:
        value = {}
        for dimension in self.described_on(context.instrument).dimensions:
            levels = [str(level) for level in range(1, len(dimension.levels) + 1)]
            missing = Message("Choose an answer for ‘{name}’.", name=dimension.name)
            value[f"level_{dimension.id}"] = int(form.choice(f"level_{dimension.id}", levels, missing) or 0)
        return form.checked(value)

    def columns(self, instrument: Instrument) -> list[Column]:
        return [Column(self.id, f"Own health state on {self.described_on(instrument).name}")]

    def record(self, context: Context) -> Json:
        return {self.id: state_code(self.state(context))} if context.find(self.id) else {}

    def simulate(self, shown: Json, person: Person, context: Context) -> Json:
        return {
            f"level_{dimension.id}": min(int(person.rng.geometric(0.65)), len(dimension.levels))
            for dimension in self.described_on(context.instrument).dimensions
        }
