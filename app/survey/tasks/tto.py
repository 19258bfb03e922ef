"""The composite time trade-off interview: examples, practice, a block of states, and feedback."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from app.health.instrument import Instrument
from app.methods.design_states import DesignKind
from app.methods.tto_search import MOVES, Scale
from app.model import Identifier, Setting
from app.survey.context import Context, Json, Unanswered
from app.survey.designed_task import DesignedTask
from app.survey.forms import Form, Message
from app.survey.person import Person
from app.survey.task import Column
from app.survey.tto_interview import MOST_MOVES, PRACTICE, TradeOff, Trail, pages_of, practice_state, trail_of
from app.survey.tto_simulation import INTERVIEWERS, simulated_flags, simulated_move

_LONGEST_NAME = 100
_PAGES_EACH = 4  # what a trade-off counts for in the progress bar, however many moves it takes
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=_LONGEST_NAME)]


class TimeTradeOff(DesignedTask):
    """Composite time trade-off

    People find how many years in full health are as good as a longer life in a state from a design.
    """

    type: Literal["tto"] = "tto"
    id: Identifier = "tto"
    once = True

    mode: Annotated[
        Literal["interviewer", "self"],
        Field(title="Who leads"),
        Setting(labels=(("interviewer", "An interviewer, with a script"), ("self", "Nobody: a tutorial"))),
    ] = "interviewer"
    interviewers: Annotated[tuple[Name, ...], Field(title="Interviewers", max_length=200)] = ()
    """Names to choose from. Without any, the name is typed. An interviewer's own link needs neither."""
    horizon: Annotated[int, Field(title="Years in the state", ge=2, le=40)] = 10
    lead_time: Annotated[int, Field(title="Years of lead time", ge=1, le=40)] = 10
    """Healthy years before a state that is worse than dead. The lowest value is minus the lead time,
    divided by the years in the state."""
    examples: Annotated[bool, Field(title="Begin with two examples")] = True
    """Life in a wheelchair, and then a life that leads into the other half of the scale."""
    practice: Annotated[bool, Field(title="Practise on three states")] = True
    """One is mild, one severe and one hard to imagine. They enter no model."""
    feedback: Annotated[bool, Field(title="End with the feedback page")] = True
    """People see the states in the order of their values, and flag those that are out of place."""

    @property
    def kind(self) -> DesignKind:
        return "states"

    @property
    def scale(self) -> Scale:
        return Scale(self.horizon, self.lead_time)

    def _counts(self, context: Context) -> dict[str, int]:
        return {
            "example": 2 if self.examples else 0,
            "practice": len(PRACTICE) if self.practice else 0,
            "state": len(self.tasks(context)),
        }

    def _trade_offs(self, context: Context) -> list[TradeOff]:
        return [TradeOff(kind, n + 1) for kind, count in self._counts(context).items() for n in range(count)]

    def trails(self, kind: str, context: Context) -> list[Trail]:
        """Those of all trade-offs of a kind, in the order shown; none until they are all over."""
        found = [trail_of(self.id, one, context) for one in self._trade_offs(context) if one.kind == kind]
        return found if all(trail.over for trail in found) else []

    def parts(self, context: Context) -> Iterator[str]:
        # It goes on past an open trade-off, so that a change in one leaves the later ones standing.
        yield "opening"
        for trade_off in self._trade_offs(context):
            for page in pages_of(self.id, trade_off, context):
                yield page.part
        if self.feedback and self.tasks(context):
            yield "feedback"

    def page_count(self, context: Context) -> int:
        counts = self._counts(context)
        return 1 + _PAGES_EACH * (sum(counts.values()) + (0 if counts["state"] else 10)) + self.feedback

    def pages_done(self, earlier: Sequence[str], part: str, context: Context) -> int:
        if part in ("opening", "feedback"):
            return 0 if part == "opening" else self.page_count(context) - 1
        trade_off, move = TradeOff.of_part(part)
        return _PAGES_EACH * self._trade_offs(context).index(trade_off) + min(move, _PAGES_EACH)

    def show(self, part: str, context: Context) -> Json:
        if part == "opening":
            ask = self.mode == "interviewer" and not context.entry.get("interviewer")
            return {"kind": part, "ask_interviewer": ask, "interviewers": list(self.interviewers)}
        if part == "feedback":
            return {"kind": part, "ranked": self._ranked(context)}
        trade_off, move = TradeOff.of_part(part)
        moves = trail_of(self.id, trade_off, context).moves[: move - 1]
        *before, offer = self.scale.path(moves)
        subject = self._subject(trade_off, context)
        leading = {"worse": "" if offer.lead else "a", "better": "b" if offer.stage == "dead" else ""}
        return subject | {
            "kind": trade_off.kind,
            "number": trade_off.number,
            "of": self._counts(context)[trade_off.kind],
            "move": move,
            # So that no move outlasts a change to an earlier one, even where the offer stays the same.
            "trail": " ".join(moves),
            "lead": offer.lead,
            "years_a": offer.years,
            "years_lead": self.lead_time if offer.lead else 0,
            "years_state": self.horizon,
            "value": self.scale.value(offer),
            "stage": offer.stage,
            "crossed": bool(before) and before[-1].lead != offer.lead,
            "limit": offer.limit,
            "offered": list(MOVES if before else MOVES[:3]),
            "suggested": "" if offer.entered else leading.get(subject["about"], ""),
        }

    def _subject(self, trade_off: TradeOff, context: Context) -> Json:
        if trade_off.kind == "state":
            task = self.task_at(trade_off.number, context)
            return {"state": task["state"], "about": "", "task": task["task"]}
        if trade_off.kind == "practice":
            about = PRACTICE[trade_off.number - 1]
            return {"state": practice_state(about, context.instrument), "about": about, "task": 0}
        about = "wheelchair"
        if trade_off.number == 2:
            first = trail_of(self.id, TradeOff("example", 1), context).answers
            about = "better" if first and first[-1].shown["lead"] else "worse"
        return {"state": None, "about": about, "task": 0}

    def _ranked(self, context: Context) -> list[Json]:
        if not self.trails("state", context):
            raise Unanswered(self.id)
        rows = sorted(self.rows(context), key=lambda row: -row["value"])
        values = [row["value"] for row in rows]
        return [
            {"state": r["state"], "value": r["value"], "rank": values.index(r["value"]) + 1} for r in rows
        ]

    def parse(self, shown: Json, form: Form, context: Context) -> Json:
        missing = Message("Choose one of the answers.")
        if shown["kind"] == "opening":
            return form.checked({"interviewer": _name(shown, form)} if shown["ask_interviewer"] else {})
        if shown["kind"] == "feedback":
            states, flagged = {one["state"] for one in shown["ranked"]}, set(form.all("flagged"))
            if flagged - states:
                form.reject("flagged", missing)
            return form.checked({"flagged": sorted(flagged)})
        return form.checked({"move": form.choice("move", shown["offered"], missing)})

    def columns(self, instrument: Instrument) -> list[Column]:
        labels = {"seconds": "Time on the valued states"}
        if self.examples:
            labels |= {
                "examples_seconds": "Time on the two examples",
                "examples_lead_time": "1 if the examples showed the lead time",
                "example_1": "Value of the first example, life in a wheelchair",
                "example_2": "Value of the second example, a much worse or a much better life",
            }
        for about in PRACTICE if self.practice else ():
            labels[f"practice_{about}"] = f"Value of the practice state {practice_state(about, instrument)}"
        labels["no_value"] = f"States that have no value, because {MOST_MOVES} moves found no indifference"
        return [Column(f"{self.id}_{name}", label) for name, label in labels.items()]

    def record(self, context: Context) -> Json:
        own: Json = {}
        if examples := self.trails("example", context):
            own["examples_seconds"] = round(sum(trail.seconds for trail in examples), 3)
            own["examples_lead_time"] = int(any(trail.showed_lead_time for trail in examples))
            own |= {f"example_{number}": trail.value for number, trail in enumerate(examples, 1)}
        for about, trail in zip(PRACTICE, self.trails("practice", context), strict=False):
            own[f"practice_{about}"] = trail.value
        if states := self.trails("state", context):
            own["seconds"] = round(sum(trail.seconds for trail in states), 3)
            own["no_value"] = sum(trail.value is None for trail in states)
        # The opening page fills the column `interviewer`, which every study has.
        named = {f"{self.id}_{name}": value for name, value in own.items()}
        return super().record(context) | self.given(context, "opening") | named

    def row_columns(self) -> dict[str, str]:
        return {
            "state": "The state that was valued",
            "value": "Its value at indifference: 1 is full health, and 0 is dead",
            "flagged": "1 if the person flagged it on the feedback page",
            "seconds_task": "Time on the task",
            "moves": "Moves in the task, with steps back, restarts and the last answer",
            "task": "The task's number in its block",
            "position": "When it was shown, from 1",
            "lowest_value": "The lowest value that could be given, which means that or lower",
        }

    def rows(self, context: Context) -> Iterator[Json]:
        flagged = self.given(context, "feedback").get("flagged", ())
        for position in range(1, len(self.tasks(context)) + 1):
            trail = trail_of(self.id, TradeOff("state", position), context)
            if trail.value is not None:
                shown = trail.answers[-1].shown
                yield {
                    "state": shown["state"],
                    "value": trail.value,
                    "flagged": int(shown["state"] in flagged),
                    "seconds_task": trail.seconds,
                    "moves": len(trail.answers),
                    "task": shown["task"],
                    "position": position,
                    "lowest_value": self.scale.lowest,
                }

    def simulate(self, shown: Json, person: Person, context: Context) -> Json:
        if shown["kind"] == "opening":
            names = self.interviewers or INTERVIEWERS
            return {"interviewer": names[context.seed % len(names)]} if shown["ask_interviewer"] else {}
        if shown["kind"] == "feedback":
            return {"flagged": simulated_flags(shown, self.scale, person)}
        return {"move": simulated_move(shown, self.scale, person, context)}

    def usual_seconds(self, shown: Json) -> float:
        return {"example": 30, "practice": 9, "state": 8}.get(shown["kind"], 40)


def _name(shown: Json, form: Form) -> str | None:
    if shown["interviewers"]:
        return form.choice("interviewer", shown["interviewers"], Message("Choose the interviewer."))
    name = "".join(filter(str.isprintable, " ".join(form.get("interviewer").split()))).strip()
    if not 0 < len(name) <= _LONGEST_NAME:
        form.reject("interviewer", Message("Enter the interviewer's name."))
    return name
