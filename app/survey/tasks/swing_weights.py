"""OPUF: each dimension's swing from worst to best gets points, against 100 for the top-ranked one."""

from functools import lru_cache
from typing import Literal

from app.health.instrument import Instrument
from app.methods.opuf import scaled_disutilities
from app.methods.opuf_search import Ranking, rank_states
from app.model import Identifier
from app.survey.context import Context, Json
from app.survey.forms import Form, Message
from app.survey.person import Person
from app.survey.task import Column, Task
from app.survey.tasks.dimension_ranking import DimensionRanking
from app.survey.tasks.level_rating import LevelRating


class SwingWeights(Task):
    """OPUF swing weights

    People rate how much each dimension matters, against the one that matters most to them.
    """

    type: Literal["swing_weights"] = "swing_weights"
    id: Identifier = "weights"
    once = True
    requires = ("dimension_ranking",)

    def show(self, part: str, context: Context) -> Json:
        return {"order": context.step(DimensionRanking).order(context)}

    def parse(self, shown: Json, form: Form, context: Context) -> Json:
        top, *others = shown["order"]
        value: Json = {f"weight_{top}": 100}
        for dimension in others:
            missing = Message("Give points to ‘{name}’.", name=context.instrument.dimension(dimension).name)
            value[f"weight_{dimension}"] = form.scale(f"weight_{dimension}", missing)
        return form.checked(value)

    def weights(self, context: Context) -> list[int]:
        value = context.answer(self.id).value
        return [value[f"weight_{dimension}"] for dimension in context.instrument.dimension_ids]

    def columns(self, instrument: Instrument) -> list[Column]:
        return [
            Column(f"weight_{d.id}", f"Swing weight of {d.name}, 0 to 100") for d in instrument.dimensions
        ]

    def record(self, context: Context) -> Json:
        return self.given(context)

    def simulate(self, shown: Json, person: Person, context: Context) -> Json:
        weights = dict(zip(context.instrument.dimension_ids, person.weights, strict=True))
        top, *others = shown["order"]
        return {f"weight_{d}": person.point(100 * weights[d] / max(weights[top], 1)) for d in others}


def personal_ranking(context: Context) -> Ranking:
    """The instrument's states in the order that this person's ratings and weights imply."""
    return rank_states(context.instrument.level_counts, personal_function(context), context.seed)


def personal_function(context: Context) -> tuple[float, ...]:
    """This person's scaled disutility of each level."""
    weights = context.step(SwingWeights).weights(context)
    ratings = context.step(LevelRating).ratings(context)
    return _scaled(context.instrument.level_counts, tuple(weights), tuple(ratings))


@lru_cache(maxsize=4096)
def _scaled(counts: tuple[int, ...], weights: tuple[int, ...], ratings: tuple[int, ...]) -> tuple[float, ...]:
    return tuple(scaled_disutilities(counts, weights, ratings).tolist())
