"""A value set as a function in R, Stata or Python. A state that is missing or not valid scores as missing."""

import json
import textwrap
from collections.abc import Callable, Iterable
from typing import Literal

from app import __version__
from app.errors import InputError
from app.health.instrument import state_code
from app.health.states import ENUMERATION_LIMIT, all_states
from app.health.value_set import ValueSet

Language = Literal["R", "do", "py"]
LANGUAGES: dict[Language, str] = {"R": "R", "do": "Stata", "py": "Python"}


def scoring_code(value_set: ValueSet, language: Language) -> str:
    about = [
        f"{value_set.name}: {value_set.instrument.name}. {value_set.citation} {value_set.caveat}",
        *map(str, value_set.notices),
        f"A state is one digit each for {', '.join(value_set.instrument.dimension_ids)}.",
        f"Written by Qalibrate {__version__}.",
    ]
    # Users named the set. A line break would end the comment, and in Stata so would /* or ///.
    words = (" ".join("".join(c if c.isprintable() else " " for c in line).split()) for line in about)
    if language == "do":
        words = (line.replace("/*", "/ *").replace("//", "/ / ") for line in words)
    comments = "".join(f"{'*' if language == 'do' else '#'} {line}\n" for line in words)
    if language == "py":  # its first two lines could declare an encoding
        comments = "#\n#\n" + comments
    return comments + "\n" + _WRITERS[language](value_set)


def _pattern(value_set: ValueSet) -> str:
    return "".join(f"[1-{count}]" for count in value_set.instrument.level_counts)


def _terms(value_set: ValueSet) -> dict[str, list[float]]:
    """Each dimension's coefficients, from level 1."""
    rest = iter(value_set.coefficients.tolist())
    return {d.id: [0.0, *(next(rest) for _ in d.levels[1:])] for d in value_set.instrument.dimensions}


def _listed(numbers: Iterable[float], indent: str = "") -> str:
    text = ", ".join(map(repr, numbers))
    return (
        f"\n{textwrap.indent(textwrap.fill(text, 90), indent)}\n{indent[: len(indent) // 2]}"
        if indent
        else text
    )


def _every_value(value_set: ValueSet) -> list[float]:
    """A set with further terms is written out state by state, in the order of the codes."""
    if value_set.instrument.state_count > ENUMERATION_LIMIT:
        raise InputError("This set has further terms and too many states to list. Use `qalibrate score`.")
    return list(value_set.values(all_states(value_set.instrument.level_counts)).round(12).tolist())


def _by_code(value_set: ValueSet) -> Iterable[tuple[str, float]]:
    values = _every_value(value_set)
    return zip(map(state_code, all_states(value_set.instrument.level_counts)), values, strict=True)


_R = """score_states <- function(state) {{
  {start}
  code <- if (is.numeric(state)) sprintf("%.15g", state) else gsub("[[:space:]]", "", state)
  code[!grepl("^{pattern}$", code)] <- NA
  {end}
}}
"""


def _r(value_set: ValueSet) -> str:
    if not value_set.additive:
        start = f"values <- c({_listed(_every_value(value_set), '    ')})"
        places = (
            "place <- 0\n  for (d in seq_along(levels)) place <- place * levels[d] + "
            "as.integer(substr(code, d, d)) - 1"
        )
        return _R.format(
            start=f"{start}\n  levels <- c({_listed(value_set.instrument.level_counts)})",
            pattern=_pattern(value_set),
            end=f"{places}\n  values[place + 1]",
        )
    terms = ",\n".join(
        f"    {json.dumps(d)} = c({_listed(levels)})" for d, levels in _terms(value_set).items()
    )
    end = (
        "value <- 1\n  for (d in seq_along(terms)) value <- value + terms[[d]][as.integer(substr(code, d, "
        "d))]\n  value"
    )
    return _R.format(start=f"terms <- list(\n{terms}\n  )", pattern=_pattern(value_set), end=end)


def _python(value_set: ValueSet) -> str:
    terms = "".join(f"    {json.dumps(d)}: [{_listed(levels)}],\n" for d, levels in _terms(value_set).items())
    start = f"TERMS = {{\n{terms}}}"
    end = "1 + sum(levels[int(digit) - 1] for levels, digit in zip(TERMS.values(), code))"
    if not value_set.additive:
        listed = "".join(f'    "{code}": {value!r},\n' for code, value in _by_code(value_set))
        start, end = f"VALUES = {{\n{listed}}}", "VALUES[code]"
    return f'''import re

{start}


def score_state(state):
    code = "".join(str(state).split()).removesuffix(".0")
    if not re.fullmatch("{_pattern(value_set)}", code):
        return None
    return {end}
'''


def _stata(value_set: ValueSet) -> str:
    lines = "".join(
        f"    quietly replace `generate' = `generate' + ({term!r}) if substr(`code', {d}, 1) == \"{level}\"\n"
        for d, levels in enumerate(_terms(value_set).values(), start=1)
        for level, term in enumerate(levels[1:], start=2)
    )
    if not value_set.additive:  # one line for each group of states, since Stata limits a program's length
        last, every = value_set.instrument.level_counts[-1], list(_by_code(value_set))
        lines = "".join(
            "    qui replace `generate' = `generate' * "
            f'real(word("{" ".join(repr(v) for _, v in part)}", real(substr(`code\', -1, 1))))'
            f' if strpos(`code\', "{part[0][0][:-1]}") == 1\n'
            for part in (every[first : first + last] for first in range(0, len(every), last))
        )
    return f"""* Use: score_states state, generate(utility)
capture program drop score_states
program define score_states
    version 13
    syntax varname, GENerate(name)
    tempvar code
    capture confirm string variable `varlist'
    if _rc {{
        quietly generate `code' = string(`varlist', "%18.0g")
    }}
    else {{
        quietly generate `code' = subinstr(`varlist', " ", "", .)
    }}
    quietly generate double `generate' = 1 if regexm(`code', "^{_pattern(value_set)}$")
{lines}end
"""


_WRITERS: dict[Language, Callable[[ValueSet], str]] = {"R": _r, "py": _python, "do": _stata}
