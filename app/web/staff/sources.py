"""Any value set that an account may see, named by the address of its page."""

from collections.abc import Collection
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

from fastapi import HTTPException

from app.analysis.methods import METHODS
from app.analysis.report.result import Facts, Result, Section
from app.analysis.report.value_set_views import value_set_result
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.health.library import published_names, published_value_set
from app.health.value_set import ValueSet
from app.store import jobs, saved_sets, studies
from app.store.accounts import Account
from app.web.installation import Installation, Site
from app.web.staff.access import Staff, granted_study, may_see, may_see_work, visible_sets, visible_uploads
from app.web.staff.jobs import granted_job
from app.web.staff.results import fitted, select_study
from app.web.staff.showing import ResultPage
from app.web.staff.uploading import granted_upload, select_upload

_GIVE_NO_SET = ("compare",)
"""Kinds of fit."""


def saved_set(site: Site, account: Staff, set_id: int) -> ResultPage:
    if all(one.id != set_id for one in visible_sets(site, account)):
        raise HTTPException(404, "There is no such value set.")
    with site.database.read() as transaction:
        value_set = saved_sets.value_set(transaction, set_id)
        origin = saved_sets.origin_of(transaction, set_id)

    def compute() -> Result:
        result = value_set_result(value_set)
        first, *others = result.sections
        who = [Section("Who is in it", [Facts(origin.facts)], tab="overview")] if origin.facts else []
        return replace(result, sections=[first, *who, *others], methods=origin.methods or result.methods)

    return ResultPage(f"/library/saved/{set_id}", value_set.name, compute)


def published_set(account: Staff, instrument: str, country: str) -> ResultPage:
    if (name := f"{instrument}/{country}") not in published_names():
        raise HTTPException(404, "There is no such value set.")
    return ResultPage(f"/library/published/{name}", name, lambda: value_set_result(published_value_set(name)))


def shown_at(site: Installation, account: Account, address: str) -> ResultPage:
    path, _, query = address.partition("?")
    match path.strip("/").split("/"):
        case ["studies", slug]:
            return select_study(site.database, granted_study(site, account, slug), parse_qsl(query))
        case ["uploads", number] if number.isdecimal():
            return select_upload(
                site, account, granted_upload(site, account, int(number[:10])), parse_qsl(query)
            )
        case ["fits", number] if number.isdecimal():
            return fitted(site, granted_job(site, account, int(number[:10])))
        case ["library", "saved", number] if number.isdecimal():
            return saved_set(site, account, int(number[:10]))
        case ["library", "published", instrument, country]:
            return published_set(account, instrument, country)
    raise InputError("Choose a value set from the list.")


def value_set_at(site: Installation, account: Account, address: str) -> ValueSet:
    return shown_at(site, account, address).value_set


def _is_on_own_instrument(shown: ResultPage) -> bool:
    if shown.selection:
        return bool((instrument := shown.selection.dataset.instrument) and instrument.own)
    try:
        return shown.value_set.instrument.own
    except InputError:
        return False


def choices(
    site: Installation, account: Account, *also: str, methods: Collection[str] = ()
) -> dict[str, dict[str, str]]:
    """Names by address, in groups. `also` are addresses to offer besides, each with its opposite subgroup.

    With `methods`, only the studies and uploads that have answers for one of them.
    """
    wanted = methods or [method.name for method in METHODS.values() if method.gives_set]
    groups: dict[str, dict[str, str]] = {"Chosen": {}, "Studies": {}}
    on_own = False
    for address in filter(None, also):
        shown = shown_at(site, account, address)
        on_own = on_own or _is_on_own_instrument(shown)
        if selection := shown.selection:
            groups["Chosen"][address] = selection.name
            if selection.filters:
                rest = type(selection)(
                    selection.dataset,
                    selection.method,
                    (*selection.filters[:-1], selection.filters[-1].opposite),
                    selection.settings,
                )
                groups["Chosen"][f"{shown.path}?{rest.query}"] = rest.name
    with site.database.read() as transaction:
        versions = [v for v in studies.all_latest(transaction) if may_see(transaction, account, v.study_id)]
        fits = [job for job in jobs.fitted(transaction) if may_see_work(transaction, account, job)]
    for version in versions:
        study = version.study
        for method in (m for m in StudyData(site.database, version).methods if m.name in wanted):
            for arm in ("", *(arm.id for arm in study.arms if len(study.arms) > 1)):
                query = urlencode({"method": method.name} | ({"where": f"arm={arm}"} if arm else {}))
                name = f"{study.title}: {method.title}"
                groups["Studies"][f"/studies/{study.slug}?{query}"] = f"{name}, arm {arm}" if arm else name
    groups["Your own data"] = {
        f"/uploads/{one.id}": one.name
        for one in visible_uploads(site, account)
        if one.columns and one.method in wanted
    }
    if methods:
        return {heading: entries for heading, entries in groups.items() if entries}
    groups["Fitted models"] = {
        f"/fits/{job.id}": f"{job.title} (fit {job.id})" for job in fits if job.kind not in _GIVE_NO_SET
    }
    groups["Saved"] = {f"/library/saved/{one.id}": one.name for one in visible_sets(site, account)}
    for name in () if on_own else published_names():
        found = published_value_set(name)
        groups.setdefault(f"Published, {found.instrument.name}", {})[f"/library/published/{name}"] = (
            found.name
        )
    return {group: entries for group, entries in groups.items() if entries}
