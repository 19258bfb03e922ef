"""What participants are told about the follow-up waves that they are invited to."""

from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from fastapi import Request

from app.fieldwork import waves
from app.fieldwork.visits import Visit
from app.fieldwork.waves import Invitation
from app.store import studies
from app.store.database import Transaction
from app.survey.dates import in_words
from app.survey.outcome import Status
from app.survey.study import Ending
from app.web.addresses import public_address
from app.web.installation import Installation


class Offer(NamedTuple):
    standing: str
    link: str
    opens: str
    closes: str


class WavesAhead(NamedTuple):
    offers: list[Offer]
    hide_results: bool
    hide_closing_words: bool = False
    """Ours say that there is nothing more to do."""


def _in_words(moment: datetime, zone: str, language: str) -> str:
    local = moment.astimezone(ZoneInfo(zone))
    return f"{in_words(local.date().isoformat(), language)} ({local:%H:%M %Z})"


def offer(
    request: Request, site: Installation, transaction: Transaction, invitation: Invitation, language: str
) -> Offer:
    dates, (opens, closes) = studies.dates(transaction, invitation.wave.study_id), invitation.window
    # Rounded up, so that nobody who comes at the stated minute is too early.
    opens += timedelta(seconds=59)
    # The wave's own dates can only narrow a person's window.
    moments = max(opens, dates.opens_at or opens), min(closes, dates.closes_at or closes)
    link = public_address(request, site) + invitation.address(site.key)
    return Offer(invitation.standing, link, *(_in_words(one, dates.time_zone, language) for one in moments))


def waves_ahead(request: Request, site: Installation, visit: Visit) -> WavesAhead:
    """For an ending page."""
    if visit.route.status is not Status.COMPLETE:
        return WavesAhead([], False)
    with site.database.read() as transaction:
        invitations = waves.of_visit(transaction, visit)
        ahead = (one for one in invitations if one.standing in ("early", "due", Status.STARTED))
        offers = [offer(request, site, transaction, one, visit.language) for one in ahead]
    our_words = visit.version.study.ending.text == Ending().text
    return WavesAhead(offers, any(map(waves.hides_results, invitations)), bool(offers) and our_words)
