"""On which side of the screen each of two alternatives stands."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from app.survey.context import Context, chance
from app.survey.languages import direction
from app.survey.task import Column


class SideColumn(Column):
    """It tells a side on screen. It comes last in its file, and under another name if its own is taken."""


def drawn_sides(
    pair: tuple[str, str], context: Context, step_id: str, task: int = 0, tasks: int = 1
) -> list[str]:
    """The pair in reading order for this task (from 0). Half of each person's tasks are reversed."""
    return list(reversed(pair) if _reversals(context.seed, step_id, tasks)[task] else pair)


@lru_cache(maxsize=8192)
def _reversals(seed: int, step_id: str, tasks: int) -> tuple[int, ...]:
    rng = chance(seed, f"sides of {step_id}")
    # The coin decides which way the task goes that an odd number leaves over.
    return tuple(((rng.permutation(tasks) + rng.integers(2)) % 2).tolist())


def side_on_screen(name: str, order: Sequence[str], context: Context) -> str:
    """`order` is the reading order, which starts on the right in languages such as Arabic."""
    return "left" if (name == order[0]) == (direction(context.language) == "ltr") else "right"


def free_name(name: str, taken: Iterable[str]) -> str:
    """A column of sides makes way for a question that has its name."""
    folded = {other.casefold() for other in taken}
    while name.casefold() in folded:
        name += "_shown"
    return name
