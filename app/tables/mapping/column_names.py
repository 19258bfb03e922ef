"""What study files call a layout's columns."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from app.tables.mapping.dimension_names import dimension_of, split_dimension
from app.tables.mapping.reading import Layout
from app.tables.text import bare


class Spellings(NamedTuple):
    """Patterns for a name in lower case, without its separators."""

    sure: str
    """Such a column is taken, and that is reported."""
    possible: str = ""
    """Such a column is asked about."""


_PERSON = (
    r"(respondent|resp|participant|person|subject|subj|patient|pat|pt)(id|no|nr|number|code)?"
    r"|usubjid|responseid|recordid|pid"
)
_ANY_ID = r"id|\w*(user|case|study|session|prolificp|panel)id|uid|uuid|caseno"
_STATE = r"(eq5d([35]l)?)?(health)?(state|profile)(code)?"
_TIME = r"(duration|dur|(life)?years?|yrs|ly|months|weeks|days)"
_SIDES = {"a": "(a|1|left)", "b": "(b|2|right)"}


def _of_side(stem: str, side: str) -> str:
    return rf"{stem}(of|in)?(alt|option|state)?{_SIDES[side]}|(alt|option|state)?{_SIDES[side]}{stem}"


def _date_of(event: str) -> str:
    return rf"({event})(date|dt)|(date|dt)(of)?({event})"


_SPELLINGS = {
    "respondent": Spellings(_PERSON, _ANY_ID),
    "patient": Spellings(_PERSON, _ANY_ID),
    "state": Spellings(rf"{_STATE}|eq5d([35]l)?indexprofile", r"eq5d([35]l)?|hs"),
    **{
        f"state_{side}": Spellings(_of_side(f"({_STATE}|hs)", side), rf"(alt|alternative|option){ending}")
        for side, ending in _SIDES.items()
    },
    **{
        f"years_{side}": Spellings(
            _of_side(_TIME, side),
            _of_side(r"(t|time|length|life\w*|survival\w*|\w*duration\w*|\w*years\w*)", side),
        )
        for side in _SIDES
    },
    "years": Spellings(r"(duration|dur|years)ab|lifeyears", r"duration|dur|time|(duration|years)a"),
    "years_c": Spellings(rf"{_TIME}(in)?(c|fullhealth|fh)", r"timec|tc"),
    "choice": Spellings(
        r"choice|chosen|(chosen|preferred|selected)(option|state|alt)", r"answer|response|pref\w*|y"
    ),
    "choice_ab": Spellings(r"choiceab|abchoice|choiceavs?b", r"choice1|firstchoice"),
    "choice_bc": Spellings(r"choicebc|bcchoice|choicebvs?c", r"choice2|secondchoice"),
    "task": Spellings(r"(task|choiceset)(id|no|nr|number)?", r"set|question|round"),
    "rank": Spellings(r"rank|ranking|rankorder", r"position|order|place"),
    "utility": Spellings(
        r"utility(score|value|index)?|util|eq5d([35]l)?(index|utility)(score|value)?",
        r"index|aval|u|eq5d([35]l)?",
    ),
    "days_to_death": Spellings(
        r"(days|weeks|months|years)(to|until|before)death|(ttd|timetodeath)(in)?(days|weeks|months|years)",
        r"ttd|timetodeath|(survival|os)(days|weeks|months|years)",
    ),
    "died": Spellings(
        r"died|dead|death|deceased|deathevent|dthfl|cnsr|censor(ed)?",
        r"(os)?event|(vital|os|survival)?status|alive|cens\w*|\w+censored|(death|died|dead)(flag|ind\w*|observed)",
    ),
    "day": Spellings(r"dayoffollowup", r"(study|visit|followup|assessment)day|ady|qsdy"),
    "progressed": Spellings(r"hasprogressed", r"prog|(post|disease)?progression(status|flag)?"),
    "assessment_date": Spellings(_date_of("assessment|visit") + "|qsdtc|adt", "date"),
    "death_date": Spellings(_date_of("death") + "|dthdtc?|dod"),
    "last_alive_date": Spellings(
        _date_of("last(known)?alive|lastcontact") + "|lstalvdt", _date_of("censor(ing)?|lastseen")
    ),
    "start_date": Spellings(r"startdate", _date_of("randomi[sz]ation|rand|baseline|enroll?ment")),
    "progression_date": Spellings(_date_of("progression|prog")),
    "survival": Spellings(r"surv|(overall)?survival(probability|prob)?", r"os|s|st|alive|estimate"),
    "value": Spellings(
        r"c?tto(value|utility|score)?|(c?tto)?(dis)?utility|statevalue",
        r"(dis)?util\w*|values|val|years?\w*|y|u|score|answer|response|c?tto(years?|disu\w*|answer|result)",
    ),
    "flagged": Spellings(r"(is|state)flagged|flaggedstate", r"flag|feedback(module|flag\w*)?|fm|excluded?"),
    "shown": Spellings(r"(n|times)shown"),
    "worse_than_dead": Spellings(r"n?(wtd|worsethandea(d|th))"),
}
_OF_DIMENSION = {
    "weight": r"(swing|dimension)?weights?|w|wt|swing",
    "rank": r"rank(ing)?",
    "rating": r"rating(level)?",
}


def surely_names(text: str, slot: str, layout: Layout) -> bool:
    """Whether a column's name or label is a usual spelling of this column of the layout."""
    plain = bare(text)
    if plain in (bare(slot), bare(layout.slots[slot].label)):
        return True
    if spellings := _spellings(slot, layout):
        return bool(re.fullmatch(spellings.sure, plain))
    stem, _, rest = slot.partition("_")
    if stem not in _OF_DIMENSION:
        return False
    if rest.isdigit():
        return bool(re.fullmatch(rf"(level)?rating(of)?(level|l)?{rest}|level{rest}rating", plain))
    found = split_dimension(text, layout.instrument)
    if not found or not (level := re.fullmatch(rf"{re.escape(found[0])}(?:_(\d))?", rest)):
        return False
    return bool(re.fullmatch(f"({_OF_DIMENSION[stem]})(of|for)?{level[1] or ''}", bare(found[1])))


def possibly_names(text: str, slot: str, layout: Layout) -> bool:
    spellings = _spellings(slot, layout)
    return bool(spellings and spellings.possible and re.fullmatch(spellings.possible, bare(text)))


def _spellings(slot: str, layout: Layout) -> Spellings | None:
    if layout.name == "survival" and slot != "survival":
        return Spellings(rf"(time|t)(in)?{slot}?", "time|t")
    return _SPELLINGS.get(slot)


def slots_named(names: Iterable[str], layout: Layout) -> set[str]:
    """The layout's columns and the dimensions for which a header seems to have a column."""
    found = set()
    for name in filter(None, names):
        found |= {slot for slot in layout.slots if surely_names(name, slot, layout)}
        if bare(name) == "id":
            found |= {"respondent", "patient"} & set(layout.slots)
        if dimension := dimension_of(name, layout.instrument):
            found.add(dimension)
    return found
