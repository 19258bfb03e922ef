"""Quotas during fieldwork: who fits no cell, and rounds that the open cells can no longer fill."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from app.fieldwork.rounds import held_since
from app.fieldwork.stored_contexts import contexts_of
from app.store import participants, places, rounds
from app.store.database import Transaction
from app.store.participants import Cohort
from app.store.placed import places_per_person
from app.store.studies import Version
from app.survey.outcome import Status
from app.survey.questions import DECLINED, Reply
from app.survey.quota_checks import covers_everyone
from app.survey.quotas import Quota, fits
from app.survey.study import Study
from app.survey.tasks.questions import Questions, settled_replies


class Uncounted(NamedTuple):
    quota: str
    reason: str
    status: str


def _reason(study: Study, quota: Quota, replies: Mapping[str, Reply]) -> str:
    """It never quotes an answer, since a postcode is private."""
    for index, name in enumerate(quota.questions):
        reply, asked = replies[name], f"‘{study.questions[name].text}’"
        given = reply if isinstance(reply, list) else [reply]
        patterns = {pattern for cell in quota.parsed for pattern in cell.patterns[index]}
        if reply in (None, "", []):
            return f"No answer to {asked}"
        if not any(fits(pattern, one, quota.postcode_digits) for pattern in patterns for one in given):
            return f"Preferred not to answer {asked}" if reply == DECLINED else f"Another answer to {asked}"
    return "A combination that has no cell"


def uncounted(transaction: Transaction, version: Version) -> Counter[Uncounted]:
    """Eligible real people whose answers fit none of a quota's present cells."""
    study, found = version.study, Counter[Uncounted]()
    held = places_per_person(transaction, version.study_id)
    statuses = (Status.STARTED, Status.COMPLETE, Status.SCREENED_OUT)
    everyone = participants.ids(transaction, Cohort(version.study_id), statuses)
    ids = [person for person in everyone if held[person] < len(study.quotas)]
    for person, context in contexts_of(transaction, ids):
        replies = settled_replies(context)
        if any(condition.verdict(replies) is False for condition in study.eligibility):
            continue
        for quota in study.quotas:
            answered = quota.applies_to(context.placement.arm) and replies.keys() >= set(quota.questions)
            if answered and quota.cell(replies) is None:
                found[Uncounted(quota.id, _reason(study, quota, replies), person.status)] += 1
    return found


def _limits(study: Study, quota: Quota, arm: str) -> bool:
    """Whether the arm's people need a place in it, apart from the few who give no answer."""
    for step in study.steps:
        asks = isinstance(step, Questions) and any(item.id in quota.questions for item in step.items)
        if asks and (step.show_if or (step.arms and arm not in step.arms)):
            return False
    return quota.applies_to(arm) and (quota.others == "screen_out" or covers_everyone(study, quota))


def unfillable_rounds(transaction: Transaction, version: Version) -> list[str]:
    """A sentence for each quota whose cells have fewer places left than an arm's rounds still need."""
    study = version.study
    if not study.quotas:
        return []
    usable_only = study.allocation.usable_only
    filled = places.fill(transaction, version.study_id, held_since(study), usable_only)
    needed: Counter[str] = Counter()
    for one in rounds.of_study(transaction, version.study_id):
        if one.target and not one.closed_at:
            needed[one.arm] += max(one.target - rounds.counted(transaction, one.id, usable_only), 0)
    found = []
    for arm, wanted in needed.items():
        for quota in study.quotas:
            room = sum(
                max(cell.target - filled[quota.pool(arm, cell), Status.COMPLETE], 0) for cell in quota.parsed
            )
            if room < wanted and _limits(study, quota, arm):
                found.append(
                    f"The rounds of arm '{arm}' still need {wanted:,}, but the open cells of quota "
                    f"'{quota.id}' have room for {room:,}. Raise the quota, or lower the round's target."
                )
            elif wanted and not room and quota.applies_to(arm):
                found.append(
                    f"The rounds of arm '{arm}' still need {wanted:,}, but every cell of quota '{quota.id}' "
                    "is full, so only people who fit no cell can take part. Raise the quota, or lower the "
                    "round's target."
                )
    return found
