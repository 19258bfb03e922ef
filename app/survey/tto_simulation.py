"""How a simulated person trades time."""

from app.methods.tto_search import Scale
from app.survey.context import Context, Json
from app.survey.person import Person

INTERVIEWERS = tuple(f"Simulated interviewer {letter}" for letter in "ABCD")
_EXAMPLES = {"wheelchair": 0.65, "worse": -0.35, "better": 0.85}
_WHOLE_YEARS = 0.6  # the share of noisy answers that do not bother with half years
_REGRET = 0.45  # a value so far from their own is flagged on the feedback page


def _own_value(state: str, person: Person) -> float:
    return person.value(person.instrument.parse_state(state))


def _target(shown: Json, scale: Scale, person: Person, context: Context) -> float:
    """The same on every page of a trade-off, or the search would not settle."""
    rng = context.rng(f"simulated {shown['kind']} {shown['number']}")
    if person.habit == "flatliner":
        return 1.0
    if person.habit in ("inconsistent", "inattentive"):
        return scale.nearest(rng.uniform(scale.lowest, 1))
    value = _own_value(shown["state"], person) if shown["state"] else _EXAMPLES[shown["about"]]
    # People are less sure of severe states.
    value += person.noise * rng.normal(scale=0.05 + 0.15 * (1 - value))
    return scale.nearest(value, 1 if rng.random() < _WHOLE_YEARS * min(person.noise, 1) else 0.5)


def simulated_move(shown: Json, scale: Scale, person: Person, context: Context) -> str:
    target = _target(shown, scale, person, context)
    return "same" if shown["value"] == target else "a" if shown["value"] > target else "b"


def simulated_flags(shown: Json, scale: Scale, person: Person) -> list[str]:
    return [
        one["state"]
        for one in shown["ranked"]
        if not person.habit and abs(one["value"] - scale.nearest(_own_value(one["state"], person))) > _REGRET
    ]
