"""What one check of an installation found."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from app.store.schema import now

Level = Literal["fault", "warning", "unchecked", "good"]
LABELS: dict[Level, str] = {
    "fault": "Fault",
    "warning": "Warning",
    "unchecked": "Not checked",
    "good": "Good",
}
"""The gravest first."""


@dataclass(frozen=True)
class Finding:
    check: str
    level: Level
    found: str
    advice: str = ""

    @property
    def title(self) -> str:
        return {"sqlite": "SQLite", "https": "HTTPS"}.get(self.check, self.check.capitalize())

    @property
    def label(self) -> str:
        return LABELS[self.level]


def ago(moment: datetime) -> str:
    seconds = max(0, int((now() - moment).total_seconds()))
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds // length} {unit} ago"
    return "just now" if seconds < 2 else f"{seconds} seconds ago"
