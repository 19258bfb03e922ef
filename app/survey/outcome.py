"""Where a participant stands."""

from enum import StrEnum


class Status(StrEnum):
    STARTED = "started"
    COMPLETE = "complete"
    NO_CONSENT = "no_consent"
    QUOTA_FULL = "quota_full"
    SCREENED_OUT = "screened_out"
    FAILED_QUALITY = "failed_quality"
    WITHDRAWN = "withdrawn"
    ERASED = "erased"


FINISHED = (Status.COMPLETE, Status.FAILED_QUALITY)
"""Those on whom the quality rules are judged."""
KEPT = tuple(status for status in Status if status not in (Status.WITHDRAWN, Status.ERASED))
"""Those whose answers may be used."""
