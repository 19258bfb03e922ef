"""The trade-offs of an interview, as they are read from its pages. Every move is a page."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from app.health.instrument import Instrument, state_code
from app.survey.context import Answer, Context, Page

MOST_MOVES = 100
"""A trade-off then ends without a value. On the usual scale, no value needs more than ten moves."""
PRACTICE = ("mild", "severe", "hard")


class TradeOff(NamedTuple):
    """One state, or example, to be valued."""

    kind: str
    number: int

    def part(self, move: int) -> str:
        return f"{self.kind[0]}{self.number}-{move}"

    @classmethod
    def of_part(cls, part: str) -> tuple["TradeOff", int]:
        """With the number of the move."""
        number, move = part[1:].split("-")
        return cls({"e": "example", "p": "practice", "s": "state"}[part[0]], int(number)), int(move)


class Trail(NamedTuple):
    """The answered pages of one trade-off."""

    answers: list[Answer]

    @property
    def moves(self) -> list[str]:
        return [answer.value["move"] for answer in self.answers]

    @property
    def value(self) -> float | None:
        """Only stated indifference gives one."""
        settled = self.answers and self.answers[-1].value["move"] == "same"
        return self.answers[-1].shown["value"] if settled else None

    @property
    def over(self) -> bool:
        return self.value is not None or len(self.answers) == MOST_MOVES

    @property
    def seconds(self) -> float:
        return round(sum(answer.seconds for answer in self.answers), 3)

    @property
    def showed_lead_time(self) -> bool:
        return any(answer.shown["lead"] for answer in self.answers)


@lru_cache(maxsize=256)
def _possible_pages(step_id: str, trade_off: TradeOff) -> tuple[Page, ...]:
    return tuple(Page(step_id, trade_off.part(move)) for move in range(1, MOST_MOVES + 1))


def pages_of(step_id: str, trade_off: TradeOff, context: Context) -> Iterator[Page]:
    """Up to indifference, or the first open page. Each answer is read only after its page is yielded."""
    for page in _possible_pages(step_id, trade_off):
        yield page
        answer = context.answers.get(page)
        if answer is None or answer.value["move"] == "same":
            return


def trail_of(step_id: str, trade_off: TradeOff, context: Context) -> Trail:
    # While a change is replayed, the answers of one context grow.
    key = (step_id, trade_off, len(context.answers))
    if key not in context.memo:
        found = map(context.answers.get, pages_of(step_id, trade_off, context))
        context.memo[key] = Trail([answer for answer in found if answer])
    trail: Trail = context.memo[key]
    return trail


def practice_state(about: str, instrument: Instrument) -> str:
    """What is hard to imagine has no problems on some dimensions, and the worst on the others."""
    best, worst = instrument.best, instrument.worst
    states = {
        "mild": (2, *best[1:-1], 2 if len(best) > 3 else 1),
        "severe": (*worst[:-1], worst[-1] - 1),
        "hard": tuple(level if index % 2 else 1 for index, level in enumerate(worst)),
    }
    return state_code(states[about])
