"""People who come back for a follow-up wave: who may, when, and what they keep of their first wave."""

import secrets
from typing import NamedTuple

from app.fieldwork import rounds
from app.fieldwork.entrance import link_code, name_in, panel_token
from app.fieldwork.tokens import sign, token_hash
from app.fieldwork.visits import Visit, context_of
from app.store import designs, participants, studies, waves
from app.store.database import Transaction
from app.store.participants import Cohort, Participant
from app.store.schema import now
from app.store.studies import Version
from app.survey.context import Json
from app.survey.follow_up import FollowUp, Window
from app.survey.outcome import Status

LINK_PARAMETER = "follow_up"


class Invitation(NamedTuple):
    """One person's way into one follow-up."""

    wave: Version
    first: Participant
    later: Participant | None
    """Themselves in the follow-up, once they have begun it."""

    @property
    def window(self) -> Window:
        return settings_of(self.wave).window(self.first.updated_at)

    @property
    def standing(self) -> str:
        """Their status in the follow-up or, before they have begun, `early`, `due` or `missed`."""
        if self.later:
            return self.later.status
        return "early" if now() < self.window.opens else "due" if now() < self.window.closes else "missed"

    def address(self, key: bytes) -> str:
        code = link_code(key, self.wave, LINK_PARAMETER, str(self.first.id))
        return f"/s/{self.wave.study.slug}?{LINK_PARAMETER}={code}"

    def token(self, key: bytes) -> str:
        """The same by personal link and by panel id, so that nobody answers twice."""
        return sign(key, f"followed/{self.wave.study_id}/{self.first.id}")


def settings_of(wave: Version) -> FollowUp:
    assert wave.study.follow_up is not None
    return wave.study.follow_up


def first_wave(transaction: Transaction, wave: Version) -> Version:
    if (first := studies.latest(transaction, settings_of(wave).first_wave)) is None:
        raise studies.NoSuchVersion
    return first


def is_invited(first: Participant) -> bool:
    """Flagged and excluded people are too: a rule or an exclusion can be taken back later."""
    return first.status == Status.COMPLETE and not first.simulated and not first.set_aside


def _invitation(transaction: Transaction, wave: Version, first: Participant) -> Invitation:
    later = (one for one in waves.of_person(transaction, first.id) if one.study_id == wave.study_id)
    return Invitation(wave, first, next(later, None))


def invitations(transaction: Transaction, wave: Version) -> list[Invitation]:
    """For everyone who finished the first wave, in the order of their numbers."""
    later = {one.first_wave_id: one for one in waves.returned(transaction, wave.study_id)}
    finished = waves.finishers(transaction, first_wave(transaction, wave).study_id)
    return [Invitation(wave, first, later.get(first.id)) for first in finished]


def by_link(transaction: Transaction, key: bytes, wave: Version, code: str) -> Invitation | None:
    if (number := name_in(key, wave, LINK_PARAMETER, code)) is None:
        return None
    first = participants.by_id(transaction, first_wave(transaction, wave).study_id, int(number))
    return _invitation(transaction, wave, first) if first else None


def by_panel_id(transaction: Transaction, key: bytes, wave: Version, panel_id: str) -> Invitation | None:
    token = panel_token(key, first_wave(transaction, wave), panel_id)
    found = participants.by_token(transaction, token_hash(token))
    return _invitation(transaction, wave, found[0]) if found else None


def of_visit(transaction: Transaction, visit: Visit) -> list[Invitation]:
    """The person's other follow-ups that have been launched, whichever wave they are in now."""
    person, study = visit.participant, visit.version.study
    if person is None or not (is_invited(person) or person.first_wave_id):
        return []
    slug = study.follow_up.first_wave if study.follow_up else study.slug
    others = [
        wave
        for wave in waves.follow_ups(transaction, slug)
        if wave.study_id != person.study_id and _is_under_way(transaction, wave)
    ]
    first = waves.of_person(transaction, person.id)[0] if others else person
    return [_invitation(transaction, wave, first) for wave in others if is_invited(first)]


def _is_under_way(transaction: Transaction, wave: Version) -> bool:
    """A wave that waits for its opening date counts, since people need its link before then."""
    launched = studies.dates(transaction, wave.study_id).launched
    return launched and studies.facts(transaction, wave.study_id).state != "closed"


def hides_results(invitation: Invitation) -> bool:
    """While its window is open, and after that for as long as they are answering it."""
    window = invitation.window
    return window.opens <= now() < window.closes or invitation.standing == Status.STARTED


def may_begin(transaction: Transaction, visit: Visit) -> bool:
    """Asked again as the first page is saved: it may have lain open for days, or past a withdrawal."""
    if (number := visit.context.entry.get("first_wave")) is None:
        return False
    first = waves.of_person(transaction, number, lock=True)[0]
    rounds.lock_places(transaction, visit.version.study_id)
    wave = studies.current(transaction, visit.version.study_id)
    # Someone who opened the page just in time is not turned away for reading it.
    in_time = rounds.held_since(wave.study) < Invitation(wave, first, None).window.closes
    return is_invited(first) and in_time and rounds.place_in_arm(transaction, wave, first.arm) is not None


def enrol(transaction: Transaction, visit: Visit) -> Visit:
    """In their own arm, where a place is always free. Ask `may_begin` first."""
    wave, entry = studies.current(transaction, visit.version.study_id), dict(visit.context.entry)
    (first,) = participants.by_ids(transaction, [entry.pop("first_wave")])
    place, seed = rounds.place_in_arm(transaction, wave, first.arm), secrets.randbits(63)
    assert place is not None
    # They stay on the version whose first page they read, unless its designs or arms have changed since.
    plans = [
        (one.study.designed_steps, one.study.arms, one.study.instrument) for one in (visit.version, wave)
    ]
    version = visit.version if plans[0] == plans[1] else wave
    if settings_of(version).same_tasks:
        place, seed = _with_first_blocks(transaction, version, first, place), first.seed
        entry |= _step_order(transaction, first)
    where = place._asdict() | {"entry": entry, "first_wave_id": first.id}
    person = participants.add(
        transaction, Cohort(wave.study_id), version.id, seed, token_hash(visit.token), **where
    )
    return Visit(visit.token, version, person, context_of(transaction, person, {}), latest_id=wave.id)


def _by_step(version: Version, place: rounds.Place | Participant) -> dict[str, tuple[int, int]]:
    """The design's id and the block, by step id."""
    blocks = {step: (design_id, block) for step, (design_id, block) in place.further_blocks.items()}
    if place.design_id:
        blocks[version.study.designed_steps[0].id] = (place.design_id, place.block)
    return blocks


def _with_first_blocks(
    transaction: Transaction, wave: Version, first: Participant, place: rounds.Place
) -> rounds.Place:
    """A step that they did not have in the first wave keeps the follow-up's own design."""
    if not (steps := wave.study.designed_steps):
        return place
    had, blocks = _by_step(studies.version(transaction, first.version_id), first), _by_step(wave, place)
    for step in steps:
        if step.id in had and designs.design(transaction, had[step.id][0]).suits(step, wave.study):
            blocks[step.id] = had[step.id]
    design_id, block = blocks.pop(steps[0].id)
    return place._replace(design_id=design_id, block=block, further_blocks=blocks)


def _step_order(transaction: Transaction, first: Participant) -> Json:
    """The seed alone would give another order once some random groups are left out."""
    branching = studies.version(transaction, first.version_id).study.branching
    if not branching or branching.order_count == 1:
        return {}
    return {"step_order": branching.step_order(first.seed)}
