"""The checks on a time trade-off interview, with the thresholds of Ramos-Goñi et al. (2017)."""

from collections.abc import Iterable

EXAMPLE_SECONDS = 180
TASK_SECONDS = 300
WORST_STATE_GAP = 0.5
# In floating point, 0.7 − 0.2 is just under 0.5.
_ROUNDING = 1e-9


def too_fast(seconds: float, least: float) -> bool:
    return seconds < least - _ROUNDING


def worst_state_flag(
    values: Iterable[float], is_worst: Iterable[bool], least_gap: float = WORST_STATE_GAP
) -> bool:
    """Whether one person put the worst state at least so far above their lowest value."""
    valued = list(zip(values, is_worst, strict=True))
    lowest = min((value for value, _ in valued), default=0.0)
    return any(worst and value - lowest >= least_gap - _ROUNDING for value, worst in valued)
