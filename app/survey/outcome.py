"""Where a participant stands."""

from enum import StrEnum


class Status(StrEnum):
    STARTED = "started"
    COMPLETE = "complete"
    NO_CONSENT = "no_consent"
    QUOTA_FULL = "quota_full"
