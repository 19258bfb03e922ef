"""The units in which a file may give a time."""

from typing import Literal

from app.methods.ttd import DAYS_IN_YEAR

Unit = Literal["days", "weeks", "months", "years"]
DAYS_IN: dict[Unit, float] = {"days": 1, "weeks": 7, "months": DAYS_IN_YEAR / 12, "years": DAYS_IN_YEAR}
