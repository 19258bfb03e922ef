"""The hidden field that ties a submitted form to the very page that was sent.

It lets the server time a page and recognise a stale form without writing anything when the page is shown.
"""

import hashlib
import json
from typing import NamedTuple, Self

from app.fieldwork.tokens import is_signed, sign
from app.survey.context import Json, Page


def digest(shown: Json) -> str:
    return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:16]


class Ticket(NamedTuple):
    version_id: int
    shown: str
    """The digest of what the page showed."""
    replaces: int
    """The answer that stood when the page was sent, or 0."""
    sent_at_ms: int
    doubted: bool = False
    """The page has already asked its gentle question."""

    def seal(self, key: bytes, token: str, page: Page) -> str:
        body = f"{self.version_id}.{self.shown}.{self.replaces}.{self.sent_at_ms}.{int(self.doubted)}"
        return f"{body}.{sign(key, f'{token}/{page}/{body}')}"

    @classmethod
    def open(cls, sealed: str, key: bytes, token: str, page: Page) -> Self | None:
        """None unless this installation sealed it for this person and page."""
        body, _, signature = sealed.rpartition(".")
        if not is_signed(key, f"{token}/{page}/{body}", signature):
            return None
        version_id, shown, replaces, sent_at_ms, doubted = body.split(".")
        return cls(int(version_id), shown, int(replaces), int(sent_at_ms), doubted == "1")
