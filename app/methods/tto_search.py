"""The steps of a composite time trade-off: which two lives are offered after a trail of moves.

Life A is some years in full health. Life B is the horizon in the state, after the lead time in full
health if the state seems worse than dead. docs/methods.md gives the rules and their sources.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Stage = Literal["start", "dead", "lead", "middle", "step"]

MOVES = ("a", "b", "same", "back", "restart")


@dataclass(frozen=True)
class Offer:
    years: float
    """In full health, in life A."""
    lead: bool = False
    stage: Stage = "start"
    heading: int = 0
    """The direction of the last step in years; 0 after a jump, which no answer reverses."""
    entered: frozenset[bool] = frozenset()
    """The halves, by `lead`, whose jump to the middle is used up."""
    limit: Literal["", "top", "bottom"] = ""
    """The end of the scale beyond which the last move asked to go."""


class Scale(NamedTuple):
    """Both in whole years."""

    horizon: int = 10
    lead_time: int = 10

    @property
    def lowest(self) -> float:
        return -self.lead_time / self.horizon

    def value(self, offer: Offer) -> float:
        """Of the state, to someone who finds the two lives about the same."""
        return (offer.years - self.lead_time * offer.lead) / self.horizon

    def nearest(self, value: float, years: float = 0.5) -> float:
        """The closest value that can be given, in steps of so many years."""
        traded = round(value * self.horizon / years) * years
        return min(max(traded, -self.lead_time), self.horizon) / self.horizon

    def path(self, moves: Iterable[str]) -> list[Offer]:
        """The offers that stand after these moves, from the first to the current one."""
        offers = [Offer(float(self.horizon))]
        for move in moves:
            if move in ("a", "b"):
                offers.append(self._after(offers[-1], -1 if move == "a" else 1))
            elif move == "back":
                del offers[max(len(offers) - 1, 1) :]
            elif move == "restart":
                del offers[1:]
            elif move != "same":
                raise ValueError(f"'{move}' is not a move; the moves are {', '.join(MOVES)}")
        return offers

    def _after(self, offer: Offer, heading: int) -> Offer:
        """Choosing A shortens it (heading −1), and choosing B lengthens it."""
        years, lead, entered = offer.years, offer.lead, offer.entered
        length = float(self.lead_time if lead else self.horizon)
        # Each half has the value 0 at one end, and the end of the scale at the other.
        inwards = -1 if lead else 1
        at_zero, at_end = (years == length, years == 0) if lead else (years == 0, years == length)
        if at_end and heading == inwards:
            return replace(offer, limit="bottom" if lead else "top")
        if offer.stage == "start" or (at_zero and lead and heading != inwards):
            return Offer(0.0, False, "dead", entered=entered)
        if at_zero and heading != inwards:
            return Offer(float(self.lead_time), True, "lead", entered=entered)
        if at_zero and lead not in entered:
            return Offer(length / 2, lead, "middle", entered=entered | {lead})

        reversal = offer.heading == -heading
        in_outer_year = not 1 <= min(years, years + heading) <= length - 2
        years += heading * (0.5 if reversal or in_outer_year or years % 1 else 1)
        return Offer(years, lead, "dead" if years == 0 and not lead else "step", heading, entered)
