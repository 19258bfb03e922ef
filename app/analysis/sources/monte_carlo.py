"""Comparing two runs of the mixed logit whose draws differ.

A chain magnifies a change in a last digit into other draws, so another release or another processor cannot
give the same figures. They are then compared within their Monte Carlo error, a posterior SD over √ESS.
"""

import math
from typing import Any, NamedTuple

from app.analysis.sources.sampled_row import row_has_other_draws, row_notice, row_within_error
from app.health.value_set import Z_95
from app.methods.mixed_logit import people_needed
from app.survey.context import Json

ERRORS = 5
"""How many Monte Carlo errors apart two figures may be. A result has hundreds, and an ESS is an estimate."""

# A figure's error, over that of the mean. For the end of a 95% interval it is 2.7 under a normal posterior.
_FACTORS = {"estimate": 1.0, "difference": 1.0, "se": 1.5, "low": 3.0, "high": 3.0}
_SLOWER = 40  # how many times smaller the ESS of the SDs may be, in records that do not give it
_FEWEST_DRAWS = 2.0
_FIRST_SAMPLER_SHIFT = 0.5
"""In posterior SDs. On small samples the first release's chains stayed at too small a spread between people,
which moved their figures by up to this much more than their ESS implies."""


class _Precision(NamedTuple):
    recorded_ess: float
    found_ess: float
    widest: float
    """The most that a recorded SD counts for, in new ones, so that inflating it does not widen the check."""
    shift: float
    """What is allowed besides Monte Carlo error, in posterior SDs."""


def _part(document: Any, *path: str) -> Any:
    for name in path:
        document = document.get(name) if isinstance(document, dict) else None
    return document


def _number(value: Any) -> float:
    """0 for what is not a finite number, which then earns no allowance."""
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else 0.0


def other_draws(recorded: Json, found: Json) -> bool:
    """If even a few means agree to the last digits, the draws are the same, and every figure must agree."""
    if found.get("model") == "compare":
        return row_has_other_draws(recorded, found)
    if found.get("model") != "mixed":
        return False
    same = [
        math.isclose(_number(_part(recorded, "raw", name, "estimate")), summary["estimate"], rel_tol=1e-9)
        for name, summary in found["raw"].items()
    ]
    return not any(same)


def _stopped_short(recorded: Json, found: Json) -> bool:
    """Chains end unconverged only at the cap on iterations."""
    at_cap = _part(recorded, "diagnostics", "iterations") == found["options"]["max_iterations"]
    return at_cap and _part(recorded, "diagnostics", "converged") is False


def _shift(recorded: Json, found: Json) -> float:
    first_sampler = _part(recorded, "diagnostics", "min_other_ess") is None
    small = found["respondents"] < people_needed(len(found["raw"]))
    return _FIRST_SAMPLER_SHIFT if first_sampler and small and found["options"]["prior"] == "half_t" else 0.0


def _precisions(recorded: Json, found: Json) -> tuple[_Precision, _Precision]:
    """For the set and the rate, which the rule of convergence covers; and for all else."""
    short, now = _stopped_short(recorded, found), found["diagnostics"]
    least = _FEWEST_DRAWS if short else found["options"]["target_ess"]
    ess = max(_number(_part(recorded, "diagnostics", "min_ess")), least)
    other = max(_number(_part(recorded, "diagnostics", "min_other_ess")), ess / _SLOWER, _FEWEST_DRAWS)
    widest = math.inf if short or not now["converged"] else 2.0
    shift = _shift(recorded, found)
    return (
        _Precision(ess, max(_number(now["min_ess"]), _FEWEST_DRAWS), widest, shift),
        _Precision(other, max(_number(now["min_other_ess"]), _FEWEST_DRAWS), widest, shift),
    )


def _allowance(recorded_sd: float, found_sd: float, precision: _Precision) -> float:
    # A slow chain has seen too little of the posterior, and understates its SD.
    sd = max(found_sd, min(recorded_sd, precision.widest * found_sd))
    return sd * (ERRORS * math.sqrt(1 / precision.recorded_ess + 1 / precision.found_ess) + precision.shift)


def _sd(summary: Json) -> float:
    return (
        _number(summary.get("se")) or (_number(summary.get("high")) - _number(summary.get("low"))) / 2 / Z_95
    )


def _near(recorded: Any, found: Any, allowance: float) -> Any:
    numbers = isinstance(recorded, int | float) and isinstance(found, int | float)
    return found if numbers and abs(recorded - found) <= allowance else recorded


def _aligned(recorded: Any, found: Any, precision: _Precision) -> Any:
    if isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        return [_aligned(old, new, precision) for old, new in zip(recorded, found, strict=True)]
    if not (isinstance(recorded, dict) and isinstance(found, dict)):
        return recorded
    if "low" not in found:
        return {name: _aligned(old, found.get(name), precision) for name, old in recorded.items()}
    allowance = _allowance(_sd(recorded), _sd(found), precision)
    return {
        name: _near(old, found.get(name), allowance * _FACTORS.get(name, 0)) for name, old in recorded.items()
    }


def _checks_aligned(recorded: Any, found: Any) -> Any:
    """Predictions have no Monte Carlo error on record, so only their counts are left to compare."""
    if not (isinstance(recorded, dict) and isinstance(found, dict)):
        return recorded
    return {
        name: old if name in ("people", "choices", "comparisons") else _checks_aligned(old, found[name])
        for name, old in recorded.items()
        if name in ("shares", "held_out", "people", "choices", "comparisons") and name in found
    }


def within_error(recorded: Json, found: Json) -> Json:
    """The record, with the new figure in the place of each that differs from it only by chance.

    What describes the chains or follows from their draws without a known error is left out.
    """
    if found.get("model") == "compare":
        return row_within_error(recorded, found)
    sets, others = _precisions(recorded, found)
    aligned = {name: old for name, old in recorded.items() if name not in ("diagnostics", "linear_time")}
    for name in aligned.keys() & {"coefficients", "discount_rate", "subgroups", "raw", "spread"}:
        aligned[name] = _aligned(
            recorded[name], found.get(name), others if name in ("raw", "spread") else sets
        )
    for name in aligned.keys() & {"worst", "log_likelihood"}:
        sd = _number(found["diagnostics"].get(f"{name}_sd"))
        aligned[name] = _near(
            recorded[name], found.get(name), _allowance(sd, sd, sets if name == "worst" else others)
        )
    if "fit_checks" in aligned:
        aligned["fit_checks"] = _checks_aligned(recorded["fit_checks"], found.get("fit_checks"))
    return aligned


def monte_carlo_notice(recorded: Json, found: Json) -> str:
    if found.get("model") == "compare":
        return row_notice(recorded, found)
    sets = _precisions(recorded, found)[0]
    largest = max(
        _allowance(_sd(_part(recorded, "coefficients", name) or {}), _sd(summary), sets)
        for name, summary in found["coefficients"].items()
    )
    shift = " and, for the first release's fit of a small sample, half a posterior SD" if sets.shift else ""
    notice = (
        "The figures agree with the archive's within Monte Carlo error, but not exactly: another release or "
        "another processor gives the sampler other draws. Estimates and intervals were allowed "
        f"{ERRORS} Monte Carlo errors{shift}, which is at most {largest:.2g} for a coefficient's estimate. "
        "Counts, options and names are equal. The chains' diagnostics, the verdict on linear time and the "
        "predictions in the checks of fit were not compared."
    )
    if _stopped_short(recorded, found) or not found["diagnostics"]["converged"]:
        notice += " One run or both had NOT CONVERGED, so this agreement shows little."
    return notice
