"""Who may open what. Every staff route names one of these dependencies."""

import base64
import re
from collections.abc import AsyncIterator
from datetime import timedelta
from functools import partial
from typing import Annotated, Any, Protocol

from fastapi import Depends, HTTPException, Request, Response
from starlette.datastructures import FormData, UploadFile

from app.errors import InputError
from app.fieldwork import second_factor, sessions
from app.fieldwork.attention import Attention, needs_attention
from app.fieldwork.editing import Conflict
from app.fieldwork.editors import may_edit, may_edit_every_wave
from app.fieldwork.tokens import is_signed, sign
from app.shortening import shortened
from app.store import audit, saved_sets, scheduled_backups, studies, uploads
from app.store.accounts import Account, granted
from app.store.database import Transaction
from app.store.saved_sets import SavedSet
from app.store.studies import Version
from app.store.uploads import Upload
from app.tables.source import Source
from app.web.addresses import public_address as public_address  # released under this path
from app.web.installation import Installation, Site, installation_of
from app.web.problems import is_api
from app.web.rendering import render, root
from app.web.staff.explanations import explanation
from app.web.staff.presence import is_attended, sent_to, sent_to_sign_in

COOKIE = "qalibrate_sign_in"
ENROLMENT = "/account/second-factor"
_NEVER_REFILLED = ("csrf", "password", "current", "code", "secret")
"""Fields with passwords, one-time codes and keys. `current` is the current password."""


def _must_enrol(site: Installation, account: Account) -> bool:
    return site.settings.require_second_factor and not second_factor.is_on(site.database, account)


def _token_holder(request: Request, site: Installation) -> Account:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or (account := sessions.use(site.database, token.strip(), "api")) is None:
        advice = "Send the header 'Authorization: Bearer TOKEN', with a token from your Account page."
        raise HTTPException(401, advice, {"www-authenticate": "Bearer"})
    if _must_enrol(site, account):
        raise HTTPException(
            403, "This token works once you have set up a second factor on your Account page."
        )
    return account


def signed_in(request: Request, site: Site) -> Account:
    if is_api(request):
        return _token_holder(request, site)
    token = request.cookies.get(COOKIE, "")
    idle = timedelta(minutes=site.settings.idle_minutes)
    if (account := sessions.use(site.database, token, "sign_in", idle, is_attended(request))) is None:
        raise sent_to_sign_in(request)
    open_to_them = (ENROLMENT, "/account/presence", "/sign-out")
    if _must_enrol(site, account) and request.url.path.removeprefix(root(request)) not in open_to_them:
        raise sent_to(request, ENROLMENT, "Set up a second factor first.")
    request.state.account, request.state.csrf = account, sign(site.key, f"csrf/{token}")
    return account


Staff = Annotated[Account, Depends(signed_in)]


def admin_only(account: Staff) -> Account:
    if account.role != "admin":
        raise HTTPException(403, "Only an admin can do this.")
    return account


Admin = Annotated[Account, Depends(admin_only)]


def edits(site: Installation, account: Account, study_id: int | None) -> bool:
    if account.role == "admin":
        return True
    with site.database.read() as transaction:
        return study_id is not None and may_edit(transaction, account, study_id)


def editor_only(site: Site, account: Staff, slug: str) -> Account:
    if account.role == "admin":
        return account
    with site.database.read() as transaction:
        if (version := studies.latest(transaction, slug)) and may_edit(
            transaction, account, version.study_id
        ):
            return account
    raise HTTPException(403, "Only an admin, or an editor of this study, can do this.")


Editor = Annotated[Account, Depends(editor_only)]
"""An admin, or an editor of the study in the address."""


def may_see(transaction: Transaction, account: Account, study_id: int) -> bool:
    return account.role == "admin" or study_id in granted(transaction, account.id)


class Work(Protocol):
    @property
    def study_id(self) -> int | None: ...
    @property
    def account_id(self) -> int | None: ...


def may_see_work(transaction: Transaction, account: Account, work: Work) -> bool:
    """What comes from a study is for those who see the study; the rest is its maker's, and the admins'."""
    if work.study_id:
        return may_see(transaction, account, work.study_id)
    return account.role == "admin" or work.account_id == account.id


def visible_uploads(site: Installation, account: Account) -> list[Upload]:
    with site.database.read() as transaction:
        return [one for one in uploads.listed(transaction) if may_see_work(transaction, account, one)]


def visible_sets(site: Installation, account: Account) -> list[SavedSet]:
    with site.database.read() as transaction:
        return [one for one in saved_sets.listed(transaction) if may_see_work(transaction, account, one)]


def granted_study(site: Site, account: Staff, slug: str) -> Version:
    with site.database.read() as transaction:
        version = studies.latest(transaction, slug)
        if version and may_see(transaction, account, version.study_id):
            return version
    raise HTTPException(404, "There is no such study, or it has not been granted to you.")


GrantedStudy = Annotated[Version, Depends(granted_study)]


def every_wave_editor(site: Site, account: Editor, version: GrantedStudy) -> Account:
    with site.database.read() as transaction:
        if may_edit_every_wave(transaction, account, version):
            return account
    raise HTTPException(403, "This reaches every wave, so it needs an admin or an editor of them all.")


EveryWaveEditor = Annotated[Account, Depends(every_wave_editor)]
"""For what follows a person through the waves, such as erasure."""


def _cleaned(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\x00", "")


class Submission:
    def __init__(self, data: FormData) -> None:
        self.data = data

    def all(self, name: str) -> list[str]:
        return [_cleaned(value) for value in self.data.getlist(name) if isinstance(value, str)]

    def to_refill(self) -> FormData:
        """What a page may show again, if it refuses the form."""
        texts = ((name, value) for name, value in self.data.multi_items() if isinstance(value, str))
        return FormData([(name, _cleaned(text)) for name, text in texts if name not in _NEVER_REFILLED])

    def get(self, name: str) -> str:
        return next(iter(self.all(name)), "")

    def number(self, name: str) -> int | None:
        return int(text) if re.fullmatch(r"[0-9]{1,9}", text := self.get(name).strip()) else None

    def encoded(self, name: str) -> bytes:
        try:
            return base64.b64decode(self.get(name))
        except ValueError:
            raise InputError("The form was damaged on its way. Upload the file again.") from None

    def optional_file(self, name: str) -> Source | None:
        upload = self.data.get(name)
        if not isinstance(upload, UploadFile) or not upload.filename:
            return None
        return Source("".join(filter(str.isprintable, upload.filename))[-200:], upload.file.read())

    def file(self, name: str) -> Source:
        if (source := self.optional_file(name)) is None:
            raise InputError("Choose a file.")
        return source


async def _same_site_form(request: Request) -> AsyncIterator[Submission]:
    if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        raise HTTPException(403, "This form was sent from another site.")
    async with request.form(max_files=5, max_fields=20_000, max_part_size=4_000_000) as data:
        yield Submission(data)


OpenForm = Annotated[Submission, Depends(_same_site_form)]
"""A form sent before signing in."""


def _checked_form(request: Request, site: Site, account: Staff, form: OpenForm) -> Submission:
    if not is_signed(site.key, f"csrf/{request.cookies[COOKIE]}", form.get("csrf")):
        raise HTTPException(403, "This form is out of date. Go back, reload the page and send it again.")
    request.state.sent = form.to_refill()
    return form


Posted = Annotated[Submission, Depends(_checked_form)]


def log_export(site: Installation, account: Account, subject: str, detail: str) -> None:
    with site.database.write() as transaction:
        audit.add(transaction, account.email, "export", subject, shortened(detail, 500))


def _attention(request: Request, version: Version | None) -> Attention:
    if version is None:
        return Attention()
    with installation_of(request).database.read() as transaction:
        return needs_attention(transaction, studies.current(transaction, version.study_id))


def _backup_warning(request: Request) -> str:
    if request.state.account.role != "admin":
        return ""
    site = installation_of(request)
    with site.database.read() as transaction:
        return scheduled_backups.warning(transaction, site.settings)


def status_for(error: InputError | None) -> int:
    """Of a page that is shown with this error, or with none."""
    if error is None:
        return 200
    return 409 if isinstance(error, Conflict) else 422


def page(request: Request, template: str, status: int = 200, /, **values: Any) -> Response:
    values = {"error": None, "version": None} | values
    return render(
        request,
        f"staff/{template}.html",
        status,
        account=request.state.account,
        csrf=request.state.csrf,
        may_edit=partial(edits, installation_of(request), request.state.account),
        backup_warning=_backup_warning(request),
        attention=_attention(request, values["version"]),
        explained_at=explanation(template),
        **values,
    )
