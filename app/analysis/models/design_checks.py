"""Checks that the pooled logit makes for every choice model: a habit of one side, and weak levels."""

from dataclasses import asdict

from app.analysis.models.choices.checks import SIDE_HABIT, side_finding
from app.analysis.models.choices.fit import LogitOptions, fit_choices
from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.methods.logit_checks import SideEffect
from app.survey.context import Json
from app.tables.table import Table


def pooled_findings(table: Table, instrument: Instrument, rate: float | None, *, triplets: bool) -> Json:
    """To be stored with a slow model's fit."""
    try:
        pooled = fit_choices(table, instrument, LogitOptions(rate=rate), triplets=triplets)
    except TooLittleData:
        return {}
    side = asdict(pooled.side) if pooled.side and pooled.side.found else None
    return {"side": side, "sides_varied": pooled.sides.varied, "weak_levels": dict(pooled.weak_levels)}


def side_warnings(findings: Json) -> list[str]:
    if not findings.get("side"):
        return []
    found = side_finding(SideEffect(**findings["side"]), findings["sides_varied"])
    return [
        SIDE_HABIT.warning(
            f"{found}. This model has no term for that. Fit the pooled logit with and without the option "
            "‘side’, to see how much it matters."
        )
    ]
