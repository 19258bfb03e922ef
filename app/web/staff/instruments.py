"""Choosing the instrument that an uploaded file is on."""

from app.health.instrument import Instrument
from app.health.library import builtin_instrument, instrument_names
from app.store import studies
from app.store.accounts import Account
from app.tables.documents import read_document
from app.web.installation import Installation
from app.web.staff.access import Submission, granted_study, may_see


def instrument_choices(site: Installation, account: Account) -> dict[str, str]:
    with site.database.read() as transaction:
        visible = [
            v.study for v in studies.all_latest(transaction) if may_see(transaction, account, v.study_id)
        ]
    return {name: builtin_instrument(name).name for name in instrument_names()} | {
        f"study:{study.slug}": f"{study.instrument.name}, of {study.title}"
        for study in visible
        if study.instrument.id not in instrument_names()
    }


def chosen_instrument(site: Installation, account: Account, form: Submission) -> Instrument:
    if source := form.optional_file("instrument_file"):
        return read_document(source, Instrument)
    kind, _, slug = form.get("instrument").partition(":")
    return granted_study(site, account, slug).study.instrument if slug else builtin_instrument(kind)
