"""OPUF: where dead lies among the person's states, which anchors their function.

The worst state is compared with being dead. Whoever prefers the state places it on the Dead-VAS. The others
search for the state that equals dead or, under `method: vas`, place dead on a second scale.
"""

from abc import abstractmethod
from collections.abc import Iterator
from itertools import count
from typing import Annotated, Literal

from pydantic import Field

from app.health.instrument import Instrument, state_code
from app.methods.opuf_search import BISECTIONS, Interval, Ranking, ValueInterval, rank_whole_range
from app.model import Identifier, Setting
from app.survey.context import Answer, Context, Json
from app.survey.forms import Form, Message
from app.survey.person import Person
from app.survey.sides import SideColumn, drawn_sides, side_on_screen
from app.survey.task import Column, Task
from app.survey.tasks.swing_weights import personal_function, personal_ranking

_CHOICES = ("state", "dead")


class SearchForDead(Task):
    id: Identifier = "dead"
    once = True

    method: Annotated[
        Literal["search", "vas"],
        Field(title="If dead is better than the worst state"),
        Setting(labels=(("search", "Search with further choices"), ("vas", "Ask on one more scale"))),
    ] = "search"
    """For those who prefer dead to the worst state: a binary search, or one more scale."""
    can_decline: Annotated[bool, Field(title="Let people skip this step")] = False
    """Offer to skip the questions about death. Whoever skips them has no anchor."""
    vary_sides: Annotated[bool, Field(title="Vary left and right")] = False
    """Draw for each person on which side dead stands. It stays there throughout their search."""

    @abstractmethod
    def ranking(self, context: Context) -> Ranking:
        """The states to search among."""

    def whole_interval(self, ranking: Ranking) -> Interval:
        """Where the search begins. Its kind decides how it is halved."""
        return Interval(0, len(ranking) - 1)

    def parts(self, context: Context) -> Iterator[str]:
        yield "1"
        first = context.answer(self.id, "1").value
        if first.get("declined"):
            return
        if first["choice"] == "state":
            yield "worst_vas"
        elif self.method == "vas":
            yield "dead_vas"
        else:
            for number in count(2):
                yield str(number)
                answer = context.answer(self.id, str(number))
                if answer.value.get("declined") or _equal_to_dead(answer):
                    return

    def page_count(self, context: Context) -> int:
        return 1 + BISECTIONS if self.method == "search" else 2

    def show(self, part: str, context: Context) -> Json:
        worst = state_code(context.instrument.worst)
        if not part.isdigit():
            return {"state": worst, "scale": part}
        sides = {"sides": drawn_sides(_CHOICES, context, self.id)} if self.vary_sides else {}
        if part == "1":
            return {"state": worst, **sides}

        ranking = self.ranking(context)
        interval = self.whole_interval(ranking)
        for earlier in range(2, int(part)):
            interval = interval.narrowed(context.answer(self.id, str(earlier)).value["choice"] == "state")
        # The anchor that each choice would settle on is stored with the page, so that a stored
        # answer keeps its meaning and analysis never has to rank anyone's states again.
        anchors = {}
        for choice in _CHOICES:
            rest = interval.narrowed(choice == "state")
            if int(part) > BISECTIONS or not rest.divisible:
                anchors[choice] = state_code(ranking.state(rest.midpoint))
        state = state_code(ranking.state(interval.midpoint))
        return {"state": state, "interval": [interval.better, interval.worse], "anchors": anchors, **sides}

    def parse(self, shown: Json, form: Form, context: Context) -> Json:
        if self.can_decline and form.get("declined"):
            return {"declined": "yes"}
        if scale := shown.get("scale"):
            return form.checked({scale: form.scale(scale, Message("Choose a point on the scale."))})
        missing = Message("Choose one of the two.") if "sides" in shown else Message("Choose A or B.")
        return form.checked({"choice": form.choice("choice", _CHOICES, missing)})

    def columns(self, instrument: Instrument) -> list[Column]:
        return [
            Column("dead_state", "The state that equals dead, from the search"),
            Column("worst_vas", "The worst state between dead (0) and full health (100)"),
            Column("dead_vas", "Dead between the worst state (0) and full health (100)"),
            Column("dead_declined", "Declined the questions about death"),
            Column("seconds_dead_scale", "Time on the Dead-VAS, which is part of this step's"),
            SideColumn("dead_side", "Where dead stood on screen in the comparisons, left or right"),
        ]

    def record(self, context: Context) -> Json:
        record: Json = {}
        for page, answer in context.answers.items():
            if page.step != self.id:
                continue
            if answer.value.get("declined"):
                record["dead_declined"] = "yes"
            elif "scale" in answer.shown:
                record |= answer.value | {"seconds_dead_scale": answer.seconds}
            elif state := _equal_to_dead(answer):
                record["dead_state"] = state
        # The record stays empty until the step is done, which is how the rule on speed knows.
        if record and (first := context.find(self.id, "1")):
            side = side_on_screen("dead", first.shown.get("sides", _CHOICES), context)
            record[context.study.side_names["dead_side"]] = side
        return record

    def simulate(self, shown: Json, person: Person, context: Context) -> Json:
        value = person.value(context.instrument.parse_state(shown["state"]))
        match shown.get("scale"):
            case "worst_vas":
                return {"worst_vas": person.point(100 * value)}
            case "dead_vas":
                return {"dead_vas": person.point(100 * value / (value - 1) if value < 0 else 0)}
        return {"choice": "state" if person.prefers(value, 0) else "dead"}


class PositionOfDead(SearchForDead):
    """OPUF position of dead and Dead-VAS

    Finds where each person puts being dead, which anchors their values on the QALY scale.
    """

    type: Literal["position_of_dead"] = "position_of_dead"
    requires = ("level_rating", "swing_weights")

    by_value: Annotated[bool, Field(title="Search by value")] = False
    """Halve the range of values, not the number of states. This is finer near the worst state."""

    def ranking(self, context: Context) -> Ranking:
        if self.by_value:
            return rank_whole_range(context.instrument.level_counts, personal_function(context), context.seed)
        return personal_ranking(context)

    def whole_interval(self, ranking: Ranking) -> Interval:
        if self.by_value:
            return ValueInterval(0, len(ranking) - 1, ranking.disutilities)
        return super().whole_interval(ranking)


def _equal_to_dead(answer: Answer) -> str | None:
    """The anchor, if this comparison ended the search."""
    anchors: dict[str, str] = answer.shown.get("anchors", {})
    return anchors.get(answer.value["choice"])
