"""The check before a study goes live."""

from collections.abc import Iterator
from ipaddress import ip_address
from itertools import pairwise, product
from urllib.parse import urlsplit

from app.fieldwork import media
from app.methods.design import Findings
from app.settings import Settings
from app.store import rounds
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.bot_rules import BotCheck, Recaptcha
from app.survey.instructions import left_as_ours
from app.survey.languages import english_name
from app.survey.quota_checks import quota_warnings, reached_cells
from app.survey.recruitment import PROLIFIC_CODE
from app.survey.study import Study
from app.survey.tasks.own_health import OwnHealth
from app.survey.tasks.questions import Questions
from app.survey.wording import to_check, unreviewed, untranslated


def steps_without_design(transaction: Transaction, version: Version) -> list[str]:
    """The ids of those that lack one in an arm's first round."""
    held = [
        one.designs(version.study)
        for one in rounds.of_study(transaction, version.study_id)
        if one.number == 1
    ]
    return [step.id for step in version.study.designed_steps if any(step.id not in one for one in held)]


def launch_check(transaction: Transaction, settings: Settings, version: Version) -> Findings:
    study, errors, warnings = version.study, list(_quota_faults(version.study)), []
    for step_id in steps_without_design(transaction, version):
        which = f" of step ‘{step_id}’" if len(study.designed_steps) > 1 else ""
        errors.append(f"There is no design for the first round{which}. Generate or import one.")
    if any(isinstance(rule, Recaptcha) for rule in study.quality) and not settings.recaptcha_secret:
        errors.append("reCAPTCHA is on, but QALIBRATE_RECAPTCHA_SECRET is not set on the server.")
    errors += media.missing_files(transaction, version.study_id, study)
    if PROLIFIC_CODE in study.recruitment.redirects.complete:
        errors.append("The Prolific completion code is not filled in.")

    instruments = [
        study.instrument,
        *(s.instrument for s in study.steps if isinstance(s, OwnHealth) and s.instrument),
    ]
    for name in dict.fromkeys(instrument.name for instrument in instruments if instrument.stand_in):
        warnings.append(
            f"The {name} still has stand-in wording. Load your licensed labels and copyright line."
        )
    for language, texts in untranslated(study).items():
        warnings.append(
            f"{len(texts)} texts are not translated into {english_name(language)}, such as ‘{texts[0][:60]}’."
        )
    for language, texts in to_check(study).items():
        warnings.append(
            f"Translations into {english_name(language)} to check, because their source was reworded: "
            f"{len(texts)}."
        )
    for language in unreviewed(study):
        warnings.append(
            f"Qalibrate's own texts in {english_name(language)} are machine-translated. "
            "Have a native speaker read them, then mark the language as reviewed under Languages."
        )
    warnings += media.language_warnings(study)
    if study.recruitment.access == "panel" and not study.recruitment.redirects.complete:
        warnings.append("Panel members are not sent back when they finish, so they may not be paid.")
    warnings += _step_warnings(study)
    warnings += _round_warnings(study)
    for quota in study.quotas:
        warnings += [f"Quota '{quota.id}': {warning}" for warning in quota_warnings(study, quota)]
    if not study.contact:
        warnings.append("Participants are given nobody to contact.")
    return Findings(errors, [*warnings, *_plain_http_warnings(study, settings.public_url or "")])


def _step_warnings(study: Study) -> Iterator[str]:
    for step in study.steps:
        if ours := left_as_ours(step.type, step.wording):
            yield f"Step ‘{step.id}’ is reworded on some pages only. These are unchanged: {'; '.join(ours)}."
        if isinstance(step, Questions) and (step.show_if or step.arms):
            here = {question.id for question in step.items}
            if any(here.intersection(one.questions) for one in study.eligibility):
                yield f"Not everyone gets step ‘{step.id}’, and its questions screen out only those who do."
            for quota in (quota for quota in study.quotas if here.intersection(quota.questions)):
                unasked = step.arms and any(
                    quota.applies_to(a.id) and a.id not in step.arms for a in study.arms
                )
                if step.show_if or unasked:
                    yield f"Quota '{quota.id}' does not apply to those who do not get step ‘{step.id}’."


def _is_plain_http(address: str) -> bool:
    """Browsers treat their own computer as secure."""
    parts = urlsplit(address)
    host = parts.hostname or ""
    try:
        local = ip_address(host).is_loopback
    except ValueError:
        local = host.rpartition(".")[2] == "localhost"
    return parts.scheme == "http" and not local


def _plain_http_warnings(study: Study, address: str) -> Iterator[str]:
    puzzle = ""
    for rule in study.quality:
        if isinstance(rule, BotCheck) and rule.proof_of_work:
            fate = "go unchecked" if rule.not_checked == "keep" else "fail the rule"
            puzzle = f" The bot check's puzzle cannot run there, so everyone will {fate}."
    if _is_plain_http(address):
        yield f"{address} is on plain HTTP, so answers travel unencrypted.{puzzle}"
    elif puzzle:
        # A frame is only as secure as the page around it.
        for site in filter(_is_plain_http, study.recruitment.embed_in):
            yield f"The survey may be embedded in {site}, which is on plain HTTP.{puzzle}"


def _round_warnings(study: Study) -> Iterator[str]:
    """In YAML, `rounds: [1,500]` is a list of two."""
    for arm in study.arms:
        for first, second in pairwise(arm.rounds):
            if first < 10 and 100 <= second < 1000:
                yield (
                    f"Arm '{arm.id}' has a round of {first} and then one of {second}. "
                    f"If you meant one round, write {first}{second}."
                )


def _quota_faults(study: Study) -> Iterator[str]:
    caps: dict[str, list[tuple[str, int, bool]]] = {arm.id: [] for arm in study.arms}
    for quota in study.quotas:
        reached = reached_cells(study, quota)
        for cell in quota.parsed:
            if cell.target and reached is not None and cell not in reached:
                yield f"Nobody eligible can fall in cell ‘{cell.name}’ of quota '{quota.id}'."
        closed = quota.others == "screen_out" or (reached is not None and None not in reached)
        for arm in filter(quota.applies_to, caps):
            caps[arm].append((f"quota '{quota.id}'", sum(cell.target for cell in quota.parsed), closed))
    for arm_settings in study.arms:
        totals = caps[arm_settings.id]
        if arm_settings.rounds:
            totals.append(("the rounds", sum(arm_settings.rounds), True))
        for (wanting, wanted, _), (limiting, limit, closed) in product(totals, totals):
            if closed and wanted > limit:
                admits = "admit" if limiting == "the rounds" else "admits"
                yield (
                    f"In arm '{arm_settings.id}', {wanting} cannot be met: {wanted} people are wanted, and "
                    f"{limiting} {admits} {limit}."
                )
